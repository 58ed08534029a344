// Window functions that take their value from another row.
import { laneWidth } from '../../kernels/lanes.js';
import { heap, kernels, readI64, writeU32 } from '../../kernels/runtime.js';
import type { Workspace } from '../../kernels/vector.js';
import type { Column } from '../../planner/expression.js';
import type { WindowCall } from '../../planner/plan.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { RowField } from '../rows/row-layout.js';
import { isNullIn, type Stretch } from './stretch.js';
import type { WindowFunction, WindowReader } from './window-function.js';

const NOWHERE = -1;

/** The nth row that counts in [start, end), from the front for n > 0 and from the back for n < 0; or NOWHERE. */
type Finder = (start: number, end: number, n: number) => number;

const findAnyRow: Finder = (start, end, n) => {
  const position = n > 0 ? start + n - 1 : end + n;
  return position >= start && position < end ? position : NOWHERE;
};

function finderOf({ args, ignoreNulls }: WindowCall, stretch: Stretch): Finder {
  if (!ignoreNulls) return findAnyRow;
  const field = stretch.fieldOf(defined(args[0]));
  const [valuesBefore, positions] = [stretch.positions(stretch.count + 1), stretch.positions(stretch.count)];
  let values = 0;
  for (let position = 0; position < stretch.count; position++) {
    valuesBefore[position] = values;
    if (!isNullIn(stretch.rowAt(position), field)) positions[values++] = position;
  }
  valuesBefore[stretch.count] = values;
  return (start, end, n) => positions[findAnyRow(valuesBefore[start] ?? 0, valuesBefore[end] ?? 0, n)] ?? NOWHERE;
}

/** Gives the whole number in a row's field, or undefined for NULL. */
function numbersOf(column: Column | undefined, stretch: Stretch): (position: number) => number | undefined {
  const field = stretch.fieldOf(defined(column));
  return (position) => {
    const row = stretch.rowAt(position);
    return isNullIn(row, field) ? undefined : Number(readI64(row + field.offset));
  };
}

/** Reads the first argument at the position that `choose` gives. For NOWHERE it reads the row's own `fallback`, if any. */
function picking(
  call: WindowCall,
  stretch: Stretch,
  workspace: Workspace,
  choose: (position: number) => number | undefined,
  fallback?: RowField,
): WindowReader {
  const field = stretch.fieldOf(defined(call.args[0]));
  const result = workspace.buffer(field.lane);
  const addresses = workspace.list();
  const blank = workspace.arena.allocateZeroed(16);
  return (start, count) => {
    const { validity } = result;
    for (let i = 0; i < count; i++) {
      const chosen = choose(start + i);
      const from = chosen === undefined ? undefined : chosen === NOWHERE ? fallback : field;
      const row = stretch.rowAt(chosen === undefined || chosen === NOWHERE ? start + i : chosen);
      writeU32(addresses + i * 4, from ? row + from.offset : blank);
      heap.u8[validity + i] = Number(from !== undefined && !isNullIn(row, from));
    }
    kernels.loadField(laneWidth(field.lane), addresses, 0, count, result.data);
    return result.vector(validity);
  };
}

const lead: WindowFunction = (call, stretch, workspace) => {
  const { partitions } = stretch;
  const [find, rowsAt] = [finderOf(call, stretch), numbersOf(call.args[2], stretch)];
  const choose = (position: number): number | undefined => {
    const rows = rowsAt(position);
    if (!rows) return rows === 0 ? position : undefined;
    return rows > 0
      ? find(position + 1, partitions.end(position), rows)
      : find(partitions.start(position), position, rows);
  };
  return picking(call, stretch, workspace, choose, stretch.fieldOf(defined(call.args[1])));
};

const nthValue: WindowFunction = (call, stretch, workspace) => {
  const [frames, find, nAt] = [stretch.frames(call.frame), finderOf(call, stretch), numbersOf(call.args[1], stretch)];
  return picking(call, stretch, workspace, (position) => {
    const n = nAt(position);
    if (n !== undefined && n < 1) throw new PleatError(SqlState.invalidParameterValue, 'nth_value counts from 1');
    return n && find(frames.start(position), frames.end(position), n);
  });
};

const lastValue: WindowFunction = (call, stretch, workspace) => {
  const [frames, find] = [stretch.frames(call.frame), finderOf(call, stretch)];
  return picking(call, stretch, workspace, (position) => find(frames.start(position), frames.end(position), -1));
};

export const NAVIGATIONS = { lead, nth_value: nthValue, last_value: lastValue };
