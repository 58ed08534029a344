// The planner's view of a schema: tables of BOOLEAN columns, and the outlines of views.
import type * as ast from '../../parser/ast.js';
import { defineView } from '../../planner/plan-statement.js';
import type { Environment } from '../../planner/scope.js';
import { Catalog, type CatalogEntry } from '../../storage/catalog.js';
import { plainTable } from '../../storage/table.js';
import { groupBy } from '../../types/arrays.js';
import { defined, internalError, PleatError, quoted, SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import { BOOLEAN } from '../../types/sql-type.js';
import { DEFAULT_SCHEMAS, type Named, type Schema, type SchemaView } from './schema.js';
import { type StatementReader, withAnyReader } from './statement-reader.js';

/** The position that a parser's or the planner's message ends with. */
export const POSITION = / \(line \d+, column \d+\)\n[^]*/;

/** It finds a name with or without its schema, where that is not ambiguous. */
class LenientCatalog extends Catalog {
  readonly known = new Map<string, CatalogEntry>();
  /** Why a name is not among them. */
  readonly problems = new Map<string, string>();
  private readonly fullNames: ReadonlyMap<string, readonly Named[]>;
  private readonly schemas: ReadonlySet<string>;

  constructor(all: readonly Named[]) {
    super();
    this.fullNames = groupBy(all, ({ path }) => foldName(defined(path.at(-1))));
    const schemas = all
      .flatMap(({ path }) => path.slice(0, -1).map(foldName))
      .filter((name) => !DEFAULT_SCHEMAS.includes(name));
    this.schemas = new Set([...schemas, 'pg_catalog', 'information_schema']);
  }

  override get entries(): CatalogEntry[] {
    return [...this.known.values()];
  }

  override find(name: string): CatalogEntry | undefined {
    const key = this.keyOf(foldName(name));
    const problem = this.problems.get(key);
    if (problem) throw new PleatError(SqlState.invalidObjectDefinition, problem);
    return this.known.get(key);
  }

  private keyOf(name: string): string {
    const dot = name.indexOf('.');
    if (this.known.has(name) || (dot >= 0 && this.schemas.has(name.slice(0, dot)))) return name;
    const bare = name.slice(dot + 1);
    const [only, another] = this.fullNames.get(bare) ?? [];
    return only && !another ? foldName(only.name) : bare;
  }
}

function viewOf({ name, columns }: SchemaView, query: ast.Query, environment: Environment): CatalogEntry {
  const { at } = query;
  const nameOf = (text: string): ast.Name => ({ text, at });
  return defineView(
    {
      kind: 'create view',
      name: nameOf(name),
      columns: columns.map(nameOf),
      onExisting: 'replace',
      temporary: false,
      query,
      source: '',
      at,
    },
    environment,
  );
}

/** `adjust` changes the outline of each view. */
export function outlineEnvironment(
  { tables, views, derivedTables }: Schema,
  readers: readonly StatementReader[],
  adjust: (query: ast.Query) => ast.Query = (query) => query,
): Environment {
  const catalog = new LenientCatalog([
    ...tables,
    ...tables.flatMap(({ partitions }) => partitions),
    ...views,
    ...derivedTables,
  ]);
  const absent = (): never => {
    throw internalError('an outline has no values');
  };
  const evaluate: Environment['evaluate'] = (expr) => (expr.kind === 'literal' ? expr.value : absent());
  const environment = {
    catalog,
    parameter: absent,
    describeFile: absent,
    residentColumns: () => [],
    evaluate,
    now: () => 0n,
  };
  for (const table of tables) {
    const columns = table.columns.map(({ name }) => ({ name, type: BOOLEAN, notNull: false }));
    const entry = plainTable(table.name, columns);
    for (const { name } of [table, ...table.partitions]) catalog.known.set(foldName(name), entry);
  }
  for (const { name } of derivedTables)
    catalog.problems.set(
      foldName(name),
      `${quoted(name)} stores the result of a query, so the schema does not list its columns`,
    );
  for (const view of views) {
    const key = foldName(view.name);
    try {
      catalog.problems.delete(key);
      catalog.known.set(
        key,
        withAnyReader(readers, (read) => viewOf(view, adjust(defined(read(view.query).reads[0])), environment)),
      );
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
      catalog.problems.set(key, `the view ${quoted(view.name)} cannot be read: ${error.message.replace(POSITION, '')}`);
    }
  }
  return environment;
}
