// A stable most-significant-digit radix sort of rows. Each key is read as a series of 64-bit words
// that order as the key does: one for NULL, then one for a number, two for a wide one, or one for
// every seven bytes of text. A word is only made for rows that tie on all the words before it.
// The work is a stack of ranges, so a caller can pause it or share it between threads.
import { Lane, NEVER_NULL, SORT_BUCKETS, SortKeyField, SortRangeField } from './abi';
import { keysEqual } from './keys';
import { at, isValid, laneWidth, leadingBytes, orderWord, put, textBytes, textLength, valueLess } from './scalars';

const ROW: usize = 8;
const SIGN: u64 = 0x8000000000000000;
const INSERTION_SORT_LIMIT: usize = 32;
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
  for (let entry = first; entry < end; entry += 16)
    store<u64>(entry, valueWord(lane, load<usize>(entry, ROW) + offset, depth) ^ inverted);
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

function insertionSort(first: usize, end: usize): void {
  for (let next = first + 16; next < end; next += 16) {
    const entry = v128.load(next);
    const word = load<u64>(next);
    let place = next;
    for (; place > first && load<u64>(place - 16) > word; place -= 16) v128.store(place, v128.load(place - 16));
    v128.store(place, entry);
  }
}

/** Splits entries by the top byte of their spread. Returns false if they are in order already. */
function distribute(first: usize, end: usize, spare: usize, bucketEnds: usize): bool {
  let low = load<u64>(first);
  let high = low;
  let disorder = false;
  for (let entry = first + 16; entry < end; entry += 16) {
    const word = load<u64>(entry);
    disorder = disorder || word < high;
    low = min(low, word);
    high = max(high, word);
  }
  if (!disorder) return false;
  const shift = <u64>max<i64>(56 - <i64>clz<u64>(high - low), 0);
  memory.fill(bucketEnds, 0, SORT_BUCKETS << 2);
  for (let entry = first; entry < end; entry += 16) {
    const bucket = <usize>((load<u64>(entry) - low) >> shift);
    put(bucketEnds, bucket, at(bucketEnds, bucket) + 1);
  }
  for (let bucket: usize = 0, total: usize = 0; bucket < <usize>SORT_BUCKETS; bucket++) {
    const size = at(bucketEnds, bucket);
    put(bucketEnds, bucket, total);
    total += size;
  }
  for (let entry = first; entry < end; entry += 16) {
    const bucket = <usize>((load<u64>(entry) - low) >> shift);
    v128.store(spare + (at(bucketEnds, bucket) << 4), v128.load(entry));
    put(bucketEnds, bucket, at(bucketEnds, bucket) + 1);
  }
  memory.copy(first, spare, end - first);
  return true;
}

/**
 * Works on the `pending` ranges at `stack` until about `effort` entries have been handled, and
 * returns how many ranges remain. The stack needs room for one range for every two entries.
 */
export function sortRanges(
  keys: usize,
  keyCount: usize,
  entries: usize,
  spare: usize,
  buckets: usize,
  stack: usize,
  pending: usize,
  effort: i32,
): i32 {
  let top = stack + pending * SortRangeField.Size;
  for (let left = effort; left > 0 && top > stack;) {
    top -= SortRangeField.Size;
    const start = load<usize>(top + SortRangeField.Start);
    const count = load<usize>(top + SortRangeField.Count);
    const keyIndex = load<usize>(top + SortRangeField.Key);
    const key = keys + keyIndex * SortKeyField.Size;
    const first = entries + (start << 4);
    const end = first + (count << 4);
    const state = load<u32>(top + SortRangeField.Depth);
    const depth = state == 0 && keyField(key, SortKeyField.NullOffset) == NEVER_NULL ? 1 : state & ~LOADED;
    if (!(state & LOADED)) loadWords(key, depth, first, end);
    left -= <i32>count;
    if (count <= INSERTION_SORT_LIMIT) {
      insertionSort(first, end);
    } else if (distribute(first, end, spare + (start << 4), buckets)) {
      for (let bucket: usize = 0, from: usize = 0; from < count; from = at(buckets, bucket++)) {
        const size = at(buckets, bucket) - from;
        if (size > 1) top = pushRange(top, start + from, size, keyIndex, depth | LOADED);
      }
      continue;
    }
    top = pushTies(top, entries, first, end, keys, keyCount, keyIndex, depth);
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
