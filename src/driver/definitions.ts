// How CREATE and DROP change a catalog.
import type * as ast from '../parser/ast.js';
import type { Catalog, CatalogEntry } from '../storage/catalog.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';

type Creation = ast.CreateTable | ast.CreateFromQuery;

function wrongKind({ name, kind }: CatalogEntry, wanted: string, { at }: ast.Name): PleatError {
  return new PleatError(SqlState.wrongObjectType, `${quoted(name)} is a ${kind}, not a ${wanted}`, at);
}

/** False if IF NOT EXISTS finds the name taken. */
export function mayCreate(catalog: Catalog, { kind, name, onExisting }: Creation): boolean {
  const existing = catalog.find(name.text);
  if (!existing || onExisting === 'keep') return !existing;
  if (onExisting === 'fail')
    throw new PleatError(
      SqlState.duplicateTable,
      `the ${existing.kind} ${quoted(existing.name)} already exists`,
      name.at,
    );
  const wanted = kind === 'create view' ? 'view' : 'table';
  if (existing.kind !== wanted) throw wrongKind(existing, wanted, name);
  return true;
}

export function drop(before: Catalog, { what, names, ifExists, cascade }: ast.Drop): Catalog {
  const named = new Set(names.map(({ text }) => foldName(text)));
  let catalog = before;
  for (const name of names) {
    const entry = ifExists ? before.find(name.text) : before.get(name);
    if (!entry) continue;
    if (entry.kind !== what) throw wrongKind(entry, what, name);
    for (const pending = [entry.name]; pending.length > 0;) {
      const dropped = pending.pop() ?? '';
      catalog = catalog.without(dropped);
      const readers = catalog.viewsReading(dropped).map((view) => view.name);
      const blocker = cascade ? undefined : readers.find((reader) => !named.has(foldName(reader)));
      if (blocker !== undefined) {
        const message = `the view ${quoted(blocker)} reads ${quoted(dropped)}; drop it first, or add CASCADE`;
        throw new PleatError(SqlState.dependentObjectsStillExist, message, name.at);
      }
      pending.push(...readers);
    }
  }
  return catalog;
}
