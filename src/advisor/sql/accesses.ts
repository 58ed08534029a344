// What a statement reads and writes. The planner resolves the names of its outline, and the columns that remain in the
// scans after pruning are those that it needs.
import { pruneColumns } from '../../optimizer/prune-columns.js';
import type * as ast from '../../parser/ast.js';
import { defineView, planStatement } from '../../planner/plan-statement.js';
import { inputsOf } from '../../planner/plan-walk.js';
import type { Environment } from '../../planner/scope.js';
import { Catalog, type CatalogEntry } from '../../storage/catalog.js';
import { plainTable } from '../../storage/table.js';
import { groupBy } from '../../types/arrays.js';
import { defined, internalError, PleatError, quoted, SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import { BOOLEAN } from '../../types/sql-type.js';
import { DEFAULT_SCHEMAS, type Named, type Schema, type SchemaView } from './schema.js';
import { type StatementReader, statementReader } from './statement-reader.js';
import type { Token } from './tokens.js';

/** The columns of each table. A table may be touched for none of them. */
export type Columns = Map<string, Set<string>>;

export interface Accesses {
  readonly reads: Columns;
  readonly writes: Columns;
}

/** The position that a parser's or the planner's message ends with. */
export const POSITION = / \(line \d+, column \d+\)\n[^]*/;

/** It finds a name with or without its schema, where that is not ambiguous. */
class LenientCatalog extends Catalog {
  readonly known = new Map<string, CatalogEntry>();
  /** Why a view is not among them. */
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
    if (problem)
      throw new PleatError(SqlState.invalidObjectDefinition, `the view ${quoted(name)} cannot be read: ${problem}`);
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

export class AccessFinder {
  private readonly catalog: LenientCatalog;
  private readonly environment: Environment;

  private constructor(
    { tables, views }: Schema,
    private readonly read: StatementReader,
  ) {
    const catalog = (this.catalog = new LenientCatalog([
      ...tables,
      ...tables.flatMap(({ partitions }) => partitions),
      ...views,
    ]));
    const absent = (): never => {
      throw internalError('an outline has no values');
    };
    const evaluate: Environment['evaluate'] = (expr) => (expr.kind === 'literal' ? expr.value : absent());
    this.environment = { catalog, parameter: absent, describeFile: absent, evaluate, now: 0n };
    for (const table of tables) {
      const entry = plainTable(
        table.name,
        table.columns.map(({ name }) => ({ name, type: BOOLEAN, notNull: false })),
      );
      for (const { name } of [table, ...table.partitions]) catalog.known.set(foldName(name), entry);
    }
    for (const view of views) this.addView(view);
  }

  static async of(schema: Schema): Promise<AccessFinder> {
    return new AccessFinder(schema, await statementReader(schema.dialect));
  }

  /** The name in the schema of a table that is written as `name`. */
  tableNamed(name: string): string | undefined {
    return this.catalog.find(name)?.name;
  }

  accessesOf(tokens: readonly Token[]): Accesses {
    const { reads, writes } = this.read(tokens);
    const written = [...this.columnsOf(writes ? [writes] : [])].filter(([, columns]) => columns.size > 0);
    return { reads: this.columnsOf(reads), writes: new Map(written) };
  }

  private addView({ name, columns, query: tokens }: SchemaView): void {
    try {
      const query = defined(this.read(tokens).reads[0]);
      const nameOf = (text: string): ast.Name => ({ text, at: query.at });
      const statement = {
        kind: 'create view',
        name: nameOf(name),
        columns: columns.map(nameOf),
        onExisting: 'replace',
        query,
        source: '',
        at: query.at,
      } as const;
      this.catalog.problems.delete(foldName(name));
      this.catalog.known.set(foldName(name), defineView(statement, this.environment));
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
      this.catalog.problems.set(foldName(name), error.message.replace(POSITION, ''));
    }
  }

  private columnsOf(queries: readonly ast.Query[]): Columns {
    const found: Columns = new Map();
    for (const query of queries) {
      const pruned = pruneColumns(planStatement(query, this.environment).query);
      const plans = [pruned, ...pruned.shared.values()].map(({ plan }) => plan);
      for (const plan of plans) {
        plans.push(...inputsOf(plan));
        if (plan.kind !== 'scan') continue;
        const columns = found.get(plan.table.name) ?? new Set();
        for (const { index } of plan.columns) columns.add(defined(plan.table.columns[index]).name);
        found.set(plan.table.name, columns);
      }
    }
    return found;
  }
}
