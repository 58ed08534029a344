import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { connect, type Connection, type ConnectOptions, type Parameter } from '../index.js';
import { quoteName } from '../parser/quote.js';
import { defined } from '../types/errors.js';

export interface PleatDialectConfig extends ConnectOptions {
  /** A path, a connection, or a function that gives one. By default it is a new database in memory. Kysely's `destroy` closes it. */
  readonly database?: string | Connection | (() => Connection | Promise<Connection>);
}

class PleatConnection implements DatabaseConnection {
  constructor(readonly db: Connection) {}

  async executeQuery<R>({ sql, parameters, query }: CompiledQuery): Promise<QueryResult<R>> {
    const { rows, rowCount, columns } = await this.db.query<R>(sql, parameters as readonly Parameter[]);
    const changesRows =
      columns.length === 0 || ['InsertQueryNode', 'UpdateQueryNode', 'DeleteQueryNode'].includes(query.kind);
    return changesRows ? { rows, numAffectedRows: BigInt(rowCount) } : { rows };
  }

  async *streamQuery<R>({ sql, parameters }: CompiledQuery, batchSize?: number): AsyncIterableIterator<QueryResult<R>> {
    for await (const { rows } of this.db.stream<R>(sql, parameters as readonly Parameter[], { batchSize }))
      yield { rows };
  }
}

/** It has one connection, which it lends to one query or transaction at a time. */
export class PleatDriver implements Driver {
  private connection: PleatConnection | undefined;
  private lastLoan = Promise.resolve();
  private giveBack: (() => void) | undefined;

  constructor(private readonly config: PleatDialectConfig) {}

  async init(): Promise<void> {
    const { database, ...options } = this.config;
    const isPath = database === undefined || typeof database === 'string';
    this.connection = new PleatConnection(
      await (isPath ? connect(database, options) : typeof database === 'function' ? database() : database),
    );
  }

  acquireConnection(): Promise<DatabaseConnection> {
    return new Promise((lend) => {
      this.lastLoan = this.lastLoan.then(
        () =>
          new Promise((giveBack) => {
            this.giveBack = giveBack;
            lend(defined(this.connection));
          }),
      );
    });
  }

  releaseConnection(): Promise<void> {
    this.giveBack?.();
    return Promise.resolve();
  }

  beginTransaction(_: DatabaseConnection, { isolationLevel, accessMode }: TransactionSettings): Promise<void> {
    return this.exec(`BEGIN ${isolationLevel ? `ISOLATION LEVEL ${isolationLevel}` : ''} ${accessMode ?? ''}`);
  }

  commitTransaction(): Promise<void> {
    return this.exec('COMMIT');
  }

  /** A commit that fails has rolled back already. */
  async rollbackTransaction(): Promise<void> {
    if (this.connection?.db.inTransaction) await this.exec('ROLLBACK');
  }

  savepoint(_: DatabaseConnection, name: string): Promise<void> {
    return this.exec(`SAVEPOINT ${quoteName(name)}`);
  }

  rollbackToSavepoint(_: DatabaseConnection, name: string): Promise<void> {
    return this.exec(`ROLLBACK TO SAVEPOINT ${quoteName(name)}`);
  }

  releaseSavepoint(_: DatabaseConnection, name: string): Promise<void> {
    return this.exec(`RELEASE SAVEPOINT ${quoteName(name)}`);
  }

  async destroy(): Promise<void> {
    await this.connection?.db.close();
  }

  private exec(sql: string): Promise<void> {
    return defined(this.connection).db.exec(sql);
  }
}
