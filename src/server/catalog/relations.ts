// The relations of pg_catalog, made from Pleat's catalog when a statement reads them.
import { type Cell, liveListing } from '../../planner/listing.js';
import type { SystemRelations } from '../../planner/scope.js';
import type { Catalog } from '../../storage/catalog.js';
import { rowCount } from '../../storage/statistics.js';
import { indexBytes } from '../../storage/table.js';
import { sumOf } from '../../types/arrays.js';
import { OWN_NAME } from '../login.js';
import { modifierOf, WIRE_TYPES, wireTypeOf } from '../values/wire-types.js';
import { HEADINGS } from './headings.js';
import { type Class, type ObjectIds, type Objects, objectsOf, quoteIfNeeded } from './objects.js';

type Row = Readonly<Record<string, Cell | undefined>>;
type SettingList = () => readonly (readonly [string, string])[];

const OWNER = 10;
const SCHEMAS = { pg_catalog: 11, public: 2200 };
const METHODS = { heap: 2, hash: 405, ptree: 9000 };
const UTF8 = 6;
const PAGE_BYTES = 8192;
const ACTIONS = { 'no action': 'a', restrict: 'r', cascade: 'c', 'set null': 'n', 'set default': 'd' };

/** As its blocks take them in memory. */
function bytesOf({ entry, index }: Class): number {
  if (entry.kind === 'view') return 0;
  const own = entry.indexes.find(({ name }) => name === index?.name);
  return own
    ? indexBytes(entry, own)
    : sumOf(entry.rowGroups, ({ segments }) => sumOf(segments, ({ block }) => block.bytes));
}

function classRow(owner: Class): Row {
  const { oid, name, columns, entry, index } = owner;
  const table = entry.kind === 'table' && !index ? entry : undefined;
  return {
    ...{ oid, relname: name, relnamespace: SCHEMAS.public, relowner: OWNER, relnatts: columns.length },
    relkind: index ? 'i' : table ? 'r' : 'v',
    relam: index ? METHODS[index.method ?? 'hash'] : table && METHODS.heap,
    relpersistence: entry.temporary ? 't' : 'p',
    relreplident: table ? 'd' : 'n',
    reltuples: entry.kind === 'table' ? rowCount(entry) : -1,
    relpages: Math.ceil(bytesOf(owner) / PAGE_BYTES),
    relhasindex: (table?.indexes.length ?? 0) > 0,
    relchecks: table?.checks.length,
    // PostgreSQL enforces foreign keys by triggers, and psql looks for none without this.
    relhastriggers: table !== undefined,
  };
}

function attributeRows({ oid, columns }: Class): Row[] {
  return columns.map(({ name, type, notNull, identity, default: initial }, i) => ({
    ...{ attrelid: oid, attname: name, attnum: i + 1, attnotnull: notNull, atthasdef: initial !== undefined },
    ...{ atttypid: wireTypeOf(type).oid, attlen: wireTypeOf(type).size, atttypmod: modifierOf(type) },
    attidentity: identity ? (identity.always ? 'a' : 'd') : '',
    ...{ attgenerated: '', attcompression: '', attstorage: 'p', attstattarget: -1, attislocal: true },
  }));
}

function indexRows({ oid, index }: Class): Row[] {
  if (!index) return [];
  const { role, keys, tableOid } = index;
  const zeros = keys.map(() => 0).join(' ');
  const row = {
    ...{ indexrelid: oid, indrelid: tableOid, indnatts: keys.length, indnkeyatts: keys.length },
    ...{ indisunique: role !== 'index', indisprimary: role === 'primary key' },
    ...{ indimmediate: true, indisvalid: true, indisready: true, indislive: true },
    ...{ indkey: keys.join(' '), indoption: zeros, indcollation: zeros, indclass: zeros },
  };
  return [row];
}

function typeRows(): Row[] {
  const common = {
    typnamespace: SCHEMAS.pg_catalog,
    typowner: OWNER,
    typtype: 'b',
    typdelim: ',',
    typtypmod: -1,
    typisdefined: true,
  };
  return WIRE_TYPES.flatMap(({ oid, arrayOid, name, size, category }) => [
    { ...common, oid, typname: name, typlen: size, typcategory: category, typarray: arrayOid, typinput: `${name}in` },
    { ...common, oid: arrayOid, typname: `_${name}`, typlen: -1, typcategory: 'A', typelem: oid, typinput: 'array_in' },
  ]);
}

function entriesOfKind(kind: 'table' | 'view', { classes }: Objects): Class[] {
  return classes.filter(({ entry, index }) => entry.kind === kind && !index);
}

const ROWS: Readonly<Record<string, (objects: Objects, settings: SettingList) => readonly Row[]>> = {
  pg_class: ({ classes }) => classes.map(classRow),
  pg_attribute: ({ classes }) => classes.flatMap(attributeRows),
  pg_attrdef: (objects) =>
    entriesOfKind('table', objects).flatMap(({ oid, columns }) =>
      columns.flatMap((column, i) =>
        column.default ? [{ adrelid: oid, adnum: i + 1, adbin: column.default.source }] : [],
      ),
    ),
  pg_index: ({ classes }) => classes.flatMap(indexRows),
  pg_constraint: ({ constraints }) =>
    constraints.map(({ oid, name, type, tableOid, indexOid, keys, foreign }) => ({
      ...{ oid, conname: name, connamespace: SCHEMAS.public, contype: type, convalidated: true, conislocal: true },
      ...{ conrelid: tableOid, conindid: indexOid, conkey: `{${keys.join()}}` },
      ...(foreign && { confrelid: foreign.tableOid, confkey: `{${foreign.keys.join()}}`, confmatchtype: 's' }),
      ...(foreign && { confupdtype: ACTIONS[foreign.onUpdate], confdeltype: ACTIONS[foreign.onDelete] }),
    })),
  pg_tables: (objects) =>
    entriesOfKind('table', objects)
      .map(classRow)
      .map((row) => ({
        schemaname: 'public',
        tablename: row.relname,
        tableowner: OWN_NAME,
        hasindexes: row.relhasindex,
      })),
  pg_views: (objects) =>
    entriesOfKind('view', objects).map(({ name, definition }) => ({
      schemaname: 'public',
      viewname: name,
      viewowner: OWN_NAME,
      definition,
    })),
  pg_indexes: ({ classes }) =>
    classes
      .filter(({ index }) => index)
      .map(({ name, entry, definition }) => ({
        schemaname: 'public',
        tablename: entry.name,
        indexname: name,
        indexdef: definition,
      })),
  pg_type: typeRows,
  pg_namespace: () => Object.entries(SCHEMAS).map(([nspname, oid]) => ({ oid, nspname, nspowner: OWNER })),
  pg_am: () => Object.entries(METHODS).map(([amname, oid]) => ({ oid, amname, amtype: amname === 'heap' ? 't' : 'i' })),
  pg_database: () => [
    {
      ...{ oid: 1, datname: OWN_NAME, datdba: OWNER, encoding: UTF8, datallowconn: true, datconnlimit: -1 },
      ...{ datlocprovider: 'c', datcollate: 'C', datctype: 'C' },
    },
  ],
  pg_roles: () => [{ oid: OWNER, rolname: OWN_NAME, rolinherit: true, rolcanlogin: true, rolconnlimit: -1 }],
  pg_settings: (_, settings) => settings().map(([name, setting]) => ({ name, setting })),
  // What the functions of macros.ts look up.
  '#objects': ({ classes, constraints }) => [
    ...classes.map((owner) => ({
      ...{ '=oid': owner.oid, '=name': owner.name, '=spelling': quoteIfNeeded(owner.name) },
      ...{ '=definition': owner.definition, '=bytes': bytesOf(owner) },
    })),
    ...constraints.map(({ oid, definition }) => ({ '=oid': oid, '=definition': definition })),
  ],
  '#types': () =>
    WIRE_TYPES.flatMap(({ oid, arrayOid, name, title }) => [
      { '=oid': oid, '=name': name, '=spelling': title },
      { '=oid': arrayOid, '=name': `_${name}`, '=spelling': `${title}[]` },
    ]),
};

/** A column that a row leaves out is 0, false or NULL. */
function cellsOf(heading: string, rows: readonly Row[]): Cell[][] {
  const columns = heading.split(' ').map((column) => ({
    name: column.replace(/^[#?]/, ''),
    usual: column.startsWith('#') ? 0 : column.startsWith('?') ? false : null,
  }));
  return rows.map((row) => columns.map(({ name, usual }) => row[name] ?? usual));
}

export function systemRelations(ids: ObjectIds, settings: SettingList): SystemRelations {
  const known = new WeakMap<Catalog, Objects>();
  return (name, binding) => {
    const heading = HEADINGS.get(name);
    if (heading === undefined) return undefined;
    return liveListing(
      heading,
      (inner) => {
        const { catalog } = inner.environment;
        const objects = known.get(catalog) ?? objectsOf(inner, ids);
        known.set(catalog, objects);
        return cellsOf(heading, ROWS[name]?.(objects, settings) ?? []);
      },
      binding,
    );
  };
}
