import { pacerOf } from '../executor/scheduling/scheduler.js';
import { WorkerPool } from '../executor/scheduling/worker-pool.js';
import { startRuntime } from '../kernels/runtime.js';
import type { Statement } from '../parser/ast.js';
import { parse } from '../parser/parse.js';
import { NO_FILES } from '../platform/files.js';
import type { Platform } from '../platform/platform.js';
import { useTemporaryFiles } from '../storage/temporary-file.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import type { Watcher } from '../types/progress.js';
import { defaultSettings, withSetting } from '../types/settings.js';
import type { ConversionOptions } from './js-values.js';
import { describeGiven, registration, type TableData } from './load-data.js';
import { type Lease, leaseDatabase } from './open-databases.js';
import { type Parameters, ParameterSet } from './parameters.js';
import { changeResult, type Result, type Row } from './result.js';
import { Session } from './session.js';

export interface ConnectOptions extends ConversionOptions {
  /** By default, one for each core. */
  readonly threads?: number;
  /** Bytes, or a size such as `'512MB'`. It covers the tables in memory and the work of queries. */
  readonly memoryLimit?: number | string;
  readonly readOnly?: boolean;
  /** With `false`, SQL can neither read nor write any file. */
  readonly fileAccess?: boolean;
  /** For what does not fit the memory limit. By default it is the database's folder, or else the system's. */
  readonly tempDirectory?: string;
}

export type QueryOptions = Watcher;

export interface ExecOptions extends QueryOptions {
  /** Given each statement's result. The script waits for it, so it must not wait for this connection. */
  readonly onResult?: (result: Result) => void | Promise<void>;
}

/** The values of each option; undefined where a setting checks them. */
const OPTIONS: Record<keyof ConnectOptions, readonly unknown[] | undefined> = {
  threads: undefined,
  memoryLimit: undefined,
  readOnly: [true, false],
  fileAccess: [true, false],
  tempDirectory: undefined,
  bigints: ['auto', 'always'],
  decimals: ['number', 'string'],
  timestamps: ['date', 'string'],
};

let workers: WorkerPool | undefined;

/** The garbage collector cannot see kernel memory, so this frees that of a connection left open. */
const abandoned = new FinalizationRegistry<() => Promise<void>>((release) => void release());

function asPleatError(error: unknown): PleatError {
  if (error instanceof PleatError) return error;
  if (error instanceof RangeError && error.message.includes('call stack'))
    return new PleatError(SqlState.statementTooComplex, 'the statement is nested too deeply');
  return new PleatError(SqlState.internalError, `internal error: ${String(error)}`, undefined, { cause: error });
}

function rethrow(error: unknown): never {
  throw asPleatError(error);
}

function checkedRunOptions(given: ExecOptions | undefined): ExecOptions {
  const options = given ?? {};
  if (options.signal !== undefined && !(options.signal instanceof AbortSignal))
    throw new PleatError(SqlState.invalidParameterValue, 'signal must be an AbortSignal');
  if (options.onProgress !== undefined && typeof options.onProgress !== 'function')
    throw new PleatError(SqlState.invalidParameterValue, 'onProgress must be a function');
  return options;
}

/** Apart from the connection, which its closure would otherwise keep alive. */
function releaser(session: Session, lease: Lease): () => Promise<void> {
  return () => {
    session.close();
    return lease.release();
  };
}

/** Calls that overlap run one after another, in the order in which they were made. */
export class Connection {
  #session: Session | undefined;
  readonly #release: () => Promise<void>;
  #closing: Promise<void> | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(session: Session, lease: Lease) {
    this.#session = session;
    this.#release = releaser(session, lease);
    abandoned.register(this, this.#release, this);
  }

  /** The bytes that count against the memory limit: the tables, and the work of a running statement. */
  get memoryUsed(): number {
    return this.#session?.database.budget.used ?? 0;
  }

  /** Runs statements until one fails. Outside BEGIN, each commits on its own. A syntax error anywhere runs none. */
  async exec(sql: string, options?: ExecOptions): Promise<void> {
    const { onResult, ...watcher } = checkedRunOptions(options);
    await this.#enqueue(sql, async (session, statements) => {
      for (const statement of statements) {
        const result = await session.run(statement, new ParameterSet(), watcher).catch(rethrow);
        await onResult?.(result);
      }
    });
  }

  /** Runs a statement. Given several, it runs them as `exec` does and gives the last result. */
  async query<R = Row>(sql: string, parameters?: Parameters, options?: QueryOptions): Promise<Result<R>> {
    const watcher = checkedRunOptions(options);
    const values = new ParameterSet(parameters ?? undefined);
    return this.#enqueue(sql, async (session, statements) => {
      if (statements.length > 1 && !values.isEmpty)
        throw new PleatError(SqlState.syntaxError, `parameters need a single statement, not ${statements.length}`);
      let result = changeResult();
      for (const statement of statements) result = await session.run(statement, values, watcher).catch(rethrow);
      return result as Result<R>;
    });
  }

  /** Copies data into a temporary table, which replaces any that was registered under the name. */
  async register(name: string, data: TableData): Promise<void> {
    const source = await describeGiven(name, data);
    await this.#enqueue('', (session) =>
      session.run(registration(source), new ParameterSet(), {}, source).catch(rethrow),
    );
  }

  /** Waits for the calls already made, rolls back an open transaction, and lets go of the database. Results stay readable. */
  async close(): Promise<void> {
    this.#session = undefined;
    abandoned.unregister(this);
    await (this.#closing ??= this.#queue.then(this.#release));
  }

  #enqueue<T>(sql: string, action: (session: Session, statements: readonly Statement[]) => Promise<T>): Promise<T> {
    const session = this.#session;
    if (!session) throw new PleatError(SqlState.connectionDoesNotExist, 'the connection is closed');
    if (typeof sql !== 'string') throw new PleatError(SqlState.invalidParameterValue, 'the SQL must be a string');
    const done = this.#queue.then(() => parse(sql)).then((statements) => action(session, statements), rethrow);
    // Until then, this keeps the connection from being taken for abandoned.
    const settle = (): unknown => this.#session;
    this.#queue = done.then(settle, settle);
    return done;
  }
}

function checkOptions(options: ConnectOptions): void {
  for (const [name, value] of Object.entries(options) as [keyof ConnectOptions, unknown][]) {
    const allowed = OPTIONS[name];
    if (!Object.hasOwn(OPTIONS, name)) {
      const hint = didYouMean(name, Object.keys(OPTIONS));
      throw new PleatError(SqlState.invalidParameterValue, `there is no option ${quoted(name)}${hint}`);
    }
    if (value !== undefined && allowed?.includes(value) === false) {
      const expected = allowed.map((choice) => JSON.stringify(choice)).join(' or ');
      throw new PleatError(SqlState.invalidParameterValue, `${name} must be ${expected}`);
    }
  }
}

/** @internal */
export async function openConnection(platform: Platform, path?: string, given?: ConnectOptions): Promise<Connection> {
  const options = given ?? {};
  if (path !== undefined && typeof path !== 'string')
    throw new PleatError(SqlState.invalidParameterValue, 'options come second: connect(undefined, options)');
  checkOptions(options);
  const { threads, memoryLimit, readOnly = false, tempDirectory } = options;
  if (tempDirectory !== undefined && typeof tempDirectory !== 'string')
    throw new PleatError(SqlState.invalidParameterValue, 'tempDirectory must be a path');
  if (path === '') throw new PleatError(SqlState.invalidParameterValue, 'the path is empty');
  let settings = defaultSettings(platform.cores);
  if (threads !== undefined) settings = withSetting(settings, 'threads', String(threads));
  if (memoryLimit !== undefined) settings = withSetting(settings, 'memory_limit', String(memoryLimit));
  const runtime = await startRuntime();
  workers ??= new WorkerPool(platform, runtime);
  const allowed = options.fileAccess === false ? { ...platform, ...NO_FILES } : platform;
  useTemporaryFiles(platform.temporaryFiles);
  const pace = pacerOf(platform);
  const opening = { readOnly, memoryLimit: settings.memory_limit, tempDirectory, pace };
  const lease = await leaseDatabase(platform, path === ':memory:' ? undefined : path, opening).catch(rethrow);
  if (memoryLimit !== undefined) lease.database.budget.limit = settings.memory_limit;
  return new Connection(
    new Session(lease.database, { ...options, platform: allowed, workers, settings, readOnly, pace }),
    lease,
  );
}
