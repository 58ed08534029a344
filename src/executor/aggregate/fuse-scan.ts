// A grouping with the filters and computations below it, as expressions over the columns of one table.
import { Unsuitable } from '../../gpu/faults.js';
import type { Measure } from '../../gpu/scan/measures.js';
import type { ScanQuery } from '../../gpu/scan/scan-program.js';
import { chooseIndex } from '../../optimizer/choose-index.js';
import type { Aggregate, PhysicalPlan, Scan } from '../../optimizer/physical-plan.js';
import { type ColumnId, contains, type Expr, substitute } from '../../planner/expression.js';
import { ROW_ID, type Scan as TableSource } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import { typeName } from '../../types/sql-type.js';
import type { State } from './states.js';

export type TableScan = Scan & { readonly source: TableSource };

/** Compilers of WGSL are slow, and inlining can double an expression at each level. */
const MOST_NODES = 300;

export function tableScanBelow(node: PhysicalPlan): TableScan | undefined {
  if (node.kind === 'filter' || node.kind === 'compute') return tableScanBelow(node.input);
  return node.kind === 'scan' && node.source.kind === 'scan' ? (node as TableScan) : undefined;
}

function kindOf({ kind, distinct, argument }: State): Measure['kind'] {
  if (distinct) throw new Unsuitable('the device has no DISTINCT aggregates');
  if (kind === 'count' || kind === 'min' || kind === 'max') return kind;
  if (kind === 'exact sum') return 'sum';
  if (kind === 'float sum') throw new Unsuitable(`a sum of ${typeName(defined(argument).type)} would not be exact`);
  throw new Unsuitable('the device has only count, sum, avg, min and max');
}

export function fuseScan(node: Aggregate, scan: TableScan, states: readonly State[]): ScanQuery {
  if (chooseIndex(scan)) throw new Unsuitable('an index finds the rows');
  if (scan.source.columns.some(({ index }) => index === ROW_ID)) throw new Unsuitable('it reads the ids of rows');
  const computed = new Map<ColumnId, Expr>();
  let nodes = 0;
  const inline = (expr: Expr): Expr => {
    const inlined = substitute(expr, computed);
    if (contains(inlined, () => ++nodes > MOST_NODES)) throw new Unsuitable('its expressions are too large');
    return inlined;
  };
  const conditionsOf = (plan: PhysicalPlan): Expr[] => {
    const below = 'input' in plan ? conditionsOf(plan.input) : [];
    if (plan.kind === 'compute') for (const { column, expr } of plan.items) computed.set(column.id, inline(expr));
    return 'conditions' in plan ? [...below, ...plan.conditions.map(inline)] : below;
  };
  return {
    conditions: conditionsOf(node.input),
    keys: node.keys.map(({ expr }) => inline(expr)),
    measures: states.map((state) => ({
      kind: kindOf(state),
      argument: state.argument && inline(state.argument),
      filter: state.filter && inline(state.filter),
    })),
  };
}
