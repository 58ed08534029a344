// Splitting CSV text into records and fields. A quote is special only at the start of a field, and
// a line ends at LF, CRLF or CR.
import { CsvField, CsvProblem } from './abi';
import { arenaBytes } from './arena';
import { at, put, writeView } from './scalars';

const LF: u8 = 10;
const CR: u8 = 13;

// @inline
function isLineEnd(byte: u8): bool {
  return byte == LF || byte == CR;
}

/** The first `a`, `b` or `c` from `start` on, or `end`. */
// @inline
export function findAny(start: usize, end: usize, a: u8, b: u8, c: u8): usize {
  let cursor = start;
  for (; cursor < end; cursor += 16) {
    const chunk = v128.load(cursor);
    const either = v128.or(i8x16.eq(chunk, i8x16.splat(a)), i8x16.eq(chunk, i8x16.splat(b)));
    const found = i8x16.bitmask(v128.or(either, i8x16.eq(chunk, i8x16.splat(c))));
    if (found) {
      cursor += <usize>ctz(found);
      break;
    }
  }
  return min(cursor, end);
}

/** Whether the last `findClosingQuote` passed an escaped character. */
let sawEscape = false;

// @inline
function escapes(cursor: usize, end: usize, quote: u8, escape: u8): bool {
  return (
    load<u8>(cursor) == escape && cursor + 1 < end && (load<u8>(cursor + 1) == quote || load<u8>(cursor + 1) == escape)
  );
}

/** The quote that closes a field whose text begins at `start`, or `end`. */
function findClosingQuote(start: usize, end: usize, quote: u8, escape: u8): usize {
  sawEscape = false;
  let cursor = findAny(start, end, quote, escape, escape);
  while (cursor < end) {
    if (escapes(cursor, end, quote, escape)) {
      sawEscape = true;
      cursor++;
    } else if (load<u8>(cursor) == quote) break;
    cursor = findAny(cursor + 1, end, quote, escape, escape);
  }
  return cursor;
}

function writeUnescaped(view: usize, start: usize, end: usize, quote: u8, escape: u8, arena: usize): void {
  const text = arenaBytes(arena, end - start);
  let length: usize = 0;
  for (let cursor = start; cursor < end; cursor++) {
    if (escapes(cursor, end, quote, escape)) cursor++;
    store<u8>(text + length++, load<u8>(cursor));
  }
  writeView(view, text, length);
}

/** The address after the last line end in [start, end), or 0. */
function afterLastLineEnd(start: usize, end: usize): usize {
  for (let cursor = end; cursor > start; cursor--) if (isLineEnd(load<u8>(cursor - 1))) return cursor;
  return 0;
}

/** Where the last whole record of the parser's text ends, or 0. The text starts with a record. */
export function lastRecordEnd(parser: usize): usize {
  const start = load<usize>(parser + CsvField.Position);
  let end = load<usize>(parser + CsvField.End);
  // A final CR may be half of a CRLF.
  if (end > start && load<u8>(end - 1) == CR) end--;
  const quote = load<u8>(parser + CsvField.Quote);
  let last: usize = 0;
  for (let cursor = start; cursor < end; cursor++) {
    const found = findAny(cursor, end, quote, quote, quote);
    last = max(last, afterLastLineEnd(cursor, found));
    const before = load<u8>(found - 1);
    const opens =
      found < end && (found == start || isLineEnd(before) || before == load<u8>(parser + CsvField.Delimiter));
    cursor = opens ? findClosingQuote(found + 1, end, quote, load<u8>(parser + CsvField.Escape)) : found;
  }
  return last;
}

export function countLineEnds(start: usize, end: usize): i32 {
  let lines = 0;
  for (let cursor = start; cursor < end; cursor += 16) {
    const chunk = v128.load(cursor);
    const left = <i32>min<usize>(end - cursor, 17);
    const feedsAfter = i8x16.bitmask(i8x16.eq(v128.load(cursor + 1), i8x16.splat(LF))) & ((1 << (left - 1)) - 1);
    const returns = i8x16.bitmask(i8x16.eq(chunk, i8x16.splat(CR))) & ~feedsAfter;
    lines += popcnt((i8x16.bitmask(i8x16.eq(chunk, i8x16.splat(LF))) | returns) & ((1 << left) - 1));
  }
  return lines;
}

function padRecord(outputs: usize, fields: usize, columns: usize, row: usize): void {
  for (let field = fields; field < columns; field++) {
    const views = at(outputs, field << 1);
    if (!views) continue;
    v128.store(views + (row << 4), i8x16.splat(0));
    store<bool>(at(outputs, (field << 1) + 1) + row, false);
  }
}

/**
 * Splits up to `capacity` records. For each column, `outputs` has the address of its views, or 0 to
 * skip it, and of a byte for each row that is 0 for an empty field without quotes. `starts` gets each
 * record's address. One empty field too many is a trailing delimiter. It stops before a bad record,
 * with the problem in the parser, and returns the number of good ones.
 */
export function splitRecords(parser: usize, outputs: usize, capacity: usize, starts: usize, arena: usize): i32 {
  const end = load<usize>(parser + CsvField.End);
  const delimiter = load<u8>(parser + CsvField.Delimiter);
  const quote = load<u8>(parser + CsvField.Quote);
  const escape = load<u8>(parser + CsvField.Escape);
  const columns = load<usize>(parser + CsvField.Columns);
  let cursor = load<usize>(parser + CsvField.Position);
  let problem = CsvProblem.None;
  let row: usize = 0;
  for (; row < capacity; row++) {
    // With one column, a blank line is a NULL.
    while (columns > 1 && cursor < end && isLineEnd(load<u8>(cursor))) cursor++;
    if (cursor >= end) break;
    put(starts, row, cursor);
    let fields: usize = 0;
    let present = false;
    do {
      const views = fields < columns ? at(outputs, fields << 1) : 0;
      const start = cursor;
      if (cursor < end && load<u8>(cursor) == quote) {
        const closing = findClosingQuote(cursor + 1, end, quote, escape);
        cursor = closing + 1;
        if (closing == end || (cursor < end && load<u8>(cursor) != delimiter && !isLineEnd(load<u8>(cursor)))) {
          if (!problem) store<usize>(parser + CsvField.FieldsSeen, fields);
          if (!problem) problem = closing == end ? CsvProblem.OpenQuote : CsvProblem.TextAfterQuote;
          // The record's end is still wanted. That of an open quote is taken to be the end of its line.
          cursor = closing == end ? findAny(start, end, LF, CR, CR) : findAny(cursor, end, delimiter, LF, CR);
        } else if (views && sawEscape) writeUnescaped(views + (row << 4), start + 1, closing, quote, escape, arena);
        else if (views) writeView(views + (row << 4), start + 1, closing - start - 1);
      } else {
        cursor = findAny(cursor, end, delimiter, LF, CR);
        if (views) writeView(views + (row << 4), start, cursor - start);
      }
      present = cursor > start;
      if (views) store<bool>(at(outputs, (fields << 1) + 1) + row, present);
      fields++;
    } while (cursor++ < end && load<u8>(cursor - 1) == delimiter);
    if (cursor < end && load<u8>(cursor - 1) == CR && load<u8>(cursor) == LF) cursor++;
    if (!problem && fields != columns && (fields != columns + 1 || present)) {
      store<usize>(parser + CsvField.FieldsSeen, fields);
      if (fields < columns && load<bool>(parser + CsvField.Pads)) padRecord(outputs, fields, columns, row);
      else problem = CsvProblem.FieldCount;
    }
    if (problem) {
      store<usize>(parser + CsvField.Resume, min(cursor, end));
      cursor = at(starts, row);
      break;
    }
  }
  store<usize>(parser + CsvField.Position, min(cursor, end));
  store<i32>(parser + CsvField.Problem, problem);
  return <i32>row;
}
