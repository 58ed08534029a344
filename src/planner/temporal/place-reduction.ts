// Puts REDUCE into a plan, above the grouping and HAVING.
import type * as ast from '../../parser/ast.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import { DOUBLE, typeName } from '../../types/sql-type.js';
import { bindConstant } from '../bind-expression.js';
import { bindCount } from '../bind-table-function.js';
import { castTo, convertsImplicitly } from '../coercion.js';
import type { Column } from '../expression.js';
import { compute, type Plan } from '../plan.js';
import type { Scope } from '../scope.js';
import { type BoundPeriod, ticksPerUnitOf } from './bind-period.js';
import { endItems } from './ticks.js';
import type { Timeline } from './timeline.js';

function invalid(message: string, { at }: Pick<ast.Expression, 'at'>): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message, at);
}

function bindNumber(node: ast.Expression, scope: Scope, place: string): number | null {
  return bindConstant(node, scope, place, (expr) => {
    if (convertsImplicitly(expr, DOUBLE)) return castTo(expr, DOUBLE);
    throw new PleatError(SqlState.datatypeMismatch, `${place} takes a number, not ${typeName(expr.type)}`);
  }) as number | null;
}

function bindAmount({ to, amount }: ast.Reduction, scope: Scope): number {
  if (to === 'rows') {
    const rows = bindCount(amount, scope, 'REDUCE TO');
    if (rows === null || rows < 0n) throw invalid(`REDUCE TO takes a number of rows, not ${rows ?? 'NULL'}`, amount);
    return Number(rows);
  }
  const fraction = bindNumber(amount, scope, 'REDUCE TO ERROR');
  if (fraction !== null && fraction >= 0 && fraction <= 1) return fraction;
  throw invalid(`REDUCE TO ERROR takes a fraction from 0 to 1, not ${fraction ?? 'NULL'}`, amount);
}

function bindWeights(reduction: ast.Reduction, { means }: Timeline, scope: Scope): number[] {
  const { weights } = reduction;
  if (means.length === 0) throw invalid('REDUCE needs an aggregate, by which to tell what a merge loses', reduction);
  if (!weights) return means.map(() => 1);
  if (weights.length !== means.length) {
    const names = means.map(({ column }) => column.name).join(', ');
    throw invalid(
      `WEIGHTS takes one weight for each aggregate (${names}): ${means.length}, not ${weights.length}`,
      weights[0] ?? reduction,
    );
  }
  return weights.map((node) => {
    const weight = bindNumber(node, scope, 'WEIGHTS');
    if (weight !== null && weight >= 0 && weight < Infinity) return weight;
    throw invalid(`a weight must be finite and not negative, not ${weight ?? 'NULL'}`, node);
  });
}

/** `partition` tells the groups apart. The plan gives those columns, the means and the reduced columns of the timeline. */
export function placeReduction(
  input: Plan,
  partition: readonly Column[],
  reduction: ast.Reduction,
  period: BoundPeriod,
  scope: Scope,
): Plan {
  const timeline = defined(scope.timeline);
  const { ticks, reduced, means } = timeline;
  const amount = bindAmount(reduction, scope);
  const weights = bindWeights(reduction, timeline, scope);
  const { plan, columns } = scope.binding.builder.project(
    input,
    means.map(({ of }) => castTo(of, DOUBLE)),
    means.map(({ of }) => of.name),
  );
  const reduce = {
    ...ticks,
    kind: 'reduce',
    input: plan,
    apart: [],
    partition,
    dimensions: means.map(({ column }, i) => ({ column, argument: defined(columns[i]), weight: defined(weights[i]) })),
    error: reduced.period_error,
    ticksPerUnit: Number(ticksPerUnitOf(period.type)),
    to: reduction.to,
    amount,
    approximate: reduction.approximate,
  } as const;
  return compute(reduce, endItems(reduced, ticks, period));
}
