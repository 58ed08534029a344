// The body of the file: blocks in extents, and the free space between them. No list of free space is stored; it is whatever
// nothing refers to, so a crash cannot leak any.
import { bytesAt } from '../../kernels/runtime.js';
import type { DatabaseHandle } from '../../platform/storage.js';
import type { PleatError } from '../../types/errors.js';
import { decodeBlock, encodeBlock, type Part } from './block-codec.js';
import { checksumAt, copyIn, withScratch } from './checksum.js';

export type Span = readonly [position: number, bytes: number, ...rest: number[]];
export type Extent = readonly [position: number, bytes: number, checksum: number, blockBytes: number];

const ALIGNMENT = 64;

function endOf([position, bytes]: Span): number {
  return Math.ceil((position + bytes) / ALIGNMENT) * ALIGNMENT;
}

export class Extents {
  /** The bytes written since the owner last reset this. */
  written = 0;
  /** Something has been written that no sync has covered. */
  isDirty = false;
  private holes: { start: number; readonly end: number }[] = [];
  private end = 0;

  constructor(
    private readonly handle: DatabaseHandle,
    private readonly unreadable: (problem: string) => PleatError,
  ) {}

  /** Everything else becomes free, and the file loses its free end. */
  keepOnly(used: Span[]): void {
    [this.holes, this.end] = [[], 0];
    for (const span of used.sort((a, b) => a[0] - b[0])) {
      if (span[0] > this.end) this.holes.push({ start: this.end, end: span[0] });
      this.end = Math.max(this.end, endOf(span));
    }
    if (this.handle.size() > this.end) this.handle.truncate(this.end);
  }

  /** Gives the position: the first that fits, so that the file's end can come free. */
  append(bytes: Uint8Array): number {
    const size = endOf([0, bytes.length]);
    const hole = this.holes.find(({ start, end }) => end - start >= size);
    const position = (hole ? (hole.start += size) : (this.end += size)) - size;
    this.isDirty = true;
    this.written += size;
    this.handle.write(bytes, position);
    return position;
  }

  write(block: number, blockBytes: number, parts: readonly Part[]): Extent {
    return withScratch((arena) => {
      const { address, bytes } = encodeBlock(block, parts, arena);
      return [this.append(bytesAt(address, bytes)), bytes, checksumAt(address, bytes), blockBytes];
    });
  }

  read([position, bytes, checksum, blockBytes]: Extent, block: number): void {
    withScratch((arena) => {
      const stored = arena.allocate(bytes);
      if (this.handle.read(bytesAt(stored, bytes), position) < bytes) throw this.unreadable('it has been cut short');
      if (checksumAt(stored, bytes) !== checksum || !decodeBlock(stored, bytes, block, blockBytes))
        throw this.unreadable(`the block at byte ${position} fails its checksum`);
    });
  }

  writeJson(value: unknown): Extent {
    const text = new TextEncoder().encode(JSON.stringify(value));
    return withScratch((arena) => this.write(copyIn(text, arena), text.length, [[0, text.length, 0]]));
  }

  readJson(extent: Extent): unknown {
    return withScratch((arena) => {
      const address = arena.allocate(extent[3]);
      this.read(extent, address);
      return JSON.parse(new TextDecoder().decode(bytesAt(address, extent[3]).slice())) as unknown;
    });
  }
}
