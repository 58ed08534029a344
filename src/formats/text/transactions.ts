// Transaction files: a line of integers for each transaction, the first of which may be its time.
import type { Arena } from '../../kernels/arena.js';
import { TransactionField } from '../../kernels/assembly/abi.js';
import { wordAt } from '../../kernels/records.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { type PleatError, quoted, SqlState } from '../../types/errors.js';
import { BIGINT } from '../../types/sql-type.js';
import { csvCutter, LINES } from './csv-chunks.js';
import { fileError } from '../file-errors.js';
import type { DescribedFile, Inspection } from '../file-request.js';
import { ChunkReader, type TextChunk } from './text-chunks.js';
import { openTextFile } from './text-file.js';

export interface TransactionRequest {
  readonly format: 'transactions';
  readonly path: string;
  readonly temporal: boolean;
}

export interface TransactionSource extends TransactionRequest, DescribedFile<'transactions'> {}

/** A chunk's transactions: those of line i are `items[offsets[i]]` up to `items[offsets[i + 1]]`. */
export interface ParsedChunk {
  readonly times: number;
  readonly offsets: number;
  readonly items: number;
  readonly count: number;
  readonly lines: number;
  /** The address of the first value that is no BIGINT, or 0. Nothing else holds if there is one. */
  readonly fault: number;
}

const SAMPLED_BYTES = 65_536;
const LONGEST_SHOWN = 200;
export const COUNTS_BYTES = TransactionField.Size * 4;

export async function describeTransactions(
  request: TransactionRequest,
  { files, arena }: Inspection,
): Promise<TransactionSource> {
  const file = await openTextFile(request.path, files);
  const chunk = await new ChunkReader(file, request.path, csvCutter(arena, LINES))
    .next(SAMPLED_BYTES, arena)
    .finally(() => file.close());
  const { start = 0, end = 0 } = chunk ?? {};
  const counts = arena.allocate(COUNTS_BYTES);
  kernels.countTransactions(start, end, counts);
  const estimatedRows = wordAt(counts, TransactionField.Items) * Math.max(file.estimatedBytes / (end - start + 1), 1);
  const names = request.temporal ? ['tid', 'time', 'item'] : ['tid', 'item'];
  return { ...request, columns: names.map((name) => ({ name, type: BIGINT })), estimatedRows };
}

/** Only digits, signs and separators stand before the fault in its line, so its column in bytes is that in characters. */
export function badValue(path: string, { start, end, firstLine }: TextChunk, fault: number): PleatError {
  const before = heap.u8.subarray(start, fault);
  const column = before.length - Math.max(before.lastIndexOf(10), before.lastIndexOf(13));
  const rest = new TextDecoder().decode(heap.u8.slice(fault, Math.min(end, fault + LONGEST_SHOWN)));
  const [text = ''] = rest.split(/[ \t,\r\n]/);
  const [code, problem] = /^[+-]?\d+$/.test(text)
    ? [SqlState.numericValueOutOfRange, 'is out of range for BIGINT']
    : [SqlState.invalidTextRepresentation, 'is not an integer'];
  return fileError(
    code,
    path,
    firstLine + kernels.countLineEnds(start, fault),
    `${quoted(text)} ${problem}`,
    String(column),
  );
}

/** `counts` is what `countTransactions` found in the chunk. */
export function convertChunk(temporal: boolean, chunk: TextChunk, counts: number, arena: Arena): ParsedChunk {
  const lines = wordAt(counts, TransactionField.Transactions);
  const times = temporal ? arena.allocate(lines * 8) : 0;
  const offsets = arena.allocate((lines + 1) * 4);
  // SIMD loops read whole registers.
  const items = arena.allocate(wordAt(counts, TransactionField.Items) * 8 + 64);
  kernels.convertTransactions(chunk.start, chunk.end, times, offsets, items, counts);
  const fault = wordAt(counts, TransactionField.Fault);
  return { times, offsets, items, count: wordAt(counts, TransactionField.Items), lines, fault };
}
