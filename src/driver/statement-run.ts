// Takes one statement through the planner, the optimizer and the executor, against one snapshot.
import { executeQuery, executeWrite } from '../executor/execute.js';
import type { Resources } from '../executor/execution.js';
import { DataOracle } from '../executor/oracle.js';
import { Profile } from '../executor/profile.js';
import { sniffCsv } from '../formats/csv-sniffer.js';
import type { CsvRequest, CsvSource } from '../formats/csv-source.js';
import { explain } from '../optimizer/explain.js';
import { optimize } from '../optimizer/optimize.js';
import type { PhysicalQuery } from '../optimizer/physical-plan.js';
import type * as ast from '../parser/ast.js';
import { defineTable, defineView, planStatement, type StatementPlan } from '../planner/plan-statement.js';
import type { Environment } from '../planner/scope.js';
import type { Transaction } from '../storage/database.js';
import { drop, mayCreate } from './definitions.js';
import type { ConversionOptions } from './js-values.js';
import type { ParameterSet } from './parameters.js';
import { changeResult, queryResult, type Result, textResult } from './result.js';

/** The statements that read or change the catalog. */
export type CatalogStatement = Exclude<ast.Statement, { kind: 'begin' | 'commit' | 'rollback' | 'set' | 'show' }>;

/** Binding is synchronous, so it gives up at a file that has not been looked at, and starts again afterwards. */
class UnknownFile extends Error {
  constructor(readonly request: CsvRequest) {
    super(request.path);
  }
}

export class StatementRun {
  private readonly oracle: DataOracle;
  private readonly files = new Map<string, CsvSource>();
  private readonly environment: Environment;

  constructor(
    private readonly transaction: Transaction,
    private readonly resources: Resources,
    private readonly parameters: ParameterSet,
    private readonly conversions: ConversionOptions,
  ) {
    this.oracle = new DataOracle(resources.arena, resources.pins);
    this.environment = {
      catalog: transaction.catalog,
      now: BigInt(Date.now()) * 1000n,
      parameter: (key) => parameters.bind(key),
      evaluate: (expr) => this.oracle.evaluate(expr),
      describeCsv: (request) => {
        const source = this.files.get(JSON.stringify(request));
        if (!source) throw new UnknownFile(request);
        return source;
      },
    };
  }

  /** The transaction changes only when the statement has succeeded. */
  async run(statement: CatalogStatement): Promise<Result> {
    const { transaction, environment } = this;
    const { catalog } = transaction;
    if ('onExisting' in statement && !mayCreate(catalog, statement)) return changeResult();
    switch (statement.kind) {
      case 'drop':
        transaction.catalog = drop(catalog, statement);
        return changeResult();
      case 'create table':
        transaction.catalog = catalog.with(await this.bind(() => defineTable(statement, environment)));
        return changeResult();
      case 'create view':
        transaction.catalog = catalog.with(await this.bind(() => defineView(statement, environment)));
        return changeResult();
      case 'explain':
        return this.explain(statement.statement, statement.analyze);
      default: {
        const plan = await this.bind(() => planStatement(statement, environment));
        return this.execute(plan, this.optimize(plan));
      }
    }
  }

  private async bind<T>(attempt: () => T): Promise<T> {
    const { platform, arena, scheduler } = this.resources;
    for (;;) {
      try {
        const bound = attempt();
        this.parameters.checkAllUsed();
        return bound;
      } catch (error) {
        if (!(error instanceof UnknownFile)) throw error;
        const scratch = arena.child();
        const source = await sniffCsv(error.request, platform, scratch, () => {
          scheduler.checkCancelled();
        });
        this.files.set(JSON.stringify(error.request), source);
        scratch.reset();
      }
    }
  }

  private optimize({ query, builder }: StatementPlan): PhysicalQuery {
    return optimize(query, builder, this.resources.settings, this.oracle);
  }

  private async execute(
    { names = [], write }: StatementPlan,
    query: PhysicalQuery,
    profile?: Profile,
  ): Promise<Result> {
    if (!write) {
      const fragments = await executeQuery(query, this.resources, profile);
      const types = query.columns.map(({ type }) => type);
      return queryResult(names, types, fragments, this.conversions);
    }
    const { table, rowCount } = await executeWrite(query, write, this.resources, profile);
    this.transaction.catalog = this.transaction.catalog.with(table);
    return changeResult(rowCount);
  }

  private async explain(statement: ast.PlannedStatement, analyze: boolean): Promise<Result> {
    if ('onExisting' in statement && !mayCreate(this.transaction.catalog, statement)) return textResult('plan', []);
    const plan = await this.bind(() => planStatement(statement, this.environment));
    const query = this.optimize(plan);
    if (!analyze) return textResult('plan', explain(query));
    const profile = new Profile(this.resources.arena, query.nodeCount);
    const started = performance.now();
    await this.execute(plan, query, profile);
    const total = `Total time=${(performance.now() - started).toFixed(2)}ms`;
    return textResult('plan', [...explain(query, ({ id }) => profile.measurementOf(id)), total]);
  }
}
