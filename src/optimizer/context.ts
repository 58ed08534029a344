import type { Expr } from '../planner/expression.js';
import type { PlanBuilder } from '../planner/plan-builder.js';
import type { Plan, Scan } from '../planner/plan.js';
import type { Table } from '../storage/table.js';
import type { Settings } from '../types/settings.js';
import type { Value } from '../types/value.js';
import type { PhysicalQuery } from './physical-plan.js';

/** What the optimizer can only learn by running code or reading data. */
export interface Oracle {
  /** The value of an expression that reads no column. */
  evaluate(expr: Expr): Value;
  /** How many rows of a sample of the table meet all the conditions. */
  sample(scan: Scan, conditions: readonly Expr[]): { readonly hits: number; readonly size: number };
  distinctCount(table: Table, column: number): number;
  /** The share of the rows that each of a column's commonest values has. */
  commonValues(table: Table, column: number): ReadonlyMap<Value, number>;
  /** The DOUBLE that a query gives; undefined if it fails. */
  measure(query: PhysicalQuery): Promise<number | undefined>;
}

export interface Context {
  readonly builder: PlanBuilder;
  readonly settings: Settings;
  readonly oracle: Oracle;
  /** The selectivities found so far, by the keys of their conditions. */
  readonly selectivities: Map<string, number>;
  /** Runs a plan of one row that reads only tables, for the value of a DOUBLE. */
  measure(plan: Plan, expr: Expr): Promise<number | undefined>;
}
