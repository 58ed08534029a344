import type { Expr } from '../planner/expression.js';
import type { PlanBuilder } from '../planner/plan-builder.js';
import type { Scan } from '../planner/plan.js';
import type { Table } from '../storage/table.js';
import type { Settings } from '../types/settings.js';
import type { Value } from '../types/value.js';

/** What the optimizer can only learn by running code or reading data. */
export interface Oracle {
  /** The value of an expression that reads no column. */
  evaluate(expr: Expr): Value;
  /** How many rows of a sample of the table meet all the conditions. */
  sample(scan: Scan, conditions: readonly Expr[]): { readonly hits: number; readonly size: number };
  distinctCount(table: Table, column: number): number;
}

export interface Context {
  readonly builder: PlanBuilder;
  readonly settings: Settings;
  readonly oracle: Oracle;
  /** The selectivities found so far, by the keys of their conditions. */
  readonly selectivities: Map<string, number>;
}
