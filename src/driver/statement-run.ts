// Takes one statement through the planner, the optimizer and the executor, starting from one snapshot.
import { executeQuery, executeWrite, forecastQuery, streamQuery, type Written } from '../executor/execute.js';
import type { Resources } from '../executor/execution.js';
import { updateIndexes } from '../executor/indexes/hash-index.js';
import { DataOracle } from '../executor/oracle.js';
import { Profile } from '../executor/profile.js';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { type FileTarget, writeFile } from '../formats/write/write-file.js';
import { explain } from '../optimizer/explain.js';
import { optimize } from '../optimizer/optimize.js';
import type { PhysicalQuery } from '../optimizer/physical-plan.js';
import type * as ast from '../parser/ast.js';
import {
  defineTable,
  defineView,
  planReturning,
  planStatement,
  type StatementPlan,
} from '../planner/plan-statement.js';
import type { Environment } from '../planner/scope.js';
import type { Write } from '../planner/write.js';
import type { Catalog } from '../storage/catalog.js';
import { type ColumnChunk, copyFragment } from '../storage/column-chunk.js';
import { columnZone, rowCount } from '../storage/statistics.js';
import type { Table } from '../storage/table.js';
import { defined, internalError } from '../types/errors.js';
import { changesTable, enforceConstraints, returnedRows } from './constraints.js';
import { loadIntoGpu, residentColumns, unloadFromGpu } from './gpu-columns.js';
import type { ConversionOptions } from './js-values.js';
import { keepRejects } from './load-data.js';
import type { ParameterSet } from './parameters.js';
import { changeResult, Result, textResult } from './result.js';
import type { Runner } from './runner.js';
import { alterTable } from './schema/alter-table.js';
import { createIndex, drop, mayCreate, reindex } from './schema/create-and-drop.js';
import { checkViewsOf } from './schema/dependencies.js';
import { type StatementFiles, UnknownFile } from './statement-files.js';

/** An identity column goes on after the farthest value that it has been given. */
function withAdvancedIdentities(table: Table, changes: Table): Table {
  const columns = table.columns.map((column, i) => {
    if (!column.identity) return column;
    const { start, step } = column.identity;
    const { min, max } = columnZone(changes, i);
    const next = (step > 0n ? max : min) + step;
    return (next - start) * step > 0n ? { ...column, identity: { ...column.identity, start: next } } : column;
  });
  return { ...table, columns };
}

export class StatementRun implements Runner {
  private readonly oracle: DataOracle;
  private readonly now = BigInt(Date.now()) * 1000n;

  constructor(
    public catalog: Catalog,
    private readonly resources: Resources,
    private readonly parameters: ParameterSet,
    private readonly files: StatementFiles,
    private readonly conversions: ConversionOptions,
  ) {
    this.oracle = new DataOracle(resources);
  }

  /** Runs a user's statement. The bad rows of one that only reads go into a temporary table. */
  async perform(statement: ast.Statement, writes: boolean, data?: PiecewiseFile): Promise<Result> {
    this.files.data = data;
    const result = await this.run(statement);
    for (const [table, rejects] of this.files.rejects) await keepRejects(this, table, [...rejects.values()], !writes);
    return result;
  }

  async run(statement: ast.Statement, extra?: Table): Promise<Result> {
    const subject = statement.kind === 'explain' ? statement.statement : statement;
    if ('onExisting' in subject && !mayCreate(this.catalog, subject)) return changeResult();
    const result = await this.dispatch(statement, extra);
    if ('onExisting' in subject && subject.onExisting === 'replace') await checkViewsOf(this, subject.name.text);
    return result ?? changeResult();
  }

  load(statement: ast.Statement, data: PiecewiseFile): Promise<Result> {
    this.files.data = data;
    return this.run(statement);
  }

  async bind<T>(attempt: (environment: Environment) => T, extra?: Table): Promise<T> {
    const environment: Environment = {
      catalog: extra ? this.catalog.with(extra) : this.catalog,
      now: this.now,
      parameter: (key) => this.parameters.bind(key),
      evaluate: (expr) => this.oracle.evaluate(expr),
      residentColumns: () => residentColumns(this.catalog, this.resources.pins.pool),
      describeFile: (request) => this.files.sourceOf(request),
    };
    for (;;) {
      try {
        return attempt(environment);
      } catch (error) {
        if (!(error instanceof UnknownFile)) throw error;
        await this.files.lookAt(error.request, this.resources);
      }
    }
  }

  async store(table: Table): Promise<void> {
    const indexed = await updateIndexes(table, this.resources);
    this.catalog = this.catalog.with(indexed);
  }

  private async dispatch(statement: ast.Statement, extra?: Table): Promise<Result | undefined> {
    switch (statement.kind) {
      case 'query':
      case 'insert':
      case 'update':
      case 'delete':
      case 'copy':
      case 'copy to':
      case 'create table as': {
        const plan = await this.plan(statement, extra);
        return this.execute(statement, plan, await this.optimize(plan));
      }
      case 'explain':
        return this.explain(statement.statement, statement.analyze);
      default:
        this.parameters.checkAllUsed();
        await this.command(statement);
        return undefined;
    }
  }

  private async command(statement: ast.Statement): Promise<void> {
    if (statement.kind === 'create table')
      await this.store(await this.bind((environment) => defineTable(statement, environment)));
    else if (statement.kind === 'create view')
      this.catalog = this.catalog.with(await this.bind((environment) => defineView(statement, environment)));
    else if (statement.kind === 'create index') await createIndex(this, statement);
    else if (statement.kind === 'alter table') await alterTable(this, statement);
    else if (statement.kind === 'drop') await drop(this, statement);
    else if (statement.kind === 'reindex') await reindex(this, statement.name);
    else if (statement.kind === 'load') await loadIntoGpu(statement, this.catalog, this.resources);
    else if (statement.kind === 'unload') unloadFromGpu(statement, this.catalog, this.resources.pins.pool);
    else throw internalError(`${statement.kind} is for the session`);
  }

  private async plan(statement: ast.PlannedStatement, extra?: Table): Promise<StatementPlan> {
    const plan = await this.bind((environment) => {
      const bound = planStatement(statement, environment);
      // Its faults must show before any work is done, and even if no row changes.
      if (bound.write && 'returning' in statement)
        planReturning(statement, { ...bound.write.table, rowGroups: [] }, environment);
      return bound;
    }, extra);
    this.parameters.checkAllUsed();
    return plan;
  }

  private optimize({ query, builder }: StatementPlan): Promise<PhysicalQuery> {
    return optimize(query, builder, this.resources.settings, this.oracle);
  }

  private async select({ names = [] }: StatementPlan, query: PhysicalQuery, profile?: Profile): Promise<Result> {
    const types = query.columns.map(({ type }) => type);
    const batches = (await executeQuery(query, this.resources, profile)).map((fragment) =>
      copyFragment(fragment, types),
    );
    const columns = types.map((type, i) => ({ name: defined(names[i]), type }));
    return new Result({ columns, batches, conversions: this.conversions });
  }

  private async *batchesOf(query: PhysicalQuery, rows: number, profile?: Profile): AsyncGenerator<ColumnChunk[]> {
    const types = query.columns.map(({ type }) => type);
    for await (const fragment of streamQuery(query, this.resources, rows, profile)) yield copyFragment(fragment, types);
  }

  private async export(target: FileTarget, query: PhysicalQuery, profile?: Profile): Promise<Result> {
    return changeResult(
      await writeFile(target, this.resources.platform, (rows) => this.batchesOf(query, rows, profile)),
    );
  }

  private async execute(
    statement: ast.PlannedStatement,
    plan: StatementPlan,
    query: PhysicalQuery,
    profile?: Profile,
  ): Promise<Result> {
    const { write, target } = plan;
    if (target) return this.export(target, query, profile);
    if (!write) return this.select(plan, query, profile);
    const { catalog } = this;
    const written = await this.write(write, query, profile);
    const changes = changesTable(write, written.changes);
    const table = write.adds && written.rowCount > 0 ? withAdvancedIdentities(written.table, changes) : written.table;
    this.catalog = catalog.with(table);
    if (written.rowCount > 0) await enforceConstraints(this, table, write, changes);
    if (!('returning' in statement)) return changeResult(written.rowCount);
    const returning = await this.bind((environment) =>
      planReturning(statement, returnedRows(write, changes), { ...environment, catalog }),
    );
    return returning ? this.select(returning, await this.optimize(returning)) : changeResult(written.rowCount);
  }

  /** Deleting every row takes no memory, so that it can make room when memory is short. */
  private async write(write: Write, query: PhysicalQuery, profile?: Profile): Promise<Written> {
    const { table, adds, old } = write;
    const { plan } = query;
    const deletesAll = !adds && old.length === 0 && plan.kind === 'scan' && plan.conditions.length === 0 && !profile;
    if (deletesAll) return { table: { ...table, rowGroups: [] }, rowCount: rowCount(table), changes: [] };
    return executeWrite(query, write, this.resources, profile);
  }

  private async explain(statement: ast.PlannedStatement, analyze: boolean): Promise<Result> {
    const plan = await this.plan(statement);
    const query = await this.optimize(plan);
    if (!analyze) {
      const forecasts = await forecastQuery(query, this.resources);
      return textResult(
        'plan',
        explain(query, ({ id }) => ({ note: forecasts.get(id) })),
      );
    }
    const profile = new Profile(this.resources.arena, query.nodeCount);
    const started = performance.now();
    await this.execute(statement, plan, query, profile);
    const total = `Total time=${(performance.now() - started).toFixed(2)}ms`;
    return textResult('plan', [...explain(query, ({ id }) => profile.measurementOf(id)), total]);
  }
}
