// The views of information_schema, made from the catalog when they are read.
import { isConstraint } from './table-sql.js';
import type * as ast from '../parser/ast.js';
import type { Catalog, CatalogEntry } from '../storage/catalog.js';
import { indexBytes, keyOn, type Table, type TableColumn } from '../storage/table.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { typeName } from '../types/sql-type.js';
import { tryView } from './bind-view.js';
import { definitionsOf } from './catalog-sql.js';
import { AGGREGATE_FUNCTIONS } from './functions/aggregate-functions.js';
import { SCALAR_FUNCTIONS } from './functions/scalar-functions.js';
import { WINDOW_FUNCTIONS } from './functions/window-functions.js';
import { type Cell, liveListing } from './listing.js';
import type { Binding, NamedRelation } from './scope.js';

const PREFIX = 'information_schema.';
/** The one catalog and the one schema. */
const PLACE = ['pleat', 'public'];
const TABLE = 'table_catalog table_schema table_name';
const CONSTRAINT = 'constraint_catalog constraint_schema constraint_name';

function yesOrNo(truth: boolean): string {
  return truth ? 'YES' : 'NO';
}

export function columnsOfEntry(entry: CatalogEntry, binding: Binding): readonly TableColumn[] {
  if (entry.kind === 'table') return entry.columns;
  const columns = tryView(entry, binding)?.columns ?? [];
  return columns.map(({ type }, i) => ({ name: defined(entry.columns[i]), type, notNull: false }));
}

function describeColumn({ name, type, notNull, identity, default: initial }: TableColumn, index: number): Cell[] {
  const sizes =
    type.kind === 'decimal'
      ? [null, type.precision, type.scale]
      : [type.kind === 'text' ? (type.length ?? null) : null, null, null];
  return [
    name,
    index + 1,
    initial?.source ?? null,
    yesOrNo(!notNull),
    typeName(type),
    ...sizes,
    yesOrNo(identity !== undefined),
  ];
}

function constraintsOf({
  indexes,
  foreignKeys,
  checks,
}: Table): { name: string; type: string; columns: readonly string[] }[] {
  return [
    ...indexes.filter(isConstraint).map((key) => ({ ...key, type: key.role.toUpperCase() })),
    ...foreignKeys.map((key) => ({ ...key, type: 'FOREIGN KEY' })),
    ...checks.map(({ name }) => ({ name, type: 'CHECK', columns: [] })),
  ];
}

function routines(): Cell[][] {
  const kinds = {
    SCALAR: Object.values(SCALAR_FUNCTIONS).flat(),
    AGGREGATE: AGGREGATE_FUNCTIONS,
    WINDOW: WINDOW_FUNCTIONS,
  };
  return Object.entries(kinds).flatMap(([kind, definitions]) =>
    definitions.flatMap(({ names, forms, summary }) =>
      names.map((name) => [
        name,
        kind,
        [...new Set(forms.map(({ usage }) => `${name}(${usage})`))].join(', '),
        summary,
      ]),
    ),
  );
}

const VIEWS: Readonly<
  Record<string, readonly [heading: string, rows: (catalog: Catalog, binding: Binding) => Cell[][]]>
> = {
  schemata: ['catalog_name schema_name', () => [PLACE]],
  tables: [
    `${TABLE} table_type`,
    ({ entries }) => entries.map(({ name, kind }) => [...PLACE, name, kind === 'table' ? 'BASE TABLE' : 'VIEW']),
  ],
  views: [
    `${TABLE} view_definition`,
    ({ entries }) => entries.flatMap((entry) => (entry.kind === 'view' ? [[...PLACE, entry.name, entry.source]] : [])),
  ],
  columns: [
    `${TABLE} column_name #ordinal_position column_default is_nullable data_type #character_maximum_length #numeric_precision #numeric_scale is_identity`,
    ({ entries }, binding) =>
      entries.flatMap((entry) =>
        columnsOfEntry(entry, binding).map((column, i) => [...PLACE, entry.name, ...describeColumn(column, i)]),
      ),
  ],
  table_constraints: [
    `${CONSTRAINT} ${TABLE} constraint_type`,
    ({ tables }) =>
      tables.flatMap((table) =>
        constraintsOf(table).map(({ name, type }) => [...PLACE, name, ...PLACE, table.name, type]),
      ),
  ],
  key_column_usage: [
    `${CONSTRAINT} ${TABLE} column_name #ordinal_position`,
    ({ tables }) =>
      tables.flatMap((table) =>
        constraintsOf(table).flatMap(({ name, columns }) =>
          columns.map((column, i) => [...PLACE, name, ...PLACE, table.name, column, i + 1]),
        ),
      ),
  ],
  check_constraints: [
    `${CONSTRAINT} check_clause`,
    ({ tables }) => tables.flatMap(({ checks }) => checks.map(({ name, source }) => [...PLACE, name, source])),
  ],
  referential_constraints: [
    `${CONSTRAINT} unique_constraint_name update_rule delete_rule`,
    (catalog) =>
      catalog.tables.flatMap((parent) =>
        catalog
          .referencesTo(parent.name)
          .map(({ key }) => [
            ...PLACE,
            key.name,
            keyOn(parent, key.references)?.name ?? null,
            key.onUpdate.toUpperCase(),
            key.onDelete.toUpperCase(),
          ]),
      ),
  ],
  routines: ['routine_name routine_type usage summary', routines],
  definitions: [
    'table_name object_type definition',
    (catalog, binding) => definitionsOf(catalog, binding, false).map(({ owner, kind, sql }) => [owner, kind, sql]),
  ],
  dump_steps: [
    'table_name object_type statement rows_query',
    (catalog, binding) =>
      definitionsOf(catalog, binding, true).map(({ owner, kind, sql, rows }) => [owner, kind, sql, rows ?? null]),
  ],
  index_sizes: [
    `${TABLE} index_name method #bytes`,
    ({ tables }) =>
      tables.flatMap((table) =>
        table.indexes.map((index) => [
          ...PLACE,
          table.name,
          index.name,
          index.method ? 'PTREE' : 'HASH',
          indexBytes(table, index),
        ]),
      ),
  ],
  foreign_keys: [
    `${TABLE} constraint_name column_name #ordinal_position referenced_table_name referenced_column_name unique_constraint_name update_rule delete_rule`,
    (catalog) =>
      catalog.tables.flatMap((parent) =>
        catalog
          .referencesTo(parent.name)
          .flatMap(({ child, key }) =>
            key.columns.map((column, i) => [
              ...[...PLACE, child.name, key.name, column, i + 1, parent.name, key.references[i] ?? null],
              ...[keyOn(parent, key.references)?.name ?? null, key.onUpdate.toUpperCase(), key.onDelete.toUpperCase()],
            ]),
          ),
      ),
  ],
  gpu_columns: [
    `${TABLE} column_name #resident_segments #segments #bytes adapter`,
    (_, { environment }) =>
      environment
        .residentColumns()
        .map(({ table, column, segments, allSegments, bytes, adapter }) => [
          ...PLACE,
          table,
          column,
          segments,
          allSegments,
          bytes,
          adapter,
        ]),
  ],
  indexes: [
    `${TABLE} index_name is_unique column_name #ordinal_position`,
    ({ tables }) =>
      tables.flatMap((table) =>
        table.indexes.flatMap(({ name, role, columns }) =>
          columns.map((column, i) => [...PLACE, table.name, name, yesOrNo(role !== 'index'), column, i + 1]),
        ),
      ),
  ],
};

/** Undefined for a name outside the information schema. */
export function informationSchema({ text, at }: ast.Name, binding: Binding): NamedRelation | undefined {
  if (!foldName(text).startsWith(PREFIX)) return undefined;
  const name = foldName(text).slice(PREFIX.length);
  const view = Object.hasOwn(VIEWS, name) ? VIEWS[name] : undefined;
  if (!view)
    throw new PleatError(
      SqlState.undefinedTable,
      `information_schema has no view ${quoted(name)}${didYouMean(name, Object.keys(VIEWS))}`,
      at,
    );
  const [heading, rowsOf] = view;
  return liveListing(heading, (inner) => rowsOf(inner.environment.catalog, inner), binding);
}
