// What a statement reads and writes. The planner resolves the names of its outline, and the columns that remain in the
// scans after pruning are those that it needs.
import { pruneColumns } from '../../optimizer/prune-columns.js';
import type * as ast from '../../parser/ast.js';
import { planStatement } from '../../planner/plan-statement.js';
import { inputsOf } from '../../planner/plan-walk.js';
import type { Environment } from '../../planner/scope.js';
import { defined } from '../../types/errors.js';
import { outlineEnvironment } from './outline-environment.js';
import type { Schema } from './schema.js';
import { type StatementReader, statementReaders, withAnyReader } from './statement-reader.js';
import type { Token } from './tokens.js';

/** The columns of each table. A table may be touched for none of them. */
export type Columns = Map<string, Set<string>>;

export interface Accesses {
  readonly reads: Columns;
  readonly writes: Columns;
}

/** A write through a view changes none of the columns by which that chooses its rows. */
function unfiltered(query: ast.Query): ast.Query {
  const { body } = query;
  if (body.kind === 'query') return { ...query, orderBy: [], body: unfiltered(body) };
  return body.kind === 'select' ? { ...query, orderBy: [], body: { ...body, where: undefined } } : query;
}

function columnsOf(queries: readonly ast.Query[], environment: Environment, takesRows = false): Columns {
  const found: Columns = new Map();
  for (const query of queries) {
    const pruned = pruneColumns(planStatement(query, environment).query);
    const plans = [pruned, ...pruned.shared.values()].map(({ plan }) => plan);
    for (const plan of plans) {
      plans.push(...inputsOf(plan));
      if (plan.kind !== 'scan') continue;
      const { table } = plan;
      const used = plan.columns.map(({ index }) => defined(table.columns[index]));
      const names = (takesRows && used.length > 0 ? table.columns : used).map(({ name }) => name);
      found.set(table.name, new Set([...(found.get(table.name) ?? []), ...names]));
    }
  }
  return found;
}

export class AccessFinder {
  private readonly reading: Environment;
  private readonly writing: Environment;

  private constructor(
    schema: Schema,
    private readonly readers: readonly StatementReader[],
  ) {
    this.reading = outlineEnvironment(schema, readers);
    this.writing = outlineEnvironment(schema, readers, unfiltered);
  }

  static async of(schema: Schema): Promise<AccessFinder> {
    return new AccessFinder(schema, await statementReaders(schema));
  }

  /** The name in the schema of a table that is written as `name`. */
  tableNamed(name: string): string | undefined {
    return this.reading.catalog.find(name)?.name;
  }

  accessesOf(tokens: readonly Token[]): Accesses {
    return withAnyReader(this.readers, (read) => {
      const { reads, writes, writesRows } = read(tokens);
      const written = [...columnsOf(writes ? [writes] : [], this.writing, writesRows)];
      return {
        reads: columnsOf(reads, this.reading),
        writes: new Map(written.filter(([, columns]) => columns.size > 0)),
      };
    });
  }
}
