// All pairs of two lists of sets, a band of rows at a time, cut to fit the device. Each part of a set is uploaded once.
import type { Arena } from '../../kernels/arena.js';
import { TILE_ROWS } from '../../kernels/assembly/abi.js';
import { roundUp, Scope, type Work } from '../work.js';
import { compactPairs, RUN } from './compact-pairs.js';
import { type SetKernel, STRETCH } from './set-kernel.js';

export interface Sets {
  /** Their address, as the kernel's `pack` knows it. */
  readonly sets: number;
  readonly count: number;
}

export interface SetProblem {
  readonly kernel: SetKernel;
  readonly left: Sets;
  readonly right: Sets;
  /** Both sides are the same, and only the pairs up to the diagonal are wanted. */
  readonly isSymmetric: boolean;
  /** A band's pairs may take this much kernel memory. */
  readonly bandBytes: number;
}

const LARGEST_BLOCK = 2048;
const LARGEST_SLICE = 2048;
/** Pairs of vectors: some tens of milliseconds on a weak device, far from any system's watchdog. */
const MOST_STEPS_PER_DISPATCH = 2 ** 28;
const BYTES_PER_PAIR = 8;
const NO_DIAGONAL = 2 ** 30;

/** A power of two. */
function fitting(room: number, least: number, most: number): number {
  return Math.max(2 ** Math.floor(Math.log2(Math.min(room, most))), least);
}

export class SetProduct {
  /** Whole tiles of the CPU's. A band never straddles two blocks. */
  readonly bandRows: number;
  private readonly blockRows: number;
  private readonly sliceSize: number;
  private readonly operands: Scope;
  private readonly uploaded = new Map<string, GPUBuffer>();

  constructor(
    private readonly work: Work,
    private readonly problem: SetProblem,
  ) {
    const { kernel, left, right, bandBytes } = problem;
    const { largestBinding } = work.device;
    // One vector of each row may go to a directory.
    const vectors = largestBinding / 16;
    this.sliceSize = fitting((vectors / kernel.tile - 1) / kernel.tables, 1, LARGEST_SLICE);
    const widest = Math.min(Math.max(kernel.sizeOf(left.sets, 0), kernel.sizeOf(right.sets, 0)), this.sliceSize);
    const pairs = largestBinding / (2 * BYTES_PER_PAIR);
    this.blockRows = fitting(
      Math.min(vectors / (kernel.tables * widest + 1), pairs / TILE_ROWS),
      TILE_ROWS,
      LARGEST_BLOCK,
    );
    const rows = Math.min(pairs / this.blockRows, bandBytes / BYTES_PER_PAIR / right.count);
    this.bandRows = fitting(rows, TILE_ROWS, this.blockRows);
    this.operands = new Scope(work);
  }

  /** The lists of the pairs of rows [first, last) that share at least their row's word at `least`. */
  band(first: number, last: number, least: number, arena: Arena): Promise<number[]> {
    const { work, blockRows } = this;
    const { right, isSymmetric } = this.problem;
    const [rows, end] = [last - first, isSymmetric ? last : right.count];
    return work.scoped(async (band) => {
      const thresholds = band.upload(least, rows * 4);
      const lists = [];
      for (let firstColumn = 0; firstColumn < end; firstColumn += blockRows) {
        const columns = Math.min(blockRows, end - firstColumn);
        const pitch = roundUp(columns, RUN);
        const list = await work.scoped(async (scope) => {
          const block = { cells: scope.allocate(rows * pitch * 4), rows, columns, pitch };
          await this.intersect(first, firstColumn, block);
          return compactPairs(scope, { ...block, least: thresholds, firstColumn }, arena);
        });
        if (list) lists.push(list);
      }
      return lists;
    });
  }

  release(): void {
    this.operands.release();
  }

  private async intersect(
    first: number,
    firstColumn: number,
    block: { cells: GPUBuffer; rows: number; columns: number; pitch: number },
  ): Promise<void> {
    const { kernel, left, right, isSymmetric } = this.problem;
    const firstRow = first % this.blockRows;
    const diagonal = isSymmetric ? first - firstColumn : NO_DIAGONAL;
    const [width, height] = [Math.ceil(block.columns / kernel.tile), Math.ceil(block.rows / kernel.tile)];
    const depth = Math.ceil(MOST_STEPS_PER_DISPATCH / (width * height * kernel.tile ** 2 * STRETCH));
    const size = Math.max(kernel.sizeOf(left.sets, first), kernel.sizeOf(right.sets, firstColumn));
    for (let sliceStart = 0; sliceStart < size; sliceStart += this.sliceSize) {
      const sliceSize = Math.min(this.sliceSize, size - sliceStart);
      const sides = {
        left: this.operand(left, first - firstRow, sliceStart),
        right: this.operand(right, firstColumn, sliceStart),
      };
      const stretches = Math.ceil((kernel.tables * sliceSize) / STRETCH);
      for (let firstStretch = 0; firstStretch < stretches; firstStretch += depth) {
        const values = { ...block, ...sides, firstRow, diagonal, sliceStart, sliceSize, firstStretch };
        await this.work.run(kernel.kernel, values, [width, height, Math.min(depth, stretches - firstStretch)]);
      }
    }
  }

  private operand({ sets, count }: Sets, first: number, sliceStart: number): GPUBuffer {
    const { kernel } = this.problem;
    const widest = kernel.sizeOf(sets, first);
    const start = sliceStart % widest;
    const key = [sets, first, start].join();
    let buffer = this.uploaded.get(key);
    if (!buffer) {
      const rows = [first, Math.min(first + this.blockRows, count)] as const;
      const { bytes, fill } = kernel.pack(sets, rows, [start, Math.min(this.sliceSize, widest - start)]);
      this.uploaded.set(key, (buffer = this.operands.allocate(bytes, fill)));
    }
    return buffer;
  }
}
