// INSERT, COPY, UPDATE and DELETE, each as a query that gives the rows to add and the ids to delete.
import type * as ast from '../parser/ast.js';
import type { Table, TableColumn } from '../storage/table.js';
import { canCast } from '../types/cast-value.js';
import { blaming, defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT, typeName } from '../types/sql-type.js';
import { bindCondition, bindExpression } from './bind-expression.js';
import { fromItem, scanTable } from './bind-from.js';
import { bindQuery, valuesOf } from './bind-query.js';
import { bindCsvOptions, scanFile } from './bind-table-function.js';
import { castTo } from './coercion.js';
import { type Column, conjuncts, contains, type Expr, literal } from './expression.js';
import { type Plan, type Relation, ROW_ID, SINGLE_ROW } from './plan.js';
import { type Binding, noSuchColumn, Scope } from './scope.js';
import { filterWithSubqueries, projectWithSubqueries } from './subqueries.js';

/** The relation has the table's columns if rows are added, then the row id if rows are deleted. */
export interface Write {
  readonly table: Table;
  readonly adds: boolean;
  readonly deletes: boolean;
}

export interface BoundWrite extends Relation {
  readonly write: Write;
}

function assign(expr: Expr, { name, type }: TableColumn): Expr {
  if (canCast(expr.type, type)) return castTo(expr, type);
  throw new PleatError(
    SqlState.datatypeMismatch,
    `the column ${quoted(name)} is ${typeName(type)}, but the value is ${typeName(expr.type)}`,
  );
}

export function bindDefault(column: TableColumn, binding: Binding): Expr {
  const node = column.default;
  if (!node) return literal(null, column.type);
  const scope = new Scope(binding);
  const expr = scope.withoutAggregates('DEFAULT', () => bindExpression(node, scope));
  if (contains(expr, ({ kind }) => kind === 'column'))
    throw new PleatError(SqlState.featureNotSupported, 'DEFAULT cannot have a subquery', node.at);
  return blaming(node.at, () => assign(expr, column));
}

function bindValue(node: ast.Expression, column: TableColumn, scope: Scope): Expr {
  return node.kind === 'default'
    ? bindDefault(column, scope.binding)
    : blaming(node.at, () => assign(bindExpression(node, scope), column));
}

function targetColumns(table: Table, names: readonly ast.Name[]): readonly TableColumn[] {
  const columns = names.map((name) => {
    const column = table.columns.find((candidate) => foldName(candidate.name) === foldName(name.text));
    if (!column)
      throw noSuchColumn(
        name,
        table.columns.map((candidate) => candidate.name),
        table.name,
      );
    return column;
  });
  const repeated = names.find((_, i) => columns.indexOf(defined(columns[i])) < i);
  if (repeated)
    throw new PleatError(SqlState.duplicateColumn, `the column ${quoted(repeated.text)} is given twice`, repeated.at);
  return names.length > 0 ? columns : table.columns;
}

function checkWidth(given: number, targets: readonly TableColumn[]): void {
  if (given !== targets.length)
    throw new PleatError(SqlState.syntaxError, `INSERT has ${given} values for ${targets.length} columns`);
}

function append(table: Table, targets: readonly TableColumn[], source: Relation, binding: Binding): BoundWrite {
  checkWidth(source.columns.length, targets);
  const exprs = table.columns.map((column) => {
    const given = source.columns[targets.indexOf(column)];
    return given ? assign(given, column) : bindDefault(column, binding);
  });
  return { ...binding.builder.project(source.plan, exprs), write: { table, adds: true, deletes: false } };
}

/** Each value of a plain VALUES converts straight to its column's type, and may be DEFAULT. */
function bindSource(query: ast.Query, targets: readonly TableColumn[], scope: Scope): Relation {
  const { body } = query;
  const isPlain =
    query.with.length === 0 && query.orderBy.length === 0 && !query.orderByAll && !query.limit && !query.offset;
  if (body.kind !== 'values' || !isPlain) return bindQuery(query, scope);
  scope.aggregatesBarredBy = 'VALUES';
  const rows = body.rows.map((row) => {
    blaming(defined(row[0]).at, () => {
      checkWidth(row.length, targets);
    });
    return row.map((node, i) => bindValue(node, defined(targets[i]), scope));
  });
  return valuesOf(
    rows,
    targets.map(({ type }) => type),
    scope.binding,
  );
}

export function bindInsert({ table: name, columns, query, at }: ast.Insert, scope: Scope): BoundWrite {
  const table = scope.binding.environment.catalog.getTable(name);
  if (!query) return append(table, [], { plan: SINGLE_ROW, columns: [] }, scope.binding);
  const targets = targetColumns(table, columns);
  return blaming(at, () => append(table, targets, bindSource(query, targets, scope), scope.binding));
}

export function bindCopy({ table: name, columns, path, options, at }: ast.Copy, scope: Scope): BoundWrite {
  const table = scope.binding.environment.catalog.getTable(name);
  const targets = targetColumns(table, columns);
  const request = {
    path,
    options: bindCsvOptions(options, scope),
    columns: targets.map(({ name, type, notNull }) => ({ name, type, notNull })),
  };
  return append(
    table,
    targets,
    blaming(at, () => scanFile(request, scope)),
    scope.binding,
  );
}

function bindAffectedRows(
  { table: name, alias, where }: ast.Update | ast.Delete,
  outer: Scope,
): { table: Table; plan: Plan; rowId: Column; scope: Scope } {
  const { binding } = outer;
  const table = binding.environment.catalog.getTable(name);
  const relation = scanTable(table, binding);
  const rowId = binding.builder.column('rowid', BIGINT);
  const scan = { ...relation.plan, columns: [...relation.plan.columns, { column: rowId, index: ROW_ID }] };
  const scope = outer.child(fromItem(relation, alias, name.text).columns);
  const conditions = where
    ? conjuncts(scope.withoutAggregates('WHERE', () => bindCondition(where, scope, 'WHERE')))
    : [];
  return { table, plan: filterWithSubqueries(scan, conditions, binding), rowId, scope };
}

export function bindDelete(statement: ast.Delete, outer: Scope): BoundWrite {
  const { table, plan, rowId } = bindAffectedRows(statement, outer);
  return { plan, columns: [rowId], write: { table, adds: false, deletes: true } };
}

export function bindUpdate(statement: ast.Update, outer: Scope): BoundWrite {
  const { table, plan, rowId, scope } = bindAffectedRows(statement, outer);
  const targets = targetColumns(
    table,
    statement.assignments.map(({ column }) => column),
  );
  scope.aggregatesBarredBy = 'SET';
  const exprs = table.columns.map((column, i) => {
    const assignment = statement.assignments[targets.indexOf(column)];
    return assignment ? bindValue(assignment.value, column, scope) : defined(scope.columns[i]).column;
  });
  return {
    ...projectWithSubqueries(plan, [...exprs, rowId], scope.binding),
    write: { table, adds: true, deletes: true },
  };
}
