import { chooseFormat } from '../formats/file-options.js';
import type * as ast from '../parser/ast.js';
import type { Table } from '../storage/table.js';
import { blaming, defined, PleatError, quoted, SqlState, unsupported } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT } from '../types/sql-type.js';
import { nearestOnly } from './as-of-join.js';
import { bindCondition } from './bind-expression.js';
import { bindView } from './bind-view.js';
import { bindTableFunction, scanAs } from './bind-table-function.js';
import { compare } from './coercion.js';
import { columnsOf, conjuncts, type Expr, readsAny } from './expression.js';
import { ofOneType } from './functions/conditional-functions.js';
import { informationSchema } from './information-schema.js';
import { outputsOf, planReads } from './plan-walk.js';
import { type Join, join, type Plan, ROW_ID, type Scan } from './plan.js';
import { type Binding, findColumn, type NamedRelation, noSuchColumn, type Scope, type ScopeColumn } from './scope.js';
import { attachSubqueries, filterWithSubqueries, freeColumnsOf } from './subqueries.js';

export interface FromItem {
  readonly plan: Plan;
  readonly columns: readonly ScopeColumn[];
}

export function scanTable(table: Table, { builder }: Binding, notIndexed?: boolean): NamedRelation & { plan: Scan } {
  const columns = table.columns.map(({ name, type }) => builder.column(name, type));
  return {
    plan: { kind: 'scan', table, notIndexed, columns: columns.map((column, index) => ({ column, index })) },
    columns,
    names: columns.map(({ name }) => name),
  };
}

/** Gives the leading columns new names. */
export function renamed(relation: NamedRelation, { name, columns }: ast.Alias): NamedRelation {
  if (columns.length > relation.names.length) {
    throw new PleatError(
      SqlState.invalidColumnReference,
      `${quoted(name.text)} has ${relation.names.length} columns, but ${columns.length} names are given`,
      name.at,
    );
  }
  return { ...relation, names: relation.names.map((own, i) => columns[i]?.text ?? own) };
}

export function fromItem(relation: NamedRelation, alias: ast.Alias | undefined, ownName?: string): FromItem {
  const { plan, columns, names } = alias ? renamed(relation, alias) : relation;
  const table = alias?.name.text ?? ownName;
  return { plan, columns: columns.map((column, i) => ({ table, name: defined(names[i]), column })) };
}

export function bindNamed(name: ast.Name, scope: Scope, notIndexed?: boolean): NamedRelation {
  const { binding, chain } = scope;
  const key = foldName(name.text);
  const common = chain.find((level) => level.commonTables.has(key))?.commonTables.get(key);
  const other = common?.instantiate() ?? informationSchema(name, binding);
  if (other) return other;
  const system = binding.environment.catalog.find(key) ? undefined : binding.environment.systemRelation?.(key, binding);
  if (system) return system;
  const entry = binding.environment.catalog.get(
    name,
    chain.flatMap((level) => [...level.commonTables.values()].map((table) => table.name)),
  );
  binding.reads.add(key);
  if (entry.kind === 'table') return scanTable(entry, binding, notIndexed);
  return bindView(entry, binding, name.at);
}

/** `WITH OFFSET` adds a last column with each row's position in the table. */
function withOffset({ plan, columns, names }: NamedRelation, name: ast.Name, { builder }: Binding): NamedRelation {
  if (plan.kind !== 'scan' || plan.numbered)
    throw new PleatError(SqlState.wrongObjectType, 'WITH OFFSET needs a stored table', name.at);
  const column = builder.column(name.text, BIGINT);
  return {
    plan: { ...plan, numbered: true, notIndexed: true, columns: [...plan.columns, { column, index: ROW_ID }] },
    columns: [...columns, column],
    names: [...names, name.text],
  };
}

function checkDistinctTables(left: FromItem, right: FromItem, { at }: ast.Join): void {
  const taken = new Set(left.columns.map(({ table }) => table && foldName(table)));
  const repeated = right.columns.find(({ table }) => table !== undefined && taken.has(foldName(table)))?.table;
  if (repeated !== undefined)
    throw new PleatError(
      SqlState.duplicateAlias,
      `the table name ${quoted(repeated)} is used twice; give one an alias`,
      at,
    );
}

/** The pairs of columns that USING or NATURAL equates. */
function usingPairs(
  { using = [], at }: ast.Join,
  left: FromItem,
  right: FromItem,
): (readonly [ScopeColumn, ScopeColumn])[] {
  const names =
    using === 'natural'
      ? left.columns
          .filter(({ hidden }) => !hidden)
          .map(({ name }) => ({ text: name, at }))
          .filter((name) => findColumn(right.columns, name))
      : using;
  const find = ({ columns }: FromItem, name: ast.Name): ScopeColumn => {
    const found = findColumn(columns, name);
    if (!found)
      throw noSuchColumn(
        name,
        columns.map((entry) => entry.name),
        columns[0]?.table,
      );
    return found;
  };
  return names.map((name) => [find(left, name), find(right, name)]);
}

/** A subquery in ON goes below the side that it reads, or else makes the join a dependent one. */
function joinOn(joined: Join, conditions: readonly Expr[], binding: Binding): Plan {
  if (joined.type === 'inner') return filterWithSubqueries(joined, conditions, binding);
  const attachUnlessReading = (side: Plan, other: Plan): Plan => {
    const nested = [...columnsOf(conditions).values()].filter(({ id }) => binding.subqueries.has(id));
    return attachSubqueries(
      side,
      nested.filter((column) => !freeColumnsOf([column], binding).some(({ id }) => outputsOf(other).has(id))),
      binding,
    );
  };
  const left = attachUnlessReading(joined.left, joined.right);
  const right = attachUnlessReading(joined.right, joined.left);
  if (!conditions.some((condition) => readsAny(condition, binding.subqueries)))
    return { ...joined, left, right, conditions };
  if (joined.type === 'full') throw unsupported('a subquery that reads both sides in the condition of a FULL JOIN');
  return { ...joined, left, right: filterWithSubqueries(right, conditions, binding), dependent: true };
}

function hasLateral(node: ast.TableReference): boolean {
  return node.kind === 'join'
    ? hasLateral(node.left) || hasLateral(node.right)
    : node.kind === 'derived' && node.lateral;
}

function bindJoin(node: ast.Join, outer: Scope): FromItem {
  const { binding } = outer;
  const left = bindFrom(node.left, outer);
  const lateral = hasLateral(node.right);
  const right = bindFrom(node.right, lateral ? outer.child(left.columns) : outer);
  checkDistinctTables(left, right, node);
  const dependent = lateral && planReads(right.plan, outputsOf(left.plan));
  if (dependent && (node.type === 'right' || node.type === 'full')) {
    throw new PleatError(
      SqlState.invalidColumnReference,
      'the LATERAL side of a RIGHT or FULL JOIN cannot read the other side',
      node.at,
    );
  }
  const pairs = usingPairs(node, left, right);
  const both = [...left.columns, ...right.columns];
  const scope = outer.child(both);
  const { on } = node;
  const conditions = on
    ? conjuncts(scope.withoutAggregates('ON', () => bindCondition(on, scope, 'ON')))
    : pairs.map(([a, b], i) => compare(node.asOf && i === pairs.length - 1 ? '>=' : '=', a.column, b.column));
  const other = node.asOf ? nearestOnly(right.plan, conditions, binding) : { plan: right.plan, conditions };
  const joined = node.type === 'right' ? join('left', other.plan, left.plan) : join(node.type, left.plan, other.plan);
  const plan = joinOn({ ...joined, dependent }, other.conditions, binding);
  if (node.type === 'semi' || node.type === 'anti') return { plan, columns: left.columns };
  if (pairs.length === 0) return { plan, columns: both };

  const values = pairs.map(([a, b]) =>
    node.type === 'full' ? ofOneType('coalesce', [a.column, b.column]) : node.type === 'right' ? b.column : a.column,
  );
  const merged = binding.builder.project(
    plan,
    values,
    pairs.map(([a]) => a.name),
  );
  const originals = new Set(pairs.flat());
  return {
    plan: merged.plan,
    columns: [
      ...pairs.map(([{ name }], i) => ({ name, column: defined(merged.columns[i]) })),
      ...both.map((entry) => (originals.has(entry) ? { ...entry, hidden: true } : entry)),
    ],
  };
}

export function bindFrom(node: ast.TableReference, outer: Scope): FromItem {
  switch (node.kind) {
    case 'table': {
      const relation = bindNamed(node.name, outer, node.notIndexed);
      return fromItem(
        node.offset ? withOffset(relation, node.offset, outer.binding) : relation,
        node.alias,
        node.name.text.replace(/^information_schema\./i, ''),
      );
    }
    case 'derived':
      return fromItem(outer.binding.bindQuery(node.query, outer), node.alias);
    case 'file':
      return fromItem(
        blaming(node.at, () => scanAs({ path: node.path, ...chooseFormat(node.path, [], 'read') }, outer)),
        node.alias,
      );
    case 'function':
      return fromItem(bindTableFunction(node, outer), node.alias);
    case 'join':
      return blaming(node.at, () => bindJoin(node, outer));
  }
}
