// A join's build side is complete before anything below its probe side starts. So every scan there
// that feeds the probe key can drop, at once, the rows that will find no partner.
import { Lane } from '../kernels/assembly/abi.js';
import { laneOf } from '../kernels/lanes.js';
import { type Column, type Expr, sameExpr } from '../planner/expression.js';
import { isLimited, ROW_ID } from '../planner/plan.js';
import { entryOf } from './column-facts.js';
import type { Join, JoinType, KeyFilter, PhysicalPlan, Scan } from './physical-plan.js';

/** The joins that give nothing for a probe row without a partner. */
const FILTERING: readonly JoinType[] = ['inner', 'semi', 'right', 'right semi', 'right anti'];

/** Filters hold integers. An index can look up a few keys of any type. */
function canUse({ source }: Scan, column: Column): boolean {
  const index = entryOf(source.columns, column)?.index ?? ROW_ID;
  if (index === ROW_ID) return false;
  const isIndexed =
    source.kind === 'scan' &&
    source.table.indexes.some(
      ({ columns, method }) => !method && columns.includes(source.table.columns[index]?.name ?? ''),
    );
  return isIndexed || laneOf(column.type) === Lane.Int;
}

function descend(node: PhysicalPlan, column: Expr | undefined, filter: Omit<KeyFilter, 'column'>): void {
  if (column?.kind !== 'column' || !node.outputs.some(({ id }) => id === column.id)) return;
  switch (node.kind) {
    case 'scan':
      if (canUse(node, column)) node.keyFilters.push({ ...filter, column });
      break;
    case 'filter':
    case 'repeat':
    case 'periods':
      descend(node.input, column, filter);
      break;
    case 'sort':
      if (!isLimited(node) || node.partition.some(({ id }) => id === column.id)) descend(node.input, column, filter);
      break;
    case 'window':
    case 'sweep':
    case 'split':
      if (node.partition.some(({ id }) => id === column.id)) descend(node.input, column, filter);
      break;
    case 'compute':
      descend(node.input, entryOf(node.items, column)?.expr ?? column, filter);
      break;
    case 'aggregate':
      descend(node.input, entryOf(node.keys, column)?.expr, filter);
      break;
    case 'union':
      for (const { plan, columns } of node.inputs)
        descend(plan, columns[node.outputs.findIndex(({ id }) => id === column.id)], filter);
      break;
    case 'join':
      descendJoin(node, column, filter);
      break;
    default:
  }
}

/** Whatever the kind of join, a row whose fate changes by this is one that the filtering join drops. */
function descendJoin({ probe, build, keys }: Join, column: Column, filter: Omit<KeyFilter, 'column'>): void {
  const key = keys.find((candidate) => sameExpr(candidate.probe, column) || sameExpr(candidate.build.expr, column));
  descend(probe, key?.probe ?? column, filter);
  descend(build, key?.build.expr ?? column, filter);
}

export function placeKeyFilters(join: Join): void {
  if (!FILTERING.includes(join.type)) return;
  for (const [key, { probe, nullsEqual }] of join.keys.entries()) {
    if (!nullsEqual) descend(join.probe, probe, { join: join.id, key });
  }
}
