import type * as ast from '../parser/ast.js';
import type { View } from '../storage/catalog.js';
import type { Table } from '../storage/table.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { distinctNames, foldName } from '../types/names.js';
import { INTEGER } from '../types/sql-type.js';
import { renamed } from './bind-from.js';
import { bindQuery } from './bind-query.js';
import {
  bindCopy,
  bindDefault,
  bindDelete,
  bindInsert,
  bindUpdate,
  type BoundWrite,
  type Write,
} from './bind-write.js';
import { castTo } from './coercion.js';
import { decorrelate } from './decorrelate.js';
import { PlanBuilder } from './plan-builder.js';
import type { QueryPlan, Relation } from './plan.js';
import { type Environment, Scope } from './scope.js';

export interface StatementPlan {
  readonly query: QueryPlan;
  readonly builder: PlanBuilder;
  /** The names of a query's columns. */
  readonly names?: readonly string[];
  readonly write?: Write;
}

function rootScope(environment: Environment): Scope {
  return new Scope({
    environment,
    builder: new PlanBuilder(),
    subqueries: new Map(),
    reads: new Set(),
    depth: 0,
    bindQuery,
  });
}

/** A definition outlives the values of parameters. */
function definitionScope(environment: Environment): Scope {
  const parameter = (): never => {
    throw new PleatError(SqlState.undefinedParameter, 'a view or a default cannot have parameters');
  };
  return rootScope({ ...environment, parameter });
}

function checkDistinct(names: readonly ast.Name[]): void {
  const seen = new Set<string>();
  const repeated = names.find(({ text }) => seen.size === seen.add(foldName(text)).size);
  if (repeated)
    throw new PleatError(SqlState.duplicateColumn, `the column ${quoted(repeated.text)} is defined twice`, repeated.at);
}

function bindCreateTableAs(statement: ast.CreateFromQuery, scope: Scope): BoundWrite {
  checkDistinct(statement.columns);
  const { plan, columns, names } = renamed(bindQuery(statement.query, scope), statement);
  const typed = scope.binding.builder.project(
    plan,
    columns.map((column) => (column.type.kind === 'null' ? castTo(column, INTEGER) : column)),
  );
  const schema = distinctNames(names).map((name, i) => ({
    name,
    type: defined(typed.columns[i]).type,
    notNull: false,
  }));
  return {
    ...typed,
    write: {
      table: { kind: 'table', name: statement.name.text, columns: schema, rowGroups: [] },
      adds: true,
      deletes: false,
    },
  };
}

function bindStatement(
  statement: ast.PlannedStatement,
  scope: Scope,
): Relation & Pick<StatementPlan, 'names' | 'write'> {
  switch (statement.kind) {
    case 'query':
      return bindQuery(statement, scope);
    case 'insert':
      return bindInsert(statement, scope);
    case 'copy':
      return bindCopy(statement, scope);
    case 'update':
      return bindUpdate(statement, scope);
    case 'delete':
      return bindDelete(statement, scope);
    default:
      return bindCreateTableAs(statement, scope);
  }
}

/** Resolves names and types, and turns subqueries into joins. */
export function planStatement(statement: ast.PlannedStatement, environment: Environment): StatementPlan {
  const scope = rootScope(environment);
  const { builder } = scope.binding;
  const { plan, columns, names, write } = bindStatement(statement, scope);
  return { query: decorrelate({ plan, columns }, builder), builder, names, write };
}

export function defineTable(statement: ast.CreateTable, environment: Environment): Table {
  checkDistinct(statement.columns.map(({ name }) => name));
  const columns = statement.columns.map((column) => ({ ...column, name: column.name.text }));
  const { binding } = definitionScope(environment);
  for (const column of columns) bindDefault(column, binding);
  return { kind: 'table', name: statement.name.text, columns, rowGroups: [] };
}

export function defineView(statement: ast.CreateFromQuery, environment: Environment): View {
  checkDistinct(statement.columns);
  const scope = definitionScope(environment);
  const { names } = renamed(bindQuery(statement.query, scope), statement);
  const { name, query } = statement;
  const reads = [...scope.binding.reads];
  if (reads.includes(foldName(name.text)))
    throw new PleatError(SqlState.featureNotSupported, `the view ${quoted(name.text)} cannot read itself`, name.at);
  return { kind: 'view', name: name.text, columns: distinctNames(names), query, reads };
}
