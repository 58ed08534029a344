// CREATE, DROP and REINDEX.
import type * as ast from '../../parser/ast.js';
import { withIndex } from '../../planner/define-table.js';
import { withMethod } from '../../planner/index-methods.js';
import type { Catalog, CatalogEntry } from '../../storage/catalog.js';
import type { Index, Table } from '../../storage/table.js';
import { blaming, PleatError, quoted, SqlState } from '../../types/errors.js';
import { didYouMean, foldName } from '../../types/names.js';
import { checkNewConstraints } from '../constraints.js';
import type { Runner } from '../runner.js';
import { checkReferencesTo, stillNeeded } from './dependencies.js';

function wrongKind({ name, kind }: CatalogEntry, wanted: string, { at }: ast.Name): PleatError {
  return new PleatError(SqlState.wrongObjectType, `${quoted(name)} is a ${kind}, not a ${wanted}`, at);
}

export function checkNameIsUnused(catalog: Catalog, { text, at }: ast.Name): void {
  const existing = catalog.find(text);
  if (existing)
    throw new PleatError(SqlState.duplicateTable, `the ${existing.kind} ${quoted(existing.name)} already exists`, at);
}

/** False if IF NOT EXISTS finds the name taken. */
export function mayCreate(
  catalog: Catalog,
  { kind, name, onExisting, temporary }: ast.CreateTable | ast.CreateFromQuery,
): boolean {
  const existing = catalog.find(name.text);
  if (!existing || onExisting === 'keep') return !existing;
  if (onExisting === 'fail' || temporary !== Boolean(existing.temporary)) checkNameIsUnused(catalog, name);
  const wanted = kind === 'create view' ? 'view' : 'table';
  if (existing.kind !== wanted) throw wrongKind(existing, wanted, name);
  const child = catalog.referencesTo(existing.name).find((reference) => reference.child !== existing)?.child;
  if (child)
    throw stillNeeded(
      `a foreign key of ${quoted(child.name)} refers to ${quoted(existing.name)}, so it cannot be replaced`,
    );
  return true;
}

export async function createIndex(
  runner: Runner,
  { name, ifNotExists, unique, method, table, columns }: ast.CreateIndex,
): Promise<void> {
  const { catalog } = runner;
  if (ifNotExists && name && catalog.findIndex(name.text)) return;
  const before = catalog.getTable(table);
  const hashed = withIndex(before, unique ? 'unique index' : 'index', columns, name, catalog);
  const indexed = method ? blaming(method.at, () => withMethod(hashed, method.text)) : hashed;
  await runner.store(indexed);
  await checkNewConstraints(runner, before, indexed);
}

function getIndex(catalog: Catalog, { text, at }: ast.Name): { table: Table; index: Index } {
  const found = catalog.findIndex(text);
  if (found) return found;
  const hint = didYouMean(
    text,
    catalog.tables.flatMap(({ indexes }) => indexes.map(({ name }) => name)),
  );
  throw new PleatError(SqlState.undefinedObject, `there is no index ${quoted(text)}${hint}`, at);
}

/** Builds an index, or all those of a table, afresh. */
export async function reindex(runner: Runner, name: ast.Name): Promise<void> {
  const { catalog } = runner;
  const { table, index } = catalog.find(name.text)
    ? { table: catalog.getTable(name), index: undefined }
    : getIndex(catalog, name);
  await runner.store({
    ...table,
    indexes: table.indexes.map((other) => (other === (index ?? other) ? { ...other } : other)),
  });
}

async function dropIndex(runner: Runner, name: ast.Name): Promise<void> {
  const { table, index } = getIndex(runner.catalog, name);
  const rest = { ...table, indexes: table.indexes.filter((other) => other !== index) };
  blaming(name.at, () => {
    if (!index.role.endsWith('index'))
      throw stillNeeded(`${quoted(index.name)} is a constraint; use ALTER TABLE ... DROP CONSTRAINT`);
    checkReferencesTo(rest, runner.catalog);
  });
  await runner.store(rest);
}

/** With `cascade`, the views that read it and the foreign keys that refer to it go too. */
function withoutEntry(before: Catalog, name: string, isDropped: (other: string) => boolean, cascade: boolean): Catalog {
  const refuse = (dependent: string, how: string): void => {
    if (!cascade && !isDropped(dependent))
      throw stillNeeded(
        `the ${how.replace('%', () => quoted(dependent))} ${quoted(name)}; drop it first, or add CASCADE`,
      );
  };
  let catalog = before.without(name);
  for (const { child } of catalog.referencesTo(name)) {
    refuse(child.name, 'foreign key of % refers to');
    catalog = catalog.with({ ...child, foreignKeys: child.foreignKeys.filter(({ parent }) => parent !== name) });
  }
  for (const view of catalog.viewsReading(name)) {
    refuse(view.name, 'view % reads');
    catalog = withoutEntry(catalog, view.name, isDropped, cascade);
  }
  return catalog;
}

export async function drop(runner: Runner, { what, names, ifExists, behaviour }: ast.Drop): Promise<void> {
  const before = runner.catalog;
  const isDropped = (other: string): boolean => names.some(({ text }) => foldName(text) === foldName(other));
  for (const name of names) {
    if (what === 'index') {
      if (!ifExists || runner.catalog.findIndex(name.text)) await dropIndex(runner, name);
      continue;
    }
    const entry = ifExists ? before.find(name.text) : before.get(name);
    if (entry && entry.kind !== what) throw wrongKind(entry, what, name);
    if (!entry) continue;
    // As in SQLite, the views over a dropped view stay, and work again once it is back.
    runner.catalog =
      what === 'view' && !behaviour
        ? runner.catalog.without(entry.name)
        : blaming(name.at, () => withoutEntry(runner.catalog, entry.name, isDropped, behaviour === 'cascade'));
  }
}
