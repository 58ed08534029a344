// What each shard gets of a database, and how the coordinator sees it. Nothing is written before all of this has been checked.
import { parseOne } from '../parser/parse.js';
import { quoteName } from '../parser/quote.js';
import { planStatement } from '../planner/plan-statement.js';
import type { QueryPlan } from '../planner/plan.js';
import type { Environment } from '../planner/scope.js';
import { nameList } from '../planner/table-sql.js';
import type { Field } from '../server/values/wire-types.js';
import type { Catalog, CatalogEntry, View } from '../storage/catalog.js';
import { plainTable, type Table } from '../storage/table.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, distinctNames, foldName } from '../types/names.js';
import { TEXT, typeName } from '../types/sql-type.js';
import { defaultClause } from './defaults.js';
import { type PartialAggregation, partialAggregation } from './partial-aggregates.js';
import { keyFamily } from './postgres-hash.js';
import { CrossesShards, SpreadAnalysis } from './spread.js';

export interface Wishes {
  readonly split: readonly { readonly table: string; readonly key: string }[];
  /** Tables, or views that become tables. */
  readonly copies: readonly string[];
  readonly views: readonly string[];
}

/** A relation of the coordinator, over one of each shard. */
export interface Exposed {
  readonly name: string;
  readonly remoteName: string;
  readonly fields: readonly Field[];
  /** The first shard has it all; or each has some rows, which a key may tell; or each has partial aggregates. */
  readonly shape: 'whole' | 'parts' | { readonly key: Field } | PartialAggregation;
  readonly isWritable?: boolean;
}

export interface ShardPlan {
  /** Without a key, every shard gets all rows. */
  readonly tables: readonly { readonly table: Table; readonly key?: Field }[];
  /** The statements that make the shards' views. */
  readonly views: readonly string[];
  readonly exposed: readonly Exposed[];
  readonly leftOut: readonly string[];
}

/** It says which shard a file is. */
export const LABEL = 'pleat_shard';
/** PostgreSQL cuts longer ones. */
const LONGEST_NAME = 63;

function invalid(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

function entryNamed(catalog: Catalog, name: string): CatalogEntry {
  const entry = catalog.find(name);
  if (entry) return entry;
  const hint = didYouMean(
    name,
    catalog.entries.map((other) => other.name),
  );
  throw new PleatError(SqlState.undefinedTable, `there is no table or view ${quoted(name)}${hint}`);
}

/** The entries, each after all that it reads. */
function withSources(
  entries: readonly CatalogEntry[],
  catalog: Catalog,
  found = new Set<CatalogEntry>(),
): Set<CatalogEntry> {
  for (const entry of entries) {
    if (entry.kind === 'view' && !found.has(entry))
      withSources(
        entry.reads.map((name) => entryNamed(catalog, name)),
        catalog,
        found,
      );
    found.add(entry);
  }
  return found;
}

function planOf({ name }: View, environment: Environment): QueryPlan {
  return planStatement(parseOne('query', `FROM ${quoteName(name)}`), environment).query;
}

function fieldsOf({ columns: names }: View, { columns }: QueryPlan): Field[] {
  return columns.map(({ type }, i) => ({ name: defined(names[i]), type: type.kind === 'null' ? TEXT : type }));
}

/** No shard can check a foreign key, or number rows for the others. */
function asShardTable(entry: CatalogEntry, environment: Environment): Table {
  if (entry.kind === 'view')
    return plainTable(
      entry.name,
      fieldsOf(entry, planOf(entry, environment)).map((field) => ({ ...field, notNull: false })),
    );
  return { ...entry, foreignKeys: [], columns: entry.columns.map((column) => ({ ...column, identity: undefined })) };
}

function keyOf({ name, columns }: Table, key: string): Field {
  const column = columns.find((candidate) => foldName(candidate.name) === foldName(key));
  if (!column) {
    const hint = didYouMean(
      key,
      columns.map((other) => other.name),
    );
    throw new PleatError(SqlState.undefinedColumn, `${quoted(name)} has no column ${quoted(key)}${hint}`);
  }
  if (!keyFamily(column.type)) throw invalid(`${quoted(key)} is ${typeName(column.type)}, which cannot be a shard key`);
  return column;
}

function expose(view: View, tables: ShardPlan['tables'], environment: Environment, spareName: string): Exposed {
  const query = planOf(view, environment);
  const common = { name: view.name, remoteName: view.name, fields: fieldsOf(view, query) };
  const analysis = new SpreadAnalysis(query, ({ name }) => {
    const { table, key } = defined(tables.find((other) => other.table.name === name));
    return key && table.columns.findIndex((column) => column.name === key.name);
  });
  try {
    const partial = partialAggregation(view, query);
    const below = partial && analysis.of(partial.input);
    if (partial && below && below !== 'whole' && !partial.groupsBy(below))
      return { ...common, remoteName: spareName, shape: partial };
    const spread = analysis.of(query.plan);
    if (spread === 'whole') return { ...common, shape: 'whole' };
    const key = common.fields.find((_, i) => spread.has(defined(query.columns[i]).id));
    return { ...common, shape: key ? { key } : 'parts' };
  } catch (error) {
    throw error instanceof CrossesShards
      ? invalid(`the shards cannot carry the view ${quoted(view.name)}: ${error.message}`)
      : error;
  }
}

function checkNames(exposed: readonly Exposed[]): void {
  const seen = new Set([LABEL]);
  for (const { name, remoteName, fields } of exposed) {
    if (seen.size === seen.add(foldName(name)).size)
      throw invalid(`${quoted(name)} is taken; to split a table and copy it too, copy a view of it`);
    const long = [remoteName, ...fields.map((field) => field.name)].find(
      (text) => Buffer.byteLength(foldName(text)) > LONGEST_NAME,
    );
    if (long) throw invalid(`PostgreSQL takes names of ${LONGEST_NAME} bytes, and ${quoted(long)} is longer`);
  }
}

export function planShards(wishes: Wishes, source: Environment): ShardPlan {
  const copies = wishes.copies.map((name) => entryNamed(source.catalog, name));
  const split = wishes.split.map(({ table: name, key }) => {
    const table = asShardTable(entryNamed(source.catalog, name), source);
    return { table, key: keyOf(table, key) };
  });
  const tables = [...split, ...copies.map((entry) => ({ table: asShardTable(entry, source), key: undefined }))];
  const catalog = tables.reduce((before, { table }) => before.with(table), source.catalog);
  const asked = wishes.views.map((name) => entryNamed(catalog, name));
  const needed = [...withSources(asked, catalog)];
  const missing = needed.find((entry) => entry.kind === 'table' && !tables.some(({ table }) => table === entry));
  if (missing) throw invalid(`a view needs the table ${quoted(missing.name)}; split it or copy it`);

  // A write through the coordinator would leave behind what was made from the table.
  const madeOnce = [
    ...copies,
    ...wishes.split.map(({ table }) => entryNamed(source.catalog, table)).filter(({ kind }) => kind === 'view'),
  ];
  const copied = new Set([...withSources(madeOnce, source.catalog)].map(({ name }) => name));
  const stored = tables.map(({ table: { name, columns }, key }): Exposed => ({
    ...{ name, remoteName: name, fields: columns },
    ...{
      shape: key ? { key } : 'whole',
      isWritable: !copied.has(name) && columns.every((column) => defaultClause(column) !== undefined),
    },
  }));
  const taken = catalog.entries.map(({ name }) => name);
  const carried = asked.map((view) => {
    if (view.kind === 'table')
      throw invalid(`${quoted(view.name)} is a table on the shards, so it is no view to carry`);
    return expose(
      view,
      tables,
      { ...source, catalog },
      defined(distinctNames([...taken, `${view.name}_parts`]).at(-1)),
    );
  });
  checkNames([...stored, ...carried]);
  const views = needed.flatMap((view) => {
    if (view.kind === 'table') return [];
    const { shape, remoteName = view.name } = carried.find(({ name }) => name === view.name) ?? {};
    const [columns, sql] =
      typeof shape === 'object' && 'sql' in shape
        ? [shape.fields.map(({ name }) => name), shape.sql]
        : [view.columns, view.source];
    return `CREATE VIEW ${quoteName(remoteName)} (${nameList(columns)}) AS ${sql}`;
  });
  const leftOut = catalog.entries.filter(
    (entry) => !needed.includes(entry) && !tables.some(({ table }) => table === entry),
  );
  return { tables, views, exposed: [...stored, ...carried], leftOut: leftOut.map(({ name }) => name) };
}
