// What a connection and a transaction both offer.
import type { Statement } from '../parser/ast.js';
import type { Environment } from '../planner/scope.js';
import type { Files } from '../platform/files.js';
import { PleatError, SqlState } from '../types/errors.js';
import type { Watcher } from '../types/progress.js';
import {
  asPleatError,
  type ExecOptions,
  type QueryOptions,
  rethrow,
  rethrowUnplaced,
  type StreamOptions,
  watcherOf,
} from './call-options.js';
import { describeGiven, insertion, registration, type TableData } from './load-data.js';
import { type Parameter, type Parameters, ParameterSet } from './parameters.js';
import { changeResult, type Result, type ResultColumn, type Row } from './result.js';
import type { Session } from './session.js';
import { Turns } from './turns.js';

/** It is parsed once, and planned again only when the schema or the types of its parameters change. */
export interface PreparedStatement<R = Row> {
  readonly sql: string;
  query(parameters?: Parameters, options?: QueryOptions): Promise<Result<R>>;
  stream(parameters?: Parameters, options?: StreamOptions): AsyncGenerator<Result<R>, void>;
  /** The columns that it would give for these values. It does not run. */
  describe(parameters?: Parameters): Promise<readonly ResultColumn[]>;
}

const DEFAULT_BATCH_SIZE = 2048;
/** A callback that keeps other calls waiting so long without running any of its own is taken to be waiting for them. */
const MOST_IDLE_SECONDS = 10;

function onlyStatement(statements: readonly Statement[]): Statement {
  const [statement, other] = statements;
  if (statement && !other) return statement;
  throw new PleatError(SqlState.syntaxError, `this needs a single statement, not ${statements.length}`);
}

function parsed(session: Session, sql: string): readonly Statement[] {
  if (typeof sql !== 'string') throw new PleatError(SqlState.invalidParameterValue, 'the SQL must be a string');
  try {
    return session.plans.parse(sql);
  } catch (error) {
    throw asPleatError(error);
  }
}

/** Calls that overlap run one after another, in the order in which they were made. */
export abstract class Queryable {
  /** @internal */
  protected readonly turns = new Turns();
  /** How many calls have been made. */
  #calls = 0;

  /** @internal It throws once no more calls are allowed. */
  protected abstract get session(): Session;

  /** Whether a transaction is open, as of the calls that have finished. */
  get inTransaction(): boolean {
    return this.session.inTransaction;
  }

  /** @internal For front ends that read files which SQL cannot, under the same `fileAccess`. */
  get files(): Files {
    return this.session.files;
  }

  /** @internal The one statement of a text, from the same cache as its runs. */
  parse(sql: string): Statement {
    return onlyStatement(parsed(this.session, sql));
  }

  /** @internal The columns that a statement would give. */
  describe(statement: Statement, parameters: ParameterSet): Promise<readonly ResultColumn[]> {
    return this.#inTurn(undefined, (session) => session.describe(statement, parameters).catch(rethrow));
  }

  /** @internal */
  inspect<T>(attempt: (environment: Environment) => T): Promise<T> {
    return this.#inTurn(undefined, (session) => session.inspect(attempt).catch(rethrow));
  }

  /** Runs statements until one fails. Outside BEGIN, each commits on its own. A syntax error anywhere runs none. */
  async exec(sql: string, options?: ExecOptions): Promise<void> {
    await this.#inTurn(options, async (session, watcher) => {
      for (const statement of parsed(session, sql)) {
        const result = await session.run(statement, { parameters: new ParameterSet(), watcher }).catch(rethrow);
        await options?.onResult?.(result);
      }
    });
  }

  /** Runs a statement. Given several, it runs them as `exec` does and gives the last result. */
  query<R = Row>(sql: string, parameters?: Parameters, options?: QueryOptions): Promise<Result<R>> {
    return this.#query((session) => parsed(session, sql), parameters, options);
  }

  /** A template whose values are always parameters. */
  sql<R = Row>(strings: TemplateStringsArray, ...values: readonly Parameter[]): Promise<Result<R>> {
    if (!(strings instanceof Array && 'raw' in strings))
      return Promise.reject(new PleatError(SqlState.invalidParameterValue, 'sql is a tag, as in db.sql`SELECT ${1}`'));
    // JavaScript leaves out a piece with an escape that it does not know, such as the \1 of a regular expression.
    return this.query(strings.raw.map((raw, i) => strings[i] ?? raw).join(' ? '), values);
  }

  /**
   * A query's rows, made as they are asked for, from the snapshot in which the first batch was. Other calls may run between batches.
   * Without rows, there is one empty batch.
   */
  stream<R = Row>(sql: string, parameters?: Parameters, options?: StreamOptions): AsyncGenerator<Result<R>, void> {
    return this.#stream(
      (session) => onlyStatement(parsed(session, sql)),
      new ParameterSet(parameters ?? undefined),
      options,
    );
  }

  /** Fails on bad syntax, and on a table or column that does not exist. */
  async prepare<R = Row>(sql: string): Promise<PreparedStatement<R>> {
    const statement = onlyStatement(parsed(this.session, sql));
    await this.#inTurn(undefined, (session) => session.checkNames(statement).catch(rethrow));
    const statements = [statement];
    return {
      sql,
      query: (parameters, options) => this.#query(() => statements, parameters, options),
      stream: (parameters, options) =>
        this.#stream(() => statement, new ParameterSet(parameters ?? undefined), options),
      describe: async (given) => this.describe(statement, new ParameterSet(given ?? undefined)),
    };
  }

  /** Copies data into a temporary table, which replaces any that was registered under the name. */
  async register(name: string, data: TableData, options?: QueryOptions): Promise<void> {
    await this.#load(name, data, registration, options);
  }

  /** Inserts all rows or none, with columns matched by name. Returns how many. */
  append(table: string, data: TableData, options?: QueryOptions): Promise<number> {
    return this.#load(table, data, insertion, options);
  }

  /**
   * Commits if the callback returns, and rolls back if it throws. Only calls on `tx` are part of the transaction; all others wait
   * for its end. Within a transaction, this is a savepoint.
   */
  transaction<T>(callback: (tx: Transaction) => T | Promise<T>): Promise<T> {
    return this.#inTurn(undefined, async (session) => {
      if (typeof callback !== 'function')
        throw new PleatError(SqlState.invalidParameterValue, 'transaction takes a function');
      const finish = session.beginScope();
      const tx = new Transaction(session);
      const stopWatching = this.#watchForDeadlock(tx);
      let succeeded = false;
      try {
        const value = await callback(tx);
        succeeded = true;
        return value;
      } finally {
        stopWatching();
        await tx.end();
        await finish(succeeded).catch(rethrow);
      }
    });
  }

  async #inTurn<T>(
    options: QueryOptions | undefined,
    action: (session: Session, watcher: Watcher) => Promise<T>,
  ): Promise<T> {
    const { session } = this;
    const watcher = watcherOf(options);
    try {
      return await this.turns.take(() => action(session, watcher), watcher.signal);
    } finally {
      // This also keeps a connection from being taken for abandoned while it works.
      this.#calls++;
      watcher.stop?.();
    }
  }

  async #query<R>(
    statementsOf: (session: Session) => readonly Statement[],
    given?: Parameters,
    options?: QueryOptions,
  ): Promise<Result<R>> {
    const parameters = new ParameterSet(given ?? undefined);
    return this.#inTurn(options, async (session, watcher) => {
      const statements = statementsOf(session);
      if (statements.length > 1 && !parameters.isEmpty)
        throw new PleatError(SqlState.syntaxError, `parameters need a single statement, not ${statements.length}`);
      let result: Result | undefined;
      try {
        for (const statement of statements) result = await session.run(statement, { parameters, watcher });
      } catch (error) {
        throw asPleatError(error);
      }
      return (result ?? changeResult()) as Result<R>;
    });
  }

  async *#stream<R>(
    statementOf: (session: Session) => Statement,
    parameters: ParameterSet,
    options?: StreamOptions,
  ): AsyncGenerator<Result<R>, void> {
    const { session } = this;
    const watcher = watcherOf(options);
    const batches = session.stream(
      statementOf(session),
      { parameters, watcher },
      options?.batchSize ?? DEFAULT_BATCH_SIZE,
    );
    const next = (): Promise<IteratorResult<Result, void>> => batches.next().catch(rethrow);
    try {
      for (let step = await this.turns.take(next, watcher.signal); !step.done; step = await next())
        yield step.value as Result<R>;
      session.checkOpen();
    } finally {
      this.#calls++;
      watcher.stop?.();
      await batches.return();
    }
  }

  #load(name: string, given: TableData, statementOf: typeof insertion, options?: QueryOptions): Promise<number> {
    return this.#inTurn(options, async (session, watcher) => {
      const data = await describeGiven(name, given).catch(rethrow);
      const call = { parameters: new ParameterSet(), watcher, data };
      return (await session.run(statementOf(data), call).catch(rethrowUnplaced)).rowCount;
    });
  }

  /** Returns how to stop. */
  #watchForDeadlock(tx: Queryable): () => void {
    let [calls, idleSeconds] = [0, 0];
    const timer = setInterval(() => {
      const isStuck = this.turns.hasWaiters && tx.turns.isIdle && tx.#calls === calls;
      [calls, idleSeconds] = [tx.#calls, isStuck ? idleSeconds + 1 : 0];
      if (idleSeconds < MOST_IDLE_SECONDS) return;
      const message = `a transaction has been idle for ${MOST_IDLE_SECONDS} s while this call waited; in its callback, call its argument instead`;
      this.turns.failWaiters(new PleatError(SqlState.lockNotAvailable, message));
    }, 1000);
    return () => {
      clearInterval(timer);
    };
  }
}

/** The argument of a `transaction` callback. It is good until the callback has settled. */
export class Transaction extends Queryable {
  #session: Session | undefined;

  /** @internal */
  constructor(session: Session) {
    super();
    this.#session = session;
  }

  /** @internal */
  protected get session(): Session {
    if (!this.#session) throw new PleatError(SqlState.noActiveTransaction, 'the transaction has ended');
    return this.#session;
  }

  /** @internal Waits for the calls already made. */
  end(): Promise<void> {
    this.#session = undefined;
    return this.turns.take(() => Promise.resolve());
  }
}
