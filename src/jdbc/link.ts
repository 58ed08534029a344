// What the objects of one JDBC connection share.
import type { Connection } from '../index.js';
import { JdbcState, rethrow, SQLException } from './sql-exception.js';

export class Link {
  autoCommit = true;
  isClosed = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly db: Connection) {}

  checkOpen(): void {
    if (this.isClosed) throw new SQLException('the connection is closed', JdbcState.closedConnection);
  }

  /** After all earlier actions, so that calls need not be awaited one by one. */
  async inOrder<T>(action: (db: Connection) => Promise<T>): Promise<T> {
    this.checkOpen();
    const done = this.last.then(() => action(this.db)).catch(rethrow);
    this.last = done.catch(() => undefined);
    return done;
  }

  /** The same within the transaction, which this begins if auto-commit is off. */
  execute<T>(action: (db: Connection) => Promise<T>): Promise<T> {
    const { autoCommit } = this;
    return this.inOrder(async (db) => {
      if (!autoCommit && !db.inTransaction) await db.exec('BEGIN');
      return action(db);
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.last;
    await this.db.close().catch(rethrow);
  }
}
