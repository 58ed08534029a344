// A client's values. Binary ones are first spelt as text, which Pleat's casts then read.
import { type Parameter, toLiteral } from '../../driver/parameters.js';
import { typed, type TypedValue } from '../../driver/typed-value.js';
import {
  DATE_RANGE,
  formatDate,
  formatTime,
  formatTimestamp,
  MICROS_PER_DAY,
  TIMESTAMP_RANGE,
} from '../../types/calendar.js';
import { PleatError, SqlState, unsupported } from '../../types/errors.js';
import { formatInterval } from '../../types/interval.js';
import { Body, decodeText } from '../wire/body.js';
import { FatalError } from '../wire/faults.js';
import { checkElements, parseArray } from './arrays.js';
import { EPOCH_DAYS } from './encode.js';
import { decodeNumeric } from './numeric.js';
import { WIRE_TYPES, type WireType } from './wire-types.js';

function within(value: bigint, [least, greatest]: readonly [bigint, bigint]): bigint {
  if (value >= least && value <= greatest) return value;
  throw new PleatError(SqlState.datetimeFieldOverflow, 'a date or a time is outside the years 1 to 9999, or its day');
}

function floatText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

function timestampText(bytes: Buffer): string {
  return formatTimestamp(within(bytes.readBigInt64BE() + EPOCH_DAYS * MICROS_PER_DAY, TIMESTAMP_RANGE));
}

/** The other types are text in both forms. */
const SPELLERS: Readonly<Record<string, (bytes: Buffer) => string | undefined>> = {
  bool: (bytes) => (bytes[0] ? 't' : 'f'),
  bytea: (bytes) => `\\x${bytes.toString('hex')}`,
  int2: (bytes) => String(bytes.readInt16BE()),
  int4: (bytes) => String(bytes.readInt32BE()),
  int8: (bytes) => String(bytes.readBigInt64BE()),
  oid: (bytes) => String(bytes.readUInt32BE()),
  float4: (bytes) => floatText(bytes.readFloatBE()),
  float8: (bytes) => floatText(bytes.readDoubleBE()),
  numeric: decodeNumeric,
  date: (bytes) => formatDate(within(BigInt(bytes.readInt32BE()) + EPOCH_DAYS, DATE_RANGE)),
  time: (bytes) => formatTime(within(bytes.readBigInt64BE(), [0n, MICROS_PER_DAY - 1n])),
  timestamp: timestampText,
  timestamptz: timestampText,
  interval: (bytes) =>
    formatInterval({ micros: bytes.readBigInt64BE(), days: bytes.readInt32BE(8), months: bytes.readInt32BE(12) }),
  uuid: (bytes) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
};

function badBinary(title: string): PleatError {
  return new PleatError(SqlState.invalidBinaryRepresentation, `a value is not the binary form of a finite ${title}`);
}

export function spellBinary(bytes: Buffer, { name, size, title }: WireType): string {
  const spell = SPELLERS[name];
  if (!spell) return decodeText(bytes);
  const text = size < 0 || bytes.length === size ? spell(bytes) : undefined;
  if (text === undefined) throw badBinary(title);
  return text;
}

function spellBinaryArray(bytes: Buffer, element: WireType): (string | null)[] {
  const body = new Body(bytes);
  try {
    const [dimensions, , oid] = [body.int32(), body.int32(), body.int32()];
    if (dimensions > 1) throw unsupported('an array of several dimensions');
    if (oid !== element.oid) throw badBinary(`${element.title}[]`);
    const texts = [];
    for (let left = dimensions === 1 ? body.bytes(8).readInt32BE() : 0; left > 0; left--) {
      const value = body.value();
      checkElements(texts.push(value && spellBinary(value, element)));
    }
    body.end();
    return texts;
  } catch (error) {
    throw error instanceof FatalError ? badBinary(`${element.title}[]`) : error;
  }
}

/** As Pleat's casts read it. PostgreSQL ignores a zone where the type has none, and drivers rely on that. */
export function inOwnSpelling(text: string, { name }: WireType): string {
  if (name === 'date' || name === 'time' || name === 'timestamp')
    return text.length > 64 ? text : text.replace(/(:[\d.]+|\d ) ?[+-]\d\d(:?\d\d){0,2}$/, '$1');
  if (name !== 'bytea' || text.startsWith('\\x')) return text;
  const unescape = (_: string, code: string): string => (code === '\\' ? code : String.fromCharCode(parseInt(code, 8)));
  const octets = Buffer.from(text)
    .toString('latin1')
    .replace(/\\(\\|[0-3][0-7]{2})/g, unescape);
  return `\\x${Buffer.from(octets, 'latin1').toString('hex')}`;
}

function valueOf(text: string | null, type: WireType): TypedValue | string | null {
  if (type.becomes === undefined) return text;
  const value = typed(text && inOwnSpelling(text, type), type.becomes);
  // A bad value fails its Bind, whether or not the statement uses it.
  toLiteral(value, 'a parameter');
  return value;
}

export interface ParameterType {
  readonly oid: number;
  /** Of the value, or of its elements. Absent for a type that Pleat does not know. */
  readonly wire?: WireType;
  readonly isArray: boolean;
}

export function parameterType(oid: number): ParameterType {
  const wire = WIRE_TYPES.find((type) => type.oid === oid || type.arrayOid === oid);
  return { oid, wire, isArray: wire?.arrayOid === oid };
}

export function decodeParameter(
  bytes: Buffer | null,
  isBinary: boolean,
  { oid, wire, isArray }: ParameterType,
): Parameter {
  if (!wire && isBinary && bytes) throw unsupported(`a binary parameter of the type with OID ${oid}`);
  if (!wire) return bytes && decodeText(bytes);
  if (!bytes) return valueOf(null, wire);
  if (!isArray) return valueOf(isBinary ? spellBinary(bytes, wire) : decodeText(bytes), wire);
  return (isBinary ? spellBinaryArray(bytes, wire) : parseArray(decodeText(bytes))).map((text) => valueOf(text, wire));
}
