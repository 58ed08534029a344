// Arrow files and data in JavaScript's memory, which the calling thread copies into lanes a piece at a time.
import type { DecodedRows, PiecewiseFile } from '../../formats/decoded-rows.js';
import type { Arena } from '../../kernels/arena.js';
import { sumOf } from '../../types/arrays.js';
import type { DecodedScanSpec } from './decoded-scan.js';
import type { FileRead } from './file-read.js';
import { readingAhead, waveBytes } from './reading-ahead.js';

export async function* decodedWaves(
  file: PiecewiseFile,
  { node, columns, resources, arena }: FileRead,
): AsyncGenerator<DecodedScanSpec> {
  const { platform, settings } = resources;
  const [ids, wanted] = [columns.map(({ column }) => column.id), columns.map(({ index }) => index)];
  const mostRows = Math.ceil(
    Math.min(settings.row_group_size, waveBytes(settings) / (32 * settings.threads * (wanted.length + 1))),
  );
  const reader = file.pieces(wanted, mostRows, platform, arena);
  const loadWave = async (own: Arena): Promise<DecodedRows[]> => {
    const pieces = [];
    for (
      let piece;
      own.heldBytes < waveBytes(settings) &&
      pieces.length < 64 * settings.threads &&
      (piece = (await reader.next()).value);
    )
      pieces.push(piece(own));
    return pieces;
  };
  try {
    for await (const pieces of readingAhead(loadWave, arena))
      yield {
        kind: 'decoded',
        node,
        ids,
        pieces,
        morsels: pieces.length,
        rows: file.estimatedRows,
        ownRows: sumOf(pieces, ({ count }) => count),
      };
  } finally {
    await reader.return();
  }
}
