import type { Name, Query } from '../parser/ast.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { type ForeignKey, hasSameDefinition, type Index, type Table } from './table.js';

export interface View {
  readonly kind: 'view';
  readonly name: string;
  readonly columns: readonly string[];
  readonly query: Query;
  readonly source: string;
  /** What the query itself called its columns, by which a change under the view is noticed. */
  readonly ownNames: readonly string[];
  /** The folded names of the tables and views that it reads. */
  readonly reads: readonly string[];
  readonly temporary?: boolean;
}

export type CatalogEntry = Table | View;

/** An immutable snapshot of every table and view. A connection sees its temporary ones as a layer over the others. */
export class Catalog {
  constructor(
    private readonly byName: ReadonlyMap<string, CatalogEntry> = new Map(),
    private readonly below?: Catalog,
    /** The same object for as long as only rows change. */
    private readonly definitions: object = {},
  ) {}

  get entries(): CatalogEntry[] {
    const shown = this.below?.entries.filter(({ name }) => !this.byName.has(foldName(name))) ?? [];
    return [...shown, ...this.byName.values()];
  }

  /** Without the temporary entries. */
  get shared(): Catalog {
    return this.below ?? this;
  }

  /** What `hasSchema` compares. */
  get schema(): readonly [object, object | undefined] {
    return [this.definitions, this.below?.definitions];
  }

  hasSchema([own, shared]: Catalog['schema']): boolean {
    return own === this.definitions && shared === this.below?.definitions;
  }

  /** Its own layer, over another or alone. */
  over(shared: Catalog | undefined): Catalog {
    return new Catalog(this.byName, shared, this.definitions);
  }

  find(name: string): CatalogEntry | undefined {
    return this.byName.get(foldName(name)) ?? this.below?.find(name);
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

  get tables(): Table[] {
    return this.entries.filter((entry) => entry.kind === 'table');
  }

  findIndex(name: string): { table: Table; index: Index } | undefined {
    const all = this.tables.flatMap((table) => table.indexes.map((index) => ({ table, index })));
    return all.find(({ index }) => foldName(index.name) === foldName(name));
  }

  /** The foreign keys that refer to a table, each with the table that has it. */
  referencesTo(parent: string): { child: Table; key: ForeignKey }[] {
    return this.tables.flatMap((child) =>
      child.foreignKeys.filter((key) => key.parent === parent).map((key) => ({ child, key })),
    );
  }

  viewsReading(name: string): View[] {
    return this.entries.filter((entry): entry is View => entry.kind === 'view' && entry.reads.includes(foldName(name)));
  }

  with(entry: CatalogEntry): Catalog {
    if (this.below && !entry.temporary) return this.over(this.below.with(entry));
    const name = foldName(entry.name);
    const before = this.byName.get(name);
    const isSame = before?.kind === 'table' && entry.kind === 'table' && hasSameDefinition(before, entry);
    return new Catalog(new Map(this.byName).set(name, entry), this.below, isSame ? this.definitions : {});
  }

  without(name: string): Catalog {
    const byName = new Map(this.byName);
    return byName.delete(foldName(name)) ? new Catalog(byName, this.below) : this.over(this.below?.without(name));
  }
}
