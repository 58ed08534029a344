// Gives a table's row groups new segments for some columns. The rows stay where they are, and the other segments, the
// deletions and the indexes on other columns are shared. The cost is that of reading and encoding the new values once,
// and nothing where their groups already end where the table's do.
import type { Arena } from '../kernels/arena.js';
import type { Lane } from '../kernels/assembly/abi.js';
import { laneOf } from '../kernels/lanes.js';
import { kernels } from '../kernels/runtime.js';
import { Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import { MAX_VECTOR_SIZE } from '../types/settings.js';
import type { Pins } from './buffer-pool.js';
import { adoptFragment } from './fragments.js';
import { RowGroupBuilder } from './row-group-builder.js';
import { SegmentReader } from './segment-reader.js';
import { liveRows, type RowGroup, type Segment, type Table } from './table.js';

/** Consecutive rows of one segment of the new values. */
interface Piece {
  readonly group: RowGroup;
  readonly start: number;
  readonly count: number;
}

/** Cuts the values into the pieces that each of the groups takes. */
function* piecesFor(groups: readonly RowGroup[], values: readonly RowGroup[]): Generator<[RowGroup, Piece[]]> {
  let [next, start] = [0, 0];
  for (const target of groups) {
    const pieces: Piece[] = [];
    for (let wanted = liveRows(target); wanted > 0;) {
      const group = defined(values[next]);
      const count = Math.min(wanted, group.rows - start);
      pieces.push({ group, start, count });
      wanted -= count;
      start += count;
      if (start === group.rows) [next, start] = [next + 1, 0];
    }
    yield [target, pieces];
  }
}

function encode(
  target: RowGroup,
  pieces: readonly Piece[],
  column: number,
  lane: Lane,
  pins: Pins,
  arena: Arena,
): Segment {
  const reader = new SegmentReader(new Workspace(arena, MAX_VECTOR_SIZE), lane);
  const builder = new RowGroupBuilder(arena, [lane]);
  const copy = (segment: number, first: number, rows: number, selection: number): void => {
    reader.open(segment);
    for (let done = 0; done < rows; done += MAX_VECTOR_SIZE) {
      const count = Math.min(MAX_VECTOR_SIZE, rows - done);
      const part = selection ? { start: 0, selection: selection + done * 4 } : { start: first + done, selection };
      builder.append([reader.read({ ...part, count })], count);
    }
  };
  for (const { group, start, count } of pieces) copy(pins.pin(defined(group.segments[column]).block), start, count, 0);
  if (target.deleted) {
    // A deleted row repeats a neighbour's value, which widens no zone map.
    const ranks = arena.allocate(target.rows * 4);
    kernels.liveRanks(pins.pin(target.deleted.bitmap), target.rows, ranks);
    copy(defined(builder.take(false).segments[0]), 0, target.rows, ranks);
  }
  return defined(adoptFragment(builder.take(!target.open), arena, pins).segments[0]);
}

/** Column `i` of `values`, which has a row for each of the table's and none deleted, goes to `positions[i]`. */
export function* spliceColumns(
  table: Table,
  positions: readonly number[],
  values: Table,
  pins: Pins,
  arena: Arena,
): Generator<undefined, RowGroup[]> {
  const changed = positions.map((position) => defined(table.columns[position]).name);
  const scratch = arena.child();
  const groups: RowGroup[] = [];
  for (const [target, pieces] of piecesFor(table.rowGroups, values.rowGroups)) {
    const { group, count } = defined(pieces[0]);
    const fits = count === target.rows && count === group.rows && group.open === target.open;
    const segments = [...target.segments];
    for (const [i, position] of positions.entries()) {
      const lane = laneOf(defined(values.columns[i]).type);
      segments[position] = fits
        ? defined(group.segments[i])
        : pins.briefly((own) => encode(target, pieces, i, lane, own, scratch));
      scratch.reset();
      yield;
    }
    const kept = [...(target.indexBlocks ?? [])].filter(
      ([{ columns }]) => !columns.some((name) => changed.includes(name)),
    );
    groups.push({ ...target, segments, indexBlocks: target.indexBlocks && new Map(kept) });
  }
  return groups;
}
