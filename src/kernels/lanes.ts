// How the values of each SQL type lie in kernel memory.
import { MICROS_PER_DAY } from '../types/calendar.js';
import { intervalSpan } from '../types/interval.js';
import { MAX_NARROW_PRECISION, type SqlType } from '../types/sql-type.js';
import type { Interval, Value } from '../types/value.js';
import type { Arena } from './arena.js';
import { INLINE_TEXT_BYTES, Lane } from './assembly/abi.js';
import { heap, kernels, readI64, readU32, writeI64, writeU32 } from './runtime.js';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function laneOf(type: SqlType): Lane {
  switch (type.kind) {
    case 'boolean':
      return Lane.Bool;
    case 'real':
    case 'double':
      return Lane.Float;
    case 'text':
    case 'blob':
      return Lane.Text;
    case 'interval':
      return Lane.Wide;
    case 'decimal':
      return type.precision > MAX_NARROW_PRECISION ? Lane.Wide : Lane.Int;
    default:
      return Lane.Int;
  }
}

export function laneWidth(lane: Lane): number {
  return lane === Lane.Bool ? 1 : lane === Lane.Int || lane === Lane.Float ? 8 : 16;
}

function bytesOf(view: number): Uint8Array {
  const length = readU32(view);
  const start = length <= INLINE_TEXT_BYTES ? view + 4 : readU32(view + 8);
  // A copy, because browsers do not decode shared memory.
  return heap.u8.slice(start, start + length);
}

export function readText(view: number): string {
  const length = readU32(view);
  if (length > INLINE_TEXT_BYTES) return decoder.decode(bytesOf(view));
  let text = '';
  for (let i = 0; i < length; i++) {
    const byte = heap.u8[view + 4 + i] ?? 0;
    if (byte > 127) return decoder.decode(bytesOf(view));
    text += String.fromCharCode(byte);
  }
  return text;
}

/** The decimal or the interval that two words of the wide lane hold. */
export function wideValue(type: SqlType, low: bigint, high: bigint): bigint | Interval {
  if (type.kind !== 'interval') return (high << 64n) | BigInt.asUintN(64, low);
  const [months, days] = [Number(BigInt.asIntN(32, low)), Number(low >> 32n)];
  return { months, days, micros: high - BigInt(months * 30 + days) * MICROS_PER_DAY };
}

/** Reads the value at `address`. A wide decimal may lie in the 64-bit lane. */
export function readValue(type: SqlType, lane: Lane, address: number): NonNullable<Value> {
  switch (lane) {
    case Lane.Bool:
      return heap.u8[address] === 1;
    case Lane.Int:
      return readI64(address);
    case Lane.Float:
      return heap.f64[address >>> 3] ?? 0;
    case Lane.Text:
      return type.kind === 'blob' ? bytesOf(address) : readText(address);
    case Lane.Wide:
      return wideValue(type, readI64(address), readI64(address + 8));
  }
}

/**
 * Writes a value at `address`, with long text in `arena`. NULL writes zeros. An interval is its
 * months and days below its whole span, so that it orders like a 128-bit integer.
 */
export function writeValue(value: Value, lane: Lane, address: number, arena: Arena): void {
  if (value === null) {
    kernels.fillBytes(address, 0, laneWidth(lane));
  } else if (typeof value === 'bigint') {
    writeI64(address, value);
    if (lane === Lane.Wide) writeI64(address + 8, value >> 64n);
  } else if (typeof value === 'number') {
    heap.f64[address >>> 3] = value;
  } else if (typeof value === 'boolean') {
    heap.u8[address] = Number(value);
  } else if (typeof value === 'string' || value instanceof Uint8Array) {
    const bytes = typeof value === 'string' ? encoder.encode(value) : value;
    const copy = bytes.length <= INLINE_TEXT_BYTES ? address + 4 : arena.allocate(bytes.length);
    heap.u8.set(bytes, copy);
    kernels.makeView(address, copy, bytes.length);
  } else {
    writeU32(address, value.months);
    writeU32(address + 4, value.days);
    writeI64(address + 8, intervalSpan(value));
  }
}
