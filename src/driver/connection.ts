import { pacerOf } from '../executor/scheduling/scheduler.js';
import { WorkerPool } from '../executor/scheduling/worker-pool.js';
import { startRuntime } from '../kernels/runtime.js';
import type { SystemRelations } from '../planner/scope.js';
import { type Files, NO_FILES } from '../platform/files.js';
import type { Platform } from '../platform/platform.js';
import { useTemporaryFiles } from '../storage/temporary-file.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import { defaultSettings, withSetting } from '../types/settings.js';
import type { ConversionOptions } from './js-values.js';
import { type Lease, leaseDatabase } from './open-databases.js';
import { rethrow } from './call-options.js';
import { Queryable } from './queryable.js';
import { closedConnection, Session } from './session.js';
import type { FunctionSignature, UserFunction } from './user-functions.js';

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

/** Apart from the connection, which its closure would otherwise keep alive. */
function releaser(session: Session, lease: Lease): () => Promise<void> {
  return () => session.close().finally(() => lease.release());
}

export class Connection extends Queryable implements AsyncDisposable {
  #session: Session | undefined;
  readonly #release: () => Promise<void>;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(session: Session, lease: Lease) {
    super();
    this.#session = session;
    this.#release = releaser(session, lease);
    abandoned.register(this, this.#release, this);
  }

  /** The bytes that count against the memory limit: the tables, and the work of a running statement. */
  get memoryUsed(): number {
    return this.#session?.database.budget.used ?? 0;
  }

  /** @internal */
  protected get session(): Session {
    if (!this.#session) throw closedConnection();
    return this.#session;
  }

  /** @internal Another connection to this database, even one in memory. It must be closed before this one. */
  sibling(files: Files, systemRelation?: SystemRelations): Connection {
    const { database } = this.session;
    return new Connection(this.session.sibling(files, systemRelation), { database, release: () => Promise.resolve() });
  }

  /** Makes a function callable from this connection's SQL. It is not called for a NULL argument, and the result is then NULL. */
  createFunction(name: string, signature: FunctionSignature, body: UserFunction): void {
    this.session.createFunction(name, signature, body);
  }

  /** Waits for the calls already made, ends open streams, rolls back an open transaction, and lets go of the database. Results stay readable. */
  async close(): Promise<void> {
    this.#session = undefined;
    abandoned.unregister(this);
    this.#closing ??= this.turns.take(this.#release).catch((error: unknown) => {
      // If it gave up waiting for a transaction, it can be tried again.
      this.#closing = undefined;
      throw error;
    });
    await this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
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
