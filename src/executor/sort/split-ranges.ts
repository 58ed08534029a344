// A range that is too large a share of a sort for one thread is split by all of them, a pass at a time.
import type { Arena } from '../../kernels/arena.js';
import { SORT_ENTRY_BYTES, SortRangeField, TALLY_BYTES } from '../../kernels/assembly/abi.js';
import { kernels, readU32 } from '../../kernels/runtime.js';
import { morselwise, type Task } from '../scheduling/task.js';
import { RANGE_BYTES, type SortJob } from './sort-rows.js';

export interface SortPassJob {
  readonly kind: 'sort pass';
  readonly pass: 'measure' | 'count' | 'scatter' | 'copy back';
  readonly sort: SortJob;
  readonly range: number;
  readonly pieces: number;
  readonly tallies: number;
}

const LEAST_SHARED_ROWS = 32_768;
/** Each is a step that nothing interrupts. */
const MOST_PIECE_ROWS = 262_144;
/** Rows that tie for long could otherwise be passed round without end. */
const MOST_SPLITS = 32;

function sizeOf(range: number): number {
  return readU32(range + SortRangeField.Count);
}

export function sortPassTask({ pass, sort, range, pieces, tallies }: SortPassJob): Task {
  const start = readU32(range + SortRangeField.Start) * SORT_ENTRY_BYTES;
  const offsetOf = (piece: number): number => start + Math.floor((piece * sizeOf(range)) / pieces) * SORT_ENTRY_BYTES;
  return morselwise((piece) => {
    const [first, end] = [sort.entries + offsetOf(piece), sort.entries + offsetOf(piece + 1)];
    const tally = tallies + piece * TALLY_BYTES;
    if (pass === 'measure') {
      kernels.loadRange(sort.keys, range, first, end);
      kernels.measureWords(first, end, tally);
    } else if (pass === 'count') kernels.countDigits(first, end, tally);
    else if (pass === 'scatter') kernels.scatterByDigit(first, end, tally, sort.spare + start);
    else kernels.copyEntries(first, end, sort.spare + offsetOf(piece));
  });
}

/** Moves the largest range to the top of the stack. */
function raiseLargest({ ranges }: SortJob, top: number, spare: number): void {
  let largest = top;
  for (let range = ranges; range < top; range += RANGE_BYTES) if (sizeOf(range) > sizeOf(largest)) largest = range;
  kernels.moveBytes(spare, top, RANGE_BYTES);
  kernels.moveBytes(top, largest, RANGE_BYTES);
  kernels.moveBytes(largest, spare, RANGE_BYTES);
}

/** Gives the sort with the ranges that are left. */
export async function splitLargeRanges(
  sort: SortJob,
  threads: number,
  run: (job: SortPassJob, rows: number) => Promise<void>,
  arena: Arena,
): Promise<SortJob> {
  const { keys, keyCount, entries, ranges, rows } = sort;
  const largestShare = Math.max(rows / (2 * threads), LEAST_SHARED_ROWS);
  if (rows <= largestShare) return sort;
  const piecesFor = (size: number): number => Math.max(4 * threads, Math.ceil(size / MOST_PIECE_ROWS));
  const tallies = arena.allocate(piecesFor(rows) * TALLY_BYTES);
  let { rangeCount } = sort;
  for (let splits = 0; rangeCount > 0 && rangeCount < LEAST_SHARED_ROWS && splits < MOST_SPLITS; splits++) {
    const range = ranges + (rangeCount - 1) * RANGE_BYTES;
    raiseLargest(sort, range, tallies);
    const size = sizeOf(range);
    if (size <= largestShare) break;
    const pieces = piecesFor(size);
    const runPass = (pass: SortPassJob['pass']): Promise<void> =>
      run({ kind: 'sort pass', pass, sort, range, pieces, tallies }, size);
    await runPass('measure');
    const isSplit = kernels.chooseDigit(tallies, pieces, kernels.partsFor(size));
    if (isSplit) {
      await runPass('count');
      kernels.placeDigits(tallies, pieces);
      await runPass('scatter');
      await runPass('copy back');
    }
    const top =
      kernels.replaceRange(keys, keyCount, entries, range, isSplit && tallies + (pieces - 1) * TALLY_BYTES) >>> 0;
    rangeCount = (top - ranges) / RANGE_BYTES;
  }
  return { ...sort, rangeCount };
}
