// The passes of a stable radix sort, over 16-byte entries that start with an unsigned word. A digit is the top of a word's distance from
// the least. Threads can share a pass, each with pieces of the entries and their tallies.
import { SORT_DIGIT_BITS, TALLY_BYTES, TallyField } from './abi';
import { at, put } from './scalars';

const INSERTION_SORT_LIMIT: usize = 24;

export function measureWords(first: usize, end: usize, tally: usize): void {
  let low = load<u64>(first);
  let high = low;
  let disorder: u32 = 0;
  for (let entry = first + 16; entry < end; entry += 16) {
    const word = load<u64>(entry);
    disorder |= u32(word < high);
    low = min(low, word);
    high = max(high, word);
  }
  store<u64>(tally + TallyField.Low, low);
  store<u64>(tally + TallyField.High, high);
  store<u32>(tally + TallyField.IsDisordered, disorder);
}

/** Gives the measured pieces one digit, with about `wanted` values. Returns false if the entries are in order already. */
export function chooseDigit(tallies: usize, pieces: usize, wanted: usize): bool {
  const end = tallies + pieces * TALLY_BYTES;
  let low = u64.MAX_VALUE;
  let high: u64 = 0;
  let isDisordered = false;
  for (let tally = tallies; tally < end; tally += TALLY_BYTES) {
    if (load<u32>(tally + TallyField.IsDisordered) || load<u64>(tally + TallyField.Low) < high) isDisordered = true;
    low = min(low, load<u64>(tally + TallyField.Low));
    high = max(high, load<u64>(tally + TallyField.High));
  }
  const bits = min(max(32 - <i32>clz<u32>(<u32>wanted), 5), SORT_DIGIT_BITS);
  const shift = max(64 - bits - <i32>clz<u64>(high - low), 0);
  for (let tally = tallies; tally < end; tally += TALLY_BYTES) {
    store<u64>(tally + TallyField.Low, low);
    store<i32>(tally + TallyField.Shift, shift);
    store<usize>(tally + TallyField.Digits, usize((high - low) >> shift) + 1);
  }
  return isDisordered;
}

// @inline
export function digitsOf(tally: usize): usize {
  return load<usize>(tally + TallyField.Digits);
}

export function countDigits(first: usize, end: usize, tally: usize): void {
  const low = load<u64>(tally + TallyField.Low);
  const shift = <u64>load<u32>(tally + TallyField.Shift);
  const sizes = tally + TallyField.Size;
  for (let i: usize = 0; i < digitsOf(tally); i += 4) v128.store(sizes + (i << 2), i8x16.splat(0));
  for (let entry = first; entry < end; entry += 16) {
    const digit = usize((load<u64>(entry) - low) >> shift);
    put(sizes, digit, at(sizes, digit) + 1);
  }
}

/** Turns the counts into the places where each piece's entries of each digit go. */
export function placeDigits(tallies: usize, pieces: usize): void {
  let total: usize = 0;
  for (let digit: usize = 0, digits = digitsOf(tallies); digit < digits; digit++) {
    for (let tally = tallies, end = tallies + pieces * TALLY_BYTES; tally < end; tally += TALLY_BYTES) {
      const size = at(tally + TallyField.Size, digit);
      put(tally + TallyField.Size, digit, total);
      total += size;
    }
  }
}

/** Afterwards, the last piece's tally has the end of each digit. */
export function scatterByDigit(first: usize, end: usize, tally: usize, out: usize): void {
  const low = load<u64>(tally + TallyField.Low);
  const shift = <u64>load<u32>(tally + TallyField.Shift);
  const places = tally + TallyField.Size;
  for (let entry = first; entry < end; entry += 16) {
    const digit = usize((load<u64>(entry) - low) >> shift);
    const place = at(places, digit);
    v128.store(out + (place << 4), v128.load(entry));
    put(places, digit, place + 1);
  }
}

export function copyEntries(first: usize, end: usize, from: usize): void {
  for (let offset: usize = 0; first + offset < end; offset += 16) v128.store(first + offset, v128.load(from + offset));
}

/** All passes for one digit. Returns false if the entries are in order already. */
export function distribute(first: usize, end: usize, wanted: usize, spare: usize, tally: usize): bool {
  measureWords(first, end, tally);
  if (!chooseDigit(tally, 1, wanted)) return false;
  countDigits(first, end, tally);
  placeDigits(tally, 1);
  scatterByDigit(first, end, tally, spare);
  copyEntries(first, end, spare);
  return true;
}

/** Leaves only short stretches out of order. */
function sortRoughly(first: usize, end: usize, spare: usize, tally: usize): void {
  const count = (end - first) >> 4;
  if (count <= INSERTION_SORT_LIMIT || !distribute(first, end, count, spare, tally)) return;
  if (!load<u32>(tally + TallyField.Shift)) return;
  const ends = tally + TallyField.Size;
  for (let digit: usize = 0, from: usize = 0; from < count; from = at(ends, digit++)) {
    if (at(ends, digit) - from > INSERTION_SORT_LIMIT)
      sortRoughly(first + (from << 4), first + (at(ends, digit) << 4), spare, ends + (digitsOf(tally) << 2));
  }
}

/** For entries that fit the cache. `scratch` has SORT_SCRATCH_BYTES. */
export function sortByWord(first: usize, end: usize, spare: usize, scratch: usize): void {
  sortRoughly(first, end, spare, scratch);
  for (let next = first + 16; next < end; next += 16) {
    const word = load<u64>(next);
    if (load<u64>(next - 16) <= word) continue;
    const entry = v128.load(next);
    let place = next;
    for (; place > first && load<u64>(place - 16) > word; place -= 16) v128.store(place, v128.load(place - 16));
    v128.store(place, entry);
  }
}
