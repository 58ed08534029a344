// A stretch of sorted rows that holds whole partitions, with each row's partition, peers and frame as positions in it.
import type { Arena } from '../../kernels/arena.js';
import { NEVER_NULL } from '../../kernels/assembly/abi.js';
import { heap, kernels } from '../../kernels/runtime.js';
import type { Column } from '../../planner/expression.js';
import type { Frame, FrameBound } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { RowField } from '../rows/row-layout.js';
import { describeOrder } from '../sort/sort-rows.js';
import type { SortedInput } from '../sort/sorted-input.js';

/** For each position, where something starts and where it ends. */
export interface Extents {
  start(position: number): number;
  end(position: number): number;
}

export function isNullIn(row: number, { nullOffset }: RowField): boolean {
  return nullOffset !== NEVER_NULL && heap.u8[row + nullOffset] === 1;
}

export class Stretch {
  readonly partitions: Extents;
  private readonly rows: Uint32Array;
  private readonly keys: number;
  private knownPeers: Extents | undefined;
  private knownGroups: { readonly numbers: Uint32Array; readonly starts: Uint32Array } | undefined;

  constructor(
    private readonly sorted: SortedInput,
    /** The addresses of its rows. */
    readonly list: number,
    readonly count: number,
    readonly arena: Arena,
  ) {
    this.rows = new Uint32Array(heap.u8.buffer, list, count);
    this.keys = describeOrder(sorted.order, arena);
    this.partitions = this.runs(sorted.partitionKeys);
  }

  get peers(): Extents {
    return (this.knownPeers ??= this.runs(this.sorted.order.length));
  }

  rowAt(position: number): number {
    return this.rows[position] ?? 0;
  }

  fieldOf({ id }: Column): RowField {
    return defined(this.sorted.fields.get(id));
  }

  /** Room for so many positions, in the stretch's arena. */
  positions(count: number): Uint32Array {
    const address = this.arena.allocate(count * 4);
    return new Uint32Array(heap.u8.buffer, address, count);
  }

  /** The number of a position's group of peers, counted through the whole stretch. */
  groupOf(position: number): number {
    return this.groups.numbers[position] ?? 0;
  }

  frames(frame: Frame<Column>): Extents {
    const [start, end] = [this.boundary(frame.start, frame.unit, false), this.boundary(frame.end, frame.unit, true)];
    return { start, end };
  }

  private get groups(): NonNullable<Stretch['knownGroups']> {
    if (this.knownGroups) return this.knownGroups;
    const { peers, count } = this;
    const [numbers, starts] = [this.positions(count), this.positions(count + 1)];
    let group = 0;
    for (let position = 0; position < count; position = peers.end(position)) {
      numbers.fill(group, position, peers.end(position));
      starts[group++] = position;
    }
    starts.fill(count, group);
    return (this.knownGroups = { numbers, starts });
  }

  private runs(keyCount: number): Extents {
    if (keyCount === 0) return { start: () => 0, end: () => this.count };
    const [starts, ends] = [this.positions(this.count), this.positions(this.count)];
    kernels.markRuns(this.list, this.count, this.keys, keyCount, starts.byteOffset, ends.byteOffset);
    return { start: (position) => starts[position] ?? 0, end: (position) => ends[position] ?? 0 };
  }

  /** An end is the position after the frame's last row. A frame may end before it starts. */
  private boundary(
    bound: FrameBound<Column>,
    unit: Frame<Column>['unit'],
    isEnd: boolean,
  ): (position: number) => number {
    const { partitions } = this;
    const edgeOf = (extents: Extents) => (position: number) =>
      isEnd ? extents.end(position) : extents.start(position);
    if (bound.kind === 'unbounded') return edgeOf(partitions);
    if (bound.kind === 'value') return this.searching(bound.key, bound.bound, isEnd, edgeOf(this.peers));
    if (unit === 'groups' && bound.by === 0) return edgeOf(this.peers);
    const by = bound.by + Number(isEnd);
    const clamped = (position: number, wanted: number): number =>
      Math.min(Math.max(wanted, partitions.start(position)), partitions.end(position));
    if (unit === 'rows') return (position) => clamped(position, position + by);
    const { starts } = this.groups;
    return (position) => clamped(position, starts[Math.max(this.groupOf(position) + by, 0)] ?? this.count);
  }

  private searching(
    key: Column,
    bound: Column,
    isEnd: boolean,
    ofNull: (position: number) => number,
  ): (position: number) => number {
    const { partitions, list } = this;
    const described = describeOrder([{ ...defined(this.sorted.order.at(-1)), field: this.fieldOf(key) }], this.arena);
    const field = this.fieldOf(bound);
    return (position) => {
      const row = this.rowAt(position);
      if (isNullIn(row, field)) return ofNull(position);
      return kernels.searchRows(
        list,
        partitions.start(position),
        partitions.end(position),
        described,
        row + field.offset,
        isEnd,
      );
    };
  }
}
