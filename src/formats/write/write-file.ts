// COPY TO: the file appears whole under its name, or not at all.
import type { Files } from '../../platform/files.js';
import type { ColumnChunk } from '../../storage/column-chunk.js';
import { isDatabase } from '../../storage/file/header.js';
import { PleatError, SqlState, unsupported } from '../../types/errors.js';
import type { FileFormat } from '../file-options.js';
import type { FileColumn } from '../file-request.js';
import { csvEncoder } from './csv-encoder.js';
import type { Encoder } from './encoder.js';
import { jsonEncoder } from './json-encoder.js';

export interface FileTarget extends FileFormat {
  readonly path: string;
  /** With their types before any cast to text. */
  readonly columns: readonly FileColumn[];
}

export function takesText({ format }: FileFormat): boolean {
  return format === 'csv' || format === 'json';
}

async function encoderFor({ format, columns, options }: FileTarget): Promise<Encoder> {
  if (format === 'parquet') return (await import('./parquet-encoder.js')).parquetEncoder(columns, options);
  if (format === 'arrow') return (await import('./arrow-encoder.js')).arrowEncoder(columns, options);
  return (format === 'csv' ? csvEncoder : jsonEncoder)(columns, options);
}

export async function holdsDatabase(path: string, files: Files): Promise<boolean> {
  const file = await files.openSeekable(path).catch(() => undefined);
  const start = new Uint8Array(16);
  try {
    await file?.readAt(start, 0);
  } finally {
    await file?.close();
  }
  return isDatabase(start);
}

/** `batches` gives at most so many rows at a time. Returns how many it gave in all. */
export async function writeFile(
  target: FileTarget,
  files: Files,
  batches: (rows: number) => AsyncIterable<readonly ColumnChunk[]>,
): Promise<number> {
  const { path } = target;
  const zipped = /\.gz$/i.test(path);
  if (zipped && !takesText(target) && !target.options.asStream)
    throw new PleatError(SqlState.invalidParameterValue, 'this format is not read from start to end; leave out .gz');
  if (/\.(zst|bz2|xz|zip|lz4|br)$/i.test(path)) throw unsupported('writing any other compression than .gz');
  const encoder = await encoderFor(target);
  const file = await files.replaceFile(path, zipped);
  let rows = 0;
  try {
    if (await holdsDatabase(path, files))
      throw new PleatError(SqlState.wrongObjectType, `cannot write ${JSON.stringify(path)}: it is a Pleat database`);
    for await (const chunks of batches(encoder.rows)) {
      for (const bytes of encoder.encode(chunks)) await file.write(bytes);
      rows += chunks[0]?.rows ?? 0;
    }
    for (const bytes of encoder.finish()) await file.write(bytes);
    await file.commit();
    return rows;
  } catch (error) {
    await file.discard();
    throw error;
  }
}
