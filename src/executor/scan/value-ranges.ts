// Conditions that confine a column to a range, which zone maps and packed segments can test.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf, writeValue } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { type Column, type Expr, isCall, isComparison, type Literal, operand } from '../../planner/expression.js';

/** In order words, which for integers are the values. No NULL is in it. */
export interface ValueRange {
  readonly column: Column;
  readonly lowest: bigint;
  readonly highest: bigint;
}

const LEAST = -(2n ** 63n);
const GREATEST = 2n ** 63n - 1n;

function orderWord({ value, type }: Literal, arena: Arena): bigint {
  const lane = laneOf(type);
  if (lane === Lane.Int) return value as bigint;
  const address = arena.allocate(16);
  writeValue(value, lane, address, arena);
  return kernels.zoneWord(lane, address);
}

/** A range that holds every row that meets the condition. If it is `exact`, it holds no others. */
export function rangeOf(condition: Expr, arena: Arena): (ValueRange & { readonly exact: boolean }) | undefined {
  if (!(isComparison(condition) && condition.name !== '<>') && !isCall(condition, 'in')) return undefined;
  const column = operand(condition);
  const literals = condition.args.filter((arg): arg is Literal => arg.kind === 'literal' && arg.value !== null);
  if (column.kind !== 'column' || literals.length !== condition.args.length - 1) return undefined;
  const words = literals.map((literal) => orderWord(literal, arena));
  const { name } = condition;
  const isInt = laneOf(column.type) === Lane.Int;
  // Outside the 64-bit lane, different values may share a word.
  const gap = isInt && (name === '<' || name === '>') ? 1n : 0n;
  return {
    column,
    lowest: name.startsWith('<') ? LEAST : words.reduce((a, b) => (a < b ? a : b)) + gap,
    highest: name.startsWith('>') ? GREATEST : words.reduce((a, b) => (a > b ? a : b)) - gap,
    exact: isInt && name !== 'in',
  };
}

/** One range for each column. */
export function intersectRanges(ranges: readonly ValueRange[]): ValueRange[] {
  const byColumn = new Map<number, ValueRange>();
  for (const { column, lowest, highest } of ranges) {
    const known = byColumn.get(column.id) ?? { lowest, highest };
    byColumn.set(column.id, {
      column,
      lowest: known.lowest > lowest ? known.lowest : lowest,
      highest: known.highest < highest ? known.highest : highest,
    });
  }
  return [...byColumn.values()];
}
