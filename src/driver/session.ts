// One connection's settings and transaction. It runs one statement at a time, though streams go on beside that.
import { Scheduler } from '../executor/scheduling/scheduler.js';
import type { WorkerPool } from '../executor/scheduling/worker-pool.js';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { residentsOf } from '../gpu/residents.js';
import { Arena } from '../kernels/arena.js';
import { lacksAddresses } from '../kernels/runtime.js';
import type * as ast from '../parser/ast.js';
import { parseOne } from '../parser/parse.js';
import type { Environment, SystemRelations } from '../planner/scope.js';
import type { Files } from '../platform/files.js';
import type { Platform } from '../platform/platform.js';
import { Pins } from '../storage/buffer-pool.js';
import type { Catalog } from '../storage/catalog.js';
import type { Database, Transaction } from '../storage/database.js';
import type { Pace } from '../storage/file/database-file.js';
import { mergeCatalogs } from '../storage/merge-catalogs.js';
import { blaming, PleatError, SqlState } from '../types/errors.js';
import { unlessCancelled, type Watcher } from '../types/progress.js';
import { type Settings, settingName, showSetting, withSetting } from '../types/settings.js';
import { addAgain } from './add-again.js';
import { rethrowUnlessOfNulls } from './call-options.js';
import type { ConversionOptions } from './js-values.js';
import { ParameterSet } from './parameters.js';
import { PlanCache } from './plan-cache.js';
import { changeResult, type Result, type ResultColumn, textResult } from './result.js';
import { SessionState } from './session-state.js';
import { onlyAppends, onlyTouchesTemporary, writes } from './statement-effects.js';
import { StatementFiles } from './statement-files.js';
import { StatementRun } from './statement-run.js';
import { type FunctionSignature, type UserFunction, UserFunctions } from './user-functions.js';

export interface SessionOptions extends ConversionOptions {
  readonly platform: Platform;
  readonly workers: WorkerPool;
  /** What RESET goes back to. */
  readonly settings: Settings;
  readonly readOnly: boolean;
  readonly pace: Pace;
  readonly systemRelation?: SystemRelations;
}

/** What comes with a statement. */
export interface Call {
  readonly parameters: ParameterSet;
  readonly watcher: Watcher;
  readonly data?: PiecewiseFile;
}

type Action<T> = (run: StatementRun) => Promise<T>;

/** Appending leaves little behind, so its garbage waits until there is this much. */
const MOST_FRESH_BYTES = 256 * 1024;
const LIST_TABLES = 'SELECT table_name AS name FROM information_schema.tables ORDER BY 1';

export function closedConnection(): PleatError {
  return new PleatError(SqlState.connectionDoesNotExist, 'the connection is closed');
}

export class Session {
  readonly plans = new PlanCache();
  private readonly functions: UserFunctions;
  private readonly state: SessionState;
  private readonly streams = new Set<AsyncGenerator<Result, void>>();
  private ownSettings: Settings;
  private isClosed = false;
  private openScopes = 0;

  constructor(
    readonly database: Database,
    private readonly options: SessionOptions,
  ) {
    this.ownSettings = options.settings;
    this.functions = new UserFunctions(options);
    this.state = new SessionState(database);
  }

  get inTransaction(): boolean {
    return this.state.transaction !== undefined;
  }

  /** Those that this connection may reach. */
  get files(): Files {
    return this.options.platform;
  }

  /** Two of them belong to the database, which other connections may share. */
  private get settings(): Settings {
    const { budget, pool } = this.database;
    const spill = pool.maySpill ? 'on' : 'off';
    if (this.ownSettings.memory_limit !== budget.limit || this.ownSettings.spill !== spill)
      this.ownSettings = { ...this.ownSettings, memory_limit: budget.limit, spill };
    return this.ownSettings;
  }

  /** A new session on the same database, with the options that this one began with. */
  sibling(files: Files, systemRelation?: SystemRelations): Session {
    const { database, options } = this;
    return new Session(database, { ...options, platform: { ...options.platform, ...files }, systemRelation });
  }

  run(statement: ast.Statement, call: Call): Promise<Result> {
    const isWrite = writes(statement);
    if (isWrite === undefined) return this.control(statement, call);
    const action: Action<Result> = (run) => run.perform(statement, isWrite, call.data);
    if (!isWrite) return this.read(call, action);
    const refuser = this.options.readOnly ? 'connection' : this.state.isReadOnly ? 'transaction' : undefined;
    if (refuser && !onlyTouchesTemporary(statement, this.state.temporary))
      return Promise.reject(new PleatError(SqlState.readOnlyTransaction, `the ${refuser} is read-only`));
    return this.write(onlyAppends(statement), call, action);
  }

  /** Only its first step needs the connection's turn. Any other statement than a query gives its whole result. */
  stream(statement: ast.Statement, call: Call, rows: number): AsyncGenerator<Result, void> {
    const batches: AsyncGenerator<Result, void> = this.batchesOf(statement, call, rows, () =>
      this.streams.delete(batches),
    );
    this.streams.add(batches);
    return batches;
  }

  describe(statement: ast.Statement, parameters: ParameterSet): Promise<readonly ResultColumn[]> {
    const call = { parameters, watcher: {} };
    if (statement.kind === 'show' || statement.kind === 'show tables')
      return this.run(statement, call).then(({ columns }) => columns);
    return this.read(call, (run) => run.describe(statement));
  }

  /** Lets a front end plan statements of its own on the connection's snapshot. */
  inspect<T>(attempt: (environment: Environment) => T): Promise<T> {
    return this.read({ parameters: new ParameterSet(), watcher: {} }, (run) => run.bind(attempt));
  }

  async checkNames(statement: ast.Statement): Promise<void> {
    await this.describe(statement, ParameterSet.ofNulls()).catch(rethrowUnlessOfNulls);
  }

  createFunction(name: string, signature: FunctionSignature, body: UserFunction): void {
    this.functions.add(name, signature, body);
    this.plans.forgetPlans();
  }

  /** Begins a transaction, or a savepoint within one, and returns how to end it. */
  beginScope(): (keeps: boolean) => Promise<void> {
    const { state } = this;
    const savepoint = state.transaction ? state.save(undefined) : undefined;
    if (!savepoint) state.begin();
    this.openScopes++;
    return async (keeps) => {
      this.openScopes--;
      if (!savepoint) await this.finish(keeps);
      else if (state.holds(savepoint)) {
        if (!keeps) state.rollBackTo(savepoint);
        state.release(savepoint);
      }
    };
  }

  checkOpen(): void {
    if (this.isClosed) throw closedConnection();
  }

  /** Ends the streams, and rolls back what is open. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled([...this.streams].map((stream) => stream.return()));
    this.state.close();
    this.functions.removeAll();
  }

  private async control(statement: ast.Statement, call: Call): Promise<Result> {
    const { state } = this;
    if (statement.kind === 'show tables') return this.run(parseOne('query', LIST_TABLES), call);
    call.parameters.checkAllUsed();
    if (statement.kind === 'show') {
      const name = blaming(statement.name.at, () => settingName(statement.name.text));
      return textResult(name, [showSetting(this.settings, name)]);
    }
    if (statement.kind === 'begin') state.begin(statement.readOnly);
    else if (statement.kind === 'commit' || statement.kind === 'rollback')
      await this.finish(statement.kind === 'commit');
    else if (statement.kind === 'savepoint') state.save(statement.name);
    else if (statement.kind === 'release') state.release(state.savepointNamed(statement.name));
    else if (statement.kind === 'rollback to') state.rollBackTo(state.savepointNamed(statement.name));
    else if (statement.kind === 'set') this.set(statement.name, statement.value);
    else await this.database.checkpoint(this.options.pace);
    return changeResult();
  }

  private async finish(commits: boolean): Promise<void> {
    const { database, state } = this;
    if (this.openScopes > 0)
      throw new PleatError(
        SqlState.invalidTransactionTermination,
        'a transaction callback commits by returning, and rolls back by throwing',
      );
    const transaction = state.openTransaction();
    let isCommitted = false;
    try {
      if (commits && transaction.catalog !== transaction.base)
        await database.exclusively(() => this.commit(transaction));
      isCommitted = commits;
    } finally {
      state.end(isCommitted);
      if (!isCommitted || transaction.rewritten.size > 0 || database.pool.freshBytes > MOST_FRESH_BYTES)
        database.collectGarbage();
    }
  }

  private async commit(transaction: Transaction): Promise<void> {
    const { database, options } = this;
    const { catalog, additions } = mergeCatalogs(transaction, database.catalog);
    await this.withRun(catalog, { parameters: new ParameterSet(), watcher: {} }, async (run) => {
      for (const addition of additions) await addAgain(run, addition);
      await database.commit(run.catalog.shared, options.pace);
    });
  }

  private set({ text, at }: ast.Name, value: string | undefined): void {
    const { budget, pool } = this.database;
    const settings = blaming(at, () => {
      const name = settingName(text);
      return withSetting(this.settings, name, value ?? String(this.options.settings[name]));
    });
    [this.ownSettings, budget.limit, pool.maySpill] = [settings, settings.memory_limit, settings.spill === 'on'];
    pool.makeRoom();
    residentsOf(pool).trim(settings.gpu_memory_limit);
  }

  private async read<T>(call: Call, action: Action<T>): Promise<T> {
    const { transaction } = this.state;
    const snapshot = transaction ?? this.database.begin();
    try {
      return await this.withRun(snapshot.catalog, call, action);
    } finally {
      if (!transaction) this.database.end(snapshot);
    }
  }

  private async *batchesOf(
    statement: ast.Statement,
    call: Call,
    rows: number,
    onEnd: () => void,
  ): AsyncGenerator<Result, void> {
    const { database, state } = this;
    const snapshot = database.begin();
    const { catalog } = state.transaction ?? snapshot;
    try {
      if (statement.kind !== 'query') {
        yield await this.run(statement, call);
        return;
      }
      // Rows that have been given out cannot be taken back, so only a start can be repeated, and no type may rest on a sample.
      for (let mayRepeat = true; ; mayRepeat = false) {
        const run = this.startRun(catalog, call, new StatementFiles(true));
        snapshot.catalog = run.catalog;
        let failure: unknown;
        try {
          for await (const batch of run.stream(statement, rows)) {
            mayRepeat = false;
            yield batch;
          }
          return;
        } catch (error) {
          failure = error;
        } finally {
          run.release();
        }
        if (!mayRepeat || !this.makesRoomAfter(failure)) throw failure;
      }
    } finally {
      database.end(snapshot);
      onEnd();
    }
  }

  /** Outside a transaction, a write waits for its turn and then begins, so it never meets a conflict. */
  private async write<T>(isAppend: boolean, call: Call, action: Action<T>): Promise<T> {
    const { database, state, options } = this;
    const { transaction } = state;
    const change = (catalog: Catalog): Promise<T> =>
      this.withRun(catalog, call, async (run) => {
        const result = await action(run);
        if (transaction) state.record(run.catalog.shared, isAppend);
        else await database.commit(run.catalog.shared, options.pace);
        return result;
      });
    let leavesLittle = false;
    try {
      const { signal } = call.watcher;
      const result = await (transaction
        ? change(transaction.catalog)
        : database.exclusively(() => change(database.catalog), signal && ((turn) => unlessCancelled(turn, signal))));
      leavesLittle = isAppend;
      return result;
    } finally {
      if (!leavesLittle || database.pool.freshBytes > MOST_FRESH_BYTES) database.collectGarbage();
    }
  }

  /** Something else must keep the catalog's blocks meanwhile. */
  private async withRun<T>(catalog: Catalog, call: Call, action: Action<T>): Promise<T> {
    const files = new StatementFiles();
    for (let hasEvicted = false; ;) {
      const run = this.startRun(catalog, call, files);
      let failure: unknown;
      try {
        const result = await action(run);
        this.state.temporary = run.catalog;
        return result;
      } catch (error) {
        failure = error;
      } finally {
        run.release();
      }
      if (files.widens(failure)) continue;
      if (hasEvicted || !this.makesRoomAfter(failure)) throw failure;
      hasEvicted = true;
    }
  }

  /** Whether a statement that found no addresses may find them now. */
  private makesRoomAfter(failure: unknown): boolean {
    return lacksAddresses(failure) && this.database.pool.evictAll();
  }

  private startRun(catalog: Catalog, { parameters, watcher }: Call, files: StatementFiles): StatementRun {
    const { database, settings, options, plans } = this;
    const { platform, workers, systemRelation } = options;
    const arena = new Arena(database.budget.address);
    const scheduler = new Scheduler(platform, workers, settings, arena, watcher);
    const resources = { platform, settings, scheduler, arena, pins: new Pins(database.pool), setAside: files.setAside };
    const repertoire = { plans, functions: this.functions.definitions, systemRelation, conversions: options };
    return new StatementRun(this.state.temporary.over(catalog), resources, parameters, files, repertoire);
  }
}
