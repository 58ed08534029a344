// Reads a text file as waves of chunks for the threads to parse.
import type { TableRequest } from '../../formats/file-request.js';
import { csvCutter, LINES } from '../../formats/text/csv-chunks.js';
import type { TextFile } from '../../formats/text/describe-text.js';
import { jsonCutter } from '../../formats/text/json-records.js';
import { ChunkReader, type Cutter, type TextChunk } from '../../formats/text/text-chunks.js';
import { openTextFile } from '../../formats/text/text-file.js';
import type { TextFacts } from '../../formats/text/text-sample.js';
import type { TransactionSource } from '../../formats/text/transactions.js';
import type { Arena } from '../../kernels/arena.js';
import type { FileScan } from '../../optimizer/physical-plan.js';
import type { SourceColumn } from '../../planner/plan.js';
import { sumOf } from '../../types/arrays.js';
import type { Execution, Resources } from '../execution.js';
import type { FileRead } from './file-read.js';
import { readingAhead, waveBytes } from './reading-ahead.js';
import { readyTransactions } from './ready-transactions.js';
import { createRejectList, readRejectList } from './reject-list.js';
import type { TextScanSpec } from './text-scan.js';
import type { TransactionScanSpec } from './transaction-scan.js';

/** Its items take up to four times the bytes of their text. */
const LARGEST_TRANSACTION_CHUNK = 1024 * 1024;
const SMALLEST_CHUNK = 4096;
const CHUNKS_PER_THREAD = 2;

async function* chunkWaves(
  { path, encoding, start }: Partial<TextFacts> & { readonly path: string },
  cut: Cutter,
  largest: number,
  { platform, settings }: Resources,
  arena: Arena,
): AsyncGenerator<TextChunk[]> {
  const file = await openTextFile(path, platform, encoding);
  const count = settings.threads * CHUNKS_PER_THREAD;
  const affordable = Math.min(largest, waveBytes(settings) / count, file.estimatedBytes + 1);
  const chunkBytes = Math.max(Math.floor(affordable), SMALLEST_CHUNK);
  const reader = new ChunkReader(file, path, cut, start);
  const readWave = async (own: Arena): Promise<TextChunk[]> => {
    const wave = [];
    for (let chunk; wave.length < count && (chunk = await reader.next(chunkBytes, own));) wave.push(chunk);
    return wave;
  };
  try {
    yield* readingAhead(readWave, arena);
  } finally {
    await file.close();
  }
}

export async function* textWaves(file: TextFile, request: TableRequest, read: FileRead): AsyncGenerator<TextScanSpec> {
  const { node, columns, resources, arena } = read;
  const { rejectsTable } = request.options;
  const cut = file.format === 'csv' ? csvCutter(arena, file.dialect) : jsonCutter(arena, file.layout);
  const lists = arena.child();
  for await (const chunks of chunkWaves(file, cut, Infinity, resources, arena)) {
    const rejects = rejectsTable === undefined ? undefined : chunks.map(() => createRejectList(lists));
    yield {
      kind: 'text',
      node,
      file,
      request,
      columns,
      chunks,
      rejects,
      morsels: chunks.length,
      rows: file.estimatedRows,
      ownRows: sumOf(chunks, ({ start, end }) => end - start) / file.rowBytes,
    };
    for (const list of rejects ?? []) resources.setAside(rejectsTable ?? '', file.path, readRejectList(list));
    lists.reset();
  }
}

export async function* transactionWaves(
  node: FileScan,
  file: TransactionSource,
  columns: readonly SourceColumn[],
  execution: Execution,
  arena: Arena,
): AsyncGenerator<TransactionScanSpec> {
  const waves = chunkWaves(file, csvCutter(arena, LINES), LARGEST_TRANSACTION_CHUNK, execution.resources, arena);
  for await (const chunks of readyTransactions(node, file, waves, execution, arena))
    yield {
      kind: 'transactions',
      node: node.id,
      file,
      columns,
      chunks,
      morsels: chunks.length,
      rows: file.estimatedRows,
    };
}
