// Streams a file into kernel memory as chunks of whole records, which threads can parse apart.
import type { Arena } from '../kernels/arena.js';
import { CsvField } from '../kernels/assembly/abi.js';
import { heap, kernels, writeU32 } from '../kernels/runtime.js';
import type { InputFile } from '../platform/files.js';
import { SqlState } from '../types/errors.js';
import { formatSize } from '../types/settings.js';
import { type CsvDialect, fileError } from './csv-source.js';

export const MAX_RECORD_BYTES = 64_000_000;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

export interface CsvChunk {
  /** The block to free when the chunk is done with. */
  readonly block: number;
  readonly start: number;
  readonly end: number;
  readonly firstLine: number;
}

/** Allocates the state of the CSV kernels. */
export function createParser(arena: Arena, { delimiter, quote, escape }: CsvDialect): number {
  const parser = arena.allocateZeroed(CsvField.Size);
  writeU32(parser + CsvField.Delimiter, delimiter.charCodeAt(0));
  writeU32(parser + CsvField.Quote, quote.charCodeAt(0));
  writeU32(parser + CsvField.Escape, escape.charCodeAt(0));
  return parser;
}

export function aimParser(parser: number, start: number, end: number): void {
  writeU32(parser + CsvField.Position, start);
  writeU32(parser + CsvField.End, end);
}

export class CsvChunkReader {
  private readonly parser: number;
  /** The start of a record that the last chunk could not hold. */
  private rest = new Uint8Array();
  private line = 1;
  private ended = false;

  constructor(
    private readonly file: InputFile,
    private readonly path: string,
    dialect: CsvDialect,
    private readonly arena: Arena,
  ) {
    this.parser = createParser(arena, dialect);
  }

  get linesRead(): number {
    return this.line - 1;
  }

  /** The next chunk, of about `bytes`, or undefined at the end of the file. */
  async next(bytes: number): Promise<CsvChunk | undefined> {
    while (!this.ended) {
      const size = this.rest.length + Math.max(bytes, this.rest.length);
      const block = this.arena.block(size);
      heap.u8.set(this.rest, block);
      const filled =
        block + this.rest.length + (await this.file.read(heap.u8.subarray(block + this.rest.length, block + size)));
      this.ended = filled < block + size;
      const start = this.line === 1 ? this.skipByteOrderMark(block, filled) : block;
      aimParser(this.parser, start, filled);
      const end = this.ended ? filled : kernels.lastRecordEnd(this.parser) >>> 0;
      this.rest = heap.u8.slice(end || block, filled);
      if (end > start) {
        const chunk = { block, start, end, firstLine: this.line };
        this.line += kernels.countLineEnds(start, end);
        return chunk;
      }
      this.arena.free(block);
      if (this.rest.length > MAX_RECORD_BYTES) {
        throw fileError(
          SqlState.programLimitExceeded,
          this.path,
          this.line,
          `the row is longer than ${formatSize(MAX_RECORD_BYTES)}; is a closing quote missing?`,
        );
      }
    }
    return undefined;
  }

  private skipByteOrderMark(start: number, end: number): number {
    return end - start >= 3 && BYTE_ORDER_MARK.every((byte, i) => heap.u8[start + i] === byte) ? start + 3 : start;
  }
}
