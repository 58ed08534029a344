// An index is a hash table for each sealed row group. Like the group it never changes, so snapshots share it; the
// group's bitmap says which rows are deleted, and the few rows of an open group are simply scanned. Database files hold
// these tables, so the hash of a key is part of their format.
import type { Arena } from '../../kernels/arena.js';
import type { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { heap, kernels, readU32 } from '../../kernels/runtime.js';
import { Workspace } from '../../kernels/vector.js';
import type { Block, Pins } from '../../storage/buffer-pool.js';
import { SegmentReader } from '../../storage/segment-reader.js';
import { columnIndex, type Index, type RowGroup, type Table } from '../../storage/table.js';
import { defined } from '../../types/errors.js';
import { MAX_VECTOR_SIZE } from '../../types/settings.js';
import type { Value } from '../../types/value.js';
import { KeyEncoder } from '../rows/key-encoder.js';
import { layOutRows } from '../rows/row-layout.js';

const ROWS_PER_BUCKET = 4;

/** With more candidates than this in a row group, scanning it is as quick. */
const MOST_CANDIDATES = 512;

function bucketBits({ rows }: RowGroup): number {
  return Math.max(Math.ceil(Math.log2(rows / ROWS_PER_BUCKET)), 1);
}

function keyOf(table: Table, index: Index, workspace: Workspace): { lanes: Lane[]; encoder: KeyEncoder } {
  const lanes = index.columns.map((name) => laneOf(defined(table.columns[columnIndex(table, name)]).type));
  return {
    lanes,
    encoder: new KeyEncoder(
      workspace,
      layOutRows(
        lanes.map((lane) => ({ lane, nullable: false })),
        0,
        [],
      ),
      0,
    ),
  };
}

export function buildHashTable(table: Table, index: Index, group: RowGroup, pins: Pins, arena: Arena): Block {
  const workspace = new Workspace(arena, MAX_VECTOR_SIZE);
  const { lanes, encoder } = keyOf(table, index, workspace);
  const readers = index.columns.map((name, i) => {
    const reader = new SegmentReader(workspace, defined(lanes[i]));
    reader.open(pins.pin(defined(group.segments[columnIndex(table, name)]).block));
    return reader;
  });
  const hashes = arena.allocate(group.rows * 4);
  for (let start = 0; start < group.rows; start += MAX_VECTOR_SIZE) {
    const count = Math.min(MAX_VECTOR_SIZE, group.rows - start);
    encoder.encode(
      readers.map((reader) => reader.read({ start, selection: 0, count })),
      count,
    );
    kernels.moveBytes(hashes + start * 4, encoder.hashes, count * 4);
  }
  const bytes = (2 ** bucketBits(group) + 1 + group.rows) * 4;
  const address = arena.zeroedBlock(bytes);
  kernels.buildHashIndex(hashes, group.rows, bucketBits(group), address);
  const block = pins.adopt(arena, address, bytes);
  arena.reset();
  return block;
}

/** Gives the rows of a group that may have one of some keys, in order; undefined if the whole group must be read. */
export type IndexSearch = (group: RowGroup) => readonly number[] | undefined;

export function indexSearch(
  table: Table,
  index: Index,
  keys: readonly (readonly Value[])[],
  pins: Pins,
  arena: Arena,
): IndexSearch {
  const workspace = new Workspace(arena, keys.length);
  const { lanes, encoder } = keyOf(table, index, workspace);
  encoder.encode(
    lanes.map((lane, i) => workspace.buffer(lane).fill(keys.length, (row) => keys[row]?.[i] ?? null)),
    keys.length,
  );
  const found = arena.allocate(MOST_CANDIDATES * 4);
  return (group) => {
    const block = group.indexBlocks?.get(index);
    if (!block) return undefined;
    const count = kernels.searchHashIndex(
      pins.pool.glance(block),
      bucketBits(group),
      encoder.hashes,
      keys.length,
      MOST_CANDIDATES,
      found,
    );
    if (count === MOST_CANDIDATES) return undefined;
    if (count <= 1) return count === 0 ? [] : [readU32(found)];
    return [...new Set(heap.u32.subarray(found >>> 2, (found >>> 2) + count))].sort((a, b) => a - b);
  };
}
