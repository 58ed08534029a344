// What Statement and PreparedStatement share: one execution at a time, and its outcome.
import type { Connection, Parameter, QueryOptions, Result } from '../index.js';
import type { Link } from './link.js';
import { ResultSet } from './result-set.js';
import { BatchUpdateException, JdbcState, rethrow, SQLException, translated } from './sql-exception.js';
import type { SqlText } from './sql-text.js';

/** @internal */
export interface Entry {
  readonly text: SqlText;
  readonly values: readonly Parameter[];
}

export abstract class BaseStatement implements AsyncDisposable {
  /** @internal */
  protected readonly link: Link;
  /** @internal */
  protected batch: Entry[] = [];
  #results: ResultSet | undefined;
  #keys: Result[] = [];
  #updateCount = -1;
  #limits = { timeout: 0, fetchSize: 0, maxRows: 0 };
  #running = new AbortController();
  #isClosed = false;

  /** @internal */
  constructor(link: Link) {
    this.link = link;
  }

  /** Null unless the last execution gave rows. */
  getResultSet(): ResultSet | null {
    return this.#results ?? null;
  }

  /** -1 if the last execution gave rows. */
  getUpdateCount(): number {
    return this.#updateCount;
  }

  /** An execution has one result, so this closes that and finds no more. */
  async getMoreResults(): Promise<boolean> {
    await this.#forget();
    return false;
  }

  /** Empty unless keys were asked for. */
  getGeneratedKeys(): ResultSet {
    this.checkOpen();
    return ResultSet.of(this.#keys);
  }

  getQueryTimeout(): number {
    return this.#limits.timeout;
  }

  /** For a query, it covers the time until its first rows. 0 is no limit. */
  setQueryTimeout(seconds: number): void {
    this.#limits.timeout = checkedLimit(seconds);
  }

  getFetchSize(): number {
    return this.#limits.fetchSize;
  }

  setFetchSize(rows: number): void {
    this.#limits.fetchSize = checkedLimit(rows);
  }

  getMaxRows(): number {
    return this.#limits.maxRows;
  }

  setMaxRows(rows: number): void {
    this.#limits.maxRows = checkedLimit(rows);
  }

  /** The execution under way fails with SQLSTATE 57014. */
  cancel(): void {
    this.#running.abort();
  }

  clearBatch(): void {
    this.batch = [];
  }

  /** It stops at the first failure. With auto-commit, the entries before that are committed together. */
  async executeBatch(): Promise<number[]> {
    const [entries, counts]: [Entry[], number[]] = [this.batch.splice(0), []];
    if (entries.some(({ text }) => text.givesRows))
      throw new SQLException('a batch cannot give rows', JdbcState.unexpectedRows);
    const failure = await this.#execution((db, options) =>
      db.transaction(async (tx) => {
        let [last, sql]: [SqlText | undefined, string] = [undefined, ''];
        try {
          for (const { text, values } of entries) {
            if (text !== last) [last, sql] = [text, await text.withKeys(tx)];
            counts.push(this.#counted(await tx.query(sql, values, options)));
          }
          return undefined;
        } catch (error) {
          const cause = translated(error);
          if (cause instanceof SQLException) return cause;
          throw error;
        }
      }),
    );
    if (failure) throw new BatchUpdateException(failure, counts);
    return counts;
  }

  isClosed(): boolean {
    return this.#isClosed || this.link.isClosed;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#forget();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  protected checkOpen(): void {
    this.link.checkOpen();
    if (this.#isClosed) throw new SQLException('the statement is closed', JdbcState.closedObject);
  }

  /** @internal */
  protected query(entry: Entry): Promise<ResultSet> {
    const { text, values } = entry;
    const { fetchSize, maxRows } = this.#limits;
    if (!text.givesRows) throw new SQLException('the statement gives no rows; use executeUpdate', JdbcState.noData);
    return this.#execution(async (db, options) => {
      const batches = db.stream(text.sql, values, { ...options, batchSize: fetchSize || undefined });
      return (this.#results = await ResultSet.streaming(batches, maxRows || Infinity, this.link));
    });
  }

  /** @internal */
  protected update({ text, values }: Entry): Promise<number> {
    if (text.givesRows) throw new SQLException('the statement gives rows; use executeQuery', JdbcState.unexpectedRows);
    return this.#execution(
      async (db, options) =>
        (this.#updateCount = this.#counted(await db.query(await text.withKeys(db), values, options))),
    );
  }

  /** @internal */
  protected async run(entry: Entry): Promise<boolean> {
    await (entry.text.givesRows ? this.query(entry) : this.update(entry));
    return entry.text.givesRows;
  }

  #counted(result: Result): number {
    if (result.columns.length > 0) this.#keys.push(result);
    return result.rowCount;
  }

  async #execution<T>(action: (db: Connection, options: QueryOptions) => Promise<T>): Promise<T> {
    this.checkOpen();
    const running = (this.#running = new AbortController());
    const { timeout } = this.#limits;
    const expire = (): void => {
      running.abort(new DOMException(`it took longer than ${timeout} s`, 'TimeoutError'));
    };
    const timer = timeout > 0 ? setTimeout(expire, Math.min(timeout * 1000, 2 ** 31 - 1)) : undefined;
    try {
      return await this.link.execute(async (db) => {
        await this.#forget();
        return action(db, { signal: running.signal });
      });
    } finally {
      clearTimeout(timer);
    }
  }

  async #forget(): Promise<void> {
    const results = this.#results;
    [this.#results, this.#keys, this.#updateCount] = [undefined, [], -1];
    await results?.close().catch(rethrow);
  }
}

function checkedLimit(value: number): number {
  if (typeof value !== 'number' || !(value >= 0))
    throw new SQLException('a limit must be 0 or more', JdbcState.invalidArgument);
  return value;
}
