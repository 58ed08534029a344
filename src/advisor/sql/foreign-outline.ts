// Outlines from the trees of node-sql-parser, whose shapes differ a little from dialect to dialect.
import type * as ast from '../../parser/ast.js';
import { queryOf } from '../../parser/make-nodes.js';
import { type Position, unsupported } from '../../types/errors.js';
import {
  distinctRows,
  functionTable,
  itemOf,
  mentioning,
  type Outline,
  selecting,
  starOf,
  tableOf,
  valuesOf,
  withKeys,
} from './outline.js';

type Tree = Readonly<Partial<Record<string, unknown>>>;

function treeOf(part: unknown): Tree {
  return typeof part === 'object' && part !== null ? (part as Tree) : {};
}

function listOf(part: unknown): Tree[] {
  return (Array.isArray(part) ? part : part ? [part] : []).map((item: unknown) =>
    typeof item === 'string' ? { value: item } : treeOf(item),
  );
}

/** A name is a string, or one wrapped in some of these. */
function textOf(part: unknown): string | undefined {
  if (typeof part === 'string' || !part) return typeof part === 'string' ? part : undefined;
  const { expr, value, column, name } = treeOf(part);
  return textOf(expr ?? value ?? column ?? name);
}

function selectIn(part: unknown): Tree | undefined {
  const tree = treeOf(treeOf(part).ast ?? part);
  return tree.type === 'select' ? tree : undefined;
}

/** The trees have no positions, so everything is at the statement's start. */
class Converter {
  constructor(private readonly at: Position) {}

  statement(tree: Tree): Outline {
    const { at } = this;
    if (tree.type === 'select' || tree.type === 'bigquery') return { reads: [this.query(tree)] };
    const set = listOf(tree.set);
    const targets = listOf(tree.table);
    const assigned = (assignments: readonly Tree[]): ast.SelectItem[] =>
      assignments.map(({ table, column }) =>
        itemOf({ kind: 'column', table: this.name(table), name: this.required(column), at }),
      );
    if (tree.type === 'insert' || tree.type === 'replace') {
      const target = this.from(targets);
      const changes = listOf(treeOf(tree.on_duplicate_update).set);
      const conflict =
        changes.length > 0 || tree.type === 'replace'
          ? [selecting([...assigned(changes), itemOf(this.outline(changes))], target)]
          : [];
      const source = selectIn(tree.values);
      const values = source
        ? this.query(source)
        : queryOf({ kind: 'values', rows: [[this.outline([tree.values, set])]], at });
      const named = assigned([...set, ...listOf(tree.columns).map((column) => ({ column }))]);
      return {
        reads: [values, ...conflict],
        writes: selecting([starOf(undefined, at), ...named], target),
        writesRows: true,
      };
    }
    if (tree.type !== 'update' && tree.type !== 'delete')
      throw unsupported(`${String(tree.type).toUpperCase()} in a workload`);
    // After FROM, the tables may name the target again.
    const others = listOf(tree.from);
    const isListed = ({ table }: Tree): boolean =>
      others.some((other) => [other.as, other.table].map(textOf).includes(textOf(table)));
    const sources = [...targets.filter((target) => !isListed(target)), ...others];
    const items = [...assigned(set), itemOf(this.outline([set, tree.orderby, tree.returning]))];
    const stars = targets.map(({ as, table }) => starOf(this.name(as ?? table), at));
    return {
      reads: [selecting(items, this.from(sources), this.outline(tree.where))],
      writes: selecting(
        tree.type === 'update' ? assigned(set) : stars,
        this.from(sources.map((source) => ({ ...source, on: undefined, using: undefined }))),
      ),
      writesRows: tree.type === 'delete',
    };
  }

  query(given: Tree): ast.Query {
    const { at } = this;
    const tree = selectIn(given.select) ?? given;
    const operands: ast.Query[] = [];
    for (let part: Tree | undefined = tree; part; part = selectIn(part._next))
      operands.push(this.select(part, (part === tree && !part._next) || part.parentheses_symbol === true));
    const tables = listOf(given.with ?? tree.with);
    const recursive = tables.some((table) => table.recursive === true);
    const common = tables.map(({ name, stmt, columns }) => ({
      name: this.required(name),
      columns: listOf(columns).map((column) => this.required(column)),
      query: this.query(selectIn(stmt) ?? treeOf(treeOf(stmt).ast ?? stmt)),
      recursive,
    }));
    const [only] = operands;
    const body =
      only && operands.length === 1
        ? only
        : ({ kind: 'set operation', operator: 'union', all: tree.set_op === 'union all', operands, at } as const);
    return { ...queryOf(body), with: common };
  }

  /** In a union, an ORDER BY outside brackets names the union's outputs. */
  private select(tree: Tree, isAlone: boolean): ast.Query {
    const { at } = this;
    const items = listOf(tree.columns).map((item): ast.SelectItem => {
      const { type, table, column } = treeOf(item.expr);
      const name = type === 'column_ref' ? textOf(column) : item.value === '*' ? '*' : undefined;
      return name === '*'
        ? starOf(this.name(table), at)
        : ({ ...itemOf(this.outline(item.expr), name), alias: this.name(item.as) } as ast.SelectItem);
    });
    const sources = listOf(tree.from).filter(({ type }) => type !== 'dual');
    const order = isAlone ? listOf(tree.orderby) : [];
    const positions = [...listOf(treeOf(tree.groupby).columns), ...order.map(({ expr }) => treeOf(expr))]
      .filter(({ type }) => type === 'number')
      .map(({ value }): ast.Expression => ({ kind: 'number', text: String(value), at }));
    const keys = [...positions, ...this.mentions([tree.groupby, tree.having, tree.window, tree.qualify, order])];
    const from = sources.length > 0 ? this.from(sources) : undefined;
    const select = {
      kind: 'select',
      distinct: false,
      items,
      from,
      where: this.outline(tree.where),
      at,
    } as const;
    const sorted = withKeys(queryOf(select), keys);
    return textOf(treeOf(tree.distinct).type ?? tree.distinct) ? distinctRows(sorted) : sorted;
  }

  private from(sources: readonly Tree[]): ast.TableReference {
    const { at } = this;
    const tableIn = ({ db, table, as, expr }: Tree): ast.TableReference => {
      const name = this.name(as);
      const alias = name && { name, columns: [] };
      const inner = selectIn(expr);
      if (inner) return { kind: 'derived', query: this.query(inner), lateral: true, alias, at };
      if (Array.isArray(treeOf(expr).expr ?? expr)) return this.from(listOf(treeOf(expr).expr ?? expr));
      if (expr) return functionTable(this.outline(expr), alias ?? { name: { text: 'function', at }, columns: [] });
      return tableOf({ text: [db, table].map(textOf).filter(Boolean).join('.'), at }, alias);
    };
    const [first = {}, ...others] = sources;
    return others.reduce<ast.TableReference>((left, source) => {
      const using = /natural/i.test(String(source.join))
        ? 'natural'
        : listOf(source.using).map((name) => this.required(name));
      return {
        kind: 'join',
        type: 'inner',
        left,
        right: tableIn(source),
        using,
        on: source.on ? this.outline(source.on) : undefined,
        at,
      };
    }, tableIn(first));
  }

  private outline(parts: unknown): ast.Expression {
    return mentioning(this.mentions(parts), this.at);
  }

  /** Strings have been replaced before parsing, so whatever is in double quotes is a name. */
  private mentions(part: unknown): ast.Expression[] {
    const { at } = this;
    const [tree, select] = [treeOf(part), selectIn(part)];
    const called = listOf(treeOf(tree.name).name).map(textOf).join().toLowerCase();
    const tested =
      called === 'exists' || tree.operator === 'NOT EXISTS'
        ? selectIn(listOf(treeOf(tree.args).value)[0] ?? tree.expr)
        : undefined;
    if (tested) return [{ kind: 'exists', query: this.query(tested), at }];
    if (select) return [valuesOf(this.query(select))];
    if (tree.type !== 'column_ref' && tree.type !== 'double_quote_string')
      return Object.values(tree).flatMap((child) => this.mentions(child));
    const name = this.required(tree);
    return ['*', 'default'].includes(name.text.toLowerCase())
      ? []
      : [{ kind: 'column', table: this.name(tree.table), name, at }];
  }

  private name(part: unknown): ast.Name | undefined {
    const text = textOf(part);
    return text ? { text, at: this.at } : undefined;
  }

  private required(part: unknown): ast.Name {
    const name = this.name(part);
    if (name) return name;
    throw unsupported('this form of a name');
  }
}

export function outlineForeign(tree: unknown, sql: string): Outline {
  const [statement = {}, another] = listOf(tree);
  if (another) throw unsupported('a second statement without a semicolon before it');
  return new Converter({ text: sql, offset: 0 }).statement(statement);
}
