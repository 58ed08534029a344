// UPDATE and DELETE.
import type * as ast from '../parser/ast.js';
import { bindCondition } from './bind-expression.js';
import { bindFrom } from './bind-from.js';
import { conjuncts } from './expression.js';
import { join, type Plan } from './plan.js';
import type { Scope } from './scope.js';
import { filterWithSubqueries, projectWithSubqueries } from './subqueries.js';
import {
  bindAssignments,
  type BoundWrite,
  columnNames,
  oldValues,
  referencedColumns,
  scanTarget,
  type Target,
} from './write.js';

/** A row that joins with several rows of the other tables changes once, by one of them. */
function bindAffectedRows(
  { table, alias, from, where }: ast.Update | ast.Delete,
  outer: Scope,
): { target: Target; plan: Plan; scope: Scope } {
  const { binding } = outer;
  const target = scanTarget(binding.environment.catalog.getTable(table), alias, binding);
  const others = from && bindFrom(from, outer);
  const scope = outer.child([...target.columns, ...(others?.columns ?? [])]);
  const conditions = where
    ? conjuncts(scope.withoutAggregates('WHERE', () => bindCondition(where, scope, 'WHERE')))
    : [];
  const input = filterWithSubqueries(
    others ? join('inner', target.scan, others.plan) : target.scan,
    conditions,
    binding,
  );
  return {
    target,
    scope,
    plan: others ? { kind: 'order', input, keys: [], limit: 1, offset: 0, partition: [target.rowId] } : input,
  };
}

export function bindDelete(statement: ast.Delete, outer: Scope): BoundWrite {
  const { target, plan } = bindAffectedRows(statement, outer);
  const { table } = target;
  const old = statement.returning ? columnNames(table) : referencedColumns(table, columnNames(table), outer.binding);
  return {
    plan,
    columns: [...oldValues(target, old), target.rowId],
    write: { table, adds: false, deletes: true, old, assigned: [] },
  };
}

export function bindUpdate(statement: ast.Update, outer: Scope): BoundWrite {
  const { target, plan, scope } = bindAffectedRows(statement, outer);
  const { table } = target;
  const { values, assigned } = bindAssignments(statement.assignments, target, scope);
  const old = referencedColumns(table, assigned, scope.binding);
  return {
    ...projectWithSubqueries(plan, [...values, ...oldValues(target, old), target.rowId], scope.binding),
    write: { table, adds: true, deletes: true, old, assigned },
  };
}
