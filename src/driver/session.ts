// One connection's settings and transaction. It runs one statement at a time.
import { Scheduler } from '../executor/scheduling/scheduler.js';
import type { WorkerPool } from '../executor/scheduling/worker-pool.js';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { residentsOf } from '../gpu/residents.js';
import { Arena } from '../kernels/arena.js';
import type * as ast from '../parser/ast.js';
import { parseOne } from '../parser/parse.js';
import type { Platform } from '../platform/platform.js';
import { Pins } from '../storage/buffer-pool.js';
import { Catalog } from '../storage/catalog.js';
import type { Database, Transaction } from '../storage/database.js';
import type { Pace } from '../storage/file/database-file.js';
import { changedNames, mergeCatalogs } from '../storage/merge-catalogs.js';
import { blaming, PleatError, SqlState } from '../types/errors.js';
import { unlessCancelled, type Watcher } from '../types/progress.js';
import { type Settings, settingName, showSetting, withSetting } from '../types/settings.js';
import { addAgain } from './add-again.js';
import type { ConversionOptions } from './js-values.js';
import { ParameterSet } from './parameters.js';
import { changeResult, type Result, textResult } from './result.js';
import { StatementFiles } from './statement-files.js';
import { StatementRun } from './statement-run.js';

export interface SessionOptions extends ConversionOptions {
  readonly platform: Platform;
  readonly workers: WorkerPool;
  /** What RESET goes back to. */
  readonly settings: Settings;
  readonly readOnly: boolean;
  readonly pace: Pace;
}

type Action<T> = (run: StatementRun) => Promise<T>;

/** Appending leaves little behind, so its garbage waits until there is this much. */
const MOST_FRESH_BYTES = 256 * 1024;
const LIST_TABLES = 'SELECT table_name AS name FROM information_schema.tables ORDER BY 1';

function writes(statement: ast.Statement): boolean {
  if (statement.kind === 'explain') return statement.analyze && writes(statement.statement);
  return !['query', 'copy to', 'load', 'unload'].includes(statement.kind);
}

function onlyTouchesTemporary(statement: ast.Statement, temporary: Catalog): boolean {
  if ('temporary' in statement) return statement.temporary;
  const names = 'table' in statement ? [statement.table] : statement.kind === 'drop' ? statement.names : [];
  return names.length > 0 && names.every(({ text }) => temporary.find(text));
}

function onlyAppends(statement: ast.Statement): boolean {
  return statement.kind === 'copy' || (statement.kind === 'insert' && !statement.onConflict);
}

export class Session {
  private ownSettings: Settings;
  /** The one that BEGIN opened. */
  private transaction: Transaction | undefined;
  private temporary = new Catalog();
  private temporaryAtBegin = this.temporary;
  private readonly keeper = (): Catalog[] => [this.temporary, this.temporaryAtBegin];

  constructor(
    readonly database: Database,
    private readonly options: SessionOptions,
  ) {
    this.ownSettings = options.settings;
    database.keepers.add(this.keeper);
  }

  /** Two of them belong to the database, which other connections may share. */
  private get settings(): Settings {
    const { budget, pool } = this.database;
    const spill = pool.maySpill ? 'on' : 'off';
    if (this.ownSettings.memory_limit !== budget.limit || this.ownSettings.spill !== spill)
      this.ownSettings = { ...this.ownSettings, memory_limit: budget.limit, spill };
    return this.ownSettings;
  }

  async run(
    statement: ast.Statement,
    parameters: ParameterSet,
    watcher: Watcher,
    data?: PiecewiseFile,
  ): Promise<Result> {
    switch (statement.kind) {
      case 'begin':
        if (this.transaction) throw new PleatError(SqlState.activeTransaction, 'a transaction is already open');
        this.transaction = this.database.begin();
        this.temporaryAtBegin = this.temporary;
        return changeResult();
      case 'commit':
      case 'rollback':
        await this.finish(statement.kind);
        return changeResult();
      case 'checkpoint':
        await this.database.checkpoint(this.options.pace);
        return changeResult();
      case 'set':
        this.set(statement.name, statement.value);
        return changeResult();
      case 'show': {
        const name = blaming(statement.name.at, () => settingName(statement.name.text));
        return textResult(name, [showSetting(this.settings, name)]);
      }
      case 'show tables':
        return this.run(parseOne('query', LIST_TABLES), parameters, watcher);
      default: {
        const action: Action<Result> = (run) => run.perform(statement, writes(statement), data);
        if (!writes(statement)) return this.read(parameters, watcher, action);
        if (this.options.readOnly && !onlyTouchesTemporary(statement, this.temporary))
          throw new PleatError(SqlState.readOnlyTransaction, 'the connection is read-only');
        return this.write(onlyAppends(statement), parameters, watcher, action);
      }
    }
  }

  /** Rolls back what is open. */
  close(): void {
    if (this.transaction) this.database.end(this.transaction);
    this.database.keepers.delete(this.keeper);
  }

  private async finish(command: 'commit' | 'rollback'): Promise<void> {
    const { database, transaction } = this;
    if (!transaction) throw new PleatError(SqlState.noActiveTransaction, 'no transaction is open');
    try {
      if (command === 'commit' && transaction.catalog !== transaction.base)
        await database.exclusively(() => this.commit(transaction));
      if (command === 'commit') this.temporaryAtBegin = this.temporary;
    } finally {
      database.end(transaction);
      [this.transaction, this.temporary, this.temporaryAtBegin] = [undefined, this.temporaryAtBegin, new Catalog()];
      database.collectGarbage();
    }
  }

  private async commit(transaction: Transaction): Promise<void> {
    const { database, options } = this;
    const { catalog, additions } = mergeCatalogs(transaction, database.catalog);
    await this.withRun(catalog, new ParameterSet(), {}, async (run) => {
      for (const addition of additions) await addAgain(run, addition);
      await database.commit(run.catalog.layers.shared, options.pace);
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

  private async read<T>(parameters: ParameterSet, watcher: Watcher, action: Action<T>): Promise<T> {
    const snapshot = this.transaction ?? this.database.begin();
    try {
      return await this.withRun(snapshot.catalog, parameters, watcher, action);
    } finally {
      if (snapshot !== this.transaction) this.database.end(snapshot);
    }
  }

  /** Outside a transaction, a write waits for its turn and then begins, so it never meets a conflict. */
  private async write<T>(isAppend: boolean, parameters: ParameterSet, watcher: Watcher, action: Action<T>): Promise<T> {
    const { database, transaction, options } = this;
    const change = (catalog: Catalog): Promise<T> =>
      this.withRun(catalog, parameters, watcher, async (run) => {
        const result = await action(run);
        const { shared } = run.catalog.layers;
        if (!transaction) await database.commit(shared, options.pace);
        else {
          if (!isAppend) for (const name of changedNames(catalog, shared)) transaction.rewritten.add(name);
          transaction.catalog = shared;
        }
        return result;
      });
    let leavesLittle = false;
    try {
      const { signal } = watcher;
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
  private async withRun<T>(
    catalog: Catalog,
    parameters: ParameterSet,
    watcher: Watcher,
    action: Action<T>,
  ): Promise<T> {
    const { database, settings, options } = this;
    const { platform, workers } = options;
    const files = new StatementFiles();
    for (;;) {
      const arena = new Arena(database.budget.address);
      const pins = new Pins(database.pool);
      const scheduler = new Scheduler(platform, workers, settings, arena, watcher);
      const resources = { platform, settings, scheduler, arena, pins, setAside: files.setAside };
      try {
        scheduler.checkCancelled();
        const run = new StatementRun(this.temporary.over(catalog), resources, parameters, files, options);
        const result = await action(run);
        this.temporary = run.catalog.layers.temporary;
        return result;
      } catch (error) {
        if (!files.widens(error)) throw error;
      } finally {
        pins.release();
        arena.destroy();
      }
    }
  }
}
