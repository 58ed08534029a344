// One connection's settings and transaction. It runs one statement at a time.
import { Scheduler } from '../executor/scheduling/scheduler.js';
import type { WorkerPool } from '../executor/scheduling/worker-pool.js';
import { residentsOf } from '../gpu/residents.js';
import { Arena } from '../kernels/arena.js';
import type * as ast from '../parser/ast.js';
import { parseOne } from '../parser/parse.js';
import type { Platform } from '../platform/platform.js';
import { Pins } from '../storage/buffer-pool.js';
import type { Database, Transaction } from '../storage/database.js';
import { blaming, PleatError, SqlState } from '../types/errors.js';
import type { Watcher } from '../types/progress.js';
import { type Settings, settingName, showSetting, withSetting } from '../types/settings.js';
import type { ConversionOptions } from './js-values.js';
import type { ParameterSet } from './parameters.js';
import { changeResult, type Result, textResult } from './result.js';
import { StatementRun } from './statement-run.js';

export interface SessionOptions extends ConversionOptions {
  readonly platform: Platform;
  readonly workers: WorkerPool;
  /** What RESET goes back to. */
  readonly settings: Settings;
  readonly readOnly: boolean;
}

/** Appending leaves little behind, so its garbage waits until there is this much. */
const MOST_FRESH_BYTES = 256 * 1024;
const LIST_TABLES = 'SELECT table_name AS name FROM information_schema.tables ORDER BY 1';

function writes(statement: ast.Statement): boolean {
  if (statement.kind === 'explain') return statement.analyze && writes(statement.statement);
  return !['query', 'load', 'unload'].includes(statement.kind);
}

export class Session {
  private settings: Settings;
  /** The one that BEGIN opened. */
  private transaction: Transaction | undefined;

  constructor(
    readonly database: Database,
    private readonly options: SessionOptions,
  ) {
    this.settings = options.settings;
  }

  async run(statement: ast.Statement, parameters: ParameterSet, watcher: Watcher): Promise<Result> {
    switch (statement.kind) {
      case 'begin':
      case 'commit':
      case 'rollback':
        this.control(statement.kind);
        return changeResult();
      case 'set':
        this.set(statement.name, statement.value);
        return changeResult();
      case 'show': {
        const name = blaming(statement.name.at, () => settingName(statement.name.text));
        return textResult(name, [showSetting(this.settings, name)]);
      }
      case 'show tables':
        return this.runInTransaction(parseOne('query', LIST_TABLES), parameters, watcher);
      default:
        return this.runInTransaction(statement, parameters, watcher);
    }
  }

  private control(command: 'begin' | 'commit' | 'rollback'): void {
    const { database, transaction } = this;
    if (command === 'begin') {
      if (transaction) throw new PleatError(SqlState.activeTransaction, 'a transaction is already open');
      this.transaction = database.begin();
      return;
    }
    if (!transaction) throw new PleatError(SqlState.noActiveTransaction, 'no transaction is open');
    database[command](transaction);
    this.transaction = undefined;
    database.collectGarbage();
  }

  private set({ text, at }: ast.Name, value: string | undefined): void {
    this.settings = blaming(at, () => {
      const name = settingName(text);
      return withSetting(this.settings, name, value ?? String(this.options.settings[name]));
    });
    this.database.budget.limit = this.settings.memory_limit;
    residentsOf(this.database.pool).trim(this.settings.gpu_memory_limit);
  }

  private async runInTransaction(
    statement: ast.Statement,
    parameters: ParameterSet,
    watcher: Watcher,
  ): Promise<Result> {
    const { database, settings, options } = this;
    const { platform, workers, readOnly } = options;
    if (readOnly && writes(statement))
      throw new PleatError(SqlState.readOnlyTransaction, 'the connection is read-only');
    let onlyAppended = false;
    const arena = new Arena(database.budget.address);
    const pins = new Pins(database.pool);
    const scheduler = new Scheduler(platform, workers, settings, arena, watcher);
    const transaction = this.transaction ?? database.begin();
    try {
      scheduler.checkCancelled();
      const resources = { platform, settings, scheduler, arena, pins };
      const run = new StatementRun(transaction.catalog, resources, parameters, options);
      const result = await run.run(statement);
      transaction.catalog = run.catalog;
      onlyAppended = statement.kind === 'insert';
      if (!this.transaction) database.commit(transaction);
      return result;
    } finally {
      if (!this.transaction) database.rollback(transaction);
      pins.release();
      arena.destroy();
      if (writes(statement) && (!onlyAppended || database.pool.freshBytes > MOST_FRESH_BYTES))
        database.collectGarbage();
    }
  }
}
