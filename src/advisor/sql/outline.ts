// A statement as the queries that mention what it reads and what it writes. Every expression is cut down to the columns and
// subqueries in it, and all columns are BOOLEAN, so the planner resolves the names of SQL whose types and functions it lacks.
import type * as ast from '../../parser/ast.js';
import { queryOf, selectAll } from '../../parser/make-nodes.js';
import { type Position, unsupported } from '../../types/errors.js';
import { foldName } from '../../types/names.js';

export interface Outline {
  readonly reads: readonly ast.Query[];
  /** The columns that this reads are those that the statement writes. */
  readonly writes?: ast.Query;
  /** It writes whole rows of those tables, even through a view of some columns. */
  readonly writesRows?: boolean;
}

export function mentioning(operands: readonly ast.Expression[], at: Position): ast.Expression {
  return { kind: 'or', operands: [...operands, { kind: 'boolean', value: false, at }], at };
}

export function itemOf(expression: ast.Expression, name = 'expr'): ast.SelectItem {
  return { kind: 'expression', expression, source: name, at: expression.at };
}

export function starOf(table: ast.Name | undefined, at: Position): ast.Star {
  return { kind: 'star', table, exclude: [], at };
}

/** DISTINCT makes the planner keep all of the query's outputs. */
export function distinctRows(query: ast.Query): ast.Query {
  const { at } = query;
  const from = { kind: 'derived', query, lateral: false, at } as const;
  return queryOf({ kind: 'select', distinct: true, items: [starOf(undefined, at)], from, at });
}

/** A subquery whose values are used. */
export function valuesOf(query: ast.Query): ast.Expression {
  return { kind: 'exists', query: distinctRows(query), at: query.at };
}

/** `keys` are read whatever the query around it uses, as those of GROUP BY are. LIMIT makes the planner keep their sort. */
export function withKeys(query: ast.Query, keys: readonly ast.Expression[]): ast.Query {
  if (keys.length === 0) return query;
  const orderBy = keys.map((expression) => ({ expression, descending: false }));
  return { ...query, orderBy, limit: { kind: 'number', text: '1', at: query.at } };
}

/** `name` may have a schema, which its columns are written without. */
export function tableOf(name: ast.Name, alias?: ast.Alias): ast.TableReference {
  const own = { name: { ...name, text: name.text.replace(/^[^.]*\./, '') }, columns: [] };
  return { kind: 'table', name, alias: alias ?? own, at: name.at };
}

/** A function in FROM, whose columns are those of its alias. */
export function functionTable(args: ast.Expression, alias: ast.Alias, name = ''): ast.TableReference {
  const { at } = args;
  const fields = /^jsonb?_each/i.test(name) ? ['key', 'value'] : /^jsonb?_array_elements/i.test(name) ? ['value'] : [];
  const columns =
    alias.columns.length > 0 ? alias.columns.map(({ text }) => text) : new Set([alias.name.text, ...fields]);
  const items = Array.from(columns, (column) => itemOf(args, column));
  return {
    kind: 'derived',
    lateral: true,
    query: withKeys(queryOf({ kind: 'select', distinct: false, items, at }), [args]),
    alias,
    at,
  };
}

export function selecting(
  items: readonly ast.SelectItem[],
  from: ast.TableReference,
  where?: ast.Expression,
): ast.Query {
  return queryOf({ kind: 'select', distinct: false, items, from, where, at: from.at });
}

function mentionsIn(part: unknown): ast.Expression[] {
  if (typeof part !== 'object' || part === null) return [];
  const node = part as ast.Expression;
  switch (node.kind) {
    case 'column':
      return foldName(node.table?.text ?? '') === 'excluded' ? [] : [node];
    case 'exists':
      return [{ ...node, query: outlineQuery(node.query) }];
    case 'subquery':
      return [valuesOf(outlineQuery(node.query))];
    case 'any':
      return [...mentionsIn(node.operand), valuesOf(outlineQuery(node.query))];
    default:
      return Object.values(part).flatMap(mentionsIn);
  }
}

function outline(parts: unknown, at: Position): ast.Expression {
  return mentioning(mentionsIn(parts), at);
}

function outlineItem(item: ast.SelectItem): ast.SelectItem {
  if (item.kind === 'star') return item;
  const { expression, alias, source, at } = item;
  const name =
    expression.kind === 'column' ? expression.name.text : expression.kind === 'call' ? expression.name : source;
  return { kind: 'expression', expression: outline(expression, at), alias, source: name, at };
}

function outlineFrom(from: ast.TableReference): ast.TableReference {
  const { at } = from;
  switch (from.kind) {
    case 'table':
      return tableOf(from.name, from.alias);
    case 'derived':
      return { ...from, query: outlineQuery(from.query) };
    case 'function':
      return functionTable(
        outline(from.args, at),
        from.alias ?? { name: { text: from.name, at }, columns: [] },
        from.name,
      );
    case 'join':
      return {
        ...from,
        asOf: false,
        left: outlineFrom(from.left),
        right: outlineFrom(from.right),
        on: from.on && outline(from.on, at),
      };
    case 'file':
      throw unsupported('a file in FROM', at);
  }
}

/** A bare name may be that of an output. A position names an output, which is read if it is used. */
function outlineKey(key: ast.Expression): ast.Expression {
  return key.kind === 'column' || key.kind === 'number' ? key : outline(key, key.at);
}

function outlineBody(body: ast.QueryBody, order: readonly ast.Expression[] = []): ast.Query {
  const { at } = body;
  switch (body.kind) {
    case 'query':
      return withKeys(queryOf(outlineQuery(body)), order);
    case 'values':
      return queryOf({ ...body, rows: body.rows.map((row) => row.map((cell) => outline(cell, at))) });
    case 'set operation':
      return withKeys(queryOf({ ...body, operands: body.operands.map((operand) => outlineBody(operand)) }), order);
    case 'select': {
      const { distinct, groupBy = [], distinctOn = [], period, having, windows, qualify } = body;
      const keys = [...(groupBy === 'all' ? [] : groupBy.flat()), ...distinctOn];
      const others = mentionsIn([keys, period, having, windows, qualify]);
      const select = {
        kind: 'select',
        distinct: false,
        items: body.items.map(outlineItem),
        from: body.from && outlineFrom(body.from),
        where: body.where && outline(body.where, at),
        at,
      } as const;
      const sorted = withKeys(queryOf(select), [
        ...order,
        ...keys.filter(({ kind }) => kind === 'number'),
        ...others.map((mention) => mentioning([mention], at)),
      ]);
      return distinct && distinctOn.length === 0 ? distinctRows(sorted) : sorted;
    }
    default:
      throw unsupported(body.kind.toUpperCase(), at);
  }
}

export function outlineQuery(query: ast.Query): ast.Query {
  const body = outlineBody(query.body, [
    ...query.orderBy.map(({ expression }) => outlineKey(expression)),
    ...mentionsIn([query.limit, query.offset]),
  ]);
  return { ...body, with: query.with.map((table) => ({ ...table, query: outlineQuery(table.query) })) };
}

function columnItems(names: readonly ast.Name[], table?: ast.Name): ast.SelectItem[] {
  return names.map((name) => itemOf({ kind: 'column', table, name, at: name.at }));
}

/** As in the thesis, an UPDATE reads every column that it mentions, and writes those that it sets. */
function outlineChange(statement: ast.Update | ast.Delete): Outline {
  const { table, alias, from, where, returning = [], at } = statement;
  const target = tableOf(table, alias);
  const assignments = statement.kind === 'update' ? statement.assignments : [];
  const set = columnItems(
    assignments.map(({ column }) => column),
    'alias' in target ? target.alias?.name : undefined,
  );
  const tables = from ? ({ kind: 'join', type: 'inner', left: target, right: outlineFrom(from), at } as const) : target;
  const items = [...set, itemOf(outline(assignments, at)), ...returning.map(outlineItem)];
  return {
    reads: [selecting(items, tables, where && outline(where, at))],
    writes: statement.kind === 'update' ? selecting(set, target) : selectAll(target),
    writesRows: statement.kind === 'delete',
  };
}

function outlineInsert({ table, alias, columns, query, onConflict, returning = [], at }: ast.Insert): Outline {
  const target = tableOf(table, alias);
  const set = onConflict?.kind === 'update' ? onConflict.assignments.map(({ column }) => column) : [];
  const conflict =
    onConflict && selecting([...columnItems([...onConflict.target, ...set]), itemOf(outline(onConflict, at))], target);
  // The new row is at hand, so RETURNING reads only in its subqueries.
  const returned = mentionsIn(returning);
  const subqueries = returned.filter(({ kind }) => kind !== 'column').map((subquery) => itemOf(subquery));
  const own = returned.filter(({ kind }) => kind === 'column').map((column) => itemOf(column));
  const lookups = subqueries.length > 0 ? selecting(subqueries, target) : undefined;
  return {
    reads: [query && outlineQuery(query), conflict, lookups].filter((read) => read !== undefined),
    writes: selecting([starOf(undefined, at), ...columnItems(columns), ...own], target),
    writesRows: true,
  };
}

export function outlineStatement(statement: ast.Statement): Outline {
  if (statement.kind === 'query') return { reads: [outlineQuery(statement)] };
  if (statement.kind === 'insert') return outlineInsert(statement);
  if (statement.kind === 'update' || statement.kind === 'delete') return outlineChange(statement);
  throw unsupported(`${statement.kind.toUpperCase()} in a workload`);
}
