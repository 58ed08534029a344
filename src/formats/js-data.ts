// Arrays of objects and objects of columns, as sources of a scan. Types come from all values, so none is ever lost.
import type { Arena } from '../kernels/arena.js';
import { Lane } from '../kernels/assembly/abi.js';
import { laneOf, laneWidth } from '../kernels/lanes.js';
import { heap, kernels } from '../kernels/runtime.js';
import { flatVector, type Vector, Workspace } from '../kernels/vector.js';
import { TIMESTAMP_RANGE } from '../types/calendar.js';
import { absolute } from '../types/decimal.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import * as types from '../types/sql-type.js';
import { type PiecewiseFile, rangesOf } from './decoded-rows.js';
import { type FileColumn, MAX_COLUMNS } from './file-request.js';
import { copyIn, decodeValues, integerType, type StoredType } from './stored-values.js';

interface JsColumn extends FileColumn {
  decode(start: number, count: number, arena: Arena): Vector;
}

type TypedArray = ArrayBufferView & { readonly length: number; readonly BYTES_PER_ELEMENT: number };

const KIND_TYPES = {
  boolean: types.BOOLEAN,
  integer: types.BIGINT,
  fraction: types.DOUBLE,
  'long integer': types.BIGINT,
  'huge integer': types.decimal(types.MAX_PRECISION, 0),
  string: types.TEXT,
  date: types.TIMESTAMP,
  bytes: types.BLOB,
  object: types.TEXT,
};
type Kind = keyof typeof KIND_TYPES;

/** Each takes in those before it. */
const WIDENINGS: readonly (readonly Kind[])[] = [
  ['integer', 'fraction'],
  ['integer', 'long integer', 'huge integer'],
];
const encoder = new TextEncoder();

function invalid(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

/** Undefined if SQL cannot hold it. */
function kindOf(value: unknown): Kind | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) && !Object.is(value, -0) ? 'integer' : 'fraction';
  if (typeof value === 'string') return /\p{Surrogate}/u.test(value) ? undefined : 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) === value) return Number.isSafeInteger(Number(value)) ? 'integer' : 'long integer';
    return absolute(value) < types.powerOfTen(types.MAX_PRECISION) ? 'huge integer' : undefined;
  }
  if (value instanceof Date)
    return value.getTime() * 1000 >= TIMESTAMP_RANGE[0] && value.getUTCFullYear() <= 9999 ? 'date' : undefined;
  if (value instanceof Uint8Array) return 'bytes';
  const isPlain = Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]';
  return isPlain ? 'object' : undefined;
}

function commonKind(name: string, length: number, valueAt: (row: number) => unknown): Kind {
  let common: Kind | undefined;
  for (let row = 0; row < length; row++) {
    const value = valueAt(row) ?? null;
    const kind = value === null ? common : kindOf(value);
    if (kind === common && (kind || value === null)) continue;
    const place = `row ${row} of the column ${quoted(name)}`;
    if (!kind) throw invalid(`${place} has a value of type ${typeof value} that SQL cannot hold`);
    const known = common ?? kind;
    const order = known === kind ? [kind] : WIDENINGS.find((kinds) => kinds.includes(kind) && kinds.includes(known));
    if (!order)
      throw new PleatError(
        SqlState.datatypeMismatch,
        `${place} has a value of kind ${kind}, but earlier rows have ${known}`,
      );
    common = order.indexOf(kind) > order.indexOf(known) ? kind : known;
  }
  return common ?? 'string';
}

function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part));
  } catch (cause) {
    throw invalid(`an object cannot be written as JSON: ${(cause as Error).message}`);
  }
}

/** Views of texts, which are encoded side by side and copied in one go. */
function writeTexts(values: readonly unknown[], out: number, arena: Arena): void {
  const offsets = new Uint32Array(values.length + 1);
  const bytes = new Uint8Array(
    values.reduce<number>((sum, text) => sum + 3 * ((text as string | null)?.length ?? 0), 0),
  );
  let end = 0;
  for (const [row, text] of (values as readonly (string | null)[]).entries()) {
    let ascii = 0;
    for (let code; text !== null && text.length < 32 && (code = text.charCodeAt(ascii)) < 128; ascii++)
      bytes[end++] = code;
    if (text !== null && ascii < text.length) end += encoder.encodeInto(text.slice(ascii), bytes.subarray(end)).written;
    offsets[row + 1] = end;
  }
  kernels.viewsOfOffsets(
    copyIn(new Uint8Array(offsets.buffer), arena),
    copyIn(bytes.subarray(0, end), arena),
    end,
    values.length,
    out,
  );
}

function decodeList(values: readonly unknown[], kind: Kind, arena: Arena): Vector {
  const count = values.length;
  const buffer = new Workspace(arena, count).buffer(laneOf(KIND_TYPES[kind]));
  if (kind !== 'string' && kind !== 'object' && kind !== 'integer' && kind !== 'fraction')
    return buffer.fill(count, (row) => {
      const value = values[row] as boolean | number | bigint | Date | Uint8Array | null;
      return value instanceof Date
        ? BigInt(value.getTime()) * 1000n
        : typeof value === 'number'
          ? BigInt(value)
          : value;
    });
  const { data, validity } = buffer;
  if (buffer.lane === Lane.Text)
    writeTexts(kind === 'object' ? values.map((value) => value && jsonOf(value)) : values, data, arena);
  const { u8, f64 } = heap;
  for (let row = 0; row < count; row++) u8[validity + row] = Number(values[row] !== null);
  if (buffer.lane !== Lane.Text) for (let row = 0; row < count; row++) f64[data / 8 + row] = Number(values[row]);
  if (kind === 'integer') kernels.floatsToInts(data, 0, count, data);
  return buffer.vector(values.includes(null) ? validity : 0);
}

function listColumn(name: string, length: number, valueAt: (row: number) => unknown): JsColumn {
  const kind = commonKind(name, length, valueAt);
  return {
    name,
    type: KIND_TYPES[kind],
    decode(start, count, arena) {
      const values = [];
      for (let row = start; row < start + count; row++) values.push(valueAt(row) ?? null);
      return decodeList(values, kind, arena);
    },
  };
}

function typedColumn(name: string, array: TypedArray): JsColumn {
  const [width, tag] = [array.BYTES_PER_ELEMENT, Object.prototype.toString.call(array)];
  const signed = !tag.includes('Uint');
  const stored: StoredType = tag.includes('Float')
    ? { type: width === 8 ? types.DOUBLE : types.REAL, layout: width === 2 ? 'half' : 'float', width }
    : { type: integerType(8 * width, signed), layout: signed ? 'signed' : 'unsigned', width };
  const lane = laneOf(stored.type);
  return {
    name,
    type: stored.type,
    decode(start, count, arena) {
      const data = copyIn(new Uint8Array(array.buffer, array.byteOffset + start * width, count * width), arena);
      const out = new Workspace(arena, count).values(laneWidth(lane));
      decodeValues(stored, { data, validity: 0, count, out, arena });
      return flatVector(lane, out, 0);
    },
  };
}

function columnsOfRows(rows: readonly unknown[]): JsColumn[] {
  const keys = new Set<string>();
  for (const [i, row] of rows.entries()) {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) throw invalid(`row ${i} is not an object`);
    for (const key of Object.keys(row)) keys.add(key);
    if (keys.size > MAX_COLUMNS)
      throw new PleatError(SqlState.programLimitExceeded, `the rows have more than ${MAX_COLUMNS} keys`);
  }
  const objects = rows as readonly Readonly<Record<string, unknown>>[];
  // A row that lacks `constructor` must not lend its prototype's.
  const valueOf = (key: string) => (row: number) =>
    key in Object.prototype && !Object.hasOwn(objects[row] ?? {}, key) ? null : objects[row]?.[key];
  return [...keys].map((key) => listColumn(key, rows.length, valueOf(key)));
}

function columnsOfObject(data: object): { columns: JsColumn[]; length: number } {
  const entries = Object.entries(data) as [string, unknown[] | TypedArray][];
  const length = entries[0]?.[1]?.length ?? 0;
  const columns = entries.map(([name, values]) => {
    if (!Array.isArray(values) && (!ArrayBuffer.isView(values) || values instanceof DataView))
      throw invalid(`the column ${quoted(name)} is neither an array nor a typed array`);
    if (values.length !== length)
      throw invalid(`the column ${quoted(name)} has ${values.length} values, but the first has ${length}`);
    return Array.isArray(values) ? listColumn(name, length, (row) => values[row]) : typedColumn(name, values);
  });
  return { columns, length };
}

/** `name` is for errors. The data must not change until it has been read. */
export function describeJsData(name: string, data: unknown): PiecewiseFile {
  if (typeof data !== 'object' || data === null)
    throw invalid('the data must be an array of objects, an object of columns or an Arrow table');
  const { columns, length } = Array.isArray(data)
    ? { columns: columnsOfRows(data), length: data.length }
    : columnsOfObject(data);
  const names = distinctNames(columns.map((column, i) => column.name || `column${i}`));
  return {
    format: 'memory',
    path: name,
    columns: columns.map(({ type }, i) => ({ name: names[i] ?? '', type })),
    estimatedRows: length,
    *pieces(wanted, mostRows) {
      for (const [start, count] of rangesOf(length, mostRows))
        yield (arena) => ({
          count,
          vectors: wanted.flatMap((index) => columns[index]?.decode(start, count, arena) ?? []),
        });
    },
  };
}
