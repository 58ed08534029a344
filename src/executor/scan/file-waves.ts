// Reads a file as waves of chunks for the threads to parse. The next wave is read meanwhile.
import { type CsvChunk, CsvChunkReader } from '../../formats/csv-chunks.js';
import { openTextFile } from '../../formats/text-file.js';
import type { FileSource } from '../../formats/file-source.js';
import type { Arena } from '../../kernels/arena.js';
import type { FileScan } from '../../optimizer/physical-plan.js';
import type { Execution, Resources } from '../execution.js';
import type { SourceSpec } from '../pipeline.js';
import { readyTransactions } from './ready-transactions.js';

const LARGEST_CHUNK = 8 * 1024 * 1024;
/** Its items take up to four times the bytes of their text. */
const LARGEST_TRANSACTION_CHUNK = 1024 * 1024;
const SMALLEST_CHUNK = 4096;
const CHUNKS_PER_THREAD = 2;

async function* chunkWaves(
  source: FileSource,
  largest: number,
  { platform, settings }: Resources,
  arena: Arena,
): AsyncGenerator<CsvChunk[]> {
  const { threads, memory_limit: limit } = settings;
  const file = await openTextFile(source.path, platform);
  const affordable = Math.min(largest, limit / (16 * CHUNKS_PER_THREAD * threads), file.estimatedBytes + 1);
  const chunkBytes = Math.max(Math.floor(affordable), SMALLEST_CHUNK);
  let pending: Promise<CsvChunk[]> | undefined;
  try {
    const reader = new CsvChunkReader(file, source.path, source.dialect, arena);
    const readWave = async (): Promise<CsvChunk[]> => {
      const wave = [];
      for (let chunk; wave.length < threads * CHUNKS_PER_THREAD && (chunk = await reader.next(chunkBytes));)
        wave.push(chunk);
      return wave;
    };
    for (let wave = await readWave(); wave.length > 0; wave = await pending) {
      pending = readWave();
      // Its failure is reported when its turn comes, after the rows before it.
      pending.catch(() => undefined);
      yield wave;
      for (const { block } of wave) arena.free(block);
    }
  } finally {
    // The arena must outlive a read that is still writing to it.
    await pending?.catch(() => undefined);
    await file.close();
  }
}

export async function* fileWaves(node: FileScan, execution: Execution, arena: Arena): AsyncGenerator<SourceSpec> {
  const { source: file } = node;
  const columns = node.columns.filter(({ column }) => node.outputs.some(({ id }) => id === column.id));
  const scan = { node: node.id, columns, rows: file.estimatedRows };
  if (!('temporal' in file)) {
    let skipsHeader = file.header;
    for await (const chunks of chunkWaves(file, LARGEST_CHUNK, execution.resources, arena)) {
      yield { ...scan, kind: 'csv', file, chunks, morsels: chunks.length, skipsHeader };
      skipsHeader = false;
    }
    return;
  }
  const waves = chunkWaves(file, LARGEST_TRANSACTION_CHUNK, execution.resources, arena);
  for await (const chunks of readyTransactions(node, file, waves, execution, arena))
    yield { ...scan, kind: 'transactions', file, chunks, morsels: chunks.length };
}
