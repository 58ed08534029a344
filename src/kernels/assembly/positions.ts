// The positions of rows among those that a bitmap of deletions leaves.
import { put, selected } from './scalars';

// @inline
function deletedInWordBefore(deleted: usize, row: usize): usize {
  const below: u32 = (u32(1) << u32(row & 31)) - 1;
  return <usize>popcnt<u32>(load<u32>(deleted + ((row >> 5) << 2)) & below);
}

/** For rows selected in increasing order from `start`: `first` plus the number of live rows before each. */
export function livePositions(
  deleted: usize,
  first: i64,
  start: usize,
  selection: usize,
  count: usize,
  out: usize,
): void {
  let word: usize = 0;
  let gone: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = start + selected(selection, i);
    for (; word < row >> 5; word++) gone += <usize>popcnt<u32>(load<u32>(deleted + (word << 2)));
    store<i64>(out + (i << 3), first + <i64>(row - gone - deletedInWordBefore(deleted, row)));
  }
}

/** Lists for every row which live row it is. A deleted row counts as the live one before it, or as the first. */
export function liveRanks(deleted: usize, rows: usize, out: usize): void {
  let live: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    live += ((usize(load<u8>(deleted + (row >> 3))) >> (row & 7)) & 1) ^ 1;
    put(out, row, live > 0 ? live - 1 : 0);
  }
}
