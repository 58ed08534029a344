// One SELECT, in SQL's order: FROM, WHERE, grouping, HAVING, REDUCE, windows, QUALIFY, the select list, DISTINCT, ORDER BY.
import type * as ast from '../parser/ast.js';
import { flatMap } from '../types/arrays.js';
import { defined, PleatError, type Position, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { bindCondition, bindExpression } from './bind-expression.js';
import { bindFrom } from './bind-from.js';
import { bindOrderTerms, findOutput, type Modifiers, orderAndLimit, type Output } from './bind-order.js';
import { resolveWindow } from './bind-window.js';
import { conjuncts, distinctExprs, type Expr, mapArgs, sameExpr, TRUE } from './expression.js';
import { placeGroups } from './place-groups.js';
import { mapWindowMeasure, placeWindows } from './place-windows.js';
import { outputsOf } from './plan-walk.js';
import { type Item, passThrough, type Plan, SINGLE_ROW } from './plan.js';
import { findColumn, type NamedRelation, noSuchColumn, type Scope } from './scope.js';
import { attachSubqueries, filterWithSubqueries, freeColumnsOf, projectWithSubqueries } from './subqueries.js';
import { bindPeriod, type BoundPeriod } from './temporal/bind-period.js';
import { periodGrouper } from './temporal/place-periods.js';
import { placeReduction } from './temporal/place-reduction.js';
import { Timeline } from './temporal/timeline.js';

interface SelectOutput extends Output {
  readonly at: Position;
}

function expandStar({ table, exclude, at }: ast.Star, scope: Scope): SelectOutput[] {
  const columns = table ? scope.columnsOfTable(table) : scope.columns.filter(({ hidden }) => !hidden);
  const unknown = exclude.find(({ text }) => !columns.some(({ name }) => foldName(name) === foldName(text)));
  if (unknown)
    throw noSuchColumn(
      unknown,
      columns.map(({ name }) => name),
    );
  const kept = columns.filter(({ name }) => !exclude.some(({ text }) => foldName(name) === foldName(text)));
  if (kept.length === 0) throw new PleatError(SqlState.syntaxError, '* stands for no column here', at);
  return kept.map(({ name, column }) => ({ name, expr: column, at }));
}

/** A plain column keeps the spelling of its definition. */
function outputName({ alias, expression, source }: ast.SelectExpression, scope: Scope): string {
  if (alias) return alias.text;
  if (expression.kind !== 'column') return source;
  return findColumn(scope.columns, expression.name, expression.table)?.name ?? expression.name.text;
}

function bindSelectList(items: readonly ast.SelectItem[], scope: Scope): SelectOutput[] {
  return flatMap(items, (item) => {
    if (item.kind === 'star') return expandStar(item, scope);
    const expr = bindExpression(item.expression, scope);
    if (item.alias) scope.aliases.set(foldName(item.alias.text), item.expression);
    return [{ name: outputName(item, scope), expr, at: item.at }];
  });
}

function bindGroupingSets(
  groupBy: NonNullable<ast.Select['groupBy']>,
  outputs: readonly SelectOutput[],
  scope: Scope,
): readonly Expr[][] {
  const isMeasured = (expr: Expr): boolean =>
    freeColumnsOf([expr], scope.binding).some(({ id }) => scope.isAggregated(id) || scope.windows.has(id));
  if (groupBy === 'all')
    return [outputs.map(({ expr }) => expr).filter((expr) => expr.kind !== 'literal' && !isMeasured(expr))];
  const bindKey = (node: ast.Expression): Expr => {
    const isInput = node.kind === 'column' && findColumn(scope.columns, node.name, node.table) !== undefined;
    const expr =
      (isInput ? undefined : findOutput(node, outputs, 'GROUP BY')?.expr) ??
      scope.withoutAggregates('GROUP BY', () => bindExpression(node, scope));
    if (!isMeasured(expr)) return expr;
    throw new PleatError(
      SqlState.groupingError,
      'an aggregate or a window function is not allowed in GROUP BY',
      node.at,
    );
  };
  const keys = new Map([...new Set(groupBy.flat())].map((node) => [node, bindKey(node)]));
  return groupBy.map((set) => set.map((node) => defined(keys.get(node))));
}

/** Replaces each part of `expr` that one of `items` computes by that item's column. */
function overItems(expr: Expr, items: readonly Item[]): Expr {
  if (expr.kind === 'literal') return expr;
  return items.find((item) => sameExpr(item.expr, expr))?.column ?? mapArgs(expr, (arg) => overItems(arg, items));
}

/** Rewrites an expression of the input for the plan above some step. */
type Lift = (expr: Expr, at: Position) => Expr;

/** `lost` words the error for a column of `before` that `after` no longer has. */
function liftOver(
  items: readonly Item[],
  before: Plan,
  after: Plan,
  scope: Scope,
  lost: (name: string, at: Position) => PleatError,
): Lift {
  return (expr, at) => {
    const lifted = overItems(expr, items);
    const missing = freeColumnsOf([lifted], scope.binding).find(
      ({ id }) => outputsOf(before).has(id) && !outputsOf(after).has(id),
    );
    if (missing) throw lost(quoted(missing.name), at);
    return lifted;
  };
}

function bindHaving(node: ast.Expression, scope: Scope): Expr {
  const bind = (): Expr => scope.withoutWindows('HAVING', () => bindCondition(node, scope, 'HAVING'));
  return scope.timeline ? scope.timeline.beforeReduce(bind) : bind();
}

interface Grouping {
  readonly sets: readonly Expr[][];
  readonly period: BoundPeriod | undefined;
  readonly groupTest: Expr;
}

/** GROUP BY, HAVING and REDUCE. */
function group(
  input: Plan,
  select: ast.Select,
  { sets, period, groupTest }: Grouping,
  scope: Scope,
): { plan: Plan; lift: Lift } {
  const { binding } = scope;
  const { having = select, reduction } = select;
  const grouper = period && periodGrouper(period, scope);
  const { plan, keys, identity } = placeGroups(input, sets, scope.aggregates.all, binding, grouper);
  const ungrouped = (name: string, at: Position): PleatError =>
    new PleatError(SqlState.groupingError, `the column ${name} must be in GROUP BY or inside an aggregate`, at);
  const lift = liftOver(keys, input, plan, scope, ungrouped);
  const kept = filterWithSubqueries(plan, conjuncts(lift(groupTest, having.at)), binding);
  return { plan: reduction ? placeReduction(kept, identity, reduction, defined(period), scope) : kept, lift };
}

function nameWindows({ windows = [] }: ast.Select, { namedWindows }: Scope): void {
  for (const { name, window } of windows) {
    if (namedWindows.has(foldName(name.text)))
      throw new PleatError(SqlState.windowingError, `the window ${quoted(name.text)} is defined twice`, name.at);
    namedWindows.set(foldName(name.text), resolveWindow(window, namedWindows));
  }
}

function notSelected(name: string, at: Position): PleatError {
  return new PleatError(
    SqlState.invalidColumnReference,
    `with DISTINCT, ORDER BY cannot read ${name}, which is not selected`,
    at,
  );
}

export function bindSelect(select: ast.Select, modifiers: Modifiers, outer: Scope): NamedRelation {
  const { binding } = outer;
  const { where, groupBy = [[]], having, reduction, qualify, distinctOn = [] } = select;
  const from = select.from ? bindFrom(select.from, outer) : { plan: SINGLE_ROW, columns: [] };
  const scope = outer.child(from.columns);
  scope.aggregatesBarredBy = undefined;
  nameWindows(select, scope);
  const period = select.period && bindPeriod(select.period, scope);
  if (period) scope.timeline = new Timeline(binding.builder, period.type, reduction !== undefined);
  else if (reduction) throw new PleatError(SqlState.groupingError, 'REDUCE needs a PERIOD in GROUP BY', reduction.at);

  // Every clause is bound before any is placed, because each may add aggregates and windows.
  const bind = (node: ast.Expression): Expr => bindExpression(node, scope);
  const outputs = bindSelectList(select.items, scope);
  const rowTest = where ? scope.withoutAggregates('WHERE', () => bindCondition(where, scope, 'WHERE')) : TRUE;
  const sets = bindGroupingSets(groupBy, outputs, scope);
  const groupTest = having ? bindHaving(having, scope) : TRUE;
  const windowTest = qualify ? bindCondition(qualify, scope, 'QUALIFY') : TRUE;
  const kinds = distinctOn.map((node) => findOutput(node, outputs, 'DISTINCT ON')?.expr ?? bind(node));
  const terms = bindOrderTerms(modifiers, outputs, bind);
  if (qualify && scope.windows.all.length === 0)
    throw new PleatError(SqlState.windowingError, 'QUALIFY needs a window function; use WHERE or HAVING', qualify.at);

  const filtered = filterWithSubqueries(from.plan, conjuncts(rowTest), binding);
  const hasKeys = groupBy === 'all' ? sets.flat().length > 0 : select.groupBy !== undefined;
  const isGrouped = hasKeys || scope.aggregates.all.length > 0 || having !== undefined;
  const { plan: kept, lift } = isGrouped
    ? group(filtered, select, { sets, period, groupTest }, scope)
    : { plan: filtered, lift: (expr: Expr) => expr };
  const windows = scope.windows.all.map((measure) => mapWindowMeasure(measure, (expr) => lift(expr, select.at)));
  const qualified = filterWithSubqueries(
    placeWindows(kept, windows, binding),
    conjuncts(lift(windowTest, (qualify ?? select).at)),
    binding,
  );

  const names = outputs.map(({ name }) => name);
  const exprs = outputs.map(({ expr, at }) => lift(expr, at));
  const { plan: projected, columns } = projectWithSubqueries(qualified, exprs, binding, names);
  const plan = select.distinct ? binding.builder.group(projected, distinctExprs(columns).map(passThrough)) : projected;

  const selected = columns.map((column, i) => ({ column, expr: defined(exprs[i]) }));
  const overOutputs = liftOver(selected, projected, plan, scope, notSelected);
  const liftLate = (expr: Expr, node: ast.Expression | undefined): Expr =>
    overOutputs(lift(expr, (node ?? select).at), (node ?? select).at);
  const order = terms.map((term, i) => ({ ...term, expr: liftLate(term.expr, modifiers.orderBy[i]?.expression) }));
  const partition = kinds.map((expr, i) => liftLate(expr, distinctOn[i]));
  const sortable = attachSubqueries(plan, [...order.map(({ expr }) => expr), ...partition], binding);
  return { plan: orderAndLimit(sortable, order, modifiers, outer, partition), columns, names };
}
