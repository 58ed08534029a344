// Logical plans. A column's id is unique in its plan, so an operator passes on every column of its
// input, and a query's visible columns are simply a list beside the plan.
import type { FileSource } from '../formats/file-source.js';
import type { Table } from '../storage/table.js';
import type { Column, Expr } from './expression.js';
import type { AggregateName, WindowFunctionName } from './primitives.js';
import type { Periods, Reduce, Split, Sweep } from './temporal/temporal-plan.js';

/** A column of a plan, with its position in the table, file or shared plan that it comes from. */
export interface SourceColumn {
  readonly column: Column;
  readonly index: number;
}

/** The index of the column that holds row ids. */
export const ROW_ID = -1;

export interface Item {
  readonly column: Column;
  readonly expr: Expr;
}

export interface Scan {
  readonly kind: 'scan';
  readonly table: Table;
  /** It must not use the table's indexes. */
  readonly notIndexed?: boolean;
  /** Its row ids are positions: they count the table's rows from 0, without gaps. */
  readonly numbered?: boolean;
  readonly columns: readonly SourceColumn[];
}

export interface FileScan {
  readonly kind: 'file';
  readonly source: FileSource;
  readonly columns: readonly SourceColumn[];
}

/** Reads a plan that runs once, however many of these there are. */
export interface SharedScan {
  readonly kind: 'shared';
  readonly id: number;
  readonly columns: readonly SourceColumn[];
}

/** Reads the rows that the last round of a recursion added. */
export interface WorkScan extends Omit<SharedScan, 'kind'> {
  readonly kind: 'work';
}

export interface Values {
  readonly kind: 'values';
  readonly columns: readonly Column[];
  /** Expressions that read no column. */
  readonly rows: readonly (readonly Expr[])[];
}

export interface Range {
  readonly kind: 'range';
  readonly column: Column;
  readonly start: bigint;
  readonly step: bigint;
  readonly count: number;
}

export interface Filter {
  readonly kind: 'filter';
  readonly input: Plan;
  readonly conditions: readonly Expr[];
}

/** Adds columns to its input. */
export interface Compute {
  readonly kind: 'compute';
  readonly input: Plan;
  readonly items: readonly Item[];
}

export interface AggregateCall {
  readonly column: Column;
  readonly name: AggregateName;
  /** Absent for `count(*)`. */
  readonly argument?: Expr;
  readonly second?: Expr;
  readonly distinct: boolean;
  readonly filter?: Expr;
}

export interface Aggregate {
  readonly kind: 'aggregate';
  readonly input: Plan;
  /** A key that is a plain column keeps its id. Without keys there is always exactly one row. */
  readonly keys: readonly Item[];
  readonly aggregates: readonly AggregateCall[];
}

/** `mark` keeps each left row once, and adds whether it has a partner. */
export type JoinType = 'inner' | 'left' | 'full' | 'semi' | 'anti' | 'mark';

export interface Join {
  readonly kind: 'join';
  readonly type: JoinType;
  readonly left: Plan;
  readonly right: Plan;
  readonly conditions: readonly Expr[];
  /** With a `test`, the mark is the three-valued OR of that test over the partners. */
  readonly mark?: { readonly column: Column; readonly test?: Expr };
  /** The right side may read the columns of the left. Decorrelation removes this. */
  readonly dependent?: boolean;
}

export interface SortKey {
  readonly column: Column;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** ORDER BY and LIMIT. With `partition`, they apply to each group of rows that agree on it. */
export interface Order {
  readonly kind: 'order';
  readonly input: Plan;
  readonly keys: readonly SortKey[];
  /** Infinity for no limit. */
  readonly limit: number;
  readonly offset: number;
  readonly partition: readonly Column[];
}

/** `value` is where the sort key reaches a bound that each row brings along. */
export type FrameBound<Value> =
  | { readonly kind: 'unbounded' }
  | { readonly kind: 'offset'; readonly by: number }
  | { readonly kind: 'value'; readonly key: Value; readonly bound: Value };

export interface Frame<Value> {
  /** What an offset counts: rows, or groups of peers. */
  readonly unit: 'rows' | 'groups';
  readonly start: FrameBound<Value>;
  readonly end: FrameBound<Value>;
}

export interface WindowCall {
  readonly column: Column;
  readonly name: WindowFunctionName;
  readonly args: readonly Column[];
  readonly filter?: Column;
  readonly frame: Frame<Column>;
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  /** Only the first row of each partition gets the value, and the others NULL. */
  readonly once: boolean;
}

/** Adds a column for each call. */
export interface Window {
  readonly kind: 'window';
  readonly input: Plan;
  readonly partition: readonly Column[];
  readonly keys: readonly SortKey[];
  readonly calls: readonly WindowCall[];
}

/** A plan with the columns that its user sees. */
export interface Relation {
  readonly plan: Plan;
  readonly columns: readonly Column[];
}

/** UNION ALL. */
export interface Union {
  readonly kind: 'union';
  readonly inputs: readonly Relation[];
  readonly columns: readonly Column[];
}

/** The rows of the first input, then those of the second, again and again until it gives no more. */
export interface Recursive extends Omit<Union, 'kind'> {
  readonly kind: 'recursive';
  /** That of its work scans. */
  readonly id: number;
  /** Rows that have been given before are dropped. */
  readonly distinct: boolean;
}

/** Gives each row as many times as its column `times` says. */
export interface Repeat {
  readonly kind: 'repeat';
  readonly input: Plan;
  readonly times: Column;
  /** Added: the number of each copy, from 0. */
  readonly ordinal?: Column;
}

/** Columns whose values together number the rows, or the columns, of a matrix. Ends with one `domain` are joined. */
export interface End {
  readonly domain: number;
  readonly columns: readonly Column[];
}

/** A relation as a sparse matrix. */
export interface Factor extends Relation {
  readonly ends: readonly [End, End];
}

export interface Total {
  readonly column: Column;
  /** `paths` are the rows of the join, `keys` the distinct join keys among them, and `pairs` the distinct results. */
  readonly over: 'paths' | 'keys' | 'pairs';
  /** A path counts for the product of these, one from each input that has one. None is NULL. */
  readonly weights: readonly (Column | undefined)[];
}

/** A join and the grouping above it, computed from matrices without the join's rows. No join key is NULL. */
export interface JoinProject {
  readonly kind: 'join project';
  /**
   * `pairs`: a row for each distinct pair of the outer ends of a chain, with its totals.
   * `size`: one row with an estimate of the number of those pairs.
   * `triangles`: those of (x, y), (y, z) and (x, z), each with its count; without `ends`, only partial counts.
   */
  readonly goal: 'pairs' | 'size' | 'triangles';
  /** A single one stands for all: it is multiplied with its own transpose, or is each side of the triangles. */
  readonly inputs: readonly Factor[];
  readonly ends: readonly End[];
  readonly totals: readonly Total[];
  /** With `unordered`, only one of (a, c) and (c, a) is given. */
  readonly symmetry: 'none' | 'mirrored' | 'unordered';
  /** The rows in which this total is less may be left out. */
  readonly minimum?: { readonly column: Column; readonly count: number };
  readonly estimatedRows: number;
}

export type Plan =
  | Scan
  | FileScan
  | SharedScan
  | WorkScan
  | Values
  | Range
  | Filter
  | Compute
  | Aggregate
  | Join
  | Order
  | Window
  | Union
  | Recursive
  | Repeat
  | JoinProject
  | Periods<Plan>
  | Sweep<Plan>
  | Split<Plan>
  | Reduce<Plan>;

export interface SharedPlan extends Relation {
  readonly name: string;
  /** MATERIALIZED was asked for. */
  readonly required: boolean;
}

export interface QueryPlan extends Relation {
  /** By id. Each reads only shared plans that come before it. */
  readonly shared: ReadonlyMap<number, SharedPlan>;
}

export const SINGLE_ROW: Values = { kind: 'values', columns: [], rows: [[]] };

export function filter(input: Plan, conditions: readonly Expr[]): Plan {
  if (conditions.length === 0) return input;
  if (input.kind === 'filter') return { ...input, conditions: [...input.conditions, ...conditions] };
  return { kind: 'filter', input, conditions };
}

export function compute(input: Plan, items: readonly Item[]): Plan {
  return items.length === 0 ? input : { kind: 'compute', input, items };
}

export function join(type: JoinType, left: Plan, right: Plan, conditions: readonly Expr[] = []): Join {
  return { kind: 'join', type, left, right, conditions };
}

export function passThrough(column: Column): Item {
  return { column, expr: column };
}

export function isLimited({ limit, offset }: Pick<Order, 'limit' | 'offset'>): boolean {
  return limit < Infinity || offset > 0;
}

export function frameValues<Value>({ start, end }: Frame<Value>): Value[] {
  return [start, end].flatMap((bound) => (bound.kind === 'value' ? [bound.key, bound.bound] : []));
}

/** The columns of its input that a window's call reads. */
export function inputsOfCall({ args, filter, frame }: WindowCall): Column[] {
  return [...args, ...(filter ? [filter] : []), ...frameValues(frame)];
}
