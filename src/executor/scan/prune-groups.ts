// Which row groups of a Parquet file can hold rows that meet some conditions.
import {
  type ChunkStatistics,
  type ParquetFile,
  type ParquetGroup,
  statisticsOf,
} from '../../formats/parquet/footer.js';
import type { Leaf } from '../../formats/parquet/schema.js';
import { copyIn, decodeValues } from '../../formats/stored-values.js';
import type { Arena } from '../../kernels/arena.js';
import { laneOf, readValue } from '../../kernels/lanes.js';
import { type Expr, isCall, isComparison, operand } from '../../planner/expression.js';
import type { SourceColumn } from '../../planner/plan.js';
import { compareValues } from '../../types/compare-values.js';
import { defined } from '../../types/errors.js';
import { isFloat, isInteger, sameType } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';

/** Undefined if it is absent, or not ordered as SQL orders it. */
function boundOf(bytes: Uint8Array | undefined, { stored }: Leaf, areOld: boolean, arena: Arena): Value | undefined {
  const { type, layout, width } = stored;
  const ordered = ['signed', 'float', 'flags', ...(areOld ? [] : ['unsigned', 'big-endian', 'bytes'])];
  if (!bytes || !ordered.includes(layout) || bytes.length !== (width ?? bytes.length)) return undefined;
  const [out, data] = [arena.allocate(32), copyIn(bytes, arena)];
  try {
    decodeValues({ ...stored, width: bytes.length }, { data, validity: 0, count: 1, out, arena });
  } catch {
    // A bound that was cut short, or is out of range, proves nothing.
    return undefined;
  }
  const value = readValue(type, laneOf(type), out);
  return Number.isNaN(value) ? undefined : value;
}

function mayHold(condition: Expr, leaf: Leaf, statistics: ChunkStatistics, rows: number, arena: Arena): boolean {
  const { areOld, nulls } = statistics;
  if (isCall(condition, 'is_null')) return nulls !== 0n;
  if (!isComparison(condition) && !isCall(condition, 'in')) return true;
  const values = condition.args.slice(1).map((arg) => (arg.kind === 'literal' ? arg.value : null));
  if (values.includes(null) || condition.name === '<>') return true;
  if (nulls === BigInt(rows)) return false;
  const min = boundOf(statistics.min, leaf, areOld, arena);
  // NaN is above everything, but is left out of the statistics.
  const max = isFloat(leaf.stored.type) ? undefined : boundOf(statistics.max, leaf, areOld, arena);
  const { name } = condition;
  const gap = name === '<' || name === '>' ? 1 : 0;
  return values.some(
    (value) =>
      (name.startsWith('>') || min === undefined || Math.sign(compareValues(value, min)) >= gap) &&
      (name.startsWith('<') || max === undefined || Math.sign(compareValues(max, value)) >= gap),
  );
}

/** `columns` have the types in which the conditions see them. */
export function groupsToRead(
  file: ParquetFile,
  columns: readonly SourceColumn[],
  conditions: readonly Expr[],
  arena: Arena,
): readonly ParquetGroup[] {
  const tests = conditions.flatMap((condition) => {
    const subject = condition.kind === 'call' && condition.args.length > 0 ? operand(condition) : undefined;
    const read = columns.find(({ column }) => subject?.kind === 'column' && subject.id === column.id);
    const shape = read && file.columns[read.index]?.shape;
    if (!read || shape?.kind !== 'leaf') return [];
    const [stored, seen] = [shape.stored.type, read.column.type];
    return sameType(stored, seen) || (isInteger(stored) && isInteger(seen)) ? [{ condition, leaf: shape }] : [];
  });
  if (tests.length === 0) return file.groups;
  const statistics = statisticsOf(file);
  const scratch = arena.child();
  return file.groups.filter(({ rows }, i) => {
    scratch.reset();
    const known = defined(statistics[i]);
    return tests.every(({ condition, leaf }) =>
      mayHold(condition, leaf, known[leaf.index] ?? { areOld: true }, rows, scratch),
    );
  });
}
