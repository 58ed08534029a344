// How a transaction fares when others have committed since it began. The first to commit wins, a table at a time, except that
// rows which were only added can be added again to the table as it now is.
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import type { Catalog, CatalogEntry } from './catalog.js';
import type { Transaction } from './database.js';
import { rowCount } from './statistics.js';
import type { Table } from './table.js';

/** The last so many rows of a version of a table. */
export interface Addition {
  readonly table: Table;
  readonly rows: number;
}

export function changedNames(before: Catalog, after: Catalog): string[] {
  const names = new Set([...after.entries, ...before.entries].map(({ name }) => foldName(name)));
  return [...names].filter((name) => before.find(name) !== after.find(name));
}

/** The entries whose constraints or definitions were checked against this one, or the other way round. */
function neighboursOf(name: string, catalog: Catalog): string[] {
  const entry = catalog.find(name);
  if (!entry) return [];
  const own = entry.kind === 'view' ? entry.reads : entry.foreignKeys.map(({ parent }) => parent);
  const others = [...catalog.referencesTo(entry.name).map(({ child }) => child), ...catalog.viewsReading(name)];
  return [...own, ...others.map((other) => other.name)];
}

function hasSameColumns(base: Table, entry: CatalogEntry | undefined): entry is Table {
  return (
    entry?.kind === 'table' &&
    entry.columns.length === base.columns.length &&
    entry.columns.every((column, i) => column === base.columns[i])
  );
}

function conflict(name: string): PleatError {
  const message = `another transaction has changed ${quoted(name)} since this one began, so this one is rolled back; run it again`;
  return new PleatError(SqlState.serializationFailure, message);
}

/** Parents come before their children. */
function inKeyOrder(additions: readonly Addition[]): Addition[] {
  const [ordered, waiting]: [Addition[], Addition[]] = [[], [...additions]];
  const isReady = ({ table }: Addition): boolean =>
    table.foreignKeys.every(
      ({ parent }) => parent === table.name || !waiting.some((other) => other.table.name === parent),
    );
  while (waiting.length > 0) ordered.push(...waiting.splice(Math.max(waiting.findIndex(isReady), 0), 1));
  return ordered;
}

/** The catalog with the changes that can stand as they are, and the rows that must be inserted into it. */
export function mergeCatalogs(
  { base, catalog: own, rewritten }: Transaction,
  current: Catalog,
): { catalog: Catalog; additions: Addition[] } {
  if (current === base) return { catalog: own, additions: [] };
  let catalog = current;
  const additions: Addition[] = [];
  for (const name of changedNames(base, own)) {
    const [before, entry] = [base.find(name), own.find(name)];
    const concerned = [name, ...[base, own, current].flatMap((version) => neighboursOf(name, version))];
    const taken = concerned.find((other) => base.find(other) !== current.find(other));
    if (taken === undefined) catalog = entry ? catalog.with(entry) : catalog.without(name);
    else if (
      !rewritten.has(name) &&
      before?.kind === 'table' &&
      hasSameColumns(before, entry) &&
      hasSameColumns(before, current.find(name))
    )
      additions.push({ table: entry, rows: rowCount(entry) - rowCount(before) });
    else throw conflict(taken);
  }
  const indexNames = catalog.tables.flatMap(({ indexes }) => indexes.map(({ name }) => foldName(name))).sort();
  const repeated = indexNames.find((name, i) => name === indexNames[i + 1]);
  if (repeated !== undefined) throw conflict(repeated);
  return { catalog, additions: inKeyOrder(additions) };
}
