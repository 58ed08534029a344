// INSERT and COPY.
import { chooseFormat } from '../formats/file-options.js';
import type * as ast from '../parser/ast.js';
import type { Table, TableColumn } from '../storage/table.js';
import { blaming, defined, PleatError, SqlState } from '../types/errors.js';
import { BIGINT } from '../types/sql-type.js';
import { bindQuery, isPlain, valuesOf } from './bind-query.js';
import { bindOptions, scanAs } from './bind-table-function.js';
import { call, type Expr, literal } from './expression.js';
import { resolveConflicts } from './on-conflict.js';
import { placeWindows, windowMeasure } from './place-windows.js';
import { type Relation, SINGLE_ROW } from './plan.js';
import type { Binding, Scope } from './scope.js';
import {
  assign,
  bindDefault,
  bindValue,
  type BoundWrite,
  checkAssignable,
  columnNames,
  findTableColumns,
} from './write.js';

function targetColumns(table: Table, names: readonly ast.Name[]): readonly TableColumn[] {
  return names.length > 0 ? findTableColumns(table, names) : table.columns;
}

function checkWidth(given: number, targets: readonly TableColumn[]): void {
  if (given !== targets.length)
    throw new PleatError(SqlState.syntaxError, `INSERT has ${given} values for ${targets.length} columns`);
}

/** Whole rows of the table. An identity column numbers the rows that bring no value for it. */
function completeRows(table: Table, targets: readonly TableColumn[], source: Relation, binding: Binding): Relation {
  checkWidth(source.columns.length, targets);
  const position = windowMeasure(binding.builder.column('position', BIGINT), 'row_number');
  const exprs = table.columns.map((column): Expr => {
    const given = source.columns[targets.indexOf(column)];
    const value = given ? assign(given, column) : bindDefault(column, binding);
    if (!column.identity) return value;
    const { start, step } = column.identity;
    const offset = call('*', [position.column, literal(step, BIGINT)], BIGINT);
    return call(
      'coalesce',
      [value, assign(call('+', [offset, literal(start - step, BIGINT)], BIGINT), column)],
      column.type,
    );
  });
  const numbered = placeWindows(source.plan, table.columns.some(({ identity }) => identity) ? [position] : [], binding);
  return binding.builder.project(numbered, exprs);
}

/** Each value of a plain VALUES converts straight to its column's type, and may be DEFAULT. */
function bindSource(query: ast.Query, targets: readonly TableColumn[], scope: Scope): Relation {
  const { body } = query;
  if (body.kind !== 'values' || query.with.length > 0 || !isPlain(query)) {
    targets.forEach(checkAssignable);
    return bindQuery(query, scope);
  }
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

export function appending(table: Table, rows: Relation): BoundWrite {
  return { ...rows, write: { table, adds: true, deletes: false, old: [], assigned: columnNames(table) } };
}

export function bindInsert(
  { table: name, alias, columns, query, onConflict, at }: ast.Insert,
  scope: Scope,
): BoundWrite {
  const table = scope.binding.environment.catalog.getTable(name);
  const targets = query ? targetColumns(table, columns) : [];
  return blaming(at, () => {
    const source = query ? bindSource(query, targets, scope) : { plan: SINGLE_ROW, columns: [] };
    const insert = appending(table, completeRows(table, targets, source, scope.binding));
    return onConflict ? blaming(onConflict.at, () => resolveConflicts(insert, onConflict, alias, scope)) : insert;
  });
}

export function bindCopy({ table: name, columns, path, options, at }: ast.Copy, scope: Scope): BoundWrite {
  const table = scope.binding.environment.catalog.getTable(name);
  const targets = targetColumns(table, columns);
  const request = {
    path,
    ...blaming(at, () => chooseFormat(path, bindOptions(options, scope), 'read')),
    columns: targets.map(({ name, type, notNull, identity }) => ({ name, type, notNull: notNull && !identity })),
  };
  return appending(
    table,
    completeRows(
      table,
      targets,
      blaming(at, () => scanAs(request, scope)),
      scope.binding,
    ),
  );
}
