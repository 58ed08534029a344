// Joins, groups and sorts all hold fixed-width rows, so they all spill in one way: as pages of those rows.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { wordAt, writeWords } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import { appendToSpill, readFromSpill, type SpillFile } from '../../storage/temporary-file.js';
import type { RowField, RowLayout } from '../rows/row-layout.js';
import type { RowRun } from '../rows/row-store.js';

/** An operator's leave to spill. */
export interface Spill {
  readonly file: SpillFile;
  /** The bytes that each thread may hold. */
  readonly threshold: number;
}

export interface Page {
  readonly position: number;
  readonly bytes: number;
  readonly count: number;
}

/** What paging has to know of rows. */
export interface RowShape {
  readonly stride: number;
  readonly keys: readonly RowField[];
  /** The offsets of their views. */
  readonly texts: readonly number[];
}

/** `reservedTexts` are the offsets of any views in the reserved bytes. */
export function rowShapeOf({ stride, keys, payload }: RowLayout, reservedTexts: readonly number[] = []): RowShape {
  const texts = [...keys, ...payload].filter(({ lane }) => lane === Lane.Text).map(({ offset }) => offset);
  return { stride, keys, texts: [...texts, ...reservedTexts] };
}

/** Merging sorted runs takes a page of each, so there must be room for many. */
function pageBytes({ threshold }: Spill): number {
  return Math.min(Math.max(threshold / 512, 256), 2 ** 18);
}

/** Writes the rows whose addresses are listed, in their order. */
export function writePages(
  list: number,
  count: number,
  { stride, texts }: RowShape,
  spill: Spill,
  arena: Arena,
): Page[] {
  const pages: Page[] = [];
  const [offsets, measured] = [writeWords(arena, texts), arena.allocate(4)];
  for (let [rows, end] = [list, list + count * 4]; rows < end;) {
    const taken = kernels.measurePage(
      rows,
      (end - rows) / 4,
      stride,
      offsets,
      texts.length,
      pageBytes(spill),
      measured,
    );
    const bytes = wordAt(measured, 0);
    const page = arena.block(bytes + 16);
    kernels.packPage(rows, taken, stride, offsets, texts.length, page);
    pages.push({ position: appendToSpill(spill.file, page, bytes), bytes, count: taken });
    arena.free(page);
    rows += taken * 4;
  }
  return pages;
}

/** The run's address is a block of `arena`. */
export function readPage(
  { position, bytes, count }: Page,
  { stride, texts }: RowShape,
  { file }: Spill,
  arena: Arena,
): RowRun {
  const address = arena.block(bytes);
  readFromSpill(file, position, address, bytes);
  for (const offset of texts) kernels.unpackTexts(address, count, stride, offset);
  return { address, count, stride };
}

export function* readPages(
  pages: readonly Page[],
  shape: RowShape,
  spill: Spill,
  arena: Arena,
): Generator<undefined, RowRun[]> {
  const runs = [];
  for (const page of pages) {
    runs.push(readPage(page, shape, spill, arena));
    yield;
  }
  return runs;
}

/** The memory that the pages take, with so many more bytes for each row. */
export function footprintOf(pages: readonly Page[], rowBytes: number): number {
  return pages.reduce((sum, { bytes, count }) => sum + bytes + count * rowBytes, 0);
}

/** A few pages at a time. Each wave is good until the next is asked for. */
export function* pageWaves(pages: readonly Page[], shape: RowShape, spill: Spill, arena: Arena): Generator<RowRun[]> {
  const own = arena.child();
  let runs: RowRun[] = [];
  for (const [i, page] of pages.entries()) {
    runs.push(readPage(page, shape, spill, own));
    if (own.heldBytes < Math.min(spill.threshold / 4, 2 ** 24) && i < pages.length - 1) continue;
    yield runs;
    own.reset();
    runs = [];
  }
}
