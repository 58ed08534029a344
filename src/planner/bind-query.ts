import type * as ast from '../parser/ast.js';
import { queryOf } from '../parser/make-nodes.js';
import { blaming, defined, PleatError, quoted, SqlState, unsupported } from '../types/errors.js';
import { foldName } from '../types/names.js';
import type { SqlType } from '../types/sql-type.js';
import { bindExpression } from './bind-expression.js';
import { fromItem, renamed } from './bind-from.js';
import { bindOrderTerms, orderAndLimit } from './bind-order.js';
import { bindSelect } from './bind-select.js';
import { unify } from './coercion.js';
import { contains, type Expr } from './expression.js';
import { outerColumnsOf } from './plan-walk.js';
import { type Relation, SINGLE_ROW } from './plan.js';
import type { Binding, CommonTableBinding, NamedRelation, Scope } from './scope.js';
import { describe, summarize } from './describe.js';
import { deeper, QUERY_COST, reach, spend, withHeight } from './limits.js';
import { bindRecursion } from './recursion.js';
import { combine, unionAll } from './set-operations.js';
import { attachSubqueries, projectWithSubqueries } from './subqueries.js';

/** Undefined unless the table is a union whose last operand reads the table. */
function bindRecursive(table: ast.CommonTable, outer: Scope): NamedRelation | undefined {
  const { query, name } = table;
  const { body } = query;
  if (body.kind !== 'set operation' || body.operator !== 'union') return undefined;
  const scope = withCommonTables(query.with, outer);
  const first =
    body.operands.length > 2 ? { ...body, operands: body.operands.slice(0, -1) } : defined(body.operands[0]);
  const bindStep = (instantiate: () => NamedRelation): Relation => {
    const inner = scope.child();
    inner.commonTables.set(foldName(name.text), { name: name.text, instantiate });
    return bindQuery(queryOf(defined(body.operands.at(-1))), inner);
  };
  const relation = blaming(body.at, () =>
    bindRecursion(renamed(bindQuery(queryOf(first), scope), table), bindStep, body, scope.binding),
  );
  if (relation && !isPlain(query)) throw unsupported('ORDER BY or LIMIT on a recursive union', body.at);
  return relation;
}

/** Whether nothing follows the query's body. */
export function isPlain({ orderBy, orderByAll, limit, offset }: ast.Query): boolean {
  return orderBy.length === 0 && !orderByAll && !limit && !offset;
}

/** A common table runs once for all its uses, unless it reads an outer query or asks not to. */
function bindCommonTable(table: ast.CommonTable, scope: Scope): CommonTableBinding {
  const { builder } = scope.binding;
  const name = table.name.text;
  const bind = (): NamedRelation =>
    (table.recursive ? bindRecursive(table, scope) : undefined) ?? renamed(bindQuery(table.query, scope), table);
  const [definition, height] = withHeight(scope.binding, bind);
  if (table.materialized === false || outerColumnsOf(definition.plan).length > 0) return { name, instantiate: bind };
  const id = builder.share({ ...definition, name, required: table.materialized === true });
  return {
    name,
    instantiate() {
      reach(scope.binding, height);
      const columns = definition.columns.map(({ type }, i) => builder.column(defined(definition.names[i]), type));
      return { plan: builder.scanShared(id, columns), columns, names: definition.names };
    },
  };
}

/** Each common table sees those before it. */
function withCommonTables(tables: readonly ast.CommonTable[], outer: Scope): Scope {
  const names = new Set<string>();
  return tables.reduce((before, table) => {
    const key = foldName(table.name.text);
    if (names.has(key))
      throw new PleatError(SqlState.duplicateAlias, `WITH defines ${quoted(table.name.text)} twice`, table.name.at);
    names.add(key);
    const scope = outer.child();
    if (before !== outer) for (const [name, binding] of before.commonTables) scope.commonTables.set(name, binding);
    scope.commonTables.set(key, bindCommonTable(table, before));
    return scope;
  }, outer);
}

/** Rows whose cells have the given types. */
export function valuesOf(rows: readonly (readonly Expr[])[], types: readonly SqlType[], binding: Binding): Relation {
  if (rows.some((row) => row.some((cell) => contains(cell, ({ kind }) => kind === 'column')))) {
    return unionAll(
      rows.map((row) => projectWithSubqueries(SINGLE_ROW, row, binding)),
      binding.builder,
    );
  }
  const columns = types.map((type, i) => binding.builder.column(`column${i + 1}`, type));
  return { plan: { kind: 'values', columns, rows }, columns };
}

function bindValues({ rows, at }: ast.Values, outer: Scope): NamedRelation {
  const scope = outer.child();
  scope.aggregatesBarredBy = 'VALUES';
  const first = defined(rows[0]);
  const odd = rows.find((row) => row.length !== first.length);
  if (odd)
    throw new PleatError(
      SqlState.syntaxError,
      `this row has ${odd.length} values, but the first has ${first.length}`,
      odd[0]?.at,
    );
  const columns = first.map((_, i) =>
    blaming(at, () =>
      unify(
        rows.map((row) => bindExpression(defined(row[i]), scope)),
        'VALUES',
      ),
    ),
  );
  const cells = rows.map((_, row) => columns.map(({ exprs }) => defined(exprs[row])));
  return {
    ...valuesOf(
      cells,
      columns.map(({ type }) => type),
      scope.binding,
    ),
    names: columns.map((_, i) => `column${i + 1}`),
  };
}

function bindBody(body: ast.QueryBody, scope: Scope): NamedRelation {
  switch (body.kind) {
    case 'select':
      return bindSelect(body, { orderBy: [] }, scope);
    case 'values':
      return bindValues(body, scope);
    case 'describe':
      return describe(body.subject, scope);
    case 'summarize':
      return summarize(body.subject, scope);
    case 'query':
      return bindQuery(body, scope);
    case 'set operation': {
      const operands = body.operands.map((operand) => bindBody(operand, scope));
      return {
        ...blaming(body.at, () => combine(body, operands, scope.binding.builder)),
        names: defined(operands[0]).names,
      };
    }
  }
}

function bindWithModifiers(query: ast.Query, outer: Scope): NamedRelation {
  if (query.body.kind === 'select') return bindSelect(query.body, query, outer);
  const relation = bindBody(query.body, outer);
  const scope = outer.child(fromItem(relation, undefined).columns);
  scope.aggregatesBarredBy = 'this ORDER BY';
  const terms = bindOrderTerms(
    query,
    scope.columns.map(({ name, column }) => ({ name, expr: column })),
    (node) => bindExpression(node, scope),
  );
  const sortable = attachSubqueries(
    relation.plan,
    terms.map(({ expr }) => expr),
    scope.binding,
  );
  return { ...relation, plan: orderAndLimit(sortable, terms, query, outer) };
}

export function bindQuery(query: ast.Query, outer: Scope): NamedRelation {
  spend(outer.binding, QUERY_COST);
  return deeper(outer.binding, () => bindWithModifiers(query, withCommonTables(query.with, outer)));
}
