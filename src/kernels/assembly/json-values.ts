// The grammar of JSON values. A function that skips one returns its end, or 0 with `problem` and `fault` set.
import { arenaBytes } from './arena';
import { JsonKind, JsonProblem, MAX_JSON_DEPTH } from './format-abi';
import { writeView } from './scalars';

const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const PLUS: u8 = 43;
const COMMA: u8 = 44;
const MINUS: u8 = 45;
const POINT: u8 = 46;
const ZERO: u8 = 48;
const COLON: u8 = 58;
const OPEN_ARRAY: u8 = 91;
const BACKSLASH: u8 = 92;
const LETTER_E: u8 = 101;
const LETTER_U: u8 = 117;
const OPEN_OBJECT: u8 = 123;
/** Words as they lie in memory. */
const TRUE: u32 = 0x65757274;
const FALS: u32 = 0x736c6166;
const NULL: u32 = 0x6c6c756e;
const NAN: u32 = 0x4e614e;
const INFINITY: u64 = 0x7974696e69666e49;

export let problem: i32 = JsonProblem.None;
export let fault: usize = 0;
/** Of the last value that was skipped. */
export let kind: i32 = JsonKind.None;
/** Of the last string that was skipped. */
export let hasEscapes = false;

export function clearProblem(): void {
  problem = JsonProblem.None;
}

export function fail(why: i32, at: usize): usize {
  problem = why;
  fault = at;
  return 0;
}

// @inline
export function skipSpace(start: usize, end: usize): usize {
  let cursor = start;
  for (; cursor < end; cursor++) {
    const byte = load<u8>(cursor);
    if (byte > SPACE || (byte != SPACE && byte != 10 && byte != 13 && byte != 9)) break;
  }
  return cursor;
}

/** The number that four hexadecimal digits spell, or -1. */
function hexAt(start: usize): i32 {
  let value = 0;
  for (let i: usize = 0; i < 4; i++) {
    const byte = <u32>load<u8>(start + i);
    if (byte - 48 > 9 && (byte | 32) - 97 > 5) return -1;
    value = (value << 4) | (<i32>(byte <= 57 ? byte - 48 : (byte | 32) - 87));
  }
  return value;
}

/** What a backslash and this letter stand for, or 0. */
function escaped(letter: u8): u8 {
  if (letter == QUOTE || letter == BACKSLASH || letter == 47) return letter;
  return letter == 110 ? 10 : letter == 116 ? 9 : letter == 114 ? 13 : letter == 98 ? 8 : letter == 102 ? 12 : 0;
}

export function skipString(start: usize, end: usize): usize {
  if (start >= end || load<u8>(start) != QUOTE) return fail(JsonProblem.Syntax, start);
  hasEscapes = false;
  let cursor = start + 1;
  while (cursor < end) {
    const bytes = v128.load(cursor);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(BACKSLASH)));
    const found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(SPACE))));
    cursor += found ? <usize>ctz(found) : 16;
    if (!found || cursor >= end) continue;
    if (load<u8>(cursor) == QUOTE) return cursor + 1;
    const isCode = load<u8>(cursor, 1) == LETTER_U;
    const after = cursor + (isCode ? 6 : 2);
    if (
      load<u8>(cursor) != BACKSLASH ||
      after > end ||
      (isCode ? hexAt(cursor + 2) < 0 : !escaped(load<u8>(cursor, 1)))
    )
      break;
    hasEscapes = true;
    cursor = after;
  }
  return fail(JsonProblem.Syntax, min(cursor, end));
}

/** One digit or more. */
// @inline
function skipDigits(start: usize, end: usize): usize {
  let cursor = start;
  while (cursor < end && <u32>load<u8>(cursor) - 48 <= 9) cursor++;
  return cursor > start ? cursor : fail(JsonProblem.Syntax, start);
}

/** NaN and the infinities are no JSON, but Python and DuckDB write them. */
function skipNumber(start: usize, end: usize): usize {
  const first = start + usize(load<u8>(start) == MINUS);
  if (start + 3 <= end && (load<u32>(start) & 0xffffff) == NAN) return start + 3;
  if (first + 8 <= end && load<u64>(first) == INFINITY) return first + 8;
  let cursor = skipDigits(first, end);
  if (cursor > first + 1 && load<u8>(first) == ZERO) return fail(JsonProblem.Syntax, start);
  if (cursor && cursor < end && load<u8>(cursor) == POINT) cursor = skipDigits(cursor + 1, end);
  if (!cursor || cursor == end || (load<u8>(cursor) | 32) != LETTER_E) return cursor;
  const sign = load<u8>(cursor, 1);
  return skipDigits(min(cursor + (sign == PLUS || sign == MINUS ? 2 : 1), end), end);
}

function skipNested(start: usize, end: usize, depth: i32): usize {
  if (depth >= MAX_JSON_DEPTH) return fail(JsonProblem.TooDeep, start);
  const opening = load<u8>(start);
  const closing = opening + 2;
  let cursor = skipSpace(start + 1, end);
  if (cursor < end && load<u8>(cursor) == closing) return cursor + 1;
  while (true) {
    if (opening == OPEN_OBJECT) {
      cursor = skipString(cursor, end);
      if (!cursor) return 0;
      cursor = skipSpace(cursor, end);
      if (cursor == end || load<u8>(cursor) != COLON) break;
      cursor = skipSpace(cursor + 1, end);
    }
    cursor = skipValue(cursor, end, depth + 1);
    if (!cursor) return 0;
    cursor = skipSpace(cursor, end);
    if (cursor < end && load<u8>(cursor) == closing) return cursor + 1;
    if (cursor == end || load<u8>(cursor) != COMMA) break;
    cursor = skipSpace(cursor + 1, end);
  }
  return fail(JsonProblem.Syntax, cursor);
}

export function skipValue(start: usize, end: usize, depth: i32): usize {
  if (start >= end) return fail(JsonProblem.Syntax, end);
  const first = load<u8>(start);
  if (first == OPEN_OBJECT || first == OPEN_ARRAY) {
    const after = skipNested(start, end, depth);
    kind = JsonKind.Nested;
    return after;
  }
  kind = JsonKind.String;
  if (first == QUOTE) return skipString(start, end);
  const word = start + 4 <= end ? load<u32>(start) : 0;
  kind = word == NULL ? JsonKind.None : JsonKind.Boolean;
  if (word == NULL || word == TRUE) return start + 4;
  if (word == FALS && start + 4 < end && load<u8>(start, 4) == LETTER_E) return start + 5;
  kind = JsonKind.Number;
  return skipNumber(start, end);
}

function writeCodePoint(out: usize, code: i32): usize {
  const length: usize = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  let rest = code;
  for (let i = length - 1; i > 0; i--) {
    store<u8>(out + i, 0x80 | (rest & 63));
    rest >>= 6;
  }
  store<u8>(out, length == 1 ? rest : (0xf00 >> (<i32>length)) | rest);
  return length;
}

/** Copies the inside of a valid string, and returns its length. Half a surrogate pair becomes U+FFFD. */
export function unescape(start: usize, end: usize, out: usize): usize {
  let length: usize = 0;
  for (let cursor = start; cursor < end; cursor++) {
    if (load<u8>(cursor) != BACKSLASH) store<u8>(out + length++, load<u8>(cursor));
    else if (load<u8>(++cursor) != LETTER_U) store<u8>(out + length++, escaped(load<u8>(cursor)));
    else {
      let code = hexAt(cursor + 1);
      cursor += 4;
      const hasSecond = cursor + 6 < end && load<u8>(cursor, 1) == BACKSLASH && load<u8>(cursor, 2) == LETTER_U;
      const second = hasSecond ? hexAt(cursor + 3) : 0;
      if (code >> 10 == 0x36 && second >> 10 == 0x37) {
        code = 0x10000 + ((code & 0x3ff) << 10) + (second & 0x3ff);
        cursor += 6;
      } else if (code >> 11 == 0x1b) code = 0xfffd;
      length += writeCodePoint(out + length, code);
    }
  }
  return length;
}

/** A view of a valid value without the spaces between its parts. */
export function writeCompact(view: usize, start: usize, end: usize, arena: usize): void {
  const text = arenaBytes(arena, end - start);
  let length: usize = 0;
  let inString = false;
  for (let cursor = start; cursor < end; cursor++) {
    const byte = load<u8>(cursor);
    if (inString || byte > SPACE) store<u8>(text + length++, byte);
    if (byte == BACKSLASH) store<u8>(text + length++, load<u8>(++cursor));
    else if (byte == QUOTE) inString = !inString;
  }
  writeView(view, text, length);
}
