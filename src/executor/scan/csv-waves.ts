import { type CsvChunk, CsvChunkReader } from '../../formats/csv-chunks.js';

import type { Arena } from '../../kernels/arena.js';
import type { Resources, Wave } from '../execution.js';
import type { CsvScanSpec } from './csv-scan.js';

const LARGEST_CHUNK = 8 * 1024 * 1024;
const SMALLEST_CHUNK = 4096;
const CHUNKS_PER_THREAD = 2;

/** Reads a file as waves of chunks for the threads to parse. The next wave is read meanwhile. */
export async function* csvWaves(
  scan: Pick<CsvScanSpec, 'node' | 'file' | 'columns'>,
  { platform, settings }: Resources,
  arena: Arena,
): AsyncGenerator<Wave> {
  const { file: source } = scan;
  const { threads, memory_limit: limit } = settings;
  let skipsHeader = source.header;
  const file = await platform.openFile(source.path);
  const affordable = Math.min(LARGEST_CHUNK, limit / (16 * CHUNKS_PER_THREAD * threads), file.estimatedBytes + 1);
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
      yield { source: { ...scan, kind: 'csv', chunks: wave, skipsHeader }, rows: source.estimatedRows };
      skipsHeader = false;
      for (const { block } of wave) arena.free(block);
    }
  } finally {
    // The arena must outlive a read that is still writing to it.
    await pending?.catch(() => undefined);
    await file.close();
  }
}
