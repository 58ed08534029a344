import type { Arena } from '../kernels/arena.js';
import { Lane, SegmentField } from '../kernels/assembly/abi.js';
import { kernels, readU32 } from '../kernels/runtime.js';
import type { Vector } from '../kernels/vector.js';
import { defined } from '../types/errors.js';

/** Fewer rows than this are not worth encoding yet; they wait in the table's open row group. */
export const LEAST_SEALED_ROWS = 8192;

/** A row group by the addresses of its segments, before it belongs to a table. */
export interface Fragment {
  readonly rows: number;
  readonly open: boolean;
  readonly segments: readonly number[];
}

/** Gathers vectors in open segments, on any thread. */
export class RowGroupBuilder {
  rows = 0;
  /** About how many it has been given since it was last taken. */
  bytes = 0;
  private segments: number[];
  private readonly borrowed: readonly number[];

  /** It continues `tail` in place where that is safe, and never frees it. */
  constructor(
    private readonly arena: Arena,
    private readonly lanes: readonly Lane[],
    tail?: Fragment,
  ) {
    this.rows = tail?.rows ?? 0;
    this.borrowed = tail?.segments ?? [];
    this.segments = lanes.map((_, column) => this.borrowed[column] ?? 0);
  }

  append(vectors: readonly Vector[], count: number): void {
    for (const [column, { lane, data, validity }] of vectors.entries()) {
      const textBytes = lane === Lane.Text ? kernels.totalTextBytes(data, count) : 0;
      kernels.appendToSegment(this.segmentWithRoom(column, count, textBytes), lane, data, validity, count);
      this.bytes += count * 8 + textBytes;
    }
    this.rows += count;
  }

  /** Hands over the rows so far, encoded if `seal`, and starts again. */
  take(seal: boolean): Fragment {
    const { rows } = this;
    const segments = this.segments.map((open, column) => {
      if (!seal) return open;
      const sealed = kernels.sealSegment(this.arena.address, defined(this.lanes[column]), open, rows) >>> 0;
      this.discard(column);
      return sealed;
    });
    this.segments = this.lanes.map(() => 0);
    this.rows = this.bytes = 0;
    return { rows, open: !seal, segments };
  }

  private segmentWithRoom(column: number, count: number, textBytes: number): number {
    const lane = defined(this.lanes[column]);
    const current = defined(this.segments[column]);
    const rows = this.rows + count;
    const bytes = textBytes + (current && lane === Lane.Text ? kernels.storedTextBytes(current, this.rows) >>> 0 : 0);
    const header = (field: SegmentField): number => readU32(current + field);
    // More rows in the header than here were appended by another version of the table.
    const reusable = current !== 0 && header(SegmentField.Rows) === this.rows;
    if (reusable && rows <= header(SegmentField.Capacity) && bytes <= header(SegmentField.ByteCapacity)) return current;
    const byteCapacity = Math.min(2 * bytes, Math.max(bytes, 2 ** 30), 2 ** 32 - 2 ** 24);
    const grown =
      kernels.openSegment(this.arena.address, lane, Math.max(2 * rows, 32), byteCapacity, current, this.rows) >>> 0;
    this.discard(column);
    return (this.segments[column] = grown);
  }

  private discard(column: number): void {
    const segment = this.segments[column];
    if (segment && segment !== this.borrowed[column]) this.arena.free(segment);
  }
}
