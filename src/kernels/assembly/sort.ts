// A stable most-significant-digit radix sort of rows. Each key is read as a series of 64-bit words
// that order as the key does: one for NULL, then one for a number, two for a wide one, or one for
// every seven bytes of text. A word is only made for rows that tie on all the words before it.
// The work is a stack of ranges, so a caller can pause it or share it between threads.
import { Lane, NEVER_NULL, SortKeyField, SortRangeField, TallyField } from './abi';
import { keysEqual } from './keys';
import { distribute, sortByWord } from './radix';
import {
  at,
  isValid,
  laneWidth,
  leadingBytes,
  orderWord,
  put,
  textBytes,
  textEqual,
  textLength,
  valueLess,
} from './scalars';

const ROW: usize = 8;
const SIGN: u64 = 0x8000000000000000;
/** The entries of such a range fit the cache, and so do their rows. */
const SMALL_RANGE: usize = 4096;
/** Set in a range's depth when its entries already hold that word. */
const LOADED: u32 = 0x80000000;

// @inline
function valueWord(lane: i32, value: usize, depth: u32): u64 {
  if (lane == Lane.Wide) return depth == 1 ? load<u64>(value, 8) ^ SIGN : load<u64>(value);
  if (lane != Lane.Text) return (<u64>orderWord(lane, value)) ^ SIGN;
  // The last byte is the number of bytes left, or 8 for more than this word holds.
  const skipped = <usize>(depth - 1) * 7;
  const left = textLength(value) - skipped;
  return bswap<u64>(leadingBytes(textBytes(value) + skipped, min<usize>(left, 7))) | (<u64>min<usize>(left, 8));
}

// @inline
function keyField(key: usize, field: i32): i32 {
  return load<i32>(key + <usize>field);
}

// @inline
function inversion(key: usize): u64 {
  return keyField(key, SortKeyField.Descending) ? u64.MAX_VALUE : 0;
}

function loadWords(key: usize, depth: u32, first: usize, end: usize): void {
  if (depth == 0) {
    const nullOffset = <usize>keyField(key, SortKeyField.NullOffset);
    const nullsFirst = <u64>keyField(key, SortKeyField.NullsFirst);
    for (let entry = first; entry < end; entry += 16)
      store<u64>(entry, (<u64>load<u8>(load<usize>(entry, ROW) + nullOffset)) ^ nullsFirst);
    return;
  }
  const lane = keyField(key, SortKeyField.Lane);
  const offset = <usize>keyField(key, SortKeyField.Offset);
  const inverted = inversion(key);
  if (lane == Lane.Int) {
    for (let entry = first; entry < end; entry += 16)
      store<u64>(entry, load<u64>(load<usize>(entry, ROW) + offset) ^ SIGN ^ inverted);
    return;
  }
  for (let entry = first; entry < end; entry += 16)
    store<u64>(entry, valueWord(lane, load<usize>(entry, ROW) + offset, depth) ^ inverted);
}

/** Fetches the rows whose word ties, and the text at `textOffset` if that is not negative, all at once: the misses overlap. */
function touchTies(first: usize, end: usize, textOffset: i32, scratch: usize): void {
  let next = scratch;
  for (let entry = first + 16; entry < end; entry += 16) {
    store<usize>(next, load<usize>(entry - 16, ROW));
    store<usize>(next, load<usize>(entry, ROW), 4);
    next += usize(load<u64>(entry - 16) == load<u64>(entry)) << 3;
  }
  let sum: usize = 0;
  for (let row = scratch; row < next; row += 4) sum += load<usize>(load<usize>(row) + max(textOffset, 0));
  for (let row = scratch; textOffset >= 0 && row < next; row += 4) {
    const view = load<usize>(row) + textOffset;
    sum += <usize>load<u8>(textBytes(view)) + <usize>load<u8>(textBytes(view) + textLength(view));
  }
  store<usize>(scratch, sum);
}

function hasNextWord(key: usize, depth: u32, word: u64): bool {
  if (depth == 0) return word == <u64>keyField(key, SortKeyField.NullsFirst);
  const lane = keyField(key, SortKeyField.Lane);
  return lane == Lane.Text ? ((word ^ inversion(key)) & 255) == 8 : lane == Lane.Wide && depth == 1;
}

function pushRange(top: usize, start: usize, count: usize, key: usize, depth: u32): usize {
  store<usize>(top + SortRangeField.Start, start);
  store<usize>(top + SortRangeField.Count, count);
  store<usize>(top + SortRangeField.Key, key);
  store<u32>(top + SortRangeField.Depth, depth);
  return top + SortRangeField.Size;
}

/** Pushes each run of equal words in sorted entries, to be ordered by the word after. */
function pushTies(
  top: usize,
  entries: usize,
  first: usize,
  end: usize,
  keys: usize,
  keyCount: usize,
  key: usize,
  depth: u32,
): usize {
  let pushed = top;
  for (let run = first; run < end;) {
    const word = load<u64>(run);
    let after = run + 16;
    while (after < end && load<u64>(after) == word) after += 16;
    const start = (run - entries) >> 4;
    const count = (after - run) >> 4;
    if (count > 1) {
      if (hasNextWord(keys + key * SortKeyField.Size, depth, word))
        pushed = pushRange(pushed, start, count, key, depth + 1);
      else if (key + 1 < keyCount) pushed = pushRange(pushed, start, count, key + 1, 0);
    }
    run = after;
  }
  return pushed;
}

// @inline
function keyOf(keys: usize, range: usize): usize {
  return keys + load<usize>(range + SortRangeField.Key) * SortKeyField.Size;
}

/** A key without NULLs has no word for them. */
// @inline
function depthOf(keys: usize, range: usize): u32 {
  const state = load<u32>(range + SortRangeField.Depth);
  return state == 0 && keyField(keyOf(keys, range), SortKeyField.NullOffset) == NEVER_NULL ? 1 : state & ~LOADED;
}

/** Gives some entries of a range their words. Returns false if they had them. */
export function loadRange(keys: usize, range: usize, first: usize, end: usize): bool {
  if (load<u32>(range + SortRangeField.Depth) & LOADED) return false;
  loadWords(keyOf(keys, range), depthOf(keys, range), first, end);
  return true;
}

/**
 * Replaces the range at the top of a stack by the work that is left of it, and gives the new top. `tally` has the ends of the digits
 * into which it was split, or is 0 if its words are in order.
 */
export function replaceRange(keys: usize, keyCount: usize, entries: usize, range: usize, tally: usize): usize {
  const start = load<usize>(range + SortRangeField.Start);
  const count = load<usize>(range + SortRangeField.Count);
  const key = load<usize>(range + SortRangeField.Key);
  const depth = depthOf(keys, range);
  const first = entries + (start << 4);
  if (!tally) return pushTies(range, entries, first, first + (count << 4), keys, keyCount, key, depth);
  let top = range;
  for (let digit: usize = 0, from: usize = 0; from < count; from = at(tally + TallyField.Size, digit++)) {
    const size = at(tally + TallyField.Size, digit) - from;
    if (size > 1) top = pushRange(top, start + from, size, key, depth | LOADED);
  }
  return top;
}

/** Texts that have tied so far are often equal to the end, and one pass tells. */
function holdsOneText(keys: usize, range: usize, first: usize, end: usize): bool {
  const key = keyOf(keys, range);
  const state = load<u32>(range + SortRangeField.Depth);
  if (state < 2 || state & LOADED || keyField(key, SortKeyField.Lane) != Lane.Text) return false;
  const offset = <usize>keyField(key, SortKeyField.Offset);
  const text = load<usize>(first, ROW) + offset;
  for (let entry = first + 16; entry < end; entry += 16)
    if (!textEqual(text, load<usize>(entry, ROW) + offset)) return false;
  return true;
}

/** How many parts to split so many entries into. */
export function partsFor(count: usize): usize {
  return count / (SMALL_RANGE >> 1);
}

/**
 * Works on the `pending` ranges at `stack` until about `effort` entries have been handled, and returns how many ranges remain. The
 * stack needs room for one range for every two entries, and `scratch` has SORT_SCRATCH_BYTES.
 */
export function sortRanges(
  keys: usize,
  keyCount: usize,
  entries: usize,
  spare: usize,
  scratch: usize,
  stack: usize,
  pending: usize,
  effort: i32,
): i32 {
  let top = stack + pending * SortRangeField.Size;
  for (let left = effort; left > 0 && top > stack;) {
    const range = top - SortRangeField.Size;
    const start = load<usize>(range + SortRangeField.Start) << 4;
    const count = load<usize>(range + SortRangeField.Count);
    const first = entries + start;
    const end = first + (count << 4);
    if (holdsOneText(keys, range, first, end)) {
      const next = load<usize>(range + SortRangeField.Key) + 1;
      top = next < keyCount ? pushRange(range, start >> 4, count, next, 0) : range;
      left -= <i32>count;
      continue;
    }
    const areRowsCached = loadRange(keys, range, first, end);
    const isSplit = count > SMALL_RANGE && distribute(first, end, partsFor(count), spare + start, scratch);
    if (count <= SMALL_RANGE) {
      const key = keyOf(keys, range);
      const isText = keyField(key, SortKeyField.Lane) == Lane.Text;
      sortByWord(first, end, spare + start, scratch);
      if (!areRowsCached && (isText || key + SortKeyField.Size < keys + keyCount * SortKeyField.Size))
        touchTies(first, end, isText ? keyField(key, SortKeyField.Offset) : -1, scratch);
    }
    top = replaceRange(keys, keyCount, entries, range, isSplit ? scratch : 0);
    left -= <i32>count;
  }
  return <i32>((top - stack) / SortRangeField.Size);
}

/** Whether row `a` sorts strictly before row `b`. */
export function sortsBefore(keys: usize, keyCount: usize, a: usize, b: usize): bool {
  for (let key = keys; key < keys + keyCount * SortKeyField.Size; key += SortKeyField.Size) {
    const nullOffset = keyField(key, SortKeyField.NullOffset);
    if (nullOffset != NEVER_NULL && load<u8>(a + <usize>nullOffset) != load<u8>(b + <usize>nullOffset))
      return <i32>load<u8>(a + <usize>nullOffset) == keyField(key, SortKeyField.NullsFirst);
    const lane = keyField(key, SortKeyField.Lane);
    const offset = <usize>keyField(key, SortKeyField.Offset);
    if (valueLess(lane, a + offset, b + offset)) return !keyField(key, SortKeyField.Descending);
    if (valueLess(lane, b + offset, a + offset)) return keyField(key, SortKeyField.Descending) != 0;
  }
  return false;
}

export function makeSortEntries(rows: usize, stride: usize, count: usize, entries: usize): void {
  for (let i: usize = 0; i < count; i++) store<usize>(entries + (i << 4), rows + i * stride, ROW);
}

export function sortedRows(entries: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) put(out, i, load<usize>(entries + (i << 4), ROW));
}

/** Lists the values of the first sort key that may come before row `last`, and counts them. */
export function selectContenders(
  key: usize,
  last: usize,
  values: usize,
  validity: usize,
  count: usize,
  out: usize,
): i32 {
  const lane = keyField(key, SortKeyField.Lane);
  const width = laneWidth(lane);
  const nullsFirst = keyField(key, SortKeyField.NullsFirst) != 0;
  const nullOffset = keyField(key, SortKeyField.NullOffset);
  const lastIsNull = nullOffset != NEVER_NULL && load<u8>(last + <usize>nullOffset) != 0;
  const inverted = inversion(key);
  const lastValue = last + <usize>keyField(key, SortKeyField.Offset);
  const bar = (<u64>orderWord(lane, lastValue)) ^ SIGN ^ inverted;
  let kept: usize = 0;
  if (lane == Lane.Int && !validity && !lastIsNull) {
    for (let i: usize = 0; i < count; i++)
      if ((load<u64>(values + (i << 3)) ^ SIGN ^ inverted) <= bar) put(out, kept++, i);
    return <i32>kept;
  }
  for (let i: usize = 0; i < count; i++) {
    const value = values + i * width;
    let contends = nullsFirst || lastIsNull;
    if (isValid(validity, i)) {
      const word = (<u64>orderWord(lane, value)) ^ SIGN ^ inverted;
      contends = lastIsNull ? !nullsFirst : word < bar;
      if (!lastIsNull && word == bar)
        contends = !(inverted ? valueLess(lane, value, lastValue) : valueLess(lane, lastValue, value));
    }
    put(out, kept, i);
    kept += usize(contends);
  }
  return <i32>kept;
}

/** Of each run of listed rows with one key, keeps those numbered [from, to). Returns how many. */
export function limitRuns(rows: usize, count: usize, words: usize, texts: usize, from: f64, to: f64): i32 {
  let kept: usize = 0;
  let previous: usize = 0;
  let rank: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = at(rows, i);
    rank = previous && keysEqual(previous, row, words, texts) ? rank + 1 : 0;
    previous = row;
    if (rank >= from && rank < to) put(rows, kept++, row);
  }
  return <i32>kept;
}
