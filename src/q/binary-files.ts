// Q's binary files: records of little-endian numbers, without a header. They pass to and from the engine as columns.
import { holdsDatabase } from '../formats/write/write-file.js';
import type { ColumnChunk } from '../storage/column-chunk.js';
import { sumOf } from '../types/arrays.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import type { Store } from './store.js';

const RECORDS_AT_ONCE = 2 ** 17;
const ARRAYS = {
  ...{ BOOLEAN: Int8Array, TINYINT: Int8Array, SMALLINT: Int16Array, INTEGER: Int32Array, BIGINT: BigInt64Array },
  ...{ REAL: Float32Array, DOUBLE: Float64Array },
};

export interface BinaryField {
  readonly name: string;
  readonly type: string;
}

function arrayOf(type: string): (typeof ARRAYS)[keyof typeof ARRAYS] {
  return ARRAYS[type as keyof typeof ARRAYS];
}

/** Where each field lies in a record. */
function layOut(fields: readonly BinaryField[]): {
  size: number;
  places: (BinaryField & { width: number; offset: number })[];
} {
  const widths = fields.map(({ type }) => arrayOf(type).BYTES_PER_ELEMENT);
  const offsetOf = (count: number): number => sumOf(widths.slice(0, count), (width) => width);
  return {
    size: offsetOf(fields.length),
    places: fields.map(({ name, type }, i) => ({ name, type, width: defined(widths[i]), offset: offsetOf(i) })),
  };
}

/** Copies `width` bytes of every item between two layouts. */
function restride(
  from: Uint8Array,
  fromStride: number,
  to: Uint8Array,
  toStride: number,
  width: number,
  count: number,
): void {
  if (fromStride === width && toStride === width) to.set(from.subarray(0, width * count));
  else
    for (let byte = 0; byte < width; byte++)
      for (let i = 0; i < count; i++) to[i * toStride + byte] = from[i * fromStride + byte] ?? 0;
}

export function pathIn(folder: string | undefined, file: string): string {
  return folder === undefined || /^([a-z]:)?[/\\]/i.test(file) ? file : `${folder}/${file}`;
}

/** Appends a file's records to a table that has these fields. */
export async function readRecords(
  store: Store,
  path: string,
  fields: readonly BinaryField[],
  table: string,
): Promise<void> {
  const { db, signal } = store.surroundings;
  const { size, places } = layOut(fields);
  const file = await db.files.openSeekable(path);
  try {
    if (file.size % size !== 0)
      throw new PleatError(
        SqlState.badCopyFileFormat,
        `${quoted(path)} has ${file.size} bytes, which is no whole number of rows of ${size}`,
      );
    for (let position = 0; position < file.size; position += RECORDS_AT_ONCE * size) {
      const records = new Uint8Array(Math.min(RECORDS_AT_ONCE * size, file.size - position));
      if ((await file.readAt(records, position)) < records.length)
        throw new PleatError(SqlState.ioError, `${quoted(path)} has shrunk while it was read`);
      const count = records.length / size;
      const columns = places.map(({ name, type, width, offset }) => {
        const bytes = new Uint8Array(count * width);
        restride(records.subarray(offset), size, bytes, width, width, count);
        return [name, new (arrayOf(type))(bytes.buffer)] as const;
      });
      await db.append(table, Object.fromEntries(columns), { signal });
    }
  } finally {
    await file.close();
  }
}

/** A result has 8 bytes for every number, and an integer's low bytes come first. */
function packed({ data, rows }: ColumnChunk, type: string): { bytes: Uint8Array; stride: number } {
  if (type === 'REAL')
    return { bytes: new Uint8Array(new Float32Array(new Float64Array(data.buffer, 0, rows)).buffer), stride: 4 };
  return { bytes: data, stride: type === 'BOOLEAN' ? 1 : 8 };
}

/** Writes a query's rows, which have these fields and no NULLs. The file appears whole or not at all. */
export async function writeRecords(
  store: Store,
  path: string,
  fields: readonly BinaryField[],
  query: string,
): Promise<void> {
  const { db, signal } = store.surroundings;
  const { size, places } = layOut(fields);
  if (await holdsDatabase(path, db.files))
    throw new PleatError(SqlState.wrongObjectType, `cannot write ${quoted(path)}: it is a Pleat database`);
  const file = await db.files.replaceFile(path, false);
  try {
    for await (const { batches } of db.stream(query, undefined, { signal, batchSize: RECORDS_AT_ONCE }))
      for (const chunks of batches) {
        const { rows } = defined(chunks[0]);
        const records = new Uint8Array(rows * size);
        for (const [i, { type, width, offset }] of places.entries()) {
          const { bytes, stride } = packed(defined(chunks[i]), type);
          restride(bytes, stride, records.subarray(offset), size, width, rows);
        }
        await file.write(records);
      }
    await file.commit();
  } catch (error) {
    await file.discard();
    throw error;
  }
}
