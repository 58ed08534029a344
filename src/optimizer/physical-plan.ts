// Plans as the executor runs them. Each node says which columns it must give, and how it works.
import type { Column, Expr } from '../planner/expression.js';
import type * as logical from '../planner/plan.js';
import type { AggregateName } from '../planner/primitives.js';
import type * as temporal from '../planner/temporal/temporal-plan.js';
import type { Index } from '../storage/table.js';

interface Node<Kind extends string> {
  readonly kind: Kind;
  /** Counted from 0 in each query. */
  readonly id: number;
  /** The columns that the nodes above read. */
  readonly outputs: readonly Column[];
}

/** A value that an operator stores in its rows. */
export interface Field<E extends Expr = Expr> {
  readonly expr: E;
  readonly nullable: boolean;
}

/** A scan may drop the rows whose `column` is not among the build values of a join's key. */
export interface KeyFilter {
  readonly join: number;
  readonly key: number;
  readonly column: Column;
}

/** What a P-tree index decides. */
export interface Slicing {
  readonly index: Index;
  /** Those that are used, with their places in the index. */
  readonly columns: readonly { readonly column: Column; readonly place: number }[];
  readonly conditions: readonly Expr[];
}

/** Partial aggregates from a P-tree index, for an aggregate above to combine. */
export interface Summary extends Node<'summary'> {
  readonly source: logical.Scan;
  readonly slicing: Slicing;
  readonly keys: readonly Column[];
  readonly measures: readonly { readonly name: AggregateName; readonly argument?: Column; readonly column: Column }[];
}

/** Reads a table, or the stored rows of a shared plan or of a recursion's last round. */
export interface Scan extends Node<'scan'> {
  readonly source: logical.Scan | logical.SharedScan | logical.WorkScan;
  readonly conditions: readonly Expr[];
  readonly keyFilters: KeyFilter[];
  /** Its conditions are among the scan's. */
  readonly slicing?: Slicing;
}

export interface FileScan extends Node<'file scan'>, Omit<logical.FileScan, 'kind'> {
  /** Those of the filter above it, by which it may skip parts of a file. */
  readonly hints?: readonly Expr[];
}

export interface Values extends Node<'values'> {
  /** The values of `outputs`. */
  readonly rows: readonly (readonly Expr[])[];
}

export interface Range extends Node<'range'>, Omit<logical.Range, 'kind'> {}

export interface Filter extends Node<'filter'> {
  readonly input: PhysicalPlan;
  readonly conditions: readonly Expr[];
}

export interface Compute extends Node<'compute'> {
  readonly input: PhysicalPlan;
  readonly items: readonly logical.Item[];
}

/** The probe side is the left one. So `right` keeps every build row, and `right semi` gives build rows only. */
export type JoinType = logical.JoinType | 'right' | 'right semi' | 'right anti';

export interface JoinKey {
  readonly probe: Expr;
  readonly build: Field;
  readonly nullsEqual: boolean;
}

/** An inequality of the residual, by which the rows with one key are searched. */
export interface JoinRange {
  readonly probe: Expr;
  readonly build: Field;
  readonly buildIsLess: boolean;
}

/** Without keys or ranges, every pair of rows is tested. */
export interface Join extends Node<'join'> {
  readonly type: JoinType;
  readonly probe: PhysicalPlan;
  readonly build: PhysicalPlan;
  readonly keys: readonly JoinKey[];
  readonly residual: readonly Expr[];
  readonly ranges: readonly JoinRange[];
  /** The build columns that the residual or the nodes above read. */
  readonly payload: readonly Field<Column>[];
  readonly mark?: Column;
}

export interface GroupKey extends Field {
  readonly column: Column;
  /** Present in all keys or in none: the groups are found by a 32-bit code over the keys' ranges. */
  readonly range?: { readonly lowest: bigint; readonly size: number };
}

export interface AggregateCall extends logical.AggregateCall {
  /** Whether the argument can be NULL. */
  readonly nullable: boolean;
}

export interface Aggregate extends Node<'aggregate'> {
  readonly input: PhysicalPlan;
  readonly keys: readonly GroupKey[];
  /** The codes index an array, and not a hash table. */
  readonly isArray: boolean;
  readonly aggregates: readonly AggregateCall[];
}

export interface Limit extends Node<'limit'>, Pick<logical.Order, 'limit' | 'offset'> {
  readonly input: PhysicalPlan;
}

export interface Sort extends Node<'sort'>, Pick<logical.Order, 'keys' | 'limit' | 'offset' | 'partition'> {
  readonly input: PhysicalPlan;
  /** The keys, the partition and the outputs. */
  readonly fields: readonly Field<Column>[];
  /** Rows that can no longer be among the first are dropped as they come. */
  readonly topN: boolean;
}

export interface Window extends Node<'window'>, Pick<logical.Window, 'partition' | 'keys' | 'calls'> {
  readonly input: PhysicalPlan;
  /** The partition, the keys, and what the calls and the nodes above read. */
  readonly fields: readonly Field<Column>[];
}

export interface Recursive extends Node<'recursive'>, Pick<logical.Recursive, 'columns' | 'distinct'> {
  /** The id that its work scans have. */
  readonly work: number;
  readonly inputs: readonly PhysicalRelation[];
}

export interface Union extends Node<'union'> {
  /** Each with the columns that become `outputs`. */
  readonly inputs: readonly PhysicalRelation[];
}

export interface Repeat extends Node<'repeat'>, Pick<logical.Repeat, 'times' | 'ordinal'> {
  readonly input: PhysicalPlan;
}

/** A node that sorts its input, as rows of these fields. Its partition comes first among them. */
interface Sorting {
  readonly fields: readonly Field<Column>[];
}

export interface Periods extends Node<'periods'>, temporal.Periods<PhysicalPlan> {}
export interface Sweep extends Node<'sweep'>, temporal.Sweep<PhysicalPlan>, Sorting {}
export interface Split extends Node<'split'>, temporal.Split<PhysicalPlan>, Sorting {}
export interface Reduce extends Node<'reduce'>, temporal.Reduce<PhysicalPlan>, Sorting {}

export interface Domain {
  readonly fields: readonly Field[];
  /** Present if an id is the distance of a single integer from the lowest. */
  readonly range?: GroupKey['range'];
}

export interface JoinProject extends Node<'join project'>, Omit<logical.JoinProject, 'kind' | 'inputs'> {
  readonly inputs: readonly (PhysicalRelation & Pick<logical.Factor, 'ends'>)[];
  readonly domains: readonly Domain[];
}

export type PhysicalPlan =
  | Scan
  | Summary
  | FileScan
  | Values
  | Range
  | Filter
  | Compute
  | Join
  | Aggregate
  | Limit
  | Sort
  | Window
  | Union
  | Recursive
  | Repeat
  | JoinProject
  | Periods
  | Sweep
  | Split
  | Reduce;

export interface PhysicalRelation {
  readonly plan: PhysicalPlan;
  readonly columns: readonly Column[];
}

export interface PhysicalQuery extends PhysicalRelation {
  /** The plan of each gives those of its columns that are read. */
  readonly shared: ReadonlyMap<number, PhysicalRelation & { readonly name: string }>;
  readonly nodeCount: number;
  estimatedRows(node: PhysicalPlan): number;
}

export function childrenOf(node: PhysicalPlan): readonly PhysicalPlan[] {
  if (node.kind === 'join') return [node.probe, node.build];
  if ('inputs' in node) return node.inputs.map(({ plan }) => plan);
  return 'input' in node ? [node.input] : [];
}
