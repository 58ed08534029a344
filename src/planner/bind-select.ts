// One SELECT, in SQL's order: FROM, WHERE, grouping, HAVING, the select list, DISTINCT, ORDER BY.
import type * as ast from '../parser/ast.js';
import { defined, PleatError, type Position, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { bindCondition, bindExpression } from './bind-expression.js';
import { bindFrom } from './bind-from.js';
import { bindOrderTerms, findOutput, type Modifiers, orderAndLimit, type Output } from './bind-order.js';
import { conjuncts, distinctExprs, type Expr, mapArgs, sameExpr } from './expression.js';
import { outputsOf } from './plan-walk.js';
import { type Item, passThrough, type Plan, SINGLE_ROW } from './plan.js';
import { findColumn, type NamedRelation, noSuchColumn, type Scope } from './scope.js';
import { attachSubqueries, filterWithSubqueries, freeColumnsOf, projectWithSubqueries } from './subqueries.js';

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
  return items.flatMap((item) => {
    if (item.kind === 'star') return expandStar(item, scope);
    const expr = bindExpression(item.expression, scope);
    if (item.alias) scope.aliases.set(foldName(item.alias.text), item.expression);
    return [{ name: outputName(item, scope), expr, at: item.at }];
  });
}

function readsAggregate(expr: Expr, scope: Scope): boolean {
  return freeColumnsOf([expr], scope.binding).some(({ id }) => scope.aggregates.some(({ column }) => column.id === id));
}

function bindGroupKeys(
  groupBy: ast.Select['groupBy'] = [],
  outputs: readonly SelectOutput[],
  scope: Scope,
): readonly Expr[] {
  if (groupBy === 'all')
    return outputs.map(({ expr }) => expr).filter((expr) => expr.kind !== 'literal' && !readsAggregate(expr, scope));
  return groupBy.map((node) => {
    const isInput = node.kind === 'column' && findColumn(scope.columns, node.name, node.table) !== undefined;
    const expr =
      (isInput ? undefined : findOutput(node, outputs, 'GROUP BY')?.expr) ??
      scope.withoutAggregates('GROUP BY', () => bindExpression(node, scope));
    if (readsAggregate(expr, scope))
      throw new PleatError(SqlState.groupingError, 'an aggregate is not allowed in GROUP BY', node.at);
    return expr;
  });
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

function group(input: Plan, keyExprs: readonly Expr[], scope: Scope): { plan: Plan; lift: Lift } {
  const { binding, aggregates } = scope;
  const below = attachSubqueries(
    input,
    [...keyExprs, ...aggregates.flatMap(({ argument, filter }) => [argument ?? [], filter ?? []].flat())],
    binding,
  );
  const keys = distinctExprs(keyExprs).map((expr) =>
    expr.kind === 'column' && outputsOf(below).has(expr.id) ? passThrough(expr) : binding.builder.item(expr, 'key'),
  );
  const plan = binding.builder.group(below, keys, aggregates);
  const ungrouped = (name: string, at: Position): PleatError =>
    new PleatError(SqlState.groupingError, `the column ${name} must be in GROUP BY or inside an aggregate`, at);
  return { plan, lift: liftOver(keys, below, plan, scope, ungrouped) };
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
  const from = select.from ? bindFrom(select.from, outer) : { plan: SINGLE_ROW, columns: [] };
  const scope = outer.child(from.columns);
  scope.aggregatesBarredBy = undefined;
  const outputs = bindSelectList(select.items, scope);
  const { where } = select;
  const conditions = where
    ? conjuncts(scope.withoutAggregates('WHERE', () => bindCondition(where, scope, 'WHERE')))
    : [];
  const keys = bindGroupKeys(select.groupBy, outputs, scope);
  const having = select.having && { condition: bindCondition(select.having, scope, 'HAVING'), at: select.having.at };
  const terms = bindOrderTerms(modifiers, outputs, (node) => bindExpression(node, scope));
  const termAt = (i: number): Position => modifiers.orderBy[i]?.expression.at ?? select.at;

  const filtered = filterWithSubqueries(from.plan, conditions, binding);
  const isGrouped = keys.length > 0 || scope.aggregates.length > 0 || having !== undefined;
  const { plan: grouped, lift } = isGrouped
    ? group(filtered, keys, scope)
    : { plan: filtered, lift: (expr: Expr) => expr };
  const kept = having ? filterWithSubqueries(grouped, conjuncts(lift(having.condition, having.at)), binding) : grouped;

  const names = outputs.map(({ name }) => name);
  const exprs = outputs.map(({ expr, at }) => lift(expr, at));
  const { plan: projected, columns } = projectWithSubqueries(kept, exprs, binding, names);
  const plan = select.distinct ? binding.builder.group(projected, distinctExprs(columns).map(passThrough)) : projected;

  const liftTerm = liftOver(
    columns.map((column, i) => ({ column, expr: defined(exprs[i]) })),
    projected,
    plan,
    scope,
    notSelected,
  );
  const lifted = terms.map((term, i) => ({ ...term, expr: liftTerm(lift(term.expr, termAt(i)), termAt(i)) }));
  const sortable = attachSubqueries(
    plan,
    lifted.map(({ expr }) => expr),
    binding,
  );
  return { plan: orderAndLimit(sortable, lifted, modifiers, outer), columns, names };
}
