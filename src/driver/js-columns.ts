// A result's columns as JavaScript values. Numbers, which most are, never pass through a bigint.
import { Lane } from '../kernels/assembly/abi.js';
import { laneOf } from '../kernels/lanes.js';
import { type ColumnChunk, isPresent, valueReader } from '../storage/column-chunk.js';
import { floatPowerOfTen } from '../types/decimal.js';
import { isInteger, type SqlType } from '../types/sql-type.js';
import { type ConversionOptions, converterFor, type JsValue } from './js-values.js';

/** A word whose upper half is nearer to zero than this is an exact number. */
const EXACT_HIGH = 2 ** 21 - 1;
/** Up to here a power of ten is exact, so that one division rounds correctly. */
const EXACT_SCALE = 22;
const MOST_REMEMBERED_DAYS = 65_536;

/** Undefined where the exact value is needed. */
function numberConverter(type: SqlType, options: ConversionOptions): ((stored: number) => JsValue) | undefined {
  if (isInteger(type)) return type.kind === 'bigint' && options.bigints === 'always' ? undefined : (stored) => stored;
  if (type.kind === 'decimal' && options.decimals !== 'string' && type.scale <= EXACT_SCALE) {
    const divisor = floatPowerOfTen(type.scale);
    return (stored) => stored / divisor;
  }
  if (type.kind === 'timestamp' && options.timestamps !== 'string')
    return (stored) => new Date((stored - (((stored % 1000) + 1000) % 1000)) / 1000);
  if (type.kind !== 'date') return undefined;
  const [convert, known] = [converterFor(type, options), new Map<number, JsValue>()];
  return (days) => {
    const text = known.get(days) ?? convert(BigInt(days));
    if (known.size < MOST_REMEMBERED_DAYS) known.set(days, text);
    return text;
  };
}

function readerOf(chunk: ColumnChunk, type: SqlType, options: ConversionOptions): (row: number) => JsValue {
  const [read, convert] = [valueReader(chunk, type), converterFor(type, options)];
  const fromNumber = chunk.rows > 1 && laneOf(type) === Lane.Int ? numberConverter(type, options) : undefined;
  if (!fromNumber) return (row) => convert(read(row));
  const halves = new Int32Array(chunk.data.buffer);
  return (row) => {
    const [low, high] = [halves[2 * row] ?? 0, halves[2 * row + 1] ?? 0];
    if (high === low >> 31) return fromNumber(low);
    return Math.abs(high) < EXACT_HIGH ? fromNumber(high * 2 ** 32 + (low >>> 0)) : convert(read(row));
  };
}

/** Puts a chunk's values under `key` into the rows from `first` on. They hold NULL before. */
export function fillColumn<Key extends string | number>(
  rows: readonly Record<Key, JsValue>[],
  first: number,
  key: Key,
  chunk: ColumnChunk,
  type: SqlType,
  options: ConversionOptions,
): void {
  const read = readerOf(chunk, type, options);
  for (let row = 0; row < chunk.rows; row++) {
    const target = rows[first + row];
    if (target && isPresent(chunk, row)) target[key] = read(row);
  }
}
