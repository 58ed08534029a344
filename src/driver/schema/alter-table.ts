// ALTER TABLE. Adding, setting and converting columns write only those columns; the rest changes only the catalog.
import { isConstraint } from '../../planner/table-sql.js';
import type * as ast from '../../parser/ast.js';
import { parseOne } from '../../parser/parse.js';
import { quoteName } from '../../parser/quote.js';
import { checkNameIsFree, withColumn, withConstraints } from '../../planner/define-table.js';
import { checkDefinitions, definitionScope } from '../../planner/plan-statement.js';
import { findTableColumn } from '../../planner/write.js';
import { columnIndex, type ForeignKey, type Table, type TableColumn } from '../../storage/table.js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { didYouMean, foldName } from '../../types/names.js';
import { isInteger } from '../../types/sql-type.js';
import { checkNewConstraints } from '../constraints.js';
import type { Runner } from '../runner.js';
import { checkNameIsUnused } from './create-and-drop.js';
import { checkReferencesTo, checkViewsOf } from './dependencies.js';
import { addColumn, convertColumn, setColumns } from './write-columns.js';

/** Every mention of a column in the text of a CHECK, from the last to the first. */
function mentionsIn(source: string, column: string): { start: number; end: number }[] {
  const prefix = 'SELECT ';
  const found = new Set<number>();
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    const { kind, name } = node as Partial<Extract<ast.Expression, { kind: 'column' }>>;
    if (kind === 'column' && name && foldName(name.text) === foldName(column))
      found.add(name.at.offset - prefix.length);
    Object.values(node).forEach(visit);
  };
  visit(parseOne('query', prefix + source));
  const lengthAt = (start: number): number => /^(?:"[^"]*")+/.exec(source.slice(start))?.[0].length ?? column.length;
  return [...found].sort((a, b) => b - a).map((start) => ({ start, end: start + lengthAt(start) }));
}

function changeReferences(runner: Runner, parent: string, change: (key: ForeignKey) => ForeignKey): void {
  for (const child of new Set(runner.catalog.referencesTo(parent).map((reference) => reference.child)))
    runner.catalog = runner.catalog.with({
      ...child,
      foreignKeys: child.foreignKeys.map((key) => (key.parent === parent ? change(key) : key)),
    });
}

function withChangedColumn(table: Table, column: TableColumn, change: Partial<TableColumn>): Table {
  return { ...table, columns: table.columns.map((other) => (other === column ? { ...column, ...change } : other)) };
}

/** Its indexes and constraints go with it. */
function withoutColumn(table: Table, name: string): Table {
  if (table.columns.length === 1)
    throw new PleatError(SqlState.invalidTableDefinition, 'a table needs at least one column');
  const index = columnIndex(table, name);
  return {
    ...table,
    columns: table.columns.toSpliced(index, 1),
    indexes: table.indexes.filter(({ columns }) => !columns.includes(name)),
    checks: table.checks.filter(({ source }) => mentionsIn(source, name).length === 0),
    foreignKeys: table.foreignKeys.filter(({ columns }) => !columns.includes(name)),
    rowGroups: table.rowGroups.map((group) => ({ ...group, segments: group.segments.toSpliced(index, 1) })),
  };
}

function withoutConstraint(table: Table, { text, at }: ast.Name, ifExists: boolean): Table {
  const keys = table.indexes.filter(isConstraint);
  const all = [...keys, ...table.checks, ...table.foreignKeys];
  const dropped = all.find(({ name }) => foldName(name) === foldName(text));
  if (!dropped && !ifExists)
    throw new PleatError(
      SqlState.undefinedObject,
      `${quoted(table.name)} has no constraint ${quoted(text)}${didYouMean(
        text,
        all.map(({ name }) => name),
      )}`,
      at,
    );
  const rest = <T>(constraints: readonly T[]): T[] => constraints.filter((constraint) => constraint !== dropped);
  return { ...table, indexes: rest(table.indexes), checks: rest(table.checks), foreignKeys: rest(table.foreignKeys) };
}

async function renameColumn(runner: Runner, table: Table, column: TableColumn, to: ast.Name): Promise<void> {
  if (foldName(to.text) !== foldName(column.name)) checkNameIsFree(table, to);
  const renamed = (names: readonly string[]): string[] => names.map((name) => (name === column.name ? to.text : name));
  const inSource = (source: string): string =>
    mentionsIn(source, column.name).reduce(
      (text, { start, end }) => text.slice(0, start) + quoteName(to.text) + text.slice(end),
      source,
    );
  await runner.store({
    ...withChangedColumn(table, column, { name: to.text }),
    indexes: table.indexes.map((index) =>
      index.columns.includes(column.name) ? { ...index, columns: renamed(index.columns) } : index,
    ),
    checks: table.checks.map((check) => ({ ...check, source: inSource(check.source) })),
    foreignKeys: table.foreignKeys.map((key) => ({ ...key, columns: renamed(key.columns) })),
  });
  changeReferences(runner, table.name, (key) => ({ ...key, references: renamed(key.references) }));
}

async function changeColumn(
  runner: Runner,
  table: Table,
  column: TableColumn,
  change: ast.ColumnChange,
): Promise<Table | undefined> {
  const { name, identity } = column;
  const refuse = (reason: string): PleatError =>
    new PleatError(SqlState.invalidTableDefinition, `the column ${quoted(name)} ${reason}`);
  if (identity && (change.kind !== 'set type' || !isInteger(change.type))) throw refuse('is an identity column');
  if (change.kind === 'set default') return withChangedColumn(table, column, { default: change.default });
  if (change.kind === 'set not null') {
    const isKey = table.indexes.some(({ role, columns }) => role === 'primary key' && columns.includes(name));
    if (isKey && !change.notNull) throw refuse('is in the primary key');
    return withChangedColumn(table, column, { notNull: change.notNull });
  }
  await convertColumn(runner, table, column, change.type, change.using);
  return undefined;
}

/** Gives the table as it should be, unless it has put that into the catalog itself. */
async function alter(runner: Runner, table: Table, alteration: ast.Alteration): Promise<Table | undefined> {
  const exists = ({ text }: ast.Name): boolean => table.columns.some(({ name }) => foldName(name) === foldName(text));
  switch (alteration.kind) {
    case 'add column': {
      const { column, ifNotExists } = alteration;
      if (ifNotExists && exists(column.name)) return undefined;
      const scope = await runner.bind(definitionScope);
      await addColumn(runner, table, withConstraints(withColumn(table, column, scope), column.constraints, scope));
      return undefined;
    }
    case 'set columns':
      await setColumns(runner, table, alteration.names, alteration.query);
      return undefined;
    case 'add constraint':
      return withConstraints(table, [alteration.constraint], await runner.bind(definitionScope));
    case 'drop column':
      return alteration.ifExists && !exists(alteration.name)
        ? undefined
        : withoutColumn(table, findTableColumn(table, alteration.name).name);
    case 'drop constraint':
      return withoutConstraint(table, alteration.name, alteration.ifExists);
    case 'rename column':
      await renameColumn(runner, table, findTableColumn(table, alteration.name), alteration.to);
      return undefined;
    case 'rename table': {
      const { to } = alteration;
      const rest = runner.catalog.without(table.name);
      checkNameIsUnused(rest, to);
      runner.catalog = rest.with({ ...table, name: to.text });
      changeReferences(runner, table.name, (key) => ({ ...key, parent: to.text }));
      return undefined;
    }
    default:
      return changeColumn(runner, table, findTableColumn(table, alteration.name), alteration);
  }
}

export async function alterTable(
  runner: Runner,
  { table: given, ifExists, alterations }: ast.AlterTable,
): Promise<void> {
  if (ifExists && !runner.catalog.find(given.text)) return;
  let name = given;
  for (const alteration of alterations) {
    const before = runner.catalog.getTable(name);
    const table = await alter(runner, before, alteration);
    if (alteration.kind === 'rename table') name = alteration.to;
    if (!table) continue;
    await runner.bind((environment) => {
      checkDefinitions(table, environment);
    });
    await runner.store(table);
    checkReferencesTo(table, runner.catalog);
    await checkNewConstraints(runner, before, table);
  }
  await checkViewsOf(runner, given.text);
}
