// The column segments that stay on the device between statements. A copy belongs to one `Segment` object, and every write
// makes new ones, so no copy can be stale. It goes when its block is freed, or when the budget needs its room.
import { Encoding, SegmentField } from '../kernels/assembly/abi.js';
import { heap, readI64, readU32 } from '../kernels/runtime.js';
import type { Block, BufferPool } from '../storage/buffer-pool.js';
import type { Segment } from '../storage/table.js';
import type { Device } from './device.js';
import { roundUp, type Scope, type Work } from './work.js';

/** What the device gets of a segment: its values or codes as they are stored, and then its validity bits if it has NULLs. */
export interface Image {
  readonly segment: Segment;
  readonly width: number;
  readonly base: bigint;
  /** Where the validity bits start. */
  readonly valueBytes: number;
  readonly bytes: number;
  readonly fill: (target: Uint8Array) => void;
}

/** Undefined for text without a dictionary, which the device cannot read. The segment must be pinned at `address`. */
export function imageOf(segment: Segment, address: number, rows: number): Image | undefined {
  const encoding: Encoding = readU32(address + SegmentField.Encoding);
  if (encoding === Encoding.Strings) return undefined;
  const width = readU32(address + SegmentField.Width);
  const [valueBytes, validityBytes] = [roundUp(rows * width, 4), segment.hasNulls ? Math.ceil(rows / 8) : 0];
  const [values, validity] = [address + SegmentField.Data, address + readU32(address + SegmentField.Validity)];
  return {
    segment,
    width,
    base: encoding === Encoding.Packed ? readI64(address + SegmentField.Base) : 0n,
    valueBytes,
    bytes: valueBytes + validityBytes,
    fill(target) {
      target.set(heap.u8.subarray(values, values + rows * width));
      target.set(heap.u8.subarray(validity, validity + validityBytes), valueBytes);
    },
  };
}

interface Resident {
  readonly segment: Segment;
  readonly buffer: GPUBuffer;
  readonly bytes: number;
  readonly user: Work;
}

export class Residents {
  private device: Device | undefined;
  /** The one used last is at the end. */
  private readonly copies = new Map<Block, Resident>();
  private readonly requests = new WeakMap<Segment, number>();
  private bytes = 0;

  constructor(pool: BufferPool) {
    pool.onFree((block) => {
      this.remove(block);
    });
  }

  get adapter(): string | undefined {
    return this.device?.name;
  }

  /** 0 if the segment is not on the device. */
  bytesOf(segment: Segment): number {
    const copy = this.copies.get(segment.block);
    return copy?.segment === segment && !this.device?.isLost ? copy.bytes : 0;
  }

  /** How often a scan has wanted the segment, this time included. */
  countRequest(segment: Segment): number {
    const count = (this.requests.get(segment) ?? 0) + 1;
    this.requests.set(segment, count);
    return count;
  }

  /**
   * The buffer is good until the next `await`. What `scope`'s own work has used is not pushed out, so a scan that
   * exceeds the budget keeps its first part, and sends the rest through the scope.
   */
  bufferOf({ segment, bytes, fill }: Image, scope: Scope, budget: number): GPUBuffer {
    const { work } = scope;
    if (this.device !== work.device) this.clear();
    this.device = work.device;
    let copy = this.copies.get(segment.block);
    if (copy?.segment !== segment) {
      this.remove(segment.block);
      if (bytes > budget || !this.trim(budget - bytes, work)) return scope.allocate(bytes, fill);
      copy = { segment, buffer: work.createBuffer(bytes, fill), bytes, user: work };
      this.bytes += bytes;
    }
    this.copies.delete(segment.block);
    this.copies.set(segment.block, { ...copy, user: work });
    return copy.buffer;
  }

  /** Whether it could get down to so many bytes. */
  trim(budget: number, spared?: Work): boolean {
    for (const [block, { user }] of this.copies) {
      if (this.bytes <= budget || user === spared) break;
      this.remove(block);
    }
    return this.bytes <= budget;
  }

  clear(): void {
    this.trim(0);
  }

  remove(block: Block): void {
    const copy = this.copies.get(block);
    if (!copy) return;
    copy.buffer.destroy();
    this.bytes -= copy.bytes;
    this.copies.delete(block);
  }
}

const byPool = new WeakMap<BufferPool, Residents>();

export function residentsOf(pool: BufferPool): Residents {
  let residents = byPool.get(pool);
  if (!residents) byPool.set(pool, (residents = new Residents(pool)));
  return residents;
}
