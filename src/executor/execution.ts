// The state of one running query, and how streams of rows are drained into sinks.

import { Placement } from '../gpu/placement.js';
import type { BadRow } from '../formats/file-errors.js';
import type { Arena } from '../kernels/arena.js';
import type { PhysicalPlan, PhysicalQuery } from '../optimizer/physical-plan.js';

import type { Platform } from '../platform/platform.js';
import type { Pins } from '../storage/buffer-pool.js';
import type { Fragment } from '../storage/row-group-builder.js';
import { spillFileIn } from '../storage/temporary-file.js';
import type { Settings } from '../types/settings.js';
import type { Value } from '../types/value.js';
import type { Gathered } from './fragment-sink.js';
import type { Job } from './jobs.js';
import type { KeyFilter, KeyRange } from './join/key-filter.js';
import type { OperatorSpec, PipelineJob, SinkSpec, SourceSpec } from './pipeline.js';
import { addToCounters, type Profile } from './profile.js';
import { QueryProgress } from './query-progress.js';
import { totalRows } from './rows/row-store.js';

import { VECTORS_PER_WINDOW } from './scan/table-source.js';
import { Morsels } from './scheduling/morsels.js';
import type { JobSize, Scheduler, Slots } from './scheduling/scheduler.js';
import type { Spill } from './spill/pages.js';

type Waves = AsyncIterable<SourceSpec | Stream> | Iterable<SourceSpec | Stream>;

/** A pipeline without its sink. A plan node gives its rows as a list of these, to be run in order. */
export interface Stream {
  /** Waves are sources that come into being one after another, as a file is read or a recursion goes on. */
  readonly source: SourceSpec | { readonly kind: 'waves'; readonly waves: Waves };
  readonly operators: readonly OperatorSpec[];
}

/** What a join tells the scans below it about the values of its keys. */
export interface KeySource {
  /** For a scan of the given values; undefined if it would not pay. */
  filterOf(key: number, scanned: { rows: number; range: KeyRange }): Promise<KeyFilter | undefined>;
  /** Undefined unless they are few. */
  valuesOf(key: number): readonly Value[] | undefined;
}

export interface StoredRows {
  readonly fragments: readonly Fragment[];
  /** Where the fragments hold each column of the plan. */
  readonly positions: readonly number[];
}

/** What a statement runs with. Its arena and its pins are released when it ends. */
export interface Resources {
  readonly platform: Platform;
  readonly settings: Settings;
  readonly scheduler: Scheduler;
  readonly arena: Arena;
  readonly pins: Pins;
  /** Keeps bad rows of a file for a table. */
  readonly setAside: (table: string, path: string, rows: readonly BadRow[]) => void;
}

/** The rest of the limit is for pinned segments, vectors and chunks of files. */
const OPERATORS_SHARE = 0.8;
const LEAST_SHARE = 1 / 32;

const MORSELS_PER_THREAD = 8;
/** Long batches need large buffers, which pay only for many rows of few columns. */
const LEAST_LONG_VECTORS = 64;
const MOST_LONG_COLUMNS = 8;
/** Far below the range of the 32-bit counter that threads share. */
const MOST_MORSELS = 2 ** 29;

export function through(streams: readonly Stream[], operator: OperatorSpec): Stream[] {
  return streams.map(({ source, operators }) => ({ source, operators: [...operators, operator] }));
}

/** A stream whose source is at hand. It is good until the next is asked for. */
export type ReadyStream = Stream & { readonly source: SourceSpec };

export async function* readyStreams(streams: readonly Stream[]): AsyncGenerator<ReadyStream> {
  for (const { source, operators } of streams) {
    if (source.kind !== 'waves') {
      yield { source, operators };
      continue;
    }
    for await (const wave of source.waves) {
      if (!('source' in wave)) yield { source: wave, operators };
      else yield* readyStreams([{ source: wave.source, operators: [...wave.operators, ...operators] }]);
    }
  }
}

/** A source that comes in morsels of its own. */
type Precut = Extract<SourceSpec, { morsels: number }>;

function partsOf(source: Exclude<SourceSpec, Precut>): readonly { readonly count: number }[] {
  if (source.kind === 'table') return source.spans;
  if (source.kind === 'rows') return source.runs;
  return source.kind === 'values' ? [{ count: source.rows.length }] : [source];
}

function hasEnough(sink: SinkSpec, slots: Slots<unknown>): boolean {
  if (sink.kind !== 'fragments') return false;
  return (slots.states as Gathered[]).reduce((sum, { rows }) => sum + rows, 0) >= sink.enough;
}

/** Totals of stored columns compute no vector that should stay in the cache, so long batches only save calls. */
function onlyTotals({ source, operators }: ReadyStream, sink: SinkSpec): boolean {
  if (source.kind !== 'table' || source.conditions.length + operators.length > 0 || sink.kind !== 'groups')
    return false;
  if (source.columns.length > MOST_LONG_COLUMNS) return false;
  return sink.groupings.every(
    ({ keys, states }) =>
      keys.length === 0 && states.every(({ argument, filter }) => !filter && (argument?.kind ?? 'column') === 'column'),
  );
}

export class Execution {
  readonly settings: Settings;

  /** By the id of the join. */
  readonly keySources = new Map<number, KeySource>();
  /** The rows of the shared plans that have run, and of each recursion's last round, by their ids. */
  readonly stored = new Map<number, StoredRows>();
  private readonly arenas = new Map<number, Arena>();
  /** The bytes promised to the operators that are filling up now. */
  private promised = 0;
  private progress: QueryProgress | undefined;

  /** `plan` is passed in because plans and the operators that drain them contain each other. */
  constructor(
    readonly query: PhysicalQuery,
    readonly resources: Resources,
    private readonly plan: (node: PhysicalPlan, execution: Execution, arena: Arena) => Promise<Stream[]>,
    private readonly profile?: Profile,
  ) {
    this.settings = resources.settings;
  }

  /** Does the query's work, and tells any watcher how far that has come. */
  tracking<T>(work: () => Promise<T>): Promise<T> {
    const { scheduler } = this.resources;
    if (!scheduler.isWatched) return work();
    const progress = (this.progress = new QueryProgress(this.query, scheduler));
    return scheduler.tracking('query', () => progress.share, work);
  }

  /** Whole vectors: a window of them, or fewer where that would leave threads without work. */
  morselRowsFor(rows: number, vectorSize = this.settings.vector_size): number {
    const { threads } = this.settings;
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
    await this.drain(await this.streamsOf(node, inputs), sink, slots);
    inputs.reset();
  }

  async drain(streams: readonly Stream[], sink: SinkSpec, slots: Slots<unknown>): Promise<void> {
    let firstOrder = 0;
    const run = (stream: ReadyStream): Promise<void> => {
      const { job, size } = this.jobFor(stream, sink, firstOrder);
      const { source } = stream;
      const work = (): Promise<void> => this.resources.scheduler.run(job, size, slots);
      firstOrder += size.morsels;
      return (
        this.progress?.during(source.node, ('ownRows' in source ? source.ownRows : undefined) ?? size.rows, work) ??
        work()
      );
    };
    // An asynchronous generator would take longer than a small statement's work.
    const [only] = streams;
    if (streams.length === 1 && only && only.source.kind !== 'waves') return run(only as ReadyStream);
    for await (const stream of readyStreams(streams)) {
      await run(stream);
      if (hasEnough(sink, slots)) return;
    }
  }

  jobFor({ source, operators }: ReadyStream, sink: SinkSpec, firstOrder: number): { job: PipelineJob; size: JobSize } {
    // A table's row groups should be full, whichever thread makes them.
    const least = sink.kind === 'fragments' && sink.leastSealed < Infinity ? sink.size.rows : 0;
    const rows = 'morsels' in source ? source.rows : totalRows(partsOf(source));
    const { vector_size: usual } = this.settings;
    const isLong = rows >= usual * LEAST_LONG_VECTORS && onlyTotals({ source, operators }, sink);
    const vectorSize = isLong ? usual * VECTORS_PER_WINDOW : usual;
    const morselRows = Math.max(least, this.morselRowsFor(rows, vectorSize));
    const morsels = 'morsels' in source ? source.morsels : new Morsels(partsOf(source), morselRows).count;
    const counters = this.profile?.counters ?? 0;
    return {
      job: { kind: 'pipeline', source, operators, sink, morselRows, firstOrder, counters },
      size: { morsels, rows, vectorSize },
    };
  }

  /** What one more operator may take: half of what is neither in use nor promised. */
  get allowance(): number {
    const { budget } = this.resources.pins.pool;
    const free = budget.limit * OPERATORS_SHARE - (budget.used - budget.evictable) - this.promised;
    return Math.min(
      Math.max(free / 2, budget.limit * LEAST_SHARE),
      this.settings.spill_threshold * this.settings.threads,
    );
  }

  /** Promises an allowance to an operator while it fills up. Its file goes with `arena`; without one, it cannot spill. */
  async filling<T>(arena: Arena, fill: (spill: Spill | undefined) => Promise<T>): Promise<T> {
    const { maySpill, temporaryFolder } = this.resources.pins.pool;
    if (!maySpill) return fill(undefined);
    const { allowance } = this;
    this.promised += allowance;
    try {
      return await fill({ file: spillFileIn(arena, temporaryFolder), threshold: allowance / this.settings.threads });
    } finally {
      this.promised -= allowance;
    }
  }

  /** `collect`, for a sink that can spill. */
  async collectOrSpill(
    node: PhysicalPlan,
    sinkOf: (spill: Spill | undefined) => SinkSpec,
    slots: Slots<unknown>,
    arena: Arena,
  ): Promise<Spill | undefined> {
    const inputs = arena.child();
    const streams = await this.streamsOf(node, inputs);
    const given = await this.filling(arena, (spill) => this.drain(streams, sinkOf(spill), slots).then(() => spill));
    inputs.reset();
    return given;
  }

  /** For the rows of a shared plan. Those of an earlier run, in a recursion, are freed. */
  freshArenaFor(id: number): Arena {
    const arena = this.arenas.get(id) ?? this.resources.arena.child();
    this.arenas.set(id, arena);
    arena.reset();
    return arena;
  }

  /** Runs a job that is no pipeline, as part of a node's time. */
  async run({ id }: PhysicalPlan, job: Job, size: JobSize, slots: Slots<unknown>): Promise<void> {
    const started = performance.now();
    await this.resources.scheduler.run(job, size, slots);
    if (this.profile) addToCounters(this.profile.counters, id, 0, performance.now() - started);
  }

  /** The same for steps on the calling thread. */
  async pace<T>({ id }: PhysicalPlan, steps: Iterator<undefined, T>): Promise<T> {
    const started = performance.now();
    const result = await this.resources.scheduler.pace(steps);
    if (this.profile) addToCounters(this.profile.counters, id, 0, performance.now() - started);
    return result;
  }

  get isProfiled(): boolean {
    return this.profile !== undefined;
  }

  timed<T>({ id }: PhysicalPlan, action: () => T): T {
    const started = performance.now();
    const result = action();
    if (this.profile) addToCounters(this.profile.counters, id, 0, performance.now() - started);
    return result;
  }

  /** For one piece of a node's work that a GPU might do. */
  placementOf({ id }: PhysicalPlan): Placement {
    const { platform, settings, scheduler } = this.resources;
    const placement = new Placement(platform, settings, scheduler.signal);
    if (settings.gpu !== 'off')
      this.profile?.placements.set(id, [...(this.profile.placements.get(id) ?? []), placement]);
    return placement;
  }

  /** The node and those below it ran as part of a kernel above them, which knows only how many rows came out. */
  noteFused(node: PhysicalPlan, rows: number): void {
    if (!this.profile) return;
    addToCounters(this.profile.counters, node.id, rows, 0);
    this.profile.fused.add(node.id);
    if ('input' in node) this.noteFused(node.input, rows);
  }

  /** Records a choice made while running, for EXPLAIN ANALYZE. A function is called when the query has ended. */
  note({ id }: PhysicalPlan, text: string | (() => string)): void {
    this.profile?.notes.set(id, text);
  }
}
