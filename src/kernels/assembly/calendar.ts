// The proleptic Gregorian calendar on days since 1970-01-01. Years run from March here, which puts
// the leap day last.
import { DatePart } from './abi';

export const MICROS_PER_DAY: i64 = 86_400_000_000;
/** Whole 400-year cycles that make every supported day positive. */
const SHIFT_CYCLES: u32 = 100;
const DAYS_PER_CYCLE: u32 = 146_097;
const EPOCH: u32 = 719_468 + SHIFT_CYCLES * DAYS_PER_CYCLE;

// @inline
export function daysFromCivil(year: i32, month: i32, day: i32): i32 {
  const marchYear = <u32>(year - i32(month <= 2)) + SHIFT_CYCLES * 400;
  const marchMonth = <u32>(month <= 2 ? month + 9 : month - 3);
  const leapDays = marchYear / 4 - marchYear / 100 + marchYear / 400;
  return <i32>(marchYear * 365 + leapDays + (153 * marchMonth + 2) / 5 - EPOCH) + day - 1;
}

/** The year, month and day, packed as year << 9 | month << 5 | day. */
// @inline
export function civilFromDays(days: i32): i32 {
  const quarters = 4 * (<u32>days + EPOCH) + 3;
  const inCentury = (quarters % DAYS_PER_CYCLE) | 3;
  const dayOfYear = (inCentury % 1461) / 4;
  const marchMonth = (5 * dayOfYear + 2) / 153;
  const year = 100 * (quarters / DAYS_PER_CYCLE) + inCentury / 1461 + u32(marchMonth >= 10) - SHIFT_CYCLES * 400;
  const month = select<u32>(marchMonth - 9, marchMonth + 3, marchMonth >= 10);
  return <i32>((year << 9) | (month << 5) | (dayOfYear - (153 * marchMonth + 2) / 5 + 1));
}

export function daysInMonth(year: i32, month: i32): i32 {
  if (month != 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
}

/** Counted from January of the year 0. */
// @inline
export function monthOf(days: i32): i32 {
  const civil = civilFromDays(days);
  return (civil >> 9) * 12 + ((civil >> 5) & 15) - 1;
}

/** The day is kept within the month. */
export function addMonths(days: i32, months: i32): i32 {
  const total = monthOf(days) + <i32>SHIFT_CYCLES * 400 * 12 + months;
  const year = total / 12 - <i32>SHIFT_CYCLES * 400;
  const month = (total % 12) + 1;
  return daysFromCivil(year, month, min(civilFromDays(days) & 31, daysInMonth(year, month)));
}

export function datePart(part: i32, dates: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 8) {
    const days = <i32>load<i64>(dates + i);
    const civil = civilFromDays(days);
    let result = civil >> 9;
    if (part == DatePart.Month) result = (civil >> 5) & 15;
    else if (part == DatePart.Day) result = civil & 31;
    else if (part == DatePart.Quarter) result = (((civil >> 5) & 15) + 2) / 3;
    else if (part == DatePart.DayOfWeek) result = ((days % 7) + 11) % 7;
    else if (part == DatePart.DayOfYear) result = days - daysFromCivil(result, 1, 1) + 1;
    store<i64>(out + i, result);
  }
}

/**
 * Adds intervals to timestamps: the months first, kept within the month, then the rest. A result
 * that could wrap is the largest integer, which the caller's range check refuses.
 */
export function addIntervals(timestamps: usize, intervals: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    let micros = load<i64>(timestamps + (i << 3));
    const months = load<i32>(intervals + (i << 4));
    const rest = load<i64>(intervals + (i << 4), 8) - <i64>months * 30 * MICROS_PER_DAY;
    if (months < -240_000 || months > 240_000 || abs<f64>(<f64>rest) > 1e18) {
      store<i64>(out + (i << 3), i64.MAX_VALUE);
      continue;
    }
    if (months != 0) {
      const days = <i32>(micros / MICROS_PER_DAY) - i32(micros % MICROS_PER_DAY < 0);
      micros += <i64>(addMonths(days, months) - days) * MICROS_PER_DAY;
    }
    store<i64>(out + (i << 3), micros + rest);
  }
}
