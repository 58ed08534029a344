// Text to numbers and dates, for the usual spellings only. A row that a kernel declines goes to the
// general parser in TypeScript, which knows the other spellings and words the errors.
import { NO_ROW, TextFormat } from './abi';
import { daysFromCivil, daysInMonth, MICROS_PER_DAY } from './calendar';
import { isValid, textBytes, textLength } from './scalars';

const DECLINED: i64 = i64.MIN_VALUE;
const MINUS: u8 = 45;
const POINT: u8 = 46;
const COLON: u8 = 58;

/** How many digits followed the point in the last `parseDigits`, or -1 without a point. */
let fractionDigits: i32 = 0;

// @inline
function digitAt(address: usize): u32 {
  return <u32>load<u8>(address) - 48;
}

/** Reads `-123.45` as -12345. */
// @inline
function parseDigits(start: usize, length: usize): i64 {
  const end = start + length;
  const negative = load<u8>(start) == MINUS;
  const first = start + usize(negative);
  if (first >= end || end - first > 18) return DECLINED;
  let value: i64 = 0;
  fractionDigits = -1;
  for (let cursor = first; cursor < end; cursor++) {
    const digit = digitAt(cursor);
    if (digit <= 9) value = value * 10 + <i64>digit;
    else if (load<u8>(cursor) == POINT && fractionDigits < 0 && end - first > 1)
      fractionDigits = <i32>(end - cursor - 1);
    else return DECLINED;
  }
  return negative ? -value : value;
}

/** Two digits, or a number that no field of a date allows. */
// @inline
function twoDigits(address: usize): i32 {
  const tens = digitAt(address);
  const units = digitAt(address + 1);
  return tens <= 9 && units <= 9 ? <i32>(tens * 10 + units) : 10_000;
}

function parseDate(start: usize): i64 {
  if (load<u8>(start, 4) != MINUS || load<u8>(start, 7) != MINUS) return DECLINED;
  const year = twoDigits(start) * 100 + twoDigits(start + 2);
  const month = twoDigits(start + 5);
  const day = twoDigits(start + 8);
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1) return DECLINED;
  return day <= 28 || day <= daysInMonth(year, month) ? daysFromCivil(year, month, day) : DECLINED;
}

function parseTimestamp(start: usize, size: usize): i64 {
  const length = size > 19 && load<u8>(start + size - 1) == 90 ? size - 1 : size;
  const days = length == 10 || (length >= 19 && length <= 26) ? parseDate(start) : DECLINED;
  if (days == DECLINED) return DECLINED;
  if (length == 10) return days * MICROS_PER_DAY;
  const separator = load<u8>(start, 10);
  if ((separator != 32 && separator != 84) || load<u8>(start, 13) != COLON || load<u8>(start, 16) != COLON)
    return DECLINED;
  const hours = twoDigits(start + 11);
  const minutes = twoDigits(start + 14);
  const seconds = twoDigits(start + 17);
  if (hours > 23 || minutes > 59 || seconds > 59) return DECLINED;
  if (length > 19 && (length == 20 || load<u8>(start, 19) != POINT)) return DECLINED;
  let micros = <i64>((hours * 60 + minutes) * 60 + seconds);
  for (let i: usize = 20; i < 26; i++) {
    const digit = i < length ? digitAt(start + i) : 0;
    if (digit > 9) return DECLINED;
    micros = micros * 10 + <i64>digit;
  }
  return days * MICROS_PER_DAY + micros;
}

// @inline
function parseValue(format: i32, start: usize, length: usize, scale: i32, limit: i64): i64 {
  if (format == TextFormat.Date) return length == 10 ? parseDate(start) : DECLINED;
  if (format == TextFormat.Timestamp) return parseTimestamp(start, length);
  let value = parseDigits(start, length);
  if (value == DECLINED) return DECLINED;
  // In a file, a leading zero or very many digits may mark an identifier.
  const first = start + usize(load<u8>(start) == MINUS);
  if (digitAt(first) == 0 && first + 1 < start + length && digitAt(first + 1) <= 9) return DECLINED;
  if (format == TextFormat.Float && fractionDigits < 0 && length > 15) return DECLINED;
  if (format == TextFormat.Integer) return fractionDigits < 0 && abs(value) <= limit ? value : DECLINED;
  if (format == TextFormat.Decimal) {
    if (fractionDigits > scale) return DECLINED;
    for (let digits = max(fractionDigits, 0); digits < scale; digits++) {
      if (abs(value) > limit / 10) return DECLINED;
      value *= 10;
    }
    return abs(value) <= limit ? value : DECLINED;
  }
  // Both operands are exact, so the one division rounds correctly.
  if (abs(value) > (<i64>1) << 53 || (value == 0 && load<u8>(start) == MINUS)) return DECLINED;
  let divisor: f64 = 1;
  for (let digits = 0; digits < fractionDigits; digits++) divisor *= 10;
  return reinterpret<i64>(<f64>value / divisor);
}

/** Parses the rows from `from` on, and returns the first that it declines. */
export function parseTexts(
  format: i32,
  views: usize,
  validity: usize,
  from: usize,
  count: usize,
  scale: i32,
  limit: i64,
  out: usize,
): i32 {
  for (let i = from; i < count; i++) {
    const view = views + (i << 4);
    const value = isValid(validity, i) ? parseValue(format, textBytes(view), textLength(view), scale, limit) : 0;
    if (value == DECLINED) return <i32>i;
    store<i64>(out + (i << 3), value);
  }
  return NO_ROW;
}
