// Integers, decimals, dates and timestamps as text, spelled as `formatValue` does.
import { TextFormat } from './abi';
import { arenaBytes } from './arena';
import { civilFromDays, MICROS_PER_DAY } from './calendar';
import { writeView } from './scalars';

/** Enough for 38 decimal places. */
const LONGEST: usize = 48;

/** Writes at least `least` digits before `end`, and returns their start. */
// @inline
function writeDigits(end: usize, value: u64, least: usize): usize {
  let start = end;
  for (let rest = value; rest || end - start < least; rest /= 10) store<u8>(--start, 48 + <u8>(rest % 10));
  return start;
}

// @inline
function writeField(end: usize, mark: u8, value: u64, digits: usize): usize {
  const start = writeDigits(end, value, digits) - 1;
  store<u8>(start, mark);
  return start;
}

function writeNumber(end: usize, value: i64, scale: usize): usize {
  let start = writeDigits(end, <u64>abs(value), scale + 1);
  if (scale) {
    for (let digit = start--; digit < end - scale; digit++) store<u8>(digit - 1, load<u8>(digit));
    store<u8>(end - scale - 1, 46);
  }
  if (value < 0) store<u8>(--start, 45);
  return start;
}

function writeDate(end: usize, days: i32): usize {
  const civil = <u64>civilFromDays(days);
  return writeDigits(writeField(writeField(end, 45, civil & 31, 2), 45, (civil >> 5) & 15, 2), civil >> 9, 4);
}

function writeTimestamp(end: usize, value: i64): usize {
  const days = value / MICROS_PER_DAY - i64(value % MICROS_PER_DAY < 0);
  const micros = <u64>(value - days * MICROS_PER_DAY);
  const seconds = micros / 1_000_000;
  let fraction = micros % 1_000_000;
  let digits: usize = 6;
  for (; fraction && fraction % 10 == 0; digits--) fraction /= 10;
  let start = fraction ? writeField(end, 46, fraction, digits) : end;
  start = writeField(writeField(start, 58, seconds % 60, 2), 58, (seconds / 60) % 60, 2);
  return writeDate(writeField(start, 32, seconds / 3600, 2), <i32>days);
}

export function formatValues(format: i32, values: usize, scale: usize, count: usize, arena: usize, out: usize): void {
  let end = arenaBytes(arena, (count + 1) * LONGEST) + count * LONGEST + LONGEST;
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + (i << 3));
    const start =
      format == TextFormat.Date
        ? writeDate(end, <i32>value)
        : format == TextFormat.Timestamp
          ? writeTimestamp(end, value)
          : writeNumber(end, value, scale);
    writeView(out + (i << 4), start, end - start);
    end = start;
  }
}
