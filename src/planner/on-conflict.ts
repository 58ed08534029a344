// ON CONFLICT and REPLACE, as joins of the new rows with the table.
import type * as ast from '../parser/ast.js';
import { columnIndex, type Index, keyOn, type Table, uniqueIndexes } from '../storage/table.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { BIGINT } from '../types/sql-type.js';
import { bindCondition } from './bind-expression.js';
import { compare } from './coercion.js';
import { anyOf, call, type Column, type Expr, literal } from './expression.js';
import { placeWindows, windowMeasure } from './place-windows.js';
import { filter, join, type Plan, type Relation } from './plan.js';
import type { Binding, Scope } from './scope.js';
import { filterWithSubqueries, projectWithSubqueries } from './subqueries.js';
import {
  bindAssignments,
  type BoundWrite,
  findTableColumns,
  oldValues,
  referencedColumns,
  scanTarget,
  type Target,
} from './write.js';

function keysInQuestion(table: Table, { kind, target }: ast.OnConflict): Index[] {
  if (target.length > 0) {
    const key = keyOn(
      table,
      findTableColumns(table, target).map(({ name }) => name),
    );
    if (key) return [key];
    throw new PleatError(
      SqlState.invalidColumnReference,
      `${quoted(table.name)} has no primary key or unique constraint on these columns`,
    );
  }
  const keys = uniqueIndexes(table);
  if (keys.length > 1 && kind !== 'ignore')
    throw new PleatError(
      SqlState.featureNotSupported,
      `${quoted(table.name)} has several keys; name one with ON CONFLICT (columns) DO UPDATE`,
    );
  return keys;
}

function keyColumns(table: Table, key: Index, { columns }: Relation): Column[] {
  return key.columns.map((name) => defined(columns[columnIndex(table, name)]));
}

function sameKey(key: Index, rows: Relation, target: Target): Expr[] {
  const existing = oldValues(target, key.columns);
  return keyColumns(target.table, key, rows).map((column, i) => compare('=', column, defined(existing[i])));
}

/** Of the new rows with one key, only the first or the last. A key with a NULL equals no other. */
function onePerKey(plan: Plan, partition: readonly Column[], which: 'first' | 'last', binding: Binding): Plan {
  const [number, count] = (['row_number', 'count'] as const).map((name) =>
    windowMeasure(binding.builder.column(name, BIGINT), name, { partition }),
  );
  const measures = which === 'first' ? [defined(number)] : [defined(number), defined(count)];
  const isChosen = call('=', [defined(number).column, measures[1]?.column ?? literal(1n, BIGINT)]);
  return filter(placeWindows(plan, measures, binding), [
    anyOf([isChosen, ...partition.map((column) => call('is_null', [column]))]),
  ]);
}

function ignoring(insert: BoundWrite, keys: readonly Index[], binding: Binding): BoundWrite {
  const { table } = insert.write;
  const fresh = keys.reduce((plan, key) => {
    const target = scanTarget(table, undefined, binding);
    return join('anti', plan, target.scan, sameKey(key, insert, target));
  }, insert.plan);
  return {
    ...insert,
    plan: keys.reduce((plan, key) => onePerKey(plan, keyColumns(table, key, insert), 'first', binding), fresh),
  };
}

export function resolveConflicts(
  insert: BoundWrite,
  action: ast.OnConflict,
  alias: ast.Alias | undefined,
  outer: Scope,
): BoundWrite {
  const { binding } = outer;
  const { table } = insert.write;
  const keys = keysInQuestion(table, action);
  const [key] = keys;
  if (action.kind === 'ignore' || !key) return ignoring(insert, keys, binding);

  const target = scanTarget(table, alias, binding);
  const rows =
    action.kind === 'update' ? insert.plan : onePerKey(insert.plan, keyColumns(table, key, insert), 'last', binding);
  let plan: Plan = join('left', rows, target.scan, sameKey(key, insert, target));
  let values: readonly Expr[] = insert.columns;
  let changed = insert.write.assigned.filter((name) => !key.columns.includes(name));
  if (action.kind === 'update') {
    const excluded = table.columns.map(({ name }, i) => ({
      table: 'excluded',
      name,
      column: defined(insert.columns[i]),
      hidden: true,
    }));
    const scope = outer.child([...target.columns, ...excluded]);
    const { where } = action;
    const isNew = call('is_null', [target.rowId]);
    const updated = bindAssignments(action.assignments, target, scope);
    if (where)
      plan = filterWithSubqueries(
        plan,
        [anyOf([isNew, scope.withoutAggregates('WHERE', () => bindCondition(where, scope, 'WHERE'))])],
        binding,
      );
    values = updated.values.map((value, i) =>
      call('case', [isNew, defined(insert.columns[i]), value], defined(table.columns[i]).type),
    );
    changed = updated.assigned;
  }
  const old = referencedColumns(table, changed, binding);
  return {
    ...projectWithSubqueries(plan, [...values, ...oldValues(target, old), target.rowId], binding),
    write: { ...insert.write, deletes: true, old },
  };
}
