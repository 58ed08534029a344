// What the two kernels that intersect sets have in common. Sets are rows of 128-bit vectors. They go to the device in
// blocks of rows, and each block in slices of vectors. A dispatch adds what one slice of two blocks shares to `cells`.
import type { Kernel } from '../kernel.js';

export const SET_BUFFERS = { left: 'read vec4u', right: 'read vec4u', cells: 'read_write atomic<u32>' } as const;

export const SET_PARAMETERS = [
  /** The rows of the left block from `firstRow` on, against the first columns of the right one. */
  ...['firstRow', 'rows', 'columns'],
  /** A row of cells has so many. */
  'pitch',
  /** A cell is wanted if its column is at most its row plus this. */
  'diagonal',
  /** Where the slice starts in a set, and how many vectors it has. */
  ...['sliceStart', 'sliceSize'],
  /** The stretch of a slice that the workgroups with z = 0 take. */
  'firstStretch',
] as const;

/** The vectors that one workgroup takes. Cutting long sets keeps a device busy even where there are few of them. */
export const STRETCH = 64;

export interface SetKernel {
  readonly kernel: Kernel<keyof typeof SET_BUFFERS, (typeof SET_PARAMETERS)[number]>;
  /** A workgroup takes so many rows, and as many columns. */
  readonly tile: number;
  /** A set is so many tables, which are sliced alike. */
  readonly tables: number;
  /** The vectors in one table of a set. No later set has more. */
  sizeOf(sets: number, row: number): number;
  /** The slice of the rows [first, last), as the kernel reads it. */
  pack(sets: number, rows: readonly [number, number], slice: readonly [start: number, size: number]): Packed;
}

export interface Packed {
  readonly bytes: number;
  readonly fill: (target: Uint8Array) => void;
}
