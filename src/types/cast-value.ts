// What every cast means, one value at a time. Kernels speed up the common casts and hand the
// values that they decline to this file, which also words the errors.
import { MICROS_PER_DAY, parseDate, parseTime, parseTimestamp } from './calendar.js';
import { decimalToNumber, floorDivide, parseDecimal, rescale } from './decimal.js';
import { PleatError, quoted, SqlState } from './errors.js';
import { formatValue, shortestReal } from './format-value.js';
import { parseInterval } from './interval.js';
import { exactRange, isExact, isFloat, isInteger, isNumeric, scaleOf, type SqlType, typeName } from './sql-type.js';
import type { Value } from './value.js';

const BOOLEAN_WORDS = new Map([
  ...['t', 'true', 'y', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['f', 'false', 'n', 'no', 'off', '0'].map((word) => [word, false] as const),
]);
const FLOAT_TEXT = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** No number needs more, and converting digits takes quadratic time. */
const LONGEST_NUMBER = 2000;

export function canCast(from: SqlType, to: SqlType): boolean {
  if (from.kind === to.kind || from.kind === 'null' || from.kind === 'text' || to.kind === 'text') return true;
  if (from.kind === 'boolean' || to.kind === 'boolean') return isInteger(from) || isInteger(to);
  if (from.kind === 'timestamp') return to.kind === 'date' || to.kind === 'time';
  return (isNumeric(from) && isNumeric(to)) || (from.kind === 'date' && to.kind === 'timestamp');
}

export function outOfRange(what: string, type: SqlType): PleatError {
  return new PleatError(SqlState.numericValueOutOfRange, `${what} is out of range for ${typeName(type)}`);
}

function toExact(unscaled: bigint, scale: number, to: SqlType, shown: () => string): bigint {
  const result = rescale(unscaled, scale, scaleOf(to));
  const [least, greatest] = exactRange(to);
  if (result < least || result > greatest) throw outOfRange(shown(), to);
  return result;
}

function toFloat(value: number, to: SqlType): number {
  if (to.kind !== 'real') return value;
  if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) throw outOfRange(String(value), to);
  return Math.fround(value);
}

function floatToExact(value: number, to: SqlType): bigint {
  const digits = parseDecimal(String(value));
  if (!digits) throw outOfRange(String(value), to);
  if (!isInteger(to)) return toExact(digits.unscaled, digits.scale, to, () => String(value));
  const halfEven = Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
  return toExact(BigInt(halfEven), 0, to, () => String(value));
}

function parseNumber(text: string, to: SqlType): Value | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  if (isExact(to)) {
    const digits = isInteger(to) && !/^[+-]?\d+$/.test(text) ? undefined : parseDecimal(text);
    return digits && toExact(digits.unscaled, digits.scale, to, () => quoted(text));
  }
  if (/^nan$/i.test(text)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (!FLOAT_TEXT.test(text)) return undefined;
  if (!Number.isFinite(Number(text))) throw outOfRange(quoted(text), to);
  return toFloat(Number(text), to);
}

export function parseHex(digits: string): Uint8Array | undefined {
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits)) return undefined;
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

/** The value that `text` spells, or undefined. A number that is too large is still an error. */
export function parseValue(text: string, to: SqlType): Value | undefined {
  switch (to.kind) {
    case 'blob':
      return text.startsWith('\\x') ? parseHex(text.slice(2)) : new TextEncoder().encode(text);
    case 'boolean':
      return BOOLEAN_WORDS.get(text.trim().toLowerCase());
    case 'date':
      return parseDate(text.trim());
    case 'time':
      return parseTime(text.trim());
    case 'timestamp':
      return parseTimestamp(text.trim());
    case 'interval':
      return text.length > LONGEST_NUMBER ? undefined : parseInterval(text.trim());
    default:
      return parseNumber(text.trim(), to);
  }
}

function fromText(text: string, to: SqlType): Value {
  const value = parseValue(text, to);
  if (value !== undefined) return value;
  const temporal = ['date', 'time', 'timestamp', 'interval'].includes(to.kind);
  const code = temporal ? SqlState.invalidDatetimeFormat : SqlState.invalidTextRepresentation;
  throw new PleatError(code, `${quoted(text)} is not a valid ${typeName(to)}`);
}

function toText(text: string, length: number | undefined): string {
  if (length === undefined || text.length <= length || Array.from(text).length <= length) return text;
  throw new PleatError(SqlState.stringDataRightTruncation, `${quoted(text)} is too long for VARCHAR(${length})`);
}

/** Converts between types that `canCast` allows. */
export function castValue(value: Value, from: SqlType, to: SqlType): Value {
  if (value === null) return null;
  if (to.kind === 'text') return toText(formatValue(value, from), to.length);
  if (typeof value === 'string') return fromText(value, to);
  if (typeof value === 'boolean') return to.kind === 'boolean' ? value : BigInt(value);
  if (typeof value === 'number') {
    if (isFloat(to)) return toFloat(value, to);
    return floatToExact(from.kind === 'real' && !isInteger(to) ? shortestReal(value) : value, to);
  }
  if (typeof value !== 'bigint') return value;
  if (to.kind === 'boolean') return value !== 0n;
  if (isFloat(to)) return toFloat(decimalToNumber(value, scaleOf(from)), to);
  if (isExact(to)) return toExact(value, scaleOf(from), to, () => formatValue(value, from));
  if (from.kind === to.kind) return value;
  if (to.kind === 'timestamp') return value * MICROS_PER_DAY;
  const days = floorDivide(value, MICROS_PER_DAY);
  return to.kind === 'date' ? days : value - days * MICROS_PER_DAY;
}

/** Gives a decimal more digits after the point, for a comparison. One that no longer fits lies just beyond all that do. */
export function saturate(value: Value, from: SqlType, to: SqlType): Value {
  if (typeof value !== 'bigint') return value;
  const result = rescale(value, scaleOf(from), scaleOf(to));
  const [least, greatest] = exactRange(to);
  return result < least ? least - 1n : result > greatest ? greatest + 1n : result;
}
