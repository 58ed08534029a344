import type { Name, Query } from '../parser/ast.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import type { Table } from './table.js';

export interface View {
  readonly kind: 'view';
  readonly name: string;
  readonly columns: readonly string[];
  readonly query: Query;
  /** The folded names of the tables and views that it reads. */
  readonly reads: readonly string[];
}

export type CatalogEntry = Table | View;

/** An immutable snapshot of every table and view. */
export class Catalog {
  constructor(private readonly byName: ReadonlyMap<string, CatalogEntry> = new Map()) {}

  get entries(): CatalogEntry[] {
    return [...this.byName.values()];
  }

  find(name: string): CatalogEntry | undefined {
    return this.byName.get(foldName(name));
  }

  /** `otherNames` are more candidates for "did you mean". */
  get(name: Name, otherNames: readonly string[] = []): CatalogEntry {
    const entry = this.find(name.text);
    if (entry) return entry;
    const hint = didYouMean(name.text, [...otherNames, ...this.entries.map((other) => other.name)]);
    throw new PleatError(SqlState.undefinedTable, `there is no table or view ${quoted(name.text)}${hint}`, name.at);
  }

  getTable(name: Name): Table {
    const entry = this.get(name);
    if (entry.kind === 'table') return entry;
    throw new PleatError(SqlState.wrongObjectType, `${quoted(entry.name)} is a view, not a table`, name.at);
  }

  viewsReading(name: string): View[] {
    return this.entries.filter((entry): entry is View => entry.kind === 'view' && entry.reads.includes(foldName(name)));
  }

  with(entry: CatalogEntry): Catalog {
    return new Catalog(new Map(this.byName).set(foldName(entry.name), entry));
  }

  without(name: string): Catalog {
    const byName = new Map(this.byName);
    byName.delete(foldName(name));
    return new Catalog(byName);
  }
}
