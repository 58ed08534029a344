// What INSERT, COPY, UPDATE and DELETE have in common. Each is a query that gives the rows to add and the ids to delete.
import type * as ast from '../parser/ast.js';
import type { Table, TableColumn } from '../storage/table.js';
import { canCast } from '../types/cast-value.js';
import { blaming, defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT, typeName } from '../types/sql-type.js';
import { bindExpression, bindShaped } from './bind-expression.js';
import { fromItem, scanTable } from './bind-from.js';
import { castTo } from './coercion.js';
import { type Column, contains, type Expr, literal } from './expression.js';
import { type Relation, ROW_ID, type Scan } from './plan.js';
import { type Binding, noSuchColumn, Scope, type ScopeColumn } from './scope.js';

/** The relation has the table's columns if rows are added, then the `old` ones, then the row id if rows are deleted. */
export interface Write {
  readonly table: Table;
  readonly adds: boolean;
  readonly deletes: boolean;
  /** The columns whose values before the change are needed, by foreign keys or by RETURNING. */
  readonly old: readonly string[];
  /** The columns that may get new values. */
  readonly assigned: readonly string[];
}

export interface BoundWrite extends Relation {
  readonly write: Write;
}

export function findTableColumn(table: Table, name: ast.Name): TableColumn {
  const column = table.columns.find((candidate) => foldName(candidate.name) === foldName(name.text));
  if (column) return column;
  throw noSuchColumn(
    name,
    table.columns.map((candidate) => candidate.name),
    table.name,
  );
}

export function findTableColumns(table: Table, names: readonly ast.Name[]): TableColumn[] {
  const columns = names.map((name) => findTableColumn(table, name));
  const repeated = names.find((_, i) => columns.indexOf(defined(columns[i])) < i);
  if (repeated)
    throw new PleatError(SqlState.duplicateColumn, `the column ${quoted(repeated.text)} is given twice`, repeated.at);
  return columns;
}

export function assign(expr: Expr, { name, type }: TableColumn): Expr {
  if (canCast(expr.type, type)) return castTo(expr, type);
  throw new PleatError(
    SqlState.datatypeMismatch,
    `the column ${quoted(name)} is ${typeName(type)}, but the value is ${typeName(expr.type)}`,
  );
}

export function bindDefault(column: TableColumn, binding: Binding): Expr {
  const node = column.default?.expression;
  if (!node) return literal(null, column.type);
  const scope = new Scope(binding);
  const expr = scope.withoutAggregates('DEFAULT', () => bindExpression(node, scope));
  if (contains(expr, ({ kind }) => kind === 'column'))
    throw new PleatError(SqlState.featureNotSupported, 'DEFAULT cannot have a subquery', node.at);
  return blaming(node.at, () => assign(expr, column));
}

export function checkAssignable({ name, identity }: TableColumn): void {
  if (identity?.always)
    throw new PleatError(
      SqlState.generatedAlways,
      `the column ${quoted(name)} is GENERATED ALWAYS, so it takes no value`,
    );
}

export function bindValue(node: ast.Expression, column: TableColumn, scope: Scope): Expr {
  if (node.kind === 'default') return bindDefault(column, scope.binding);
  return blaming(node.at, () => {
    checkAssignable(column);
    return bindShaped(node, scope, (value) => assign(value, column));
  });
}

/** The table as a write reads it. */
export interface Target {
  readonly table: Table;
  readonly scan: Scan;
  readonly columns: readonly ScopeColumn[];
  readonly rowId: Column;
}

export function scanTarget(table: Table, alias: ast.Alias | undefined, binding: Binding): Target {
  const relation = scanTable(table, binding);
  const rowId = binding.builder.column('rowid', BIGINT);
  const scan = { ...relation.plan, columns: [...relation.plan.columns, { column: rowId, index: ROW_ID }] };
  return { table, scan, columns: fromItem(relation, alias, table.name).columns, rowId };
}

/** Every column's value after SET. Of two assignments to one column, the last counts. */
export function bindAssignments(
  assignments: readonly ast.Assignment[],
  { table, columns }: Target,
  scope: Scope,
): { values: Expr[]; assigned: string[] } {
  const byColumn = new Map(assignments.map(({ column, value }) => [findTableColumn(table, column), value]));
  const values = table.columns.map((column, i) => {
    const value = byColumn.get(column);
    return value ? scope.withoutAggregates('SET', () => bindValue(value, column, scope)) : defined(columns[i]).column;
  });
  return { values, assigned: [...byColumn.keys()].map(({ name }) => name) };
}

/** The columns of the foreign keys that refer to the table and that a change of `changed` columns concerns. */
export function referencedColumns(table: Table, changed: readonly string[], { environment }: Binding): string[] {
  const keys = environment.catalog.referencesTo(table.name).map(({ key }) => key.references);
  return [...new Set(keys.filter((columns) => columns.some((name) => changed.includes(name))).flat())];
}

export function oldValues({ table, columns }: Target, names: readonly string[]): Column[] {
  return names.map((name) => defined(columns[table.columns.findIndex((column) => column.name === name)]).column);
}

export function columnNames({ columns }: Table): string[] {
  return columns.map(({ name }) => name);
}
