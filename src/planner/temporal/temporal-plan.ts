// The plan nodes of temporal aggregation, logical or physical by their `Input`. Time is counted in ticks: units, days or
// microseconds, as BIGINT. A period holds from its first tick until before its last, and a NULL end is an open one.
import type { Column } from '../expression.js';
import type { AggregateName, Quantile } from '../primitives.js';

/** The spans of EVERY. Span n starts n steps after the origin. */
export interface Spans {
  readonly origin: bigint;
  readonly step: bigint;
  /** Steps of calendar months need this. With 0, the step is in ticks. */
  readonly ticksPerDay: bigint;
}

export interface Ticks {
  readonly start: Column;
  readonly end: Column;
}

/** A row arrives at the start of its period and leaves at the end. `other` is the time of its other event. */
export interface Events {
  readonly time: Column;
  readonly other: Column;
  /** 0 or 1. */
  readonly leaving: Column;
}

/** Checks each row's period, drops the empty ones, and adds the ends as ticks, or with `spans` as the numbers of spans. */
export interface Periods<Input> extends Ticks, Omit<Events, 'leaving'> {
  readonly kind: 'periods';
  readonly input: Input;
  readonly closed: boolean;
  readonly spans?: Spans;
  /** What an error says of the row. */
  readonly shown: readonly Column[];
  /** With it, each row is given twice, as its events. Without it, only as it arrives. */
  readonly leaving?: Column;
}

export interface SweepCall {
  readonly column: Column;
  readonly name: Exclude<AggregateName, 'any_value' | 'count_hashes' | Quantile>;
  /** A second is NULL where the first is. */
  readonly args: readonly Column[];
  /** How many values an event brings, where its argument is already their sum. */
  readonly counted?: Column;
}

/** Turns events into a row for each longest period in which some row of a partition holds and no call's value changes. */
export interface Sweep<Input> extends Ticks, Omit<Events, 'other'> {
  readonly kind: 'sweep';
  readonly input: Input;
  readonly partition: readonly Column[];
  readonly calls: readonly SweepCall[];
  /** For min and max. */
  readonly other?: Column;
  /** How many rows an event stands for, if not one. */
  readonly counted?: Column;
}

/** Gives each arriving row once for each stretch between two neighbouring events of its partition that it covers. */
export interface Split<Input> extends Ticks, Events {
  readonly kind: 'split';
  readonly input: Input;
  readonly partition: readonly Column[];
}

export interface Dimension {
  /** The mean of `argument`. Both are DOUBLE. */
  readonly column: Column;
  readonly argument: Column;
  readonly weight: number;
}

/** Merges adjacent rows of a partition. Its ticks keep their columns. */
export interface Reduce<Input> extends Ticks {
  readonly kind: 'reduce';
  readonly input: Input;
  /** The rows that agree on these are a problem of their own, with the whole budget. */
  readonly apart: readonly Column[];
  readonly partition: readonly Column[];
  readonly dimensions: readonly Dimension[];
  readonly error: Column;
  /** In the unit by which errors count durations. */
  readonly ticksPerUnit: number;
  readonly to: 'rows' | 'error';
  readonly amount: number;
  readonly approximate: boolean;
}

export type Temporal<Input> = Periods<Input> | Sweep<Input> | Split<Input> | Reduce<Input>;

const KINDS: readonly string[] = ['periods', 'sweep', 'split', 'reduce'];

export function isTemporal<Node extends { kind: string }>(node: Node): node is Extract<Node, Temporal<unknown>> {
  return KINDS.includes(node.kind);
}

function present(...columns: (Column | undefined)[]): Column[] {
  return columns.filter((column) => column !== undefined);
}

/** The columns within whose values the node works, and by which it sorts first. */
export function partitionOf(node: Temporal<unknown>): readonly Column[] {
  if (node.kind === 'periods') return [];
  return node.kind === 'reduce' ? [...node.apart, ...node.partition] : node.partition;
}

/** The columns of its input that the node reads, beside its partition. */
export function columnsTakenBy(node: Temporal<unknown>): Column[] {
  switch (node.kind) {
    case 'periods':
      return [node.start, node.end, ...node.shown];
    case 'reduce':
      return [node.start, node.end, ...node.dimensions.map(({ argument }) => argument)];
    case 'split':
      return [node.time, node.other, node.leaving];
    case 'sweep':
      return [
        ...present(node.time, node.other, node.leaving, node.counted),
        ...node.calls.flatMap(({ args, counted }) => present(...args, counted)),
      ];
  }
}

/** The columns whose values the node makes. */
export function columnsMadeBy(node: Temporal<unknown>): Column[] {
  if (node.kind === 'periods') return present(node.time, node.other, node.leaving);
  const values = node.kind === 'sweep' ? node.calls : node.kind === 'reduce' ? node.dimensions : [];
  return [node.start, node.end, ...values.map(({ column }) => column), ...(node.kind === 'reduce' ? [node.error] : [])];
}

/** Whether the node passes on only its partition, and not every column of its input. */
export function collapsesRows({ kind }: { kind: string }): boolean {
  return kind === 'sweep' || kind === 'reduce';
}
