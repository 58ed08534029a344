// The primitives that the device computes, as WGSL over the terms of their arguments.
import { type Call, operand } from '../../planner/expression.js';
import type { PrimitiveName } from '../../planner/primitives.js';
import { DATE_RANGE, MICROS_PER_DAY, TIMESTAMP_RANGE } from '../../types/calendar.js';
import { defined } from '../../types/errors.js';
import {
  exactRange,
  isExact,
  isFloat,
  isInteger,
  powerOfTen,
  scaleOf,
  type SqlType,
  typeName,
} from '../../types/sql-type.js';
import { Unsuitable } from '../faults.js';
import * as terms from './terms.js';
import { allOf, ALWAYS, anyOf, formOf, hull, isPair, NO_RANGE, type Range, type Term, valueAs } from './terms.js';

export interface Emitter {
  /** Gives the term's value and validity names of their own. */
  named(term: Term): Term;
  constant(value: bigint): Term;
}

type Operation = (args: readonly [Term, Term, ...Term[]], expr: Call, emitter: Emitter) => Term;

const MOST_MEMBERS = 64;

function truth(value: string, valid: string): Term {
  return { form: 'bool', value, valid, range: NO_RANGE };
}

function jointValidity(args: readonly Term[]): string {
  return allOf(args.map(({ valid }) => valid));
}

function compare(relation: '=' | '<', a: Term, b: Term): string {
  const form = isPair(a) || isPair(b) ? 'i64' : 'i32';
  const [x, y] = [a, b].map((term) => (term.form === 'double' ? `oneZero(${term.value})` : valueAs(form, term))) as [
    string,
    string,
  ];
  if (form === 'i32') return relation === '=' ? `(${x} == ${y})` : `(${y} > ${x})`;
  return relation === '=' ? `all(${x} == ${y})` : `less64(${x}, ${y})`;
}

function comparison(relation: '=' | '<', { mirrored = false, negated = false } = {}): Operation {
  return ([a, b]) =>
    truth((negated ? '!' : '') + compare(relation, mirrored ? b : a, mirrored ? a : b), jointValidity([a, b]));
}

/** One argument with the deciding value decides, even beside a NULL. */
function connective(decides: boolean): Operation {
  return (args) => {
    const decided = anyOf(args.map(decides ? terms.isTrue : terms.isFalse));
    return truth(decides ? decided : `!${decided}`, anyOf([decided, jointValidity(args)]));
  };
}

function checked(range: Range, type: SqlType): Range {
  const allowed = type.kind === 'date' ? DATE_RANGE : type.kind === 'timestamp' ? TIMESTAMP_RANGE : undefined;
  if (terms.isWithin(range, allowed ?? (isExact(type) ? exactRange(type) : range))) return range;
  throw new Unsuitable(`a value might not fit ${typeName(type)}`);
}

function checkExact(type: SqlType): void {
  if (isFloat(type)) throw new Unsuitable(`arithmetic on ${typeName(type)} would not be exact`);
}

const ARITHMETIC = {
  '+': ['add64', (a: bigint, b: bigint) => a + b],
  '-': ['subtract64', (a: bigint, b: bigint) => a - b],
  '*': ['multiply64', (a: bigint, b: bigint) => a * b],
} as const;

function arithmetic(operator: keyof typeof ARITHMETIC, a: Term, b: Term, type: SqlType): Term {
  checkExact(type);
  const [wide, apply] = ARITHMETIC[operator];
  const range = checked(hull(a.range.flatMap((x) => b.range.map((y) => apply(x, y)))), type);
  const form = formOf(type, range);
  const [x, y] = [valueAs(form, a), valueAs(form, b)];
  const value = form === 'i32' ? `(${x} ${operator} ${y})` : `${wide}(${x}, ${y})`;
  return { form, value, valid: jointValidity([a, b]), range };
}

function magnitude({ range: [least, greatest] }: Term): bigint {
  return -least > greatest ? -least : greatest;
}

/** On magnitudes, since Vulkan leaves the remainder of negative numbers undefined. */
function division(name: 'quotient' | 'remainder'): Operation {
  return ([a, b], { type }) => {
    checkExact(type);
    if (a.form !== 'i32' || b.form !== 'i32') throw new Unsuitable('the device does not divide 64-bit numbers');
    const leastDivisor = hull([b.range[0], -b.range[1], 1n])[1];
    const bound =
      name === 'quotient' ? magnitude(a) / leastDivisor : hull([magnitude(a), hull([magnitude(b) - 1n, 0n])[1]])[0];
    const isSigned = a.range[0] < 0n || (name === 'quotient' && b.range[0] < 0n);
    const valid = allOf([a.valid, b.valid, `(${b.value} != 0)`]);
    return { form: 'i32', value: `${name}(${a.value}, ${b.value})`, valid, range: [isSigned ? -bound : 0n, bound] };
  };
}

const cast: Operation = ([value], expr, emitter) => {
  const [from, to] = [operand(expr).type, expr.type];
  if (from.kind === 'real' && to.kind === 'double') return value;
  if (from.kind === 'boolean' && isInteger(to))
    return { ...value, form: 'i32', value: valueAs('i32', value), range: [0n, 1n] };
  const digits = isExact(from) && isExact(to) ? scaleOf(to) - scaleOf(from) : -1;
  if (digits === 0) return { ...value, range: checked(value.range, to) };
  if (digits > 0) return arithmetic('*', value, emitter.constant(powerOfTen(digits)), to);
  if (from.kind === 'date' && to.kind === 'timestamp')
    return arithmetic('*', value, emitter.constant(MICROS_PER_DAY), to);
  throw new Unsuitable(`the device does not cast ${typeName(from)} to ${typeName(to)}`);
};

function choose(condition: string, chosen: Term, other: Term, type: SqlType): Term {
  const range = hull([...chosen.range, ...other.range]);
  const form = formOf(type, range);
  const valid = chosen.valid === other.valid ? chosen.valid : `select(${other.valid}, ${chosen.valid}, ${condition})`;
  return { form, value: `select(${valueAs(form, other)}, ${valueAs(form, chosen)}, ${condition})`, valid, range };
}

const caseWhen: Operation = (args, { type }, emitter) => {
  let result = defined(args.at(-1));
  for (let i = args.length - 3; i >= 0; i -= 2)
    result = emitter.named(choose(terms.isTrue(defined(args[i])), defined(args[i + 1]), result, type));
  return result;
};

/** Keeps the first argument that is not NULL, unless a later one is `better`. */
function preferring(better?: (next: Term, best: Term) => string): Operation {
  return (args, { type }, emitter) =>
    args.reduce((best, next) => {
      const replaces = anyOf([`!${best.valid}`, ...(better ? [allOf([next.valid, better(next, best)])] : [])]);
      return emitter.named({ ...choose(replaces, next, best, type), valid: anyOf([best.valid, next.valid]) });
    });
}

const abs: Operation = ([value], { type }, emitter) => {
  const zero = emitter.constant(0n);
  const negated = arithmetic('-', zero, value, type);
  const result = choose(compare('<', value, zero), negated, value, type);
  return { ...result, range: [0n, magnitude(value)] };
};

const membership: Operation = ([value, ...members]) => {
  if (members.length > MOST_MEMBERS) throw new Unsuitable(`an IN list has more than ${MOST_MEMBERS} values`);
  return truth(anyOf(members.map((member) => compare('=', value, member))), value.valid);
};

export const OPERATIONS: Partial<Record<PrimitiveName, Operation>> = {
  '=': comparison('='),
  '<>': comparison('=', { negated: true }),
  '<': comparison('<'),
  '>': comparison('<', { mirrored: true }),
  '<=': comparison('<', { mirrored: true, negated: true }),
  '>=': comparison('<', { negated: true }),
  and: connective(false),
  or: connective(true),
  not: ([{ value, valid }]) => truth(`!${value}`, valid),
  is_null: ([{ valid }]) => truth(`!${valid}`, ALWAYS),
  not_distinct: ([a, b]) =>
    truth(`select(${a.valid} == ${b.valid}, ${compare('=', a, b)}, ${jointValidity([a, b])})`, ALWAYS),
  in: membership,
  case: caseWhen,
  coalesce: preferring(),
  least: preferring((next, best) => compare('<', next, best)),
  greatest: preferring((next, best) => compare('<', best, next)),
  cast,
  try_cast: cast,
  saturate: cast,
  '+': ([a, b], { type }) => arithmetic('+', a, b, type),
  '-': ([a, b], { type }) => arithmetic('-', a, b, type),
  '*': ([a, b], { type }) => arithmetic('*', a, b, type),
  '/': division('quotient'),
  '%': division('remainder'),
  abs,
};
