// Turns the expressions of one scan into straight-line WGSL for one row. Constants are data, so queries that differ only
// in them share a kernel. Text never reaches the device: what depends on one text column is worked out beforehand, for
// each entry of its dictionaries, and looked up by code.
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { type Column, columnsOf, type Expr, ExprMap, isVolatile, type Literal } from '../../planner/expression.js';
import type { ColumnZone } from '../../storage/statistics.js';
import { BIGINT } from '../../types/sql-type.js';
import { Unsuitable } from '../faults.js';
import { type Emitter, OPERATIONS } from './operations.js';
import { ALWAYS, type Form, formOf, isPair, NO_RANGE, type Range, type Term } from './terms.js';

/** A column as the kernel reads it. */
export interface Input {
  readonly column: Column;
  /** It gives a word for this expression: 0 for NULL, then false and true, or the texts as they are met. */
  readonly lookUp?: Expr;
}

const ALL_BUT_SIGN = 2n ** 63n - 1n;
const READERS: Record<Form, (input: number) => string> = {
  bool: (input) => `(readInteger(${input}).x != 0)`,
  i32: (input) => `i32(readInteger(${input}).x)`,
  i64: (input) => `readInteger(${input})`,
  double: (input) => `readDouble(${input})`,
};

/** Between the bits of a double and the integer that orders as it does, either way. */
function reorder(word: bigint): bigint {
  return word < 0n ? word ^ ALL_BUT_SIGN : word;
}

export function doubleOf(orderWord: bigint): number {
  return new Float64Array(BigInt64Array.of(reorder(orderWord)).buffer)[0] ?? NaN;
}

function orderWordOf(value: number): bigint {
  return Number.isNaN(value) ? 0x7ff8n << 48n : reorder(new BigInt64Array(Float64Array.of(value).buffer)[0] ?? 0n);
}

export function onlyTextColumnOf(expr: Expr): Column | undefined {
  const [column, other] = columnsOf([expr]).values();
  return column && !other && laneOf(column.type) === Lane.Text && !isVolatile(expr) ? column : undefined;
}

export class Translator implements Emitter {
  readonly inputs: Input[] = [];
  /** The first words of the kernel's `facts`. */
  readonly constants: number[] = [];
  readonly lines: string[] = [];
  private readonly known = new ExprMap<Term>();

  constructor(private readonly zoneOf: (column: Column) => ColumnZone) {}

  term(expr: Expr): Term {
    if (expr.kind === 'literal') return this.literal(expr);
    return this.known.get(expr) ?? this.known.add(expr, this.named(this.translate(expr)));
  }

  named(term: Term): Term {
    const name = this.lines.length;
    const valid = term.valid === ALWAYS ? ALWAYS : `valid${name}`;
    this.lines.push(`let value${name} = ${term.value};` + (valid === ALWAYS ? '' : ` let ${valid} = ${term.valid};`));
    return { ...term, value: `value${name}`, valid };
  }

  constant(value: bigint): Term {
    return this.literal({ kind: 'literal', value, type: BIGINT });
  }

  /** The WGSL for the word of a look-up. */
  lookUp(column: Column, expr: Expr): string {
    return `lookUp(${this.inputs.push({ column, lookUp: expr }) - 1})`;
  }

  private literal({ value, type }: Literal): Term {
    const range: Range = typeof value === 'bigint' ? [value, value] : NO_RANGE;
    const form = formOf(type, range);
    const word = typeof value === 'number' ? orderWordOf(value) : value === true ? 1n : range[0];
    const at = this.constants.push(Number(BigInt.asUintN(32, word)), Number(BigInt.asUintN(32, word >> 32n))) - 2;
    const code = isPair({ form }) ? `vec2u(facts[${at}], facts[${at + 1}])` : `${form}(facts[${at}])`;
    return { form, value: code, valid: value === null ? 'false' : ALWAYS, range };
  }

  private translate(expr: Exclude<Expr, Literal>): Term {
    if (expr.kind === 'column') return this.column(expr);
    const text = expr.type.kind === 'boolean' ? onlyTextColumnOf(expr) : undefined;
    if (text) {
      const { value: word } = this.named({
        form: 'i32',
        value: this.lookUp(text, expr),
        valid: ALWAYS,
        range: NO_RANGE,
      });
      return { form: 'bool', value: `(${word} == 2)`, valid: `(${word} != 0)`, range: NO_RANGE };
    }
    const operation = OPERATIONS[expr.name];
    if (!operation)
      throw new Unsuitable(`the device does not compute ${expr.name === 'library' ? 'this function' : expr.name}`);
    return operation(expr.args.map((arg) => this.term(arg)) as [Term, Term], expr, this);
  }

  private column(column: Column): Term {
    const { min, max, hasNulls } = this.zoneOf(column);
    const lane = laneOf(column.type);
    const range: Range = min <= max && (lane === Lane.Int || lane === Lane.Wide) ? [min, max] : NO_RANGE;
    const form = formOf(column.type, range);
    const input = this.inputs.push({ column }) - 1;
    return { form, value: READERS[form](input), valid: hasNulls ? `isValid(${input})` : ALWAYS, range };
  }
}
