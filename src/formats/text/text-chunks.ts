// Streams a file into kernel memory as chunks of whole records, which threads can parse apart.
import type { Arena } from '../../kernels/arena.js';
import { heap, kernels } from '../../kernels/runtime.js';
import type { InputFile } from '../../platform/files.js';
import { SqlState } from '../../types/errors.js';
import { formatSize } from '../../types/settings.js';
import { fileError } from '../file-errors.js';

export const MAX_RECORD_BYTES = 64_000_000;

export interface TextChunk {
  /** The block to free when the chunk is done with. */
  readonly block: number;
  readonly start: number;
  readonly end: number;
  readonly firstLine: number;
  readonly isFirst: boolean;
  /** The file is known to end with it. */
  readonly isLast: boolean;
}

/** Where the last whole record of some text ends, or 0. */
export type Cutter = (start: number, end: number) => number;

export class ChunkReader {
  /** The start of a record that the last chunk could not hold. */
  private rest = new Uint8Array();
  private line = 1;
  private isFirst = true;
  private ended = false;

  constructor(
    private readonly file: InputFile,
    private readonly path: string,
    private readonly cut: Cutter,
    private bytesToSkip = 0,
  ) {}

  get linesRead(): number {
    return this.line - 1;
  }

  /** The next chunk, of about `bytes`, or undefined at the end of the file. */
  async next(bytes: number, arena: Arena): Promise<TextChunk | undefined> {
    if (this.bytesToSkip > 0) await this.skip(arena);
    while (!this.ended) {
      const kept = this.rest.length;
      const size = Math.min(kept + Math.max(bytes, kept), MAX_RECORD_BYTES + 2);
      const block = arena.block(size);
      heap.u8.set(this.rest, block);
      const filled = block + kept + (await this.file.read(heap.u8.subarray(block + kept, block + size)));
      this.ended = filled < block + size;
      const end = this.ended ? filled : this.cut(block, filled);
      this.rest = heap.u8.slice(end || block, filled);
      if (end > block) {
        const chunk = { block, start: block, end, firstLine: this.line, isFirst: this.isFirst, isLast: this.ended };
        this.line += kernels.countLineEnds(block, end);
        this.isFirst = false;
        return chunk;
      }
      arena.free(block);
      if (this.rest.length > MAX_RECORD_BYTES) {
        const problem = `the row is longer than ${formatSize(MAX_RECORD_BYTES)}; is a closing quote or bracket missing?`;
        throw fileError(SqlState.programLimitExceeded, this.path, this.line, problem);
      }
    }
    return undefined;
  }

  private async skip(arena: Arena): Promise<void> {
    const block = arena.block(this.bytesToSkip);
    const length = await this.file.read(heap.u8.subarray(block, block + this.bytesToSkip));
    this.line += kernels.countLineEnds(block, block + length);
    this.bytesToSkip = 0;
    arena.free(block);
  }
}
