// Turns the definitions of columns, constraints and indexes into parts of a table. No row is looked at here.
import type * as ast from '../parser/ast.js';
import type { Catalog } from '../storage/catalog.js';
import { type ForeignKey, type Index, keyOn, type Table, type TableColumn } from '../storage/table.js';
import { blaming, defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { isExact, isInteger, typeName } from '../types/sql-type.js';
import { bindCondition } from './bind-expression.js';
import { fromItem, scanTable } from './bind-from.js';
import { columnsOf, isVolatile } from './expression.js';
import type { Scope } from './scope.js';
import { bindDefault, findTableColumns } from './write.js';

export function checkNameIsFree(table: Table, { text, at }: ast.Name): void {
  if (!table.columns.some(({ name }) => foldName(name) === foldName(text))) return;
  throw new PleatError(SqlState.duplicateColumn, `the column ${quoted(text)} is defined twice`, at);
}

export function withColumn(table: Table, definition: ast.ColumnDefinition, { binding }: Scope): Table {
  const { name, type, notNull, identity } = definition;
  checkNameIsFree(table, name);
  if (identity && (!isInteger(type) || definition.default || identity.step === 0n)) {
    const message = 'an identity column needs an integer type, a step other than 0, and no DEFAULT';
    throw new PleatError(SqlState.invalidTableDefinition, message, name.at);
  }
  const column: TableColumn = {
    name: name.text,
    type,
    notNull: notNull || identity !== undefined,
    default: definition.default,
    identity,
  };
  bindDefault(column, binding);
  return { ...table, columns: [...table.columns, column] };
}

/** The given name, or else a free one. Indexes share their names across all tables. */
function nameFor(given: ast.Name | undefined, parts: readonly string[], table: Table, catalog: Catalog): string {
  const own = [...table.indexes, ...table.checks, ...table.foreignKeys];
  const isTaken = (name: string): boolean => {
    const owner = catalog.findIndex(name)?.table.name;
    return (
      own.some((other) => foldName(other.name) === foldName(name)) ||
      (owner !== undefined && foldName(owner) !== foldName(table.name))
    );
  };
  if (given && isTaken(given.text))
    throw new PleatError(
      SqlState.duplicateObject,
      `an index or a constraint named ${quoted(given.text)} already exists`,
      given.at,
    );
  const base = given?.text ?? [table.name, ...parts].join('_');
  let name = base;
  for (let number = 1; isTaken(name); number++) name = `${base}${number}`;
  return name;
}

export function withIndex(
  table: Table,
  role: Index['role'],
  names: readonly ast.Name[],
  given: ast.Name | undefined,
  catalog: Catalog,
): Table {
  const columns = findTableColumns(table, names).map(({ name }) => name);
  const isPrimary = role === 'primary key';
  if (isPrimary && table.indexes.some((index) => index.role === role))
    throw new PleatError(SqlState.invalidTableDefinition, `${quoted(table.name)} cannot have two primary keys`);
  const name = nameFor(given, isPrimary ? ['pkey'] : [...columns, role === 'unique' ? 'key' : 'idx'], table, catalog);
  return {
    ...table,
    columns: table.columns.map((column) =>
      isPrimary && columns.includes(column.name) ? { ...column, notNull: true } : column,
    ),
    indexes: [...table.indexes, { name, role, columns }],
  };
}

/** The names of the columns that a CHECK reads. */
export function bindCheck(table: Table, condition: ast.Expression, outer: Scope): string[] {
  const { binding } = outer;
  const scope = outer.child(fromItem(scanTable(table, binding), undefined).columns);
  const bound = scope.withoutAggregates('CHECK', () => bindCondition(condition, scope, 'CHECK'));
  if (binding.subqueries.size > 0 || isVolatile(bound))
    throw new PleatError(SqlState.featureNotSupported, 'CHECK cannot have a subquery or random()', condition.at);
  return [...columnsOf([bound]).values()].map(({ name }) => name);
}

function defineForeignKey(
  table: Table,
  node: ast.ForeignKey & Pick<ast.Constraint, 'name'>,
  catalog: Catalog,
): ForeignKey {
  const parent = foldName(node.parent.text) === foldName(table.name) ? table : catalog.getTable(node.parent);
  if (!parent.temporary !== !table.temporary)
    throw new PleatError(
      SqlState.invalidTableDefinition,
      'a foreign key cannot link a temporary table and a lasting one',
    );
  const own = findTableColumns(table, node.columns);
  const primary = parent.indexes.find(({ role }) => role === 'primary key')?.columns ?? [];
  const referenced = findTableColumns(
    parent,
    node.references.length > 0 ? node.references : primary.map((text) => ({ text, at: node.at })),
  );
  const [columns, references] = [own.map(({ name }) => name), referenced.map(({ name }) => name)];
  if (own.length !== referenced.length || !keyOn(parent, references)) {
    const message = `a foreign key must refer to a primary key or a unique constraint of ${quoted(parent.name)} with as many columns`;
    throw new PleatError(SqlState.invalidForeignKey, message);
  }
  for (const [i, { name, type }] of own.entries()) {
    const other = defined(referenced[i]).type;
    if (type.kind !== other.kind && !(isExact(type) && isExact(other)))
      throw new PleatError(
        SqlState.datatypeMismatch,
        `the column ${quoted(name)} is ${typeName(type)}, but refers to ${typeName(other)}`,
      );
  }
  const { onDelete, onUpdate } = node;
  return {
    name: nameFor(node.name, [...columns, 'fkey'], table, catalog),
    columns,
    parent: parent.name,
    references,
    onDelete,
    onUpdate,
  };
}

function withConstraint(table: Table, constraint: ast.Constraint, scope: Scope): Table {
  const { catalog } = scope.binding.environment;
  if (constraint.kind === 'foreign key')
    return { ...table, foreignKeys: [...table.foreignKeys, defineForeignKey(table, constraint, catalog)] };
  if (constraint.kind !== 'check')
    return withIndex(table, constraint.kind, constraint.columns, constraint.name, catalog);
  const name = nameFor(
    constraint.name,
    [...bindCheck(table, constraint.expression, scope).slice(0, 1), 'check'],
    table,
    catalog,
  );
  return { ...table, checks: [...table.checks, { name, source: constraint.source }] };
}

/** Foreign keys come last, because they may refer to the table's own keys. */
export function withConstraints(table: Table, constraints: readonly ast.Constraint[], scope: Scope): Table {
  return constraints
    .toSorted((a, b) => Number(a.kind === 'foreign key') - Number(b.kind === 'foreign key'))
    .reduce((before, constraint) => blaming(constraint.at, () => withConstraint(before, constraint, scope)), table);
}
