// Arrow's IPC files and streams, and tables in memory, as sources of a scan.
import { type RecordBatch, RecordBatchReader, type Schema, type Table } from 'apache-arrow';
import type { Arena } from '../../kernels/arena.js';
import type { Files, SeekableFile } from '../../platform/files.js';
import { distinctNames } from '../../types/names.js';
import { type Piece, type PiecewiseFile, rangesOf } from '../decoded-rows.js';
import { damaged, DataFault, readingFrom } from '../file-errors.js';
import type { FileColumn, Inspection } from '../file-request.js';
import { sqlTypeOf, unsupportedType } from './arrow-types.js';
import { checkedStream, checkFile } from './check-messages.js';
import { registerCodecs } from './codecs.js';
import { DataDecoder } from './decode-data.js';

type Batches = Iterable<RecordBatch> | AsyncIterable<RecordBatch>;

interface OpenFile {
  readonly schema: Schema;
  readonly batches: Batches;
  readonly bytes: number;
  close(): Promise<unknown>;
}

const GUESSED_VALUE_BYTES = 10;
const FILE_MARK = 'ARROW1';
const STREAM_MARK = '\xff\xff\xff\xff';

/** As much of Node's FileHandle as the library uses. */
function handleOf(file: SeekableFile): unknown {
  return {
    fd: 0,
    stat: () => Promise.resolve({ size: file.size }),
    async read(buffer: Uint8Array, offset: number, length: number, position: number) {
      const bytesRead = await file.readAt(buffer.subarray(offset, offset + length), position);
      if (bytesRead === 0) throw damaged('it ends too soon');
      return { buffer, bytesRead };
    },
    close: () => Promise.resolve(),
  };
}

/** A file is read a batch at a time through its footer, and a stream in order. */
async function openArrow(path: string, files: Files): Promise<OpenFile> {
  registerCodecs();
  const stream = await files.openFile(path);
  let seekable: SeekableFile | undefined;
  const close = (): Promise<unknown> => Promise.all([seekable?.close(), stream.close()]);
  try {
    const first = new Uint8Array(8);
    await stream.read(first);
    const start = String.fromCharCode(...first);
    if (start.startsWith(FILE_MARK)) await checkFile((seekable = await files.openSeekable(path)));
    else if (!start.startsWith(STREAM_MARK)) throw new DataFault('it is not an Arrow file');
    const input = (seekable ? handleOf(seekable) : checkedStream(first, stream)) as AsyncIterable<Uint8Array>;
    const reader = await (await RecordBatchReader.from(input)).open();
    return { schema: reader.schema, batches: reader, bytes: stream.estimatedBytes, close };
  } catch (error) {
    await close();
    const name = error instanceof Error ? /^Unrecognized type: "(\w+)"/.exec(error.message)?.[1] : undefined;
    throw name && name !== 'undefined' ? unsupportedType(name) : error;
  }
}

function columnsOf({ fields }: Schema): FileColumn[] {
  const names = distinctNames(fields.map(({ name }, i) => name || `column${i}`));
  return fields.map(({ type }, i) => ({
    name: names[i] ?? '',
    type: sqlTypeOf(type as Parameters<typeof sqlTypeOf>[0]),
  }));
}

async function* piecesOf(
  batches: Batches,
  { path, columns }: PiecewiseFile,
  wanted: readonly number[],
  mostRows: number,
  lasting: Arena,
): AsyncGenerator<Piece, undefined> {
  const decoder = new DataDecoder(lasting);
  for await (const { data: batch } of batches)
    for (const [start, count] of rangesOf(batch.length, mostRows))
      yield (arena) => ({
        count,
        vectors: wanted.map((index) => {
          const [data, column] = [batch.children[index], columns[index]];
          try {
            if (!data || sqlTypeOf(data.type).kind !== column?.type.kind) throw damaged('its batches differ');
            return decoder.decode({ data, start, count }, arena);
          } catch (error) {
            throw readingFrom(path, error, column?.name);
          }
        }),
      });
}

export async function describeArrow(path: string, { files }: Inspection): Promise<PiecewiseFile> {
  const opened = await openArrow(path, files);
  await opened.close();
  const columns = columnsOf(opened.schema);
  const described: PiecewiseFile = {
    format: 'arrow',
    path,
    columns,
    estimatedRows: Math.ceil(opened.bytes / (GUESSED_VALUE_BYTES * columns.length + 1)),
    async *pieces(wanted, mostRows, allowed, lasting) {
      let file: OpenFile | undefined;
      try {
        file = await openArrow(path, allowed);
        yield* piecesOf(file.batches, described, wanted, mostRows, lasting);
      } catch (error) {
        throw readingFrom(path, error);
      } finally {
        await file?.close();
      }
    },
  };
  return described;
}

/** `name` is for errors. */
export function describeArrowTable(name: string, { schema, batches, numRows }: Table): PiecewiseFile {
  const described: PiecewiseFile = {
    format: 'memory',
    path: name,
    columns: columnsOf(schema),
    estimatedRows: numRows,
    pieces: (wanted, mostRows, _, lasting) => piecesOf(batches, described, wanted, mostRows, lasting),
  };
  return described;
}
