import { PleatError } from '../index.js';

/** The SQLSTATEs of this layer's own errors, as ODBC and PostgreSQL's JDBC driver use them. */
export const JdbcState = {
  noData: '02000',
  unexpectedRows: '0100E',
  invalidIndex: '07009',
  badUrl: '08001',
  closedConnection: '08003',
  notSupported: '0A000',
  outOfRange: '22003',
  cannotConvert: '22018',
  invalidArgument: '22023',
  noCurrentRow: '24000',
  autoCommit: '25P01',
  undefinedColumn: '42703',
  closedObject: '55000',
} as const;

export class SQLException extends Error {
  override readonly name: string = 'SQLException';

  constructor(
    message: string,
    readonly sqlState: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  getMessage(): string {
    return this.message;
  }

  getSQLState(): string {
    return this.sqlState;
  }

  /** Pleat has no codes beside the SQLSTATE. */
  getErrorCode(): number {
    return 0;
  }
}

export class BatchUpdateException extends SQLException {
  override readonly name = 'BatchUpdateException';
  readonly #updateCounts: readonly number[];

  constructor(cause: SQLException, updateCounts: readonly number[]) {
    super(`entry ${updateCounts.length + 1} of the batch failed: ${cause.message}`, cause.sqlState, { cause });
    this.#updateCounts = updateCounts;
  }

  /** Those of the entries before the one that failed. They stand. */
  getUpdateCounts(): number[] {
    return [...this.#updateCounts];
  }
}

/** @internal */
export function translated(error: unknown): unknown {
  return error instanceof PleatError ? new SQLException(error.message, error.code, { cause: error }) : error;
}

/** @internal */
export function rethrow(error: unknown): never {
  throw translated(error);
}
