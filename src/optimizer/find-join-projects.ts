// Replaces the joins that mostly collapse by products of sparse matrices: a chain under a grouping, and a ring of three.
// It needs filters pushed down, and runs before joins are ordered.
import { call, columnsOf, type Expr, literal } from '../planner/expression.js';
import { type Columns, inputsOf, mapInputs } from '../planner/plan-walk.js';
import { type Aggregate, compute, type Plan, type QueryPlan, type Repeat, type SharedPlan } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { BIGINT } from '../types/sql-type.js';
import type { Context } from './context.js';
import { Estimator } from './estimates.js';
import { collapseGrouping } from './join-project/collapse-grouping.js';
import { collapseTriangles } from './join-project/collapse-triangles.js';
import { isJoinTree } from './join-project/join-tree.js';
import { neededBelow } from './prune-columns.js';

/** No join of smaller inputs takes long enough to be worth looking at. */
const LEAST_ROWS = 128;

function someNode(plan: Plan, test: (node: Plan) => boolean): boolean {
  return test(plan) || inputsOf(plan).some((input) => someNode(input, test));
}

/** Rows that are only counted need not be repeated first. */
function groupRepeats(grouping: Aggregate, repeat: Repeat, { builder }: Context): Plan {
  const { aggregates } = grouping;
  if (
    aggregates.some(({ name, argument, filter }) => name !== 'count' || argument !== undefined || filter !== undefined)
  )
    return { ...grouping, input: repeat };
  const column = builder.copyOf(repeat.times);
  const sum = { column, name: 'sum', argument: repeat.times, distinct: false } as const;
  const expr = call('coalesce', [column, literal(0n, BIGINT)], BIGINT);
  return compute(
    { ...grouping, input: repeat.input, aggregates: [sum] },
    aggregates.map((count) => ({ column: count.column, expr })),
  );
}

async function rewriteQuery(query: QueryPlan, estimator: Estimator, context: Context): Promise<QueryPlan> {
  /** `having` is what a filter just above will ask of the rows. */
  async function collapse(plan: Plan, needed: Columns, having: readonly Expr[]): Promise<Plan | undefined> {
    if (plan.kind === 'join' && isJoinTree(plan)) return collapseTriangles(plan, needed, estimator, context);
    if (plan.kind !== 'aggregate' || !isJoinTree(plan.input)) return undefined;
    const grouping = { ...plan, aggregates: plan.aggregates.filter(({ column }) => needed.has(column.id)) };
    const triangles = collapseTriangles(plan.input, neededBelow(grouping, needed), estimator, context);
    return triangles
      ? groupRepeats(grouping, triangles, context)
      : collapseGrouping(grouping, having, estimator, context);
  }

  async function rewrite(given: Plan, needed: Columns, having: readonly Expr[] = []): Promise<Plan> {
    const plan = (await collapse(given, needed, having)) ?? given;
    const below = neededBelow(plan, needed);
    const inputs: Plan[] = [];
    for (const [i, input] of inputsOf(plan).entries()) {
      const wanted = 'inputs' in plan ? columnsOf(defined(plan.inputs[i]).columns) : below;
      inputs.push(await rewrite(input, wanted, plan.kind === 'filter' ? plan.conditions : []));
    }
    return mapInputs(plan, () => defined(inputs.shift()));
  }

  const shared = new Map<number, SharedPlan>();
  for (const [id, definition] of query.shared)
    shared.set(id, { ...definition, plan: await rewrite(definition.plan, columnsOf(definition.columns)) });
  return { ...query, shared, plan: await rewrite(query.plan, columnsOf(query.columns)) };
}

export function findJoinProjects(query: QueryPlan, context: Context): QueryPlan | Promise<QueryPlan> {
  const wanted = context.settings.join_project;
  const plans = [query, ...query.shared.values()].map(({ plan }) => plan);
  if (wanted === 'off' || !plans.some((plan) => someNode(plan, ({ kind }) => kind === 'join'))) return query;
  const estimator = new Estimator(query.shared, context);
  const isLarge = (node: Plan): boolean => inputsOf(node).length === 0 && estimator.rows(node) >= LEAST_ROWS;
  return wanted === 'on' || plans.some((plan) => someNode(plan, isLarge))
    ? rewriteQuery(query, estimator, context)
    : query;
}
