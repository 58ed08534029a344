// PostgreSQL's transactions on top of Pleat's. An error fails the whole block, and statements that are sent together commit together.
import type { Connection } from '../driver/connection.js';
import { PleatError, SqlState } from '../types/errors.js';

export class TransactionBlock {
  /** `implicit` lasts until the client is told that the server is ready. */
  state: 'none' | 'implicit' | 'open' | 'failed' = 'none';
  private readOnly: boolean | undefined;

  constructor(private readonly isReadOnlyByDefault: () => boolean) {}

  get isExplicit(): boolean {
    return this.state === 'open' || this.state === 'failed';
  }

  /** As ReadyForQuery gives it. */
  get status(): string {
    return this.state === 'open' ? 'T' : this.state === 'failed' ? 'E' : 'I';
  }

  get isReadOnly(): boolean {
    return this.readOnly ?? this.isReadOnlyByDefault();
  }

  checkNotFailed(): void {
    if (this.state === 'failed')
      throw new PleatError(SqlState.inFailedTransaction, 'the transaction has failed, and takes only ROLLBACK');
  }

  setReadOnly(db: Connection, readOnly: boolean | undefined): void {
    if (readOnly === undefined || readOnly === this.isReadOnly) return;
    if (db.inTransaction)
      throw new PleatError(
        SqlState.activeTransaction,
        "READ ONLY or READ WRITE must come before the transaction's first query",
      );
    this.readOnly = readOnly;
  }

  /** Takes the snapshot, if a statement needs one. A write by itself does without, so that it waits its turn and meets no conflict. */
  async enter(db: Connection, writes: boolean, isLast: boolean): Promise<void> {
    if (this.state === 'none' && writes && (!isLast || this.isReadOnly)) this.state = 'implicit';
    if (this.state !== 'none' && !db.inTransaction) await db.exec(this.isReadOnly ? 'BEGIN READ ONLY' : 'BEGIN');
  }

  async end(db: Connection, commits: boolean): Promise<void> {
    [this.state, this.readOnly] = ['none', undefined];
    if (db.inTransaction) await db.exec(commits ? 'COMMIT' : 'ROLLBACK');
  }
}
