// Takes one statement through the planner, the optimizer and the executor, starting from one snapshot.
import { executeQuery, executeWrite, forecastQuery, streamQuery, type Written } from '../executor/execute.js';
import type { Resources } from '../executor/execution.js';
import { updateIndexes } from '../executor/indexes/update-indexes.js';
import { Profile } from '../executor/profile.js';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { type FileTarget, writeFile } from '../formats/write/write-file.js';
import { explain } from '../optimizer/explain.js';
import type { PhysicalQuery } from '../optimizer/physical-plan.js';
import type * as ast from '../parser/ast.js';
import {
  defineTable,
  defineView,
  planReturning,
  planStatement,
  type StatementPlan,
} from '../planner/plan-statement.js';
import { type Literal, literal } from '../planner/expression.js';
import { checkSliceable } from '../planner/index-methods.js';
import type { Environment } from '../planner/scope.js';
import type { Write } from '../planner/write.js';
import type { Catalog } from '../storage/catalog.js';
import { type ColumnChunk, copyFragment } from '../storage/column-chunk.js';
import { readRows } from '../storage/read-rows.js';
import { spliceColumns } from '../storage/splice-columns.js';
import { columnZone, rowCount } from '../storage/statistics.js';
import { columnIndex, type RowGroup, type Table } from '../storage/table.js';
import { defined, internalError, unsupported } from '../types/errors.js';
import { changesTable, enforceConstraints, returnedRows } from './constraints.js';
import { loadIntoGpu, unloadFromGpu } from './gpu-columns.js';
import type { ConversionOptions } from './js-values.js';
import { keepRejects } from './load-data.js';
import { ParameterSet } from './parameters.js';
import type { Circumstances, ReadyPlan } from './plan-cache.js';
import { changeResult, Result, type ResultColumn, textResult } from './result.js';
import type { Runner } from './runner.js';
import { alterTable } from './schema/alter-table.js';
import { createIndex, drop, mayCreate, reindex } from './schema/create-and-drop.js';
import { checkViewsOf } from './schema/dependencies.js';
import { isPlanned } from './statement-effects.js';
import type { StatementFiles } from './statement-files.js';
import { type Repertoire, StatementPlanner } from './statement-planner.js';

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
  private readonly planner: StatementPlanner;

  constructor(
    public catalog: Catalog,
    private readonly resources: Resources,
    private readonly parameters: ParameterSet,
    private readonly files: StatementFiles,
    private readonly connection: Repertoire & { readonly conversions: ConversionOptions },
  ) {
    this.planner = new StatementPlanner(resources, files, connection);
  }

  /** Runs a user's statement. The bad rows of one that only reads go into a temporary table. */
  async perform(statement: ast.Statement, writes: boolean, data?: PiecewiseFile): Promise<Result> {
    this.resources.scheduler.checkCancelled();
    this.files.data = data;
    const result = await this.run(statement);
    const hasRead = isPlanned(statement) || (statement.kind === 'explain' && statement.analyze);
    for (const [table, rejects] of hasRead ? this.files.rejects : [])
      await keepRejects(this, table, [...rejects.values()], !writes);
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

  query(sql: string, extra?: Table, values: readonly Literal[] = []): Promise<Result> {
    const parameters = ParameterSet.ofLiterals((key) => defined(values[Number(key) - 1]));
    return this.runPlanned(
      this.connection.plans.parse(sql)[0] as ast.PlannedStatement,
      this.circumstances(extra, parameters),
    );
  }

  read(changes: Table, columns: readonly string[]): Literal[][] {
    const wanted = columns.map((name) => columnIndex(changes, name));
    const types = wanted.map((index) => defined(changes.columns[index]).type);
    const rows = readRows(changes, wanted, this.resources.pins, this.resources.arena);
    return rows.map((row) => row.map((value, i) => literal(value, defined(types[i]))));
  }

  bind<T>(attempt: (environment: Environment) => T): Promise<T> {
    return this.planner.bind(attempt, this.circumstances());
  }

  async *stream(statement: ast.Query, rows: number): AsyncGenerator<Result, void> {
    const now = this.circumstances();
    const plan = this.planner.cachedPlan(statement, now) ?? (await this.planner.plan(statement, now));
    if (this.files.rejects.size > 0) throw unsupported('rejects_table in a stream');
    let isEmpty = true;
    for await (const chunks of this.batchesOf(plan.query, rows)) {
      isEmpty = false;
      yield this.resultOf(plan, [chunks]);
      this.resources.scheduler.checkCancelled();
    }
    if (isEmpty) yield this.resultOf(plan, []);
  }

  async describe(statement: ast.Statement): Promise<readonly ResultColumn[]> {
    if (statement.kind === 'explain') return textResult('plan', []).columns;
    if (!isPlanned(statement)) return [];
    const plan = await this.bind((environment) => {
      const bound = planStatement(statement, environment);
      if (!bound.write) return bound.target ? undefined : bound;
      return 'returning' in statement ? planReturning(statement, bound.write.table, environment) : undefined;
    });
    return plan ? this.resultOf(plan, []).columns : [];
  }

  /** Gives back its memory and its pins. */
  release(): void {
    this.resources.pins.release();
    this.resources.arena.destroy();
  }

  async store(table: Table): Promise<void> {
    checkSliceable(table);
    const indexed = await updateIndexes(table, this.resources);
    this.catalog = this.catalog.with(indexed);
  }

  spliceColumns(table: Table, positions: readonly number[], values: Table): Promise<RowGroup[]> {
    const { scheduler, pins, arena } = this.resources;
    return scheduler.pace(spliceColumns(table, positions, values, pins, arena));
  }

  private circumstances(extra?: Table, parameters = this.parameters): Circumstances {
    return { catalog: this.catalog, settings: this.resources.settings, parameters, extra };
  }

  private async dispatch(statement: ast.Statement, extra?: Table): Promise<Result | undefined> {
    if (isPlanned(statement)) return this.runPlanned(statement, this.circumstances(extra));
    if (statement.kind === 'explain') return this.explain(statement.statement, statement.analyze);
    this.parameters.checkAllUsed();
    await this.command(statement);
    return undefined;
  }

  private async runPlanned(statement: ast.PlannedStatement, now: Circumstances): Promise<Result> {
    return this.execute(
      statement,
      this.planner.cachedPlan(statement, now) ?? (await this.planner.plan(statement, now)),
    );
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

  private resultOf({ query, names = [] }: ReadyPlan | StatementPlan, batches: readonly ColumnChunk[][]): Result {
    const columns = query.columns.map(({ type }, i) => ({ name: defined(names[i]), type }));
    return new Result({ columns, batches, conversions: this.connection.conversions });
  }

  private async select(plan: ReadyPlan, profile?: Profile): Promise<Result> {
    const types = plan.query.columns.map(({ type }) => type);
    const fragments = await executeQuery(plan.query, this.resources, profile);
    return this.resultOf(
      plan,
      fragments.map((fragment) => copyFragment(fragment, types)),
    );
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

  private async execute(statement: ast.PlannedStatement, plan: ReadyPlan, profile?: Profile): Promise<Result> {
    const { query, write, target } = plan;
    if (target) return this.export(target, query, profile);
    if (!write) return this.select(plan, profile);
    const { catalog } = this;
    const written = await this.write(write, query, profile);
    const changes = changesTable(write, written.changes);
    const table = write.adds && written.rowCount > 0 ? withAdvancedIdentities(written.table, changes) : written.table;
    this.catalog = catalog.with(table);
    if (written.rowCount > 0) await enforceConstraints(this, table, write, changes);
    if (!('returning' in statement) || !statement.returning) return changeResult(written.rowCount);
    const returning = await this.bind((environment) =>
      planReturning(statement, returnedRows(write, changes), { ...environment, catalog }),
    );
    return returning ? this.select(await this.planner.optimize(returning)) : changeResult(written.rowCount);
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
    const plan = await this.planner.freshPlan(statement, this.circumstances());
    const { query } = plan;
    if (!analyze) {
      const forecasts = await forecastQuery(query, this.resources);
      return textResult(
        'plan',
        explain(query, ({ id }) => ({ note: forecasts.get(id) })),
      );
    }
    const profile = new Profile(this.resources.arena, query.nodeCount);
    const started = performance.now();
    await this.execute(statement, plan, profile);
    const total = `Total time=${(performance.now() - started).toFixed(2)}ms`;
    return textResult('plan', [...explain(query, ({ id }) => profile.measurementOf(id)), total]);
  }
}
