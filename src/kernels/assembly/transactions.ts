// Transaction files: a line of integers for each transaction. Counting comes first, so that prefix sums can number the
// transactions of all chunks and size their compressed rows; converting then needs nothing from other chunks.
import { TransactionField } from './abi';
import { put, setField } from './scalars';

// @inline
function isLineEnd(byte: u32): bool {
  return byte == 10 || byte == 13;
}

// @inline
function isSeparator(byte: u32): bool {
  return byte == 32 || byte == 9 || byte == 44;
}

// @inline
function bytesEqualTo(chunk: v128, byte: i8): v128 {
  return i8x16.eq(chunk, i8x16.splat(byte));
}

/** Counts the lines that have a value, and the values. */
export function countTransactions(start: usize, end: usize, out: usize): void {
  let lines: u32 = 0;
  let values: u32 = 0;
  let inValue: u32 = 0;
  let awaitsLine: u32 = 1;
  for (let cursor = start; cursor < end; cursor += 16) {
    const chunk = v128.load(cursor);
    const ends = <u32>i8x16.bitmask(v128.or(bytesEqualTo(chunk, 10), bytesEqualTo(chunk, 13)));
    const blanks = v128.or(bytesEqualTo(chunk, 32), v128.or(bytesEqualTo(chunk, 9), bytesEqualTo(chunk, 44)));
    const separators = <u32>i8x16.bitmask(blanks);
    const text = ~(ends | separators) & ((1 << (<u32>min<usize>(end - cursor, 16))) - 1);
    values += popcnt(text & ~((text << 1) | inValue));
    inValue = text >> 15;
    // A carry runs from the start of each line through its leading separators, to the first byte that is none.
    const firsts = (((ends << 1) | awaitsLine) + separators) & ~separators;
    lines += popcnt(firsts & text);
    awaitsLine = firsts >> 16;
  }
  setField(out, TransactionField.Transactions, <usize>lines);
  setField(out, TransactionField.Items, <usize>values);
}

/** Writes each line's values to `items`, from its offset on; its first goes to `times` unless that is 0. */
export function convertTransactions(
  start: usize,
  end: usize,
  times: usize,
  offsets: usize,
  items: usize,
  out: usize,
): void {
  let lines: usize = 0;
  let count: usize = 0;
  let startsLine = true;
  setField(out, TransactionField.Fault, 0);
  for (let cursor = start; cursor < end;) {
    const first = <u32>load<u8>(cursor);
    if (isSeparator(first) || isLineEnd(first)) {
      startsLine = startsLine || isLineEnd(first);
      cursor++;
      continue;
    }
    const token = cursor;
    const negative = first == 45;
    if (negative || first == 43) cursor++;
    const digits = cursor;
    let size: u64 = 0;
    for (; cursor < end && <u32>load<u8>(cursor) - 48 < 10 && size <= <u64>i64.MAX_VALUE / 10; cursor++)
      size = size * 10 + <u64>(load<u8>(cursor) - 48);
    const isOver = cursor == end || isSeparator(load<u8>(cursor)) || isLineEnd(load<u8>(cursor));
    if (!isOver || cursor == digits || size > <u64>i64.MAX_VALUE + u64(negative)) {
      setField(out, TransactionField.Fault, token);
      break;
    }
    if (startsLine) put(offsets, lines++, count);
    const cell = startsLine && times ? times + ((lines - 1) << 3) : items + (count++ << 3);
    store<i64>(cell, negative ? 0 - <i64>size : <i64>size);
    startsLine = false;
  }
  put(offsets, lines, count);
  setField(out, TransactionField.Items, count);
}

/** Lists the row of each entry of compressed rows, from entry `first`, which is in `row` or a later one. Gives the last. */
export function rowsOfEntries(offsets: usize, row: usize, first: usize, count: usize, out: usize): u32 {
  let current = row;
  for (let i: usize = 0; i < count; i++) {
    while (load<usize>(offsets + (current << 2), 4) <= first + i) current++;
    put(out, i, current);
  }
  return <u32>current;
}
