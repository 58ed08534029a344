// Splitting JSON text into records and the values of their keys. Every byte is checked against the grammar.
import { arenaBytes } from './arena';
import { findAny } from './csv';
import { JsonColumn, JsonField, JsonKind, JsonProblem } from './format-abi';
import {
  fault,
  kind,
  problem,
  fail,
  hasEscapes,
  skipSpace,
  skipString,
  skipValue,
  unescape,
  writeCompact,
  clearProblem,
} from './json-values';
import { put, textEqual, writeView } from './scalars';

const LF: u8 = 10;
const CR: u8 = 13;
const QUOTE: u8 = 34;
const COMMA: u8 = 44;
const COLON: u8 = 58;
const OPEN_ARRAY: u8 = 91;
const BACKSLASH: u8 = 92;
const CLOSE_ARRAY: u8 = 93;
const OPEN_OBJECT: u8 = 123;
const CLOSE_OBJECT: u8 = 125;

/** The end of the valid value that starts at `start`, or 0. */
export function jsonValueEnd(start: usize, end: usize): usize {
  return skipValue(start, end, 0);
}

/** Where the last whole value ends, or 0. In an array, the text starts with a bracket or comma, and ends before a comma. */
export function lastJsonValueEnd(start: usize, end: usize, inArray: bool): usize {
  let last: usize = 0;
  let depth = 0;
  for (let cursor = start + usize(inArray); cursor < end && depth >= 0; cursor++) {
    const byte = load<u8>(cursor);
    if (byte == QUOTE) {
      cursor = findAny(cursor + 1, end, QUOTE, BACKSLASH, LF);
      while (cursor < end && load<u8>(cursor) == BACKSLASH)
        cursor = findAny(min(cursor + 2, end), end, QUOTE, BACKSLASH, LF);
    } else if ((byte | 32) == OPEN_OBJECT) depth++;
    else if ((byte | 32) == CLOSE_OBJECT) {
      if (--depth == 0 && !inArray) last = cursor + 1;
    } else if (depth == 0 && byte == (inArray ? COMMA : LF)) last = cursor + usize(!inArray);
  }
  // What follows a stray bracket is for the parser to report.
  return depth < 0 && !inArray ? end : last;
}

function writeString(view: usize, start: usize, end: usize, arena: usize): void {
  if (!hasEscapes) return writeView(view, start + 1, end - start - 2);
  const text = arenaBytes(arena, end - start);
  writeView(view, text, unescape(start + 1, end - 1, text));
}

/** The column that is likely to come next, since records tend to list their keys alike. */
let expected: usize = 0;

function findColumn(parser: usize, key: usize): usize {
  const count = load<usize>(parser + JsonField.ColumnCount);
  for (let tried: usize = 0; tried < count; tried++) {
    if (expected >= count) expected = 0;
    const column = load<usize>(parser + JsonField.Columns) + expected++ * JsonColumn.Size;
    if (textEqual(column, key)) return column;
  }
  return 0;
}

/** Reads the value of the key in the parser, and returns its end or 0. */
function readField(parser: usize, start: usize, end: usize, row: usize, arena: usize): usize {
  const after = skipValue(start, end, 1);
  if (!after) return 0;
  const column = findColumn(parser, parser + JsonField.Key);
  if (!column) return fail(JsonProblem.NewKey, start);
  const views = load<usize>(column + JsonColumn.Views);
  if (!views) return after;
  const view = views + (row << 4);
  if (kind == JsonKind.String) writeString(view, start, after, arena);
  else if (kind == JsonKind.Nested) writeCompact(view, start, after, arena);
  else writeView(view, start, after - start);
  store<bool>(load<usize>(column + JsonColumn.Validity) + row, kind != JsonKind.None);
  store<i32>(column + JsonColumn.Kinds, load<i32>(column + JsonColumn.Kinds) | kind);
  return after;
}

function clearRow(parser: usize, row: usize): void {
  const first = load<usize>(parser + JsonField.Columns);
  const last = first + load<usize>(parser + JsonField.ColumnCount) * JsonColumn.Size;
  for (let column = first; column < last; column += JsonColumn.Size) {
    const views = load<usize>(column + JsonColumn.Views);
    if (!views) continue;
    v128.store(views + (row << 4), i8x16.splat(0));
    store<bool>(load<usize>(column + JsonColumn.Validity) + row, false);
  }
}

function readRecord(parser: usize, start: usize, end: usize, row: usize, arena: usize): usize {
  clearRow(parser, row);
  if (load<u8>(start) != OPEN_OBJECT) {
    const after = skipValue(start, end, 0);
    if (!after || kind == JsonKind.None) return after;
    v128.store(parser + JsonField.Key, v128.load(parser + JsonField.WholeKey));
    return readField(parser, start, end, row, arena);
  }
  let cursor = skipSpace(start + 1, end);
  if (cursor < end && load<u8>(cursor) == CLOSE_OBJECT) return cursor + 1;
  while (true) {
    const keyEnd = skipString(cursor, end);
    if (!keyEnd) return 0;
    writeString(parser + JsonField.Key, cursor, keyEnd, arena);
    cursor = skipSpace(keyEnd, end);
    if (cursor == end || load<u8>(cursor) != COLON) break;
    cursor = readField(parser, skipSpace(cursor + 1, end), end, row, arena);
    if (!cursor) return 0;
    cursor = skipSpace(cursor, end);
    if (cursor < end && load<u8>(cursor) == CLOSE_OBJECT) return cursor + 1;
    if (cursor == end || load<u8>(cursor) != COMMA) break;
    cursor = skipSpace(cursor + 1, end);
  }
  return fail(JsonProblem.Syntax, cursor);
}

/** A line is checked whole before it is read, so that a bad one adds neither keys nor kinds. */
function readLine(parser: usize, start: usize, end: usize, row: usize, arena: usize): usize {
  const lineEnd = findAny(start, end, LF, CR, CR);
  store<usize>(parser + JsonField.Resume, lineEnd);
  const after = skipValue(start, lineEnd, 0);
  if (!after) return 0;
  if (skipSpace(after, lineEnd) < lineEnd) return fail(JsonProblem.Syntax, after);
  return readRecord(parser, start, lineEnd, row, arena);
}

/** The start of an array's next element, `end` if this text has no more, or 0. A comma may follow the last. */
function nextElement(parser: usize, from: usize, end: usize): usize {
  let cursor = skipSpace(from, end);
  const mark = cursor == load<usize>(parser + JsonField.Opening) ? OPEN_ARRAY : COMMA;
  const isSeparated = cursor < end && load<u8>(cursor) == mark;
  if (isSeparated) cursor = skipSpace(cursor + 1, end);
  if (cursor == end)
    return isSeparated || load<bool>(parser + JsonField.MustClose) ? fail(JsonProblem.Syntax, end) : end;
  if (load<u8>(cursor) != CLOSE_ARRAY) return isSeparated ? cursor : fail(JsonProblem.Syntax, cursor);
  cursor = skipSpace(cursor + 1, end);
  return cursor == end ? end : fail(JsonProblem.Syntax, cursor);
}

/**
 * Splits up to `capacity` records into the parser's columns, and puts the address of each into `starts`. It stops before
 * a record that is bad or has a new key, with the problem in the parser, and returns the number of good ones.
 */
export function splitJson(parser: usize, capacity: usize, starts: usize, arena: usize): i32 {
  const end = load<usize>(parser + JsonField.End);
  const inArray = load<bool>(parser + JsonField.InArray);
  const byLine = load<bool>(parser + JsonField.ByLine);
  let cursor = load<usize>(parser + JsonField.Position);
  let row: usize = 0;
  clearProblem();
  for (; row < capacity; row++) {
    const start = inArray ? nextElement(parser, cursor, end) : skipSpace(cursor, end);
    if (!start || start == end) break;
    put(starts, row, start);
    const after = byLine ? readLine(parser, start, end, row, arena) : readRecord(parser, start, end, row, arena);
    if (!after) break;
    cursor = after;
  }
  store<usize>(parser + JsonField.Position, cursor);
  store<i32>(parser + JsonField.Problem, problem);
  store<usize>(parser + JsonField.Fault, fault);
  return <i32>row;
}
