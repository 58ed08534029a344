// The state of one running query, and how streams of rows are drained into sinks.
import type { CsvSource } from '../formats/csv-source.js';
import type { Arena } from '../kernels/arena.js';
import type { PhysicalPlan } from '../optimizer/physical-plan.js';
import type { SourceColumn } from '../planner/plan.js';
import type { Platform } from '../platform/platform.js';
import type { Pins } from '../storage/buffer-pool.js';
import type { Fragment } from '../storage/row-group-builder.js';
import type { Settings } from '../types/settings.js';
import type { Gathered } from './fragment-sink.js';
import type { Job } from './jobs.js';
import type { KeyFilter, KeyRange } from './join/key-filter.js';
import type { OperatorSpec, SinkSpec, SourceSpec } from './pipeline.js';
import { addToCounters, type Profile } from './profile.js';
import { totalRows } from './rows/row-store.js';
import { csvWaves } from './scan/csv-waves.js';
import { VECTORS_PER_WINDOW } from './scan/table-source.js';
import { Morsels } from './scheduling/morsels.js';
import type { JobSize, Scheduler, Slots } from './scheduling/scheduler.js';

import type { Spec } from './stage.js';

/** A file becomes sources only as it is read. */
export interface FileSpec extends Spec<'file'> {
  readonly file: CsvSource;
  readonly columns: readonly SourceColumn[];
}

type StoredSpec = Exclude<SourceSpec, { kind: 'csv' }>;

/** A pipeline without its sink. A plan node gives its rows as a list of these, to be run in order. */
export interface Stream {
  readonly source: StoredSpec | FileSpec;
  readonly operators: readonly OperatorSpec[];
}

/** The filter of one of a join's keys, for a scan of the given values; undefined if it would not pay. */
export type KeySource = (key: number, scanned: { rows: number; range: KeyRange }) => Promise<KeyFilter | undefined>;

/** What a statement runs with. Its arena and its pins are released when it ends. */
export interface Resources {
  readonly platform: Platform;
  readonly settings: Settings;
  readonly scheduler: Scheduler;
  readonly arena: Arena;
  readonly pins: Pins;
}

const MORSELS_PER_THREAD = 8;
/** Far below the range of the 32-bit counter that threads share. */
const MOST_MORSELS = 2 ** 29;

export function through(streams: readonly Stream[], operator: OperatorSpec): Stream[] {
  return streams.map(({ source, operators }) => ({ source, operators: [...operators, operator] }));
}

function partsOf(source: StoredSpec): readonly { readonly count: number }[] {
  if (source.kind === 'table') return source.spans;
  if (source.kind === 'rows') return source.runs;
  return source.kind === 'range' ? [source] : [{ count: source.rows.length }];
}

function hasEnough(sink: SinkSpec, slots: Slots<unknown>): boolean {
  if (sink.kind !== 'fragments') return false;
  return (slots.states as Gathered[]).reduce((sum, { rows }) => sum + rows, 0) >= sink.enough;
}

export class Execution {
  readonly settings: Settings;

  /** By the id of the join. */
  readonly keySources = new Map<number, KeySource>();
  /** The rows of the shared plans that have run, with where the fragments hold each of their columns. */
  readonly shared = new Map<
    number,
    { readonly fragments: readonly Fragment[]; readonly positions: readonly number[] }
  >();

  /** `plan` is passed in because plans and the operators that drain them contain each other. */
  constructor(
    readonly resources: Resources,
    private readonly plan: (node: PhysicalPlan, execution: Execution, arena: Arena) => Promise<Stream[]>,
    private readonly profile?: Profile,
  ) {
    this.settings = resources.settings;
  }

  /** Whole vectors: a window of them, or fewer where that would leave threads without work. */
  morselRowsFor(rows: number): number {
    const { threads, vector_size: vectorSize } = this.settings;
    const shared = threads === 1 ? Infinity : Math.ceil(rows / (threads * MORSELS_PER_THREAD * vectorSize));
    return Math.max(Math.min(shared, VECTORS_PER_WINDOW) * vectorSize, Math.ceil(rows / MOST_MORSELS), 1);
  }

  /** Runs what the node's rows depend on. Their memory comes from `arena`. */
  streamsOf(node: PhysicalPlan, arena: Arena): Promise<Stream[]> {
    return this.plan(node, this, arena);
  }

  /** Drains a node into a sink, and then frees all that the node needed. */
  async collect(node: PhysicalPlan, sink: SinkSpec, slots: Slots<unknown>, arena: Arena): Promise<void> {
    const inputs = arena.child();
    await this.drain(await this.streamsOf(node, inputs), sink, slots, inputs);
    inputs.reset();
  }

  async drain(streams: readonly Stream[], sink: SinkSpec, slots: Slots<unknown>, arena: Arena): Promise<void> {
    const { scheduler, platform } = this.resources;
    const counters = this.profile?.counters ?? 0;
    // A table's row groups should be full, whichever thread makes them.
    const isWrite = sink.kind === 'fragments' && sink.leastSealed < Infinity;
    let firstOrder = 0;
    const feed = async (
      source: SourceSpec,
      { operators }: Stream,
      size: JobSize,
      morselRows: number,
    ): Promise<void> => {
      await scheduler.run({ kind: 'pipeline', source, operators, sink, morselRows, firstOrder, counters }, size, slots);
      firstOrder += size.morsels;
    };
    for (const stream of streams) {
      const { source } = stream;
      if (hasEnough(sink, slots)) return;
      if (source.kind === 'file') {
        let skipsHeader = source.file.header;
        for await (const chunks of csvWaves(source.file, platform, this.settings, arena)) {
          const size = { morsels: chunks.length, rows: source.file.estimatedRows };
          await feed({ ...source, kind: 'csv', chunks, skipsHeader }, stream, size, Infinity);
          skipsHeader = false;
          if (hasEnough(sink, slots)) return;
        }
      } else {
        const parts = partsOf(source);
        const rows = totalRows(parts);
        const morselRows = Math.max(isWrite ? sink.rowGroupSize : 0, this.morselRowsFor(rows));
        await feed(source, stream, { morsels: new Morsels(parts, morselRows).count, rows }, morselRows);
      }
    }
  }

  /** Runs a job that is no pipeline, as part of a node's time. */
  async run({ id }: PhysicalPlan, job: Job, size: JobSize, slots: Slots<unknown>): Promise<void> {
    const started = performance.now();
    await this.resources.scheduler.run(job, size, slots);
    if (this.profile) addToCounters(this.profile.counters, id, 0, performance.now() - started);
  }

  timed<T>({ id }: PhysicalPlan, action: () => T): T {
    const started = performance.now();
    const result = action();
    if (this.profile) addToCounters(this.profile.counters, id, 0, performance.now() - started);
    return result;
  }

  /** Records a choice made while running, for EXPLAIN ANALYZE. */
  note({ id }: PhysicalPlan, text: string): void {
    this.profile?.notes.set(id, text);
  }
}
