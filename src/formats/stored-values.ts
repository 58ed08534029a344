// How Parquet and Arrow store the values of a column, and how those become a lane.
import type { Arena } from '../kernels/arena.js';
import { Lane, NO_ROW, Rounding } from '../kernels/assembly/abi.js';
import { laneOf, laneWidth, readValue, writeValue } from '../kernels/lanes.js';
import { bytesAt, heap, kernels } from '../kernels/runtime.js';
import { DATE_RANGE, MICROS_PER_DAY, TIMESTAMP_RANGE } from '../types/calendar.js';
import { floorDivide, formatDecimal } from '../types/decimal.js';
import { SqlState } from '../types/errors.js';
import { makeInterval } from '../types/interval.js';
import * as types from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import { DataFault } from './file-errors.js';

type RareLayout = keyof typeof RARE_LAYOUTS;

export interface StoredType {
  readonly type: types.SqlType;
  /** `flags` are a byte for each value, and `bytes` are a text or a blob. */
  readonly layout: 'flags' | 'signed' | 'unsigned' | 'big-endian' | 'float' | 'bytes' | RareLayout;
  /** In bytes. Values without a fixed one come as views. */
  readonly width?: number;
  /** A stored integer is multiplied by the first, and divided by the second. */
  readonly unit?: readonly [bigint, bigint];
  /** Of a decimal that is kept as text. */
  readonly scale?: number;
}

/** As microseconds. */
export const UNITS = { seconds: [1_000_000n, 1n], millis: [1000n, 1n], micros: [1n, 1n], nanos: [1n, 1000n] } as const;
const SAME_UNIT = UNITS.micros;
const JULIAN_EPOCH = 2_440_588n;
const LARGEST_SCALE = 1000;

function outOfRange({ type }: StoredType): DataFault {
  const code = types.isNumeric(type) ? SqlState.numericValueOutOfRange : SqlState.datetimeFieldOverflow;
  return new DataFault(`a value is out of range for ${types.typeName(type)}`, code);
}

function hexOf(view: DataView): string[] {
  return Array.from(new Uint8Array(view.buffer), (byte) => byte.toString(16).padStart(2, '0'));
}

function longDecimal(hex: readonly string[], { scale = 0 }: StoredType): string {
  const unscaled = BigInt.asIntN(8 * hex.length, BigInt(`0x0${hex.join('')}`));
  return formatDecimal(unscaled * types.powerOfTen(Math.max(-scale, 0)), Math.max(scale, 0));
}

function intAt(view: DataView, i: number): number {
  return view.getInt32(4 * i, true);
}

/** Those that are read in TypeScript, a value at a time. */
const RARE_LAYOUTS = {
  half(view: DataView): Value {
    const bits = view.getUint16(0, true);
    const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
    const finite = exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24;
    return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
  },
  julian(view: DataView, stored: StoredType): Value {
    const micros =
      (BigInt(intAt(view, 2)) - JULIAN_EPOCH) * MICROS_PER_DAY + floorDivide(view.getBigInt64(0, true), 1000n);
    if (micros < TIMESTAMP_RANGE[0] || micros > TIMESTAMP_RANGE[1]) throw outOfRange(stored);
    return micros;
  },
  uuid: (view: DataView): Value =>
    hexOf(view)
      .join('')
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  'long decimal': (view: DataView, stored: StoredType): Value => longDecimal(hexOf(view).reverse(), stored),
  'long big-endian decimal': (view: DataView, stored: StoredType): Value => longDecimal(hexOf(view), stored),
  duration: (view: DataView, { unit: [times, per] = SAME_UNIT }: StoredType): Value =>
    makeInterval(0, 0, (view.getBigInt64(0, true) * times) / per),
  months: (view: DataView): Value => makeInterval(intAt(view, 0), 0, 0n),
  'days, millis': (view: DataView): Value => makeInterval(0, intAt(view, 0), BigInt(intAt(view, 1)) * 1000n),
  'months, days, millis': (view: DataView): Value =>
    makeInterval(intAt(view, 0), intAt(view, 1), BigInt(view.getUint32(8, true)) * 1000n),
  'months, days, nanos': (view: DataView): Value =>
    makeInterval(intAt(view, 0), intAt(view, 1), view.getBigInt64(8, true) / 1000n),
};

/** An unsigned integer takes the next wider type. */
export function integerType(bits: number, signed: boolean): types.SqlType {
  const wider = [types.TINYINT, types.SMALLINT, types.INTEGER, types.BIGINT];
  return wider[Math.log2(bits / 8) + Number(!signed)] ?? types.decimal(20, 0);
}

/** One that DECIMAL cannot hold arrives as text. */
export function storedDecimal(precision: number, scale: number, bigEndian: boolean, width?: number): StoredType {
  if (!(precision > 0 && Math.abs(scale) <= LARGEST_SCALE))
    throw new DataFault(`DECIMAL(${precision},${scale}) is no type`);
  const digits = Math.max(precision, scale);
  if (digits > types.MAX_PRECISION || scale < 0)
    return { type: types.TEXT, layout: bigEndian ? 'long big-endian decimal' : 'long decimal', width, scale };
  return { type: types.decimal(digits, scale), layout: bigEndian ? 'big-endian' : 'signed', width };
}

function rangeOf(type: types.SqlType): readonly [bigint, bigint] {
  if (type.kind === 'date' || type.kind === 'timestamp') return type.kind === 'date' ? DATE_RANGE : TIMESTAMP_RANGE;
  return type.kind === 'time' ? [0n, MICROS_PER_DAY - 1n] : types.exactRange(type);
}

/** A run of stored values, and where their lane goes. */
export interface Decoding {
  /** It is changed if it is views. */
  readonly data: number;
  /** The slots of NULLs may hold anything. */
  readonly validity: number;
  readonly count: number;
  readonly out: number;
  /** It must last as long as the output, and so must the bytes of stored texts. */
  readonly arena: Arena;
}

function decodeIntegers(stored: StoredType, width: number, { data, validity, count, out }: Decoding): void {
  const [[least, greatest], [times, per]] = [rangeOf(stored.type), stored.unit ?? SAME_UNIT];
  kernels.loadIntegers(data, width, stored.layout === 'signed', count, out);
  if (validity) kernels.clearNulls(8, out, validity, count);
  if (per > 1n) kernels.divideByConstant(out, per, Rounding.Down, count, out);
  const fillsType = stored.type.kind === 'bigint' || (stored.type.kind === 'integer' && width === 4);
  if (!fillsType && kernels.firstOutside(out, 0, count, least / times, greatest / times) !== NO_ROW)
    throw outOfRange(stored);
  if (times > 1n) kernels.multiplyIntegers(out, times, count);
}

function decodeWides(stored: StoredType, views: number, { count, out, arena }: Decoding): void {
  const limits = arena.allocate(32);
  for (const [i, limit] of rangeOf(stored.type).entries()) writeValue(limit, Lane.Wide, limits + 16 * i, arena);
  const wides = laneOf(stored.type) === Lane.Wide ? out : views;
  const [bigEndian, signed] = [stored.layout === 'big-endian', stored.layout !== 'unsigned'];
  if (kernels.viewsToWides(views, bigEndian, signed, limits, count, wides) !== NO_ROW) throw outOfRange(stored);
  if (wides !== out) kernels.narrow(wides, 0, count, out);
}

function decodeRare(
  stored: StoredType,
  layout: RareLayout,
  views: number,
  { validity, count, out, arena }: Decoding,
): void {
  const lane = laneOf(stored.type);
  for (let row = 0; row < count; row++) {
    const bytes = readValue(types.BLOB, Lane.Text, views + 16 * row) as Uint8Array;
    const value =
      validity && !heap.u8[validity + row] ? null : RARE_LAYOUTS[layout](new DataView(bytes.buffer), stored);
    writeValue(value, lane, out + row * laneWidth(lane), arena);
  }
}

export function decodeValues(stored: StoredType, decoding: Decoding): void {
  const { type, layout, width } = stored;
  const { data, validity, count, out, arena } = decoding;
  const isSmallInteger = (layout === 'signed' || layout === 'unsigned') && laneOf(type) === Lane.Int;
  if (isSmallInteger && width !== undefined && width <= 8) decodeIntegers(stored, width, decoding);
  else if (layout === 'float' && width === 4) kernels.loadSingles(data, count, out);
  else if (layout === 'float' || layout === 'flags') kernels.moveBytes(out, data, count * laneWidth(laneOf(type)));
  else {
    const views = width === undefined ? data : arena.allocate(16 * count);
    if (width !== undefined) kernels.viewsOfFixed(data, width, count, views);
    if (validity) kernels.clearNulls(16, views, validity, count);
    if (layout === 'signed' || layout === 'unsigned' || layout === 'big-endian') decodeWides(stored, views, decoding);
    else if (layout !== 'bytes') decodeRare(stored, layout, views, decoding);
    else if (type.kind === 'blob' || kernels.firstInvalidText(views, count) === NO_ROW)
      kernels.moveBytes(out, views, 16 * count);
    else throw new DataFault('a text is not UTF-8', SqlState.characterNotInRepertoire);
  }
}

/** The address of a copy. Kernels may read a little past its end. */
export function copyIn(bytes: Uint8Array, arena: Arena): number {
  const address = arena.allocate(bytes.length + 16);
  bytesAt(address, bytes.length).set(bytes);
  return address;
}
