// Sparse matrices: as entries in any order, and as compressed rows. Every step here takes linear time, and is a
// generator that yields whenever it may be interrupted.
import type { Arena } from '../../kernels/arena.js';
import { Lane, RowsField } from '../../kernels/assembly/abi.js';
import { writeValue } from '../../kernels/lanes.js';
import { wordAt, writeRecord, writeWords } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import { firstWhere } from '../../types/arrays.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { type RowRun, totalRows } from '../rows/row-store.js';

export type Steps<Result> = Generator<undefined, Result>;

/** A sum of products that is carried through a multiplication, in the lane of integers or of doubles. */
export interface Channel {
  readonly lane: Lane;
  /** Every weight of the inputs is 1. */
  readonly counts: boolean;
}

export interface Entries {
  readonly runs: readonly RowRun[];
  /** How many ids each of the two ends has. */
  readonly sizes: readonly [number, number];
  /** For each channel, where in an entry its weight is; undefined if all are 1. */
  readonly weights: readonly ({ readonly offset: number; readonly lane: Lane } | undefined)[];
}

/** For each row, a list of indexes without repeats. */
export interface Lists {
  /** Its `RowsField` record. */
  readonly record: number;
  readonly offsets: number;
  readonly indexes: number;
  /** For each channel, the address of the entries' weights; 0 if all are 1. */
  readonly weights: readonly number[];
}

/** Lists in the order of falling length, as they were with their repeats. */
export interface Rows extends Lists {
  /** The rows that take part; none after them has an entry that matters. */
  readonly count: number;
  /** How many values an index can have. */
  readonly width: number;
  readonly ids: number;
}

const ENTRIES_PER_STEP = 2 ** 18;
/** An entry takes at least 12 bytes on its way, so more could not be held. */
const MOST_ENTRIES = 2 ** 29;

export function entryCount({ offsets, count }: Rows, rows = count): number {
  return wordAt(offsets, rows);
}

/** Cuts the rows [from, to) into stretches of about so many entries. */
export function* stretches(
  offsets: number,
  from: number,
  to: number,
  entries = ENTRIES_PER_STEP,
): Generator<[number, number]> {
  for (let first = from, last; first < to; first = last) {
    const limit = wordAt(offsets, first) + entries;
    yield [first, (last = firstWhere(first + 1, to, (row) => wordAt(offsets, row) >= limit))];
  }
}

/** Runs a kernel on the first rows, a stretch at a time. */
export function* overRows({ offsets }: Lists, count: number, run: (first: number, last: number) => void): Steps<void> {
  for (const [first, last] of stretches(offsets, 0, count)) {
    run(first, last);
    yield;
  }
}

export interface Ranking {
  /** By rank, and the reverse. */
  readonly ids: number;
  readonly ranks: number;
  /** How many have a degree above 0. */
  readonly count: number;
}

export function rankByDegree(degrees: number, size: number, arena: Arena): Ranking {
  const greatest = kernels.greatestWord(degrees, size);
  const starts = arena.zeroedBlock((greatest + 1) * 4);
  const [ids, ranks] = [arena.allocate(size * 4), arena.allocate(size * 4)];
  const count = kernels.rankByDegree(degrees, size, greatest, starts, ids, ranks);
  arena.free(starts);
  return { ids, ranks, count };
}

function ones(lane: Lane, count: number, arena: Arena): number {
  const weights = arena.allocate(count * 8 + 16);
  writeValue(lane === Lane.Float ? 1 : 1n, lane, weights, arena);
  kernels.broadcast(8, weights, count);
  return weights;
}

/** Gives the weights that the rows have afterwards. */
function* mergeRepeats(rows: Rows, size: number, channels: readonly Channel[], arena: Arena): Steps<readonly number[]> {
  const { record, offsets, count, width } = rows;
  const stamps = arena.zeroedBlock(width * 4);
  let hasRepeats = 0;
  yield* overRows(rows, count, (first, last) => (hasRepeats ||= kernels.hasRepeats(record, first, last, stamps)));
  arena.free(stamps);
  if (!hasRepeats) return rows.weights;
  const weights = channels.map(({ lane }, i) => (rows.weights[i] ?? 0) || ones(lane, entryCount(rows), arena));
  const table = writeWords(
    arena,
    channels.flatMap(({ lane }, i) => [lane, weights[i] ?? 0]),
  );
  const [seen, merged] = [arena.zeroedBlock(width * 4), arena.zeroedBlock((size + 1) * 4)];
  yield* overRows(rows, size, (first, last) => {
    kernels.mergeRepeats(record, first, last, seen, merged, table, channels.length);
  });
  kernels.moveBytes(offsets, merged, (size + 1) * 4);
  arena.free(seen);
  arena.free(merged);
  return weights;
}

/** The entries as rows of one end's ids. Entries with the same two ids become one, with the sum of their weights. */
export function* compress(entries: Entries, end: 0 | 1, channels: readonly Channel[], arena: Arena): Steps<Rows> {
  const { runs, sizes } = entries;
  const [size, total] = [sizes[end], totalRows(runs)];
  if (total > MOST_ENTRIES) throw new PleatError(SqlState.outOfMemory, 'out of memory: a matrix has too many entries');
  const scratch = arena.child();
  const cursors = scratch.allocateZeroed(size * 4);
  for (const { address, count, stride } of runs) {
    kernels.countIds(address + end * 4, count, stride, cursors);
    yield;
  }
  const { ids, ranks, count } = rankByDegree(cursors, size, arena);
  const [offsets, indexes] = [arena.allocate((size + 1) * 4), arena.allocate(total * 4)];
  kernels.layOutByDegree(cursors, ids, size, offsets);
  const weights = entries.weights.map((weight) => (weight ? arena.allocate(total * 8) : 0));
  const longest = runs.reduce((most, run) => Math.max(most, run.count), 0);
  const places = scratch.allocate(longest * 4);
  for (const { address, count, stride } of runs) {
    kernels.scatterEntries(address, count, stride, end * 4, cursors, indexes, places);
    for (const [i, weight] of entries.weights.entries()) {
      if (!weight) continue;
      const converts = weight.lane !== channels[i]?.lane;
      kernels.scatterWeights(address + weight.offset, count, stride, converts, places, weights[i] ?? 0);
    }
    yield;
  }
  scratch.reset();
  const record = writeRecord(arena, {
    [RowsField.Offsets]: offsets,
    [RowsField.Indexes]: indexes,
    [RowsField.Ids]: ids,
    [RowsField.Ranks]: ranks,
  });
  const rows = { record, offsets, indexes, weights, count, width: sizes[end === 0 ? 1 : 0], ids };
  return { ...rows, weights: yield* mergeRepeats(rows, size, channels, arena) };
}

/** How many of the rows have each index. `order` lists them, or is 0 for the first `rows.count`. */
export function* indexDegrees(rows: Rows, arena: Arena, order = 0): Steps<number> {
  const degrees = arena.allocateZeroed(rows.width * 4);
  yield* overRows(rows, rows.count, (first, last) => {
    kernels.countIndexes(rows.record, order, first, last, degrees);
  });
  return degrees;
}

/** For each index, the rising positions of the rows that have it. It uses up `degrees`. */
export function* transpose(rows: Rows, degrees: number, arena: Arena, order = 0): Steps<Lists> {
  const offsets = arena.allocate((rows.width + 1) * 4);
  kernels.layOutByDegree(degrees, 0, rows.width, offsets);
  const total = wordAt(offsets, rows.width);
  const indexes = arena.allocate((total + 1) * 4);
  const origins = rows.weights.some(Boolean) ? arena.block(total * 4) : 0;
  yield* overRows(rows, rows.count, (first, last) => {
    kernels.transposeRows(rows.record, order, first, last, degrees, indexes, origins);
  });
  const weights = rows.weights.map((from) => {
    const to = from && arena.allocate(total * 8 + 16);
    if (from) kernels.gather(8, from, origins, total, to);
    return to;
  });
  if (origins) arena.free(origins);
  const record = writeRecord(arena, { [RowsField.Offsets]: offsets, [RowsField.Indexes]: indexes });
  return { record, offsets, indexes, weights };
}
