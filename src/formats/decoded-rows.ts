// Sources that are copied into lanes on the calling thread.
import type { Arena } from '../kernels/arena.js';
import type { Vector } from '../kernels/vector.js';
import type { Files } from '../platform/files.js';
import type { DescribedFile } from './file-request.js';

/** Its vectors are plain data, and may be longer than an operator takes. */
export interface DecodedRows {
  readonly count: number;
  readonly vectors: readonly Vector[];
}

/** Decodes at least one row into an arena. */
export type Piece = (arena: Arena) => DecodedRows;

export interface PiecewiseFile extends DescribedFile<'arrow' | 'memory'> {
  /** The wanted columns. `lasting` is for what pieces share. */
  pieces(
    wanted: readonly number[],
    mostRows: number,
    files: Files,
    lasting: Arena,
  ): Generator<Piece, void> | AsyncGenerator<Piece, void>;
}

export function* rangesOf(total: number, most: number): Generator<readonly [start: number, count: number]> {
  for (let start = 0; start < total; start += most) yield [start, Math.min(most, total - start)];
}
