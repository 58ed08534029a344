// Results as Arrow data, column by column.
import { type Data, Field, makeData, RecordBatch, Schema, Struct, Table } from 'apache-arrow';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf, wideValue } from '../../kernels/lanes.js';
import { type ColumnChunk, isPresent } from '../../storage/column-chunk.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import { formatInterval } from '../../types/interval.js';
import { distinctNames } from '../../types/names.js';
import { INTERVAL, type SqlType } from '../../types/sql-type.js';
import type { Interval } from '../../types/value.js';
import type { FileColumn } from '../file-request.js';
import { arrowTypeOf } from './arrow-types.js';

const NARROW_ARRAYS: Partial<Record<SqlType['kind'], new (length: number) => Int8Array | Int16Array | Int32Array>> = {
  ...{ tinyint: Int8Array, smallint: Int16Array },
  ...{ integer: Int32Array, date: Int32Array, null: Int32Array },
};

function packBits(flags: Uint8Array): Uint8Array {
  const bits = new Uint8Array(Math.ceil(flags.length / 8));
  for (let row = 0; row < flags.length; row++)
    bits[row >> 3] = (bits[row >> 3] ?? 0) | ((flags[row] ?? 0) << (row & 7));
  return bits;
}

/** Months and days stay as they are; the second word becomes nanoseconds. */
function intervalWords(chunk: ColumnChunk): Int32Array {
  const { data, rows } = chunk;
  const words = new BigInt64Array(data.slice().buffer);
  for (let row = 0; row < rows; row++) {
    const interval = wideValue(INTERVAL, words[2 * row] ?? 0n, words[2 * row + 1] ?? 0n) as Interval;
    words[2 * row + 1] = interval.micros * 1000n;
    if (isPresent(chunk, row) && words[2 * row + 1] !== interval.micros * 1000n)
      throw new PleatError(
        SqlState.datetimeFieldOverflow,
        `the interval ${formatInterval(interval)} is too long for Arrow`,
      );
  }
  return new Int32Array(words.buffer);
}

function valuesOf(chunk: ColumnChunk, type: SqlType): ArrayBufferView {
  const { data, rows } = chunk;
  if (type.kind === 'boolean') return packBits(data);
  if (type.kind === 'real') return Float32Array.from(new Float64Array(data.buffer));
  if (type.kind === 'interval') return intervalWords(chunk);
  const Narrow = NARROW_ARRAYS[type.kind];
  const isShortDecimal = type.kind === 'decimal' && laneOf(type) === Lane.Int;
  if (!Narrow && !isShortDecimal) return data;
  const halves = new Int32Array(data.buffer);
  const values = Narrow ? new Narrow(rows) : new Int32Array(4 * rows);
  for (let row = 0; row < rows; row++) {
    const [low, high] = [halves[2 * row] ?? 0, halves[2 * row + 1] ?? 0];
    if (Narrow) values[row] = low;
    else
      [values[4 * row], values[4 * row + 1], values[4 * row + 2], values[4 * row + 3]] = [
        low,
        high,
        high >> 31,
        high >> 31,
      ];
  }
  return values;
}

function dataOf(chunk: ColumnChunk, type: SqlType, field: Field): Data {
  const { rows, validity, offsets } = chunk;
  const nullBitmap = validity?.slice();
  // The last byte may have bits of rows that were never shown.
  if (nullBitmap && rows & 7) nullBitmap[rows >> 3] = (nullBitmap[rows >> 3] ?? 0) & ((1 << (rows & 7)) - 1);
  const parts = {
    type: field.type as unknown,
    length: rows,
    nullBitmap,
    data: valuesOf(chunk, type),
    valueOffsets: offsets,
  };
  return makeData(parts as Parameters<typeof makeData>[0]);
}

export function schemaOf(columns: readonly FileColumn[]): Schema {
  const names = distinctNames(columns.map(({ name }) => name));
  return new Schema(columns.map(({ type }, i) => new Field(defined(names[i]), arrowTypeOf(type), true)));
}

export function batchOf(schema: Schema, columns: readonly FileColumn[], chunks: readonly ColumnChunk[]): RecordBatch {
  const children = chunks.map((chunk, i) => dataOf(chunk, defined(columns[i]).type, defined(schema.fields[i])));
  return new RecordBatch(
    schema,
    makeData({ type: new Struct(schema.fields), length: chunks[0]?.rows ?? 0, nullCount: 0, children }),
  );
}

/** Each of `batches` has a chunk for each column. */
export function makeTable(columns: readonly FileColumn[], batches: readonly (readonly ColumnChunk[])[]): Table {
  const schema = schemaOf(columns);
  return new Table(
    schema,
    batches.map((chunks) => batchOf(schema, columns, chunks)),
  );
}
