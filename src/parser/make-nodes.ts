// Nodes that stand for syntax which is only another spelling.
import type { Position } from '../types/errors.js';
import type { Call, Expression, Name, Query, QueryBody, SelectItem, TableReference } from './ast.js';

export function call(name: string, args: readonly (Expression | undefined)[], at: Position): Call {
  return { kind: 'call', name, args: args.filter((arg) => arg !== undefined), at };
}

export function queryOf(body: QueryBody): Query {
  return { kind: 'query', with: [], body, orderBy: [], at: body.at };
}

export function selectFrom(from: TableReference, items: readonly SelectItem[]): Query {
  return queryOf({ kind: 'select', distinct: false, items, from, at: from.at });
}

export function selectAll(from: TableReference): Query {
  return selectFrom(from, [{ kind: 'star', exclude: [], at: from.at }]);
}

/** All columns if none is named. */
export function selectColumns(table: Name, columns: readonly Name[]): Query {
  const from: TableReference = { kind: 'table', name: table, at: table.at };
  const items = columns.map((name): SelectItem => ({
    kind: 'expression',
    expression: { kind: 'column', name, at: name.at },
    source: name.text,
    at: name.at,
  }));
  return items.length > 0 ? selectFrom(from, items) : selectAll(from);
}
