// Aggregate states that keep every value, and the selection of quantiles from them in linear time.
// A state starts with a text's view of its values' order words, so that it spills as a text does.
import { INLINE_TEXT_BYTES } from './abi';
import { arenaBlock, arenaBytes, arenaFree } from './arena';
import { at, copyBytes, floatOrder, isValid, put, textBytes, textLength } from './scalars';

const CAPACITY: usize = 16;
/** Another thread's state of the same group. */
const NEXT: usize = 20;
const LEAST_CAPACITY: usize = 32;
/** From this size on, a buffer is freed when it is outgrown. */
const OWN_BLOCK: usize = 4096;
const MOST_SORTED: usize = 24;
const MOST_DIGIT_BITS: u32 = 11;

function grow(state: usize, length: usize, arena: usize): void {
  const old = load<usize>(state, CAPACITY);
  const capacity = max(max(length, old + (old < OWN_BLOCK ? old : old >> 1)), LEAST_CAPACITY);
  const buffer = capacity < OWN_BLOCK ? arenaBytes(arena, capacity) : arenaBlock(arena, capacity);
  memory.copy(buffer, textBytes(state), textLength(state));
  if (old >= OWN_BLOCK) arenaFree(arena, textBytes(state));
  store<usize>(state, buffer, 8);
  store<usize>(state, capacity, CAPACITY);
}

/** Gives the address of so many more bytes. */
// @inline
function extend(state: usize, bytes: usize, arena: usize): usize {
  const before = textLength(state);
  if (before + bytes > max(load<usize>(state, CAPACITY), <usize>INLINE_TEXT_BYTES)) grow(state, before + bytes, arena);
  store<usize>(state, before + bytes);
  return textBytes(state) + before;
}

export function collectValues(
  isFloat: bool,
  rows: usize,
  offset: usize,
  values: usize,
  mask: usize,
  count: usize,
  arena: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const value = values + (i << 3);
    if (isValid(mask, i))
      store<i64>(extend(at(rows, i) + offset, 8, arena), isFloat ? floatOrder(load<f64>(value)) : load<i64>(value));
  }
}

/** Copies the sources' values to `arena`; without one, the sources must outlive the targets. */
export function combineValues(targets: usize, sources: usize, offset: usize, count: usize, arena: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const target = at(targets, i) + offset;
    const source = at(sources, i) + offset;
    if (arena) {
      copyBytes(extend(target, textLength(source), arena), textBytes(source), textLength(source));
    } else {
      store<usize>(source, load<usize>(target, NEXT), NEXT);
      store<usize>(target, source, NEXT);
    }
  }
}

// @inline
function bytesOf(first: usize): usize {
  let bytes: usize = 0;
  for (let state = first; state; state = load<usize>(state, NEXT)) bytes += textLength(state);
  return bytes;
}

/** The scratch memory that `finishQuantiles` needs for these groups. */
export function quantileScratchBytes(rows: usize, offset: usize, count: usize): f64 {
  let most: usize = 0;
  for (let i: usize = 0; i < count; i++) most = max(most, bytesOf(at(rows, i) + offset));
  return <f64>most + <f64>(4 << MOST_DIGIT_BITS) + 8;
}

function sortWords(first: usize, end: usize): void {
  for (let next = first + 8; next < end; next += 8) {
    const word = load<i64>(next);
    let place = next;
    for (; place > first && load<i64>(place - 8) > word; place -= 8) store<i64>(place, load<i64>(place - 8));
    store<i64>(place, word);
  }
}

/**
 * Gives the address of the word of this rank, and with `withNext` puts the one that follows it there too. Each round keeps only the
 * words that share their leading digit with those. It overwrites the words.
 */
function selectRank(words: usize, count: usize, rank: usize, withNext: bool, sizes: usize): usize {
  let end = words + (count << 3);
  let left = rank;
  while (end - words > MOST_SORTED << 3) {
    let low = i64.MAX_VALUE;
    let high = i64.MIN_VALUE;
    for (let word = words; word < end; word += 8) {
      low = min(low, load<i64>(word));
      high = max(high, load<i64>(word));
    }
    if (low == high) return words;
    const bits = min(MOST_DIGIT_BITS, 29 - clz<u32>(<u32>(end - words)));
    const shift = max<i64>(64 - <i64>bits - clz<i64>(high - low), 0);
    memory.fill(sizes, 0, (<usize>4) << bits);
    for (let word = words; word < end; word += 8) {
      const digit = usize((load<i64>(word) - low) >>> shift);
      put(sizes, digit, at(sizes, digit) + 1);
    }
    let wanted: usize = 0;
    for (; left >= at(sizes, wanted); wanted++) left -= at(sizes, wanted);
    if (withNext && left + 1 == at(sizes, wanted)) return bordersOf(words, end, low, shift, wanted);
    let kept = words;
    for (let word = words; word < end; word += 8) {
      const value = load<i64>(word);
      store<i64>(kept, value);
      kept += usize(usize((value - low) >>> shift) == wanted) << 3;
    }
    end = kept;
  }
  sortWords(words, end);
  return words + (left << 3);
}

/** The greatest word up to a digit and the least beyond it. */
function bordersOf(words: usize, end: usize, low: i64, shift: i64, digit: usize): usize {
  let below = i64.MIN_VALUE;
  let above = i64.MAX_VALUE;
  for (let word = words; word < end; word += 8) {
    const value = load<i64>(word);
    if (usize((value - low) >>> shift) <= digit) below = max(below, value);
    else above = min(above, value);
  }
  store<i64>(words, below);
  store<i64>(words, above, 8);
  return words;
}

// @inline
function floatOf(word: i64): f64 {
  return reinterpret<f64>(word ^ ((word >> 63) >>> 1));
}

// @inline
function interpolate(low: f64, high: f64, weight: f64): f64 {
  if (low == high) return low;
  return isFinite(high - low) ? low + (high - low) * weight : low * (1 - weight) + high * weight;
}

/** Only doubles can be continuous. A group without values gets a 0 in `validity`. */
export function finishQuantiles(
  isFloat: bool,
  isContinuous: bool,
  fraction: f64,
  rows: usize,
  offset: usize,
  count: usize,
  scratch: usize,
  out: usize,
  validity: usize,
): void {
  const words = scratch + (4 << MOST_DIGIT_BITS);
  for (let i: usize = 0; i < count; i++) {
    let end = words;
    for (let state = at(rows, i) + offset; state; state = load<usize>(state, NEXT)) {
      copyBytes(end, textBytes(state), textLength(state));
      end += textLength(state);
    }
    const size = (end - words) >> 3;
    store<bool>(validity + i, size != 0);
    store<i64>(out + (i << 3), 0);
    if (!size) continue;
    const position = isContinuous
      ? f64(size - 1) * fraction
      : max(ceil(f64(size) * fraction * (1 - f64.EPSILON)) - 1, 0);
    const weight = position - floor(position);
    const found = selectRank(words, size, <usize>position, weight > 0, scratch);
    if (!isFloat) store<i64>(out + (i << 3), load<i64>(found));
    else
      store<f64>(
        out + (i << 3),
        interpolate(floatOf(load<i64>(found)), floatOf(load<i64>(found + (weight > 0 ? 8 : 0))), weight),
      );
  }
}
