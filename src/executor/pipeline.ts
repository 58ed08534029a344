// A pipeline takes each morsel of a source through operators into a sink, a vector at a time.
import type { Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import { GroupSink, type GroupSinkSpec } from './aggregate/group-sink.js';
import type { Batch } from './batch.js';
import { FragmentSink, type FragmentSinkSpec } from './fragment-sink.js';
import { entrySink, type EntrySinkSpec } from './join-project/entry-sink.js';
import { resultSource, type ResultSourceSpec } from './join-project/result-source.js';
import { BuildSink, type BuildSinkSpec } from './join/build-sink.js';
import { type ProbeSpec, probeOperator } from './join/probe-operator.js';
import {
  type ComputeSpec,
  computeOperator,
  type FilterSpec,
  filterOperator,
  type RepeatSpec,
  repeatOperator,
} from './operators.js';
import { addToCounters } from './profile.js';
import { summarySource, type SummarySpec } from './ptree/summary-source.js';
import { type RowSourceSpec, rowSource } from './rows/row-source.js';
import { fileSource, type FileSourceSpec } from './scan/file-sources.js';
import { type RangeSpec, rangeSource, type ValuesSpec, valuesSource } from './scan/generated-sources.js';
import { TableSource, type TableSourceSpec } from './scan/table-source.js';
import type { Task } from './scheduling/task.js';
import { SortSink, type SortSinkSpec } from './sort/sort-sink.js';
import type { Operator, Sink, Source, Station } from './stage.js';
import { periodsOperator, type PeriodsSpec } from './temporal/periods-operator.js';
import { splitSource, type SplitSourceSpec } from './temporal/split-source.js';
import { sweepSource, type SweepSourceSpec } from './temporal/sweep-source.js';
import { windowSource, type WindowSourceSpec } from './window/window-source.js';

export type SourceSpec =
  | ResultSourceSpec
  | TableSourceSpec
  | FileSourceSpec
  | SummarySpec
  | ValuesSpec
  | RangeSpec
  | RowSourceSpec
  | WindowSourceSpec
  | SweepSourceSpec
  | SplitSourceSpec;
export type OperatorSpec = FilterSpec | ComputeSpec | RepeatSpec | ProbeSpec | PeriodsSpec;
export type SinkSpec = FragmentSinkSpec | BuildSinkSpec | GroupSinkSpec | SortSinkSpec | EntrySinkSpec;

export interface PipelineJob {
  readonly kind: 'pipeline';
  readonly source: SourceSpec;
  readonly operators: readonly OperatorSpec[];
  readonly sink: SinkSpec;
  /** The most rows of the source in one morsel. */
  readonly morselRows: number;
  /** The order of morsel 0, where several jobs feed one sink. */
  readonly firstOrder: number;
  /** Those of the profile, or 0. */
  readonly counters: number;
}

/** A stage whose rows and time count towards no node. */
export const NO_NODE = -1;

function createSource({ source, morselRows }: PipelineJob, workspace: Workspace): Source {
  switch (source.kind) {
    case 'table':
      return new TableSource(source, morselRows, workspace);
    case 'join project':
      return resultSource(source, workspace);
    case 'summary':
      return summarySource(source, workspace);
    case 'values':
      return valuesSource(source, morselRows, workspace);
    case 'range':
      return rangeSource(source, morselRows, workspace);
    case 'window':
      return windowSource(source, morselRows, workspace);
    case 'sweep':
      return sweepSource(source, morselRows, workspace);
    case 'split':
      return splitSource(source, morselRows, workspace);
    case 'rows':
      return rowSource(source, morselRows, workspace);
    default:
      return fileSource(source, workspace);
  }
}

function createOperator(spec: OperatorSpec, workspace: Workspace): Operator {
  switch (spec.kind) {
    case 'filter':
      return filterOperator(spec, workspace);
    case 'compute':
      return computeOperator(spec, workspace);
    case 'repeat':
      return repeatOperator(spec, workspace);
    case 'periods':
      return periodsOperator(spec, workspace);
    case 'probe':
      return probeOperator(spec, workspace);
  }
}

function createSink(spec: SinkSpec, station: Station): Sink {
  switch (spec.kind) {
    case 'fragments':
      return new FragmentSink(spec, station);
    case 'build':
      return new BuildSink(spec, station);
    case 'groups':
      return new GroupSink(spec, station);
    case 'entries':
      return entrySink(spec, station);
    case 'sort':
      return new SortSink(spec, station);
  }
}

export class PipelineTask implements Task {
  private readonly source: Source;
  private readonly operators: readonly Operator[];
  private readonly sink: Sink;
  /** How many operators are in the middle of a batch. */
  private depth = 0;
  private order = 0;

  constructor(
    private readonly job: PipelineJob,
    station: Station,
  ) {
    this.source = createSource(job, station.workspace);
    this.operators = job.operators.map((spec) => createOperator(spec, station.workspace));
    this.sink = createSink(job.sink, station);
  }

  get isSatisfied(): boolean {
    return this.sink.isSatisfied === true;
  }

  open(morsel: number): void {
    this.order = this.job.firstOrder + morsel;
    this.depth = 0;
    this.sink.beginMorsel?.(this.order);
    this.source.open(morsel);
  }

  step(): boolean {
    const { job, depth } = this;
    const started = job.counters && performance.now();
    const batch = (depth === 0 ? this.source : defined(this.operators[depth - 1])).next();
    if (started) this.count(job.operators[depth - 1] ?? job.source, batch?.count ?? 0, started);
    if (!batch) return this.depth-- > 0;
    if (batch.count > 0) this.passOn(batch);
    return true;
  }

  finish(): void {
    const started = this.job.counters && performance.now();
    this.sink.finish?.();
    if (started) this.count(this.job.sink, 0, started);
  }

  private passOn(batch: Batch): void {
    const { job, depth } = this;
    const started = job.counters && performance.now();
    const operator = this.operators[depth];
    if (operator) {
      operator.open(batch);
      this.depth++;
    } else {
      this.sink.consume(batch, this.order);
    }
    if (started) this.count(job.operators[depth] ?? job.sink, 0, started);
  }

  private count({ node }: { node: number }, rows: number, started: number): void {
    if (node !== NO_NODE) addToCounters(this.job.counters, node, rows, performance.now() - started);
  }
}
