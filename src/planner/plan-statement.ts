import { chooseFormat } from '../formats/file-options.js';
import { type FileTarget, takesText } from '../formats/write/write-file.js';
import type * as ast from '../parser/ast.js';
import { selectFrom } from '../parser/make-nodes.js';
import { parseOne } from '../parser/parse.js';
import type { View } from '../storage/catalog.js';
import { plainTable, type Table } from '../storage/table.js';
import { blaming, defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { distinctNames, foldName } from '../types/names.js';
import { INTEGER, TEXT } from '../types/sql-type.js';
import { bindDelete, bindUpdate } from './bind-change.js';
import { renamed, scanTable } from './bind-from.js';
import { appending, bindCopy, bindInsert } from './bind-insert.js';
import { bindQuery } from './bind-query.js';
import { bindOptions } from './bind-table-function.js';
import { castTo } from './coercion.js';
import { decorrelate } from './decorrelate.js';
import { bindCheck, withColumn, withConstraints } from './define-table.js';
import { ALLOWANCE } from './limits.js';
import { PlanBuilder } from './plan-builder.js';
import type { QueryPlan, Relation } from './plan.js';
import { type Environment, Scope } from './scope.js';
import { bindDefault, type BoundWrite, type Write } from './write.js';

export interface StatementPlan {
  readonly query: QueryPlan;
  readonly builder: PlanBuilder;
  /** The names of a query's columns. */
  readonly names?: readonly string[];
  readonly write?: Write;
  readonly target?: FileTarget;
}

function rootScope(environment: Environment): Scope {
  return new Scope({
    environment,
    builder: new PlanBuilder(),
    subqueries: new Map(),
    reads: new Set(),
    depth: 0,
    deepest: 0,
    allowance: ALLOWANCE,
    bindQuery,
  });
}

/** A definition outlives the values of parameters. */
export function definitionScope(environment: Environment): Scope {
  const parameter = (): never => {
    throw new PleatError(SqlState.undefinedParameter, 'a view, a default or a check cannot have parameters');
  };
  return rootScope({ ...environment, parameter, shapedParameter: parameter, parameterList: parameter });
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
  return appending({ ...plainTable(statement.name.text, schema), temporary: statement.temporary }, typed);
}

function bindCopyTo({ query, path, options, at }: ast.CopyTo, scope: Scope): Relation & { target: FileTarget } {
  const format = blaming(at, () => chooseFormat(path, bindOptions(options, scope), 'write'));
  const { plan, columns, names } = bindQuery(query, scope);
  const target = { ...format, path, columns: columns.map(({ type }, i) => ({ name: defined(names[i]), type })) };
  const values = columns.map((column) => (takesText(format) ? castTo(column, TEXT) : column));
  return { ...scope.binding.builder.project(plan, values), target };
}

function bindStatement(
  statement: ast.PlannedStatement,
  scope: Scope,
): Relation & Pick<StatementPlan, 'names' | 'write' | 'target'> {
  switch (statement.kind) {
    case 'query':
      return bindQuery(statement, scope);
    case 'insert':
      return bindInsert(statement, scope);
    case 'copy':
      return bindCopy(statement, scope);
    case 'copy to':
      return bindCopyTo(statement, scope);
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
  const { plan, columns, ...purpose } = bindStatement(statement, scope);
  return { query: decorrelate({ plan, columns }, builder), builder, ...purpose };
}

/** The query of a RETURNING clause, if there is one. `rows` are those that the write has changed. */
export function planReturning(
  { table: name, alias, returning }: ast.Insert | ast.Update | ast.Delete | ast.Copy,
  rows: Table,
  environment: Environment,
): StatementPlan | undefined {
  if (!returning) return undefined;
  const scope = rootScope(environment);
  const { binding } = scope;
  const changed = { text: '\0returned', at: name.at };
  scope.commonTables.set(changed.text, { name: changed.text, instantiate: () => scanTable(rows, binding) });
  const from = { kind: 'table', name: changed, alias: alias ?? { name, columns: [] }, at: name.at } as const;
  const { names, ...relation } = bindQuery(selectFrom(from, returning), scope);
  return { query: decorrelate(relation, binding.builder), builder: binding.builder, names };
}

export function defineTable(
  { name, columns, constraints, temporary }: ast.CreateTable,
  environment: Environment,
): Table {
  const scope = definitionScope(environment);
  if (columns.length === 0)
    throw new PleatError(SqlState.invalidTableDefinition, 'a table needs at least one column', name.at);
  const table = columns.reduce<Table>((before, column) => withColumn(before, column, scope), {
    ...plainTable(name.text, []),
    temporary,
  });
  return withConstraints(table, [...columns.flatMap((column) => column.constraints), ...constraints], scope);
}

/** Fails unless the table's defaults and checks fit its columns. */
export function checkDefinitions(table: Table, environment: Environment): void {
  const scope = definitionScope(environment);
  for (const column of table.columns) bindDefault(column, scope.binding);
  for (const { source } of table.checks) {
    const { body } = parseOne('query', `VALUES (${source})`);
    if (body.kind === 'values') bindCheck(table, defined(body.rows[0]?.[0]), scope);
  }
}

export function defineView(statement: ast.CreateFromQuery, environment: Environment): View {
  checkDistinct(statement.columns);
  const scope = definitionScope(environment);
  const relation = bindQuery(statement.query, scope);
  const { names } = renamed(relation, statement);
  const { name, query, source } = statement;
  const reads = [...scope.binding.reads];
  if (reads.includes(foldName(name.text)))
    throw new PleatError(SqlState.featureNotSupported, `the view ${quoted(name.text)} cannot read itself`, name.at);
  return {
    kind: 'view',
    name: name.text,
    columns: distinctNames(names),
    query,
    source,
    ownNames: relation.names,
    reads,
    ...((statement.temporary || reads.some((read) => environment.catalog.find(read)?.temporary)) && {
      temporary: true,
    }),
  };
}
