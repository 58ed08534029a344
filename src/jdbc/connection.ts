import type { Connection as Database } from '../index.js';
import { DatabaseMetaData } from './database-meta-data.js';
import { Link } from './link.js';
import { PreparedStatement } from './prepared-statement.js';
import { JdbcState, SQLException } from './sql-exception.js';
import type { WantedKeys } from './sql-text.js';
import { Statement } from './statement.js';

let savepointCount = 0;

export class Savepoint {
  readonly #id = ++savepointCount;
  readonly #name: string | undefined;

  /** @internal */
  constructor(name: string | undefined) {
    this.#name = name;
  }

  /** @internal Its name in SQL, which no other has. */
  get sql(): string {
    return `SAVEPOINT jdbc_${this.#id}`;
  }

  getSavepointId(): number {
    if (this.#name !== undefined) throw new SQLException('a named savepoint has no id', JdbcState.invalidArgument);
    return this.#id;
  }

  getSavepointName(): string {
    if (this.#name === undefined) throw new SQLException('the savepoint has no name', JdbcState.invalidArgument);
    return this.#name;
  }
}

export class Connection implements AsyncDisposable {
  static readonly TRANSACTION_READ_UNCOMMITTED = 1;
  static readonly TRANSACTION_READ_COMMITTED = 2;
  static readonly TRANSACTION_REPEATABLE_READ = 4;
  static readonly TRANSACTION_SERIALIZABLE = 8;

  readonly #link: Link;
  readonly #url: string;
  readonly #isReadOnly: boolean;

  /** @internal */
  constructor(db: Database, url: string, isReadOnly: boolean) {
    [this.#link, this.#url, this.#isReadOnly] = [new Link(db), url, isReadOnly];
  }

  createStatement(): Statement {
    this.#link.checkOpen();
    return new Statement(this.#link);
  }

  /** `keys` is `Statement.RETURN_GENERATED_KEYS`, or the names of the columns for `getGeneratedKeys`. */
  prepareStatement(sql: string, keys?: WantedKeys): PreparedStatement {
    this.#link.checkOpen();
    return new PreparedStatement(this.#link, sql, keys);
  }

  getMetaData(): DatabaseMetaData {
    this.#link.checkOpen();
    return new DatabaseMetaData(this.#link, this.#url);
  }

  getAutoCommit(): boolean {
    return this.#link.autoCommit;
  }

  /** Turning it on commits the open transaction. */
  async setAutoCommit(autoCommit: boolean): Promise<void> {
    this.#link.checkOpen();
    const commit = autoCommit && !this.#link.autoCommit ? this.commit() : undefined;
    this.#link.autoCommit = autoCommit;
    await commit;
  }

  commit(): Promise<void> {
    return this.#end('COMMIT');
  }

  rollback(savepoint?: Savepoint): Promise<void> {
    return savepoint ? this.#within(`ROLLBACK TO ${savepoint.sql}`) : this.#end('ROLLBACK');
  }

  async setSavepoint(name?: string): Promise<Savepoint> {
    const savepoint = new Savepoint(name);
    await this.#within(savepoint.sql);
    return savepoint;
  }

  releaseSavepoint(savepoint: Savepoint): Promise<void> {
    return this.#within(`RELEASE ${savepoint.sql}`);
  }

  /** Snapshot isolation, which JDBC has no name for, gives all that this level promises. */
  getTransactionIsolation(): number {
    return Connection.TRANSACTION_REPEATABLE_READ;
  }

  setTransactionIsolation(level: number): void {
    if (![1, 2, 4].includes(level))
      throw new SQLException('the strictest isolation is REPEATABLE_READ', JdbcState.notSupported);
  }

  isReadOnly(): boolean {
    return this.#isReadOnly;
  }

  isClosed(): boolean {
    return this.#link.isClosed;
  }

  /** Rolls back the open transaction, and closes the statements and their results. */
  close(): Promise<void> {
    return this.#link.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkManual(): void {
    this.#link.checkOpen();
    if (this.#link.autoCommit)
      throw new SQLException('auto-commit is on; call setAutoCommit(false) first', JdbcState.autoCommit);
  }

  async #within(sql: string): Promise<void> {
    this.#checkManual();
    await this.#link.execute((db) => db.exec(sql));
  }

  async #end(sql: string): Promise<void> {
    this.#checkManual();
    await this.#link.inOrder(async (db) => (db.inTransaction ? db.exec(sql) : undefined));
  }
}
