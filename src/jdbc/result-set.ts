import type { JsValue, Result, ResultColumn } from '../index.js';
import { parseDecimal } from '../types/decimal.js';
import { quoted } from '../types/errors.js';
import { formatBlob, shortestReal } from '../types/format-value.js';
import { didYouMean, foldName } from '../types/names.js';
import { powerOfTen } from '../types/sql-type.js';
import type { Link } from './link.js';
import { columnAt, ResultSetMetaData } from './result-set-meta-data.js';
import { JdbcState, rethrow, SQLException } from './sql-exception.js';

/** A position from 1, or a label without regard to case. */
export type ColumnReference = number | string;

/** Decimals and timestamps come as exact text. */
type Cell = Exclude<JsValue, Date>;
type Rows = readonly (readonly Cell[])[];
type Batches = AsyncGenerator<Result, void>;

function cannotConvert(value: Cell, target: string): SQLException {
  return new SQLException(
    `${value instanceof Uint8Array ? 'a blob' : quoted(String(value))} cannot be read as ${target}`,
    JdbcState.cannotConvert,
  );
}

function toNumber(value: NonNullable<Cell>): number {
  const number = value instanceof Uint8Array || String(value).trim() === '' ? NaN : Number(value);
  if (Number.isNaN(number) && String(value) !== 'NaN') throw cannotConvert(value, 'a number');
  return number;
}

/** A fraction is cut off. */
function toInteger(value: NonNullable<Cell>, bits: number): number | bigint {
  const digits = typeof value === 'string' && !/e/i.test(value) ? parseDecimal(value.trim()) : undefined;
  const rough = Math.trunc(toNumber(value));
  const whole = digits
    ? digits.unscaled / powerOfTen(digits.scale)
    : typeof value === 'bigint'
      ? value
      : Number.isFinite(rough)
        ? BigInt(rough)
        : undefined;
  if (whole === undefined || BigInt.asIntN(bits, whole) !== whole)
    throw new SQLException(`${String(value)} does not fit ${bits} bits`, JdbcState.outOfRange);
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
}

function toDate(value: NonNullable<Cell>): Date {
  const [, day, time = '00:00'] = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)Z?)?$/.exec(String(value)) ?? [];
  const date = new Date(`${day ?? ''}T${time}Z`);
  if (Number.isNaN(date.getTime())) throw cannotConvert(value, 'a date');
  return date;
}

/** It moves forward only, and holds one batch of rows. For NULL, getters give 0, false or null. */
export class ResultSet implements AsyncDisposable {
  readonly #columns: readonly ResultColumn[];
  readonly #maxRows: number;
  #rows: Rows;
  #batches: Batches | undefined;
  #link: Link | undefined;
  #position = -1;
  #count = 0;
  #wasNull = false;
  #isClosed = false;

  /** @internal */
  constructor(columns: readonly ResultColumn[], rows: Rows, maxRows = Infinity) {
    [this.#columns, this.#rows, this.#maxRows] = [columns, rows, maxRows];
  }

  /** @internal */
  static of(results: readonly Result[]): ResultSet {
    return new ResultSet(
      results[0]?.columns ?? [],
      results.flatMap((result) => result.arrays() as Cell[][]),
    );
  }

  /** @internal */
  static async streaming(batches: Batches, maxRows: number, link: Link): Promise<ResultSet> {
    const { value: first } = await batches.next();
    const results = new ResultSet(first?.columns ?? [], (first?.arrays() ?? []) as Rows, maxRows);
    [results.#batches, results.#link] = [batches, link];
    return results;
  }

  async next(): Promise<boolean> {
    this.#checkOpen();
    if (this.#count === this.#maxRows) await this.#finish();
    for (this.#position++; this.#position >= this.#rows.length && this.#batches;) {
      const { value: batch } = await this.#batches.next().catch(rethrow);
      if (batch) [this.#rows, this.#position] = [batch.arrays() as Rows, 0];
      else await this.#finish();
    }
    if (this.#position >= this.#rows.length) return false;
    this.#count++;
    return true;
  }

  /** From 1; 0 if there is no current row. */
  getRow(): number {
    return this.#rows[this.#position] ? this.#count : 0;
  }

  getMetaData(): ResultSetMetaData {
    return new ResultSetMetaData(this.#columns);
  }

  /** The first of that label. */
  findColumn(label: string): number {
    const names = this.#columns.map(({ name }) => name);
    const index = names.findIndex((name) => foldName(name) === foldName(label));
    if (index < 0)
      throw new SQLException(
        `the result has no column ${quoted(label)}${didYouMean(label, names)}`,
        JdbcState.undefinedColumn,
      );
    return index + 1;
  }

  /** Whether the last getter met NULL. */
  wasNull(): boolean {
    return this.#wasNull;
  }

  /** The value as the driver gives it by default. */
  getObject(column: ColumnReference): JsValue {
    return this.#get(column, null, (value, type) =>
      type.startsWith('DECIMAL') ? Number(value) : type === 'TIMESTAMP' ? toDate(value) : value,
    );
  }

  getString(column: ColumnReference): string | null {
    return this.#get(column, null, (value, type) => {
      if (value instanceof Uint8Array) return formatBlob(value);
      return type === 'TIMESTAMP'
        ? String(value).replace('T', ' ').slice(0, -1)
        : String(type === 'REAL' ? shortestReal(Number(value)) : value);
    });
  }

  getBoolean(column: ColumnReference): boolean {
    return this.#get(column, false, (value) => {
      if (!/^(true|false|0|1)$/i.test(String(value))) throw cannotConvert(value, 'a Boolean');
      return /^[t1]/i.test(String(value));
    });
  }

  getByte(column: ColumnReference): number {
    return this.#get(column, 0, (value) => Number(toInteger(value, 8)));
  }

  getShort(column: ColumnReference): number {
    return this.#get(column, 0, (value) => Number(toInteger(value, 16)));
  }

  getInt(column: ColumnReference): number {
    return this.#get(column, 0, (value) => Number(toInteger(value, 32)));
  }

  /** A number while that is exact. */
  getLong(column: ColumnReference): number | bigint {
    return this.#get(column, 0, (value) => toInteger(value, 64));
  }

  getFloat(column: ColumnReference): number {
    return Math.fround(this.getDouble(column));
  }

  getDouble(column: ColumnReference): number {
    return this.#get(column, 0, toNumber);
  }

  /** With all its digits. */
  getBigDecimal(column: ColumnReference): string | null {
    return this.#get(column, null, (value) => {
      if (!Number.isFinite(toNumber(value))) throw cannotConvert(value, 'a decimal');
      return String(typeof value === 'boolean' ? Number(value) : value);
    });
  }

  getBytes(column: ColumnReference): Uint8Array | null {
    return this.#get(column, null, (value) =>
      value instanceof Uint8Array ? value : new TextEncoder().encode(String(value)),
    );
  }

  /** Midnight in UTC. */
  getDate(column: ColumnReference): Date | null {
    return this.#get(column, null, (value) => new Date(toDate(value).setUTCHours(0, 0, 0, 0)));
  }

  /** As in `'10:30:00.5'`. */
  getTime(column: ColumnReference): string | null {
    return this.#get(column, null, (value) => {
      const time = /(?:^|[T ])(\d\d:\d\d[\d:.]*)Z?$/.exec(String(value))?.[1];
      if (time === undefined) throw cannotConvert(value, 'a time');
      return time;
    });
  }

  getTimestamp(column: ColumnReference): Date | null {
    return this.#get(column, null, toDate);
  }

  isClosed(): boolean {
    return this.#isClosed || this.#link?.isClosed === true;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#finish();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(): void {
    if (this.isClosed()) throw new SQLException('the result set is closed', JdbcState.closedObject);
  }

  async #finish(): Promise<void> {
    const batches = this.#batches;
    [this.#batches, this.#rows] = [undefined, []];
    await batches?.return();
  }

  #get<T>(column: ColumnReference, absent: T, convert: (value: NonNullable<Cell>, type: string) => T): T {
    this.#checkOpen();
    const index = typeof column === 'string' ? this.findColumn(column) : column;
    const { type } = columnAt(this.#columns, index);
    const value = this.#rows[this.#position]?.[index - 1];
    if (value === undefined)
      throw new SQLException('there is no current row; await next() first', JdbcState.noCurrentRow);
    this.#wasNull = value === null;
    return value === null ? absent : convert(value, type);
  }
}
