// String functions on UTF-8. Positions and lengths count code points.
import { NO_ROW } from './abi';
import { arenaBytes } from './arena';
import { at, bytesEqual, copyBytes, isValid, textBytes, textLength, writeView } from './scalars';

// @inline
function isContinuation(address: usize): bool {
  return (load<u8>(address) & 0xc0) == 0x80;
}

/** It reads past the end, so it may say no in error. */
// @inline
function isShortAscii(bytes: usize, length: usize): bool {
  const head = v128.or(v128.load(bytes), v128.load(bytes, 16));
  return length <= 64 && !i8x16.bitmask(v128.or(head, v128.or(v128.load(bytes, 32), v128.load(bytes, 48))));
}

function countCharacters(bytes: usize, length: usize): usize {
  let characters = length;
  for (let i: usize = 0; i < length; i += 16) {
    let continuations = i8x16.bitmask(i8x16.lt_s(v128.load(bytes + i), i8x16.splat(-64)));
    if (length - i < 16) continuations &= (1 << i32(length - i)) - 1;
    characters -= <usize>popcnt(continuations);
  }
  return characters;
}

// @inline
export function skipCharacters(start: usize, end: usize, characters: i64): usize {
  let cursor = start;
  for (let left = characters; left > 0 && cursor < end; left--) {
    do cursor++;
    while (cursor < end && isContinuation(cursor));
  }
  return cursor;
}

/** The address of the first `needle` in [start, end), or 0. It tests 16 positions at a time. */
// @inline
export function findBytes(start: usize, end: usize, needle: usize, length: usize): usize {
  if (length == 0) return start;
  const first = v128.load8_splat(needle);
  const last = v128.load8_splat(needle + length - 1);
  for (let cursor = start; cursor + length <= end; cursor += 16) {
    const ends = v128.and(i8x16.eq(v128.load(cursor), first), i8x16.eq(v128.load(cursor + length - 1), last));
    for (let candidates = i8x16.bitmask(ends); candidates; candidates &= candidates - 1) {
      const found = cursor + <usize>ctz(candidates);
      if (found + length > end) return 0;
      if (bytesEqual(found, needle, length)) return found;
    }
  }
  return 0;
}

export function textLengths(views: usize, inCharacters: bool, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const view = views + (i << 4);
    const length = textLength(view);
    const isCounted = inCharacters && !isShortAscii(textBytes(view), length);
    store<i64>(out + (i << 3), <i64>(isCounted ? countCharacters(textBytes(view), length) : length));
  }
}

export function firstLongerThan(views: usize, validity: usize, count: usize, characters: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const view = views + (i << 4);
    if (textLength(view) <= characters || !isValid(validity, i)) continue;
    if (countCharacters(textBytes(view), textLength(view)) > characters) return <i32>i;
  }
  return NO_ROW;
}

export function totalTextBytes(views: usize, count: usize): f64 {
  let total: u64 = 0;
  for (let i: usize = 0; i < count; i++) total += <u64>textLength(views + (i << 4));
  return <f64>total;
}

/** Characters from `starts`, counted from 1, for `lengths`; to the end if `lengths` is 0. */
export function substrings(views: usize, starts: usize, lengths: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const bytes = textBytes(views + (i << 4));
    const end = bytes + textLength(views + (i << 4));
    const start = max<i64>(load<i64>(starts + (i << 3)), -i64.MAX_VALUE + 1);
    const from = skipCharacters(bytes, end, start - 1);
    const to = lengths ? skipCharacters(from, end, load<i64>(lengths + (i << 3)) + min<i64>(start - 1, 0)) : end;
    writeView(out + (i << 4), from, to - from);
  }
}

/** Joins `partCount` vectors, given as pairs of views and validity. A NULL part adds nothing. */
export function concatenate(parts: usize, partCount: usize, count: usize, arena: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    let total: u64 = 0;
    for (let part: usize = 0; part < partCount << 1; part += 2) {
      if (isValid(at(parts, part + 1), i)) total += <u64>textLength(at(parts, part) + (i << 4));
    }
    const bytes = arenaBytes(arena, <usize>min<u64>(max<u64>(total, 1), u32.MAX_VALUE));
    let cursor = bytes;
    for (let part: usize = 0; part < partCount << 1; part += 2) {
      if (!isValid(at(parts, part + 1), i)) continue;
      const view = at(parts, part) + (i << 4);
      copyBytes(cursor, textBytes(view), textLength(view));
      cursor += textLength(view);
    }
    writeView(out + (i << 4), bytes, <usize>total);
  }
}

/** Where each needle first occurs, counted from 1, or 0. */
export function textPositions(views: usize, needles: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const bytes = textBytes(views + (i << 4));
    const needle = needles + (i << 4);
    const found = findBytes(bytes, bytes + textLength(views + (i << 4)), textBytes(needle), textLength(needle));
    store<i64>(out + (i << 3), found ? <i64>countCharacters(bytes, found - bytes) + 1 : 0);
  }
}

/** Changes the case of ASCII text. Returns false at the first other character. */
export function changeAsciiCase(views: usize, toUpper: bool, count: usize, arena: usize, out: usize): bool {
  const firstLetter = i8x16.splat(toUpper ? 97 : 65);
  for (let i: usize = 0; i < count; i++) {
    const bytes = textBytes(views + (i << 4));
    const length = textLength(views + (i << 4));
    if (countCharacters(bytes, length) != length) return false;
    const changed = arenaBytes(arena, (length + 16) & ~15);
    for (let j: usize = 0; j < length; j += 16) {
      const chunk = v128.load(bytes + j);
      const letters = i8x16.lt_u(i8x16.sub(chunk, firstLetter), i8x16.splat(26));
      v128.store(changed + j, v128.xor(chunk, v128.and(letters, i8x16.splat(32))));
    }
    writeView(out + (i << 4), changed, length);
  }
  return true;
}

export function trimSpaces(views: usize, leading: bool, trailing: bool, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    let from = textBytes(views + (i << 4));
    let to = from + textLength(views + (i << 4));
    while (leading && from < to && load<u8>(from) == 32) from++;
    while (trailing && from < to && load<u8>(to - 1) == 32) to--;
    writeView(out + (i << 4), from, to - from);
  }
}

/** The address of the first byte that is not well-formed UTF-8, or 0. */
export function firstInvalidUtf8(start: usize, end: usize): usize {
  let cursor = start;
  while (cursor < end) {
    const high = i8x16.bitmask(v128.load(cursor));
    cursor += high ? <usize>ctz(high) : 16;
    if (!high || cursor >= end) continue;
    const lead = <u32>load<u8>(cursor);
    const length: usize = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc2 || lead > 0xf4 || cursor + length > end) return cursor;
    // The second byte rules out overlong forms, surrogates and code points past U+10FFFF.
    const second = <u32>load<u8>(cursor, 1);
    const lowest: u32 = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    const highest: u32 = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (second < lowest || second > highest) return cursor;
    for (let i: usize = 2; i < length; i++) if (!isContinuation(cursor + i)) return cursor;
    cursor += length;
  }
  return 0;
}

/** The first row whose text is not well-formed UTF-8. */
export function firstInvalidText(views: usize, count: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const bytes = textBytes(views + (i << 4));
    if (firstInvalidUtf8(bytes, bytes + textLength(views + (i << 4)))) return <i32>i;
  }
  return NO_ROW;
}

export function countMultibyteCharacters(start: usize, end: usize): i32 {
  let leads = 0;
  for (let cursor = start; cursor < end; cursor += 16) {
    const found = i8x16.bitmask(i8x16.ge_u(v128.load(cursor), i8x16.splat(-64)));
    leads += popcnt(found & ((1 << (<i32>min<usize>(end - cursor, 16))) - 1));
  }
  return leads;
}

export function makeView(view: usize, bytes: usize, length: usize): void {
  writeView(view, bytes, length);
}
