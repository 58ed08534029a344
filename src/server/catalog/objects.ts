// Pleat's tables, views, indexes and constraints as PostgreSQL's catalog would list them, each with an OID.
import { isConstraint } from '../../planner/table-sql.js';
import { quoteName } from '../../parser/quote.js';
import { RESERVED_WORDS } from '../../parser/tokens.js';
import { columnsOfEntry } from '../../planner/information-schema.js';
import type { Binding } from '../../planner/scope.js';
import type { Catalog, CatalogEntry } from '../../storage/catalog.js';
import { columnIndex, type ForeignKey, type Index, keyOn, type Table, type TableColumn } from '../../storage/table.js';
import { foldName } from '../../types/names.js';

/** Where PostgreSQL's own end. */
const FIRST_USER_OID = 16_384;

/** A name keeps its OID for as long as the server runs, for all clients. */
export class ObjectIds {
  private readonly byName = new Map<string, number>();

  of(...names: string[]): number {
    const key = foldName(JSON.stringify(names));
    const oid = this.byName.get(key) ?? FIRST_USER_OID + this.byName.size;
    this.byName.set(key, oid);
    return oid;
  }
}

export interface Class {
  readonly oid: number;
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** For an index, its table. */
  readonly entry: CatalogEntry;
  readonly index?: Index & { readonly tableOid: number; readonly keys: readonly number[] };
  readonly definition?: string;
}

export interface Constraint {
  readonly oid: number;
  readonly name: string;
  readonly type: 'p' | 'u' | 'f' | 'c';
  readonly tableOid: number;
  readonly indexOid: number;
  readonly keys: readonly number[];
  readonly foreign?: ForeignKey & { readonly tableOid: number; readonly keys: readonly number[] };
  readonly definition: string;
}

export interface Objects {
  readonly classes: readonly Class[];
  readonly constraints: readonly Constraint[];
}

export function quoteIfNeeded(name: string): string {
  const isReserved = RESERVED_WORDS.some((word) => word.toLowerCase() === name);
  return /^[a-z_][a-z\d_]*$/.test(name) && !isReserved ? name : quoteName(name);
}

function listOf(names: readonly string[]): string {
  return `(${names.map(quoteIfNeeded).join(', ')})`;
}

function numbersOf(table: Table, columns: readonly string[]): number[] {
  return columns.map((name) => columnIndex(table, name) + 1);
}

function indexClass(table: Table, index: Index, ids: ObjectIds): Class {
  const { name, role, method = 'hash', columns } = index;
  const head = `CREATE ${role === 'index' ? '' : 'UNIQUE '}INDEX ${quoteIfNeeded(name)}`;
  return {
    oid: ids.of(table.name, 'index', name),
    name,
    columns: columns.flatMap((column) => table.columns[columnIndex(table, column)] ?? []),
    entry: table,
    index: { ...index, tableOid: ids.of(table.name), keys: numbersOf(table, columns) },
    definition: `${head} ON public.${quoteIfNeeded(table.name)} USING ${method} ${listOf(columns)}`,
  };
}

function constraintsOf(table: Table, catalog: Catalog, ids: ObjectIds): Constraint[] {
  const common = (name: string, columns: readonly string[]): Omit<Constraint, 'type' | 'definition'> => ({
    ...{ oid: ids.of(table.name, 'constraint', name), name },
    ...{ tableOid: ids.of(table.name), indexOid: 0, keys: numbersOf(table, columns) },
  });
  const keys = table.indexes.filter(isConstraint).map(({ name, role, columns }): Constraint => ({
    ...common(name, columns),
    type: role === 'unique' ? 'u' : 'p',
    indexOid: ids.of(table.name, 'index', name),
    definition: `${role.toUpperCase()} ${listOf(columns)}`,
  }));
  const references = table.foreignKeys.flatMap((key): Constraint[] => {
    const parent = catalog.find(key.parent);
    if (parent?.kind !== 'table') return [];
    const actions = Object.entries({ UPDATE: key.onUpdate, DELETE: key.onDelete })
      .map(([event, action]) => (action === 'no action' ? '' : ` ON ${event} ${action.toUpperCase()}`))
      .join('');
    const reference: Constraint = {
      ...common(key.name, key.columns),
      type: 'f',
      indexOid: ids.of(parent.name, 'index', keyOn(parent, key.references)?.name ?? ''),
      foreign: { ...key, tableOid: ids.of(parent.name), keys: numbersOf(parent, key.references) },
      definition: `FOREIGN KEY ${listOf(key.columns)} REFERENCES ${quoteIfNeeded(parent.name)}${listOf(key.references)}${actions}`,
    };
    return [reference];
  });
  const checks = table.checks.map(({ name, source }): Constraint => ({
    ...common(name, []),
    type: 'c',
    definition: `CHECK (${source})`,
  }));
  return [...keys, ...references, ...checks];
}

export function objectsOf(binding: Binding, ids: ObjectIds): Objects {
  const { catalog } = binding.environment;
  const classes = catalog.entries.flatMap((entry): Class[] => [
    {
      ...{ oid: ids.of(entry.name), name: entry.name, columns: columnsOfEntry(entry, binding), entry },
      definition: entry.kind === 'view' ? entry.source : undefined,
    },
    ...(entry.kind === 'table' ? entry.indexes.map((index) => indexClass(entry, index, ids)) : []),
  ]);
  return { classes, constraints: catalog.tables.flatMap((table) => constraintsOf(table, catalog, ids)) };
}
