// Tables between memory and the file. A sealed block is written once, and read when it is first pinned. An open one goes
// on growing, so the file gets a copy of the rows that its version of the table sees.
import { laneOf } from '../../kernels/lanes.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { valueAt, Workspace } from '../../kernels/vector.js';
import { defined } from '../../types/errors.js';
import { Arena } from '../../kernels/arena.js';
import type { BlockCopy } from '../block-copy.js';
import type { Block, Pins } from '../buffer-pool.js';
import { adoptFragment, segmentBytes } from '../fragments.js';
import { RowGroupBuilder } from '../row-group-builder.js';
import { SegmentReader } from '../segment-reader.js';
import { originOf } from '../table-writer.js';
import type { RowGroup, Segment, Table, TableColumn } from '../table.js';
import { type Part, segmentParts } from './block-codec.js';
import { withScratch } from './checksum.js';
import type { Extent, Extents } from './extents.js';
import * as stored from './stored-catalog.js';

type Steps<Result> = Generator<undefined, Result>;

/** More new rows than this are written as blocks, and not as values in the log. */
const MOST_LOGGED_VALUES = 4096;
const MOST_LOGGED_TEXT = 2 ** 16;

export class TableStore {
  private readonly blocks = new WeakMap<Block, Extent>();
  /** Only while the header or the log refers to them. */
  private readonly openSegments = new Map<Segment, Extent>();

  constructor(private readonly extents: Extents) {}

  extentOf(block: Block): Extent | undefined {
    return this.blocks.get(block);
  }

  /** Before the space that no longer counts is reused. */
  forgetOpenSegments(isKept: (extent: Extent) => boolean): void {
    for (const [segment, extent] of this.openSegments) if (!isKept(extent)) this.openSegments.delete(segment);
  }

  load({ name, definition, groups }: stored.StoredTable, pins: Pins): Table {
    const { indexes, checks, foreignKeys } = definition;
    const columns = definition.columns.map(stored.loadColumn);
    const blockOf = (extent: Extent): Block => {
      const block = pins.register(extent[3], this.copyAt(extent));
      this.blocks.set(block, extent);
      return block;
    };
    const rowGroups = groups.map(({ rows, open, segments, deleted, indexes: tables, added }) => {
      const group: RowGroup = {
        rows,
        open,
        segments: segments.map((segment) => ({ block: blockOf(segment[0]), ...stored.loadFacts(segment) })),
        deleted: deleted && { bitmap: blockOf(deleted[0]), count: deleted[1] },
        indexBlocks:
          tables &&
          new Map(
            tables.map(([key, extent]) => [defined(indexes.find((index) => index.name === key)), blockOf(extent)]),
          ),
      };
      if (added?.length) return pins.briefly((own) => withAdded(group, columns, added, own));
      if (open)
        for (const segment of group.segments) this.openSegments.set(segment, defined(this.extentOf(segment.block)));
      return group;
    });
    return { kind: 'table', name, columns, indexes, checks, foreignKeys, rowGroups };
  }

  /** Writes the blocks that are new, and describes the table: as it differs from `before`, if that is given. */
  *save(table: Table, before: Table | undefined, pins: Pins): Steps<stored.TableChange> {
    const places = new Map(before?.rowGroups.map((group, i) => [group, i]));
    const groups: stored.GroupChange[] = [];
    for (const group of table.rowGroups) {
      const [place, last] = [places.get(group), groups.at(-1)];
      if (place === undefined) groups.push(yield* this.saveGroup(group, table.columns, before?.rowGroups.at(-1), pins));
      else if (last && 'length' in last && last[0] + last[1] === place)
        groups[groups.length - 1] = [last[0], last[1] + 1];
      else groups.push([place, 1]);
    }
    const definition = stored.storeDefinition(table);
    const isAsBefore = before && JSON.stringify(stored.storeDefinition(before)) === JSON.stringify(definition);
    return { kind: 'table', name: table.name, definition: isAsBefore ? undefined : definition, groups };
  }

  private *saveGroup(
    group: RowGroup,
    columns: readonly TableColumn[],
    tail: RowGroup | undefined,
    pins: Pins,
  ): Steps<stored.GroupChange> {
    const { rows, open, indexBlocks } = group;
    const whole = (block: Block, width: number): Extent => this.saveBlock(block, pins, () => [[0, block.bytes, width]]);
    const deleted = group.deleted && ([whole(group.deleted.bitmap, 0), group.deleted.count] as const);
    const added =
      open &&
      tail?.open &&
      originOf(tail) === originOf(group) &&
      pins.briefly((own) => rowsFrom(tail.rows, group, columns, own));
    if (added) return { added, deleted };
    const segments = [];
    for (const [i, segment] of group.segments.entries()) {
      const extent = open
        ? this.saveOpenSegment(segment, rows, laneOf(defined(columns[i]).type), pins)
        : this.saveBlock(segment.block, pins, (address) => segmentParts(address, rows));
      segments.push(stored.storeFacts(extent, segment));
      yield;
    }
    const indexes =
      indexBlocks &&
      Array.from(indexBlocks, ([{ name, method }, block]) => [name, whole(block, method ? 0 : 4)] as const);
    return { rows, open, segments, deleted, indexes };
  }

  private saveBlock(block: Block, pins: Pins, partsOf: (address: number) => readonly Part[]): Extent {
    let extent = this.blocks.get(block);
    if (extent) return extent;
    extent = pins.briefly((own) => this.extents.write(own.pin(block), block.bytes, partsOf(own.pin(block))));
    this.blocks.set(block, extent);
    pins.pool.setCopy(block, this.copyAt(extent));
    return extent;
  }

  private saveOpenSegment(segment: Segment, rows: number, lane: Lane, pins: Pins): Extent {
    const write = (address: number, arena: Arena): Extent => {
      const textBytes = lane === Lane.Text ? kernels.storedTextBytes(address, rows) : 0;
      const copy = kernels.openSegment(arena.address, lane, rows, textBytes, address, rows) >>> 0;
      return this.extents.write(copy, segmentBytes(copy), segmentParts(copy, rows));
    };
    const extent =
      this.openSegments.get(segment) ??
      pins.briefly((own) => withScratch((arena) => write(own.pin(segment.block), arena)));
    this.openSegments.set(segment, extent);
    return extent;
  }

  private copyAt(extent: Extent): BlockCopy {
    return {
      load: (address) => {
        this.extents.read(extent, address);
      },
    };
  }
}

/** Undefined if they are too many for the log. */
function rowsFrom(
  start: number,
  { rows, segments }: RowGroup,
  columns: readonly TableColumn[],
  pins: Pins,
): stored.StoredValue[][] | undefined {
  const count = rows - start;
  if (count * columns.length > MOST_LOGGED_VALUES) return undefined;
  return withScratch((arena) => {
    const workspace = new Workspace(arena, count);
    const fields = columns.map(({ type }, i) => {
      const reader = new SegmentReader(workspace, laneOf(type));
      reader.open(pins.pin(defined(segments[i]).block));
      return { type, vector: reader.read({ start, selection: 0, count }) };
    });
    const texts = fields.filter(({ vector }) => vector.lane === Lane.Text);
    if (texts.reduce((bytes, { vector }) => bytes + kernels.totalTextBytes(vector.data, count), 0) > MOST_LOGGED_TEXT)
      return undefined;
    return Array.from({ length: count }, (_, row) =>
      fields.map(({ type, vector }) => stored.storeValue(valueAt(vector, type, row))),
    );
  });
}

function withAdded(
  group: RowGroup,
  columns: readonly TableColumn[],
  added: NonNullable<stored.StoredGroup['added']>,
  pins: Pins,
): RowGroup {
  const arena = new Arena(pins.pool.budget.address);
  try {
    const workspace = new Workspace(arena, added.length);
    const lanes = columns.map(({ type }) => laneOf(type));
    const builder = new RowGroupBuilder(arena, lanes, {
      ...group,
      segments: group.segments.map(({ block }) => pins.pin(block)),
    });
    const vectors = columns.map(({ type }, i) =>
      workspace.buffer(laneOf(type)).fill(added.length, (row) => stored.loadValue(added[row]?.[i] ?? null, type)),
    );
    builder.append(vectors, added.length);
    return adoptFragment(builder.take(false), arena, pins, group);
  } finally {
    arena.destroy();
  }
}
