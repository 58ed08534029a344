import { type JsValue, type Parameter, typed } from '../index.js';
import { BaseStatement, type Entry } from './base-statement.js';
import type { Link } from './link.js';
import { ResultSetMetaData } from './result-set-meta-data.js';
import type { ResultSet } from './result-set.js';
import { JdbcState, SQLException, translated } from './sql-exception.js';
import { SqlText, type WantedKeys } from './sql-text.js';

function isoText(value: Date | string | null, start: number, end: number): string | null {
  if (!(value instanceof Date)) return value;
  if (Number.isNaN(value.getTime())) throw new SQLException('the date is not valid', JdbcState.invalidArgument);
  return value.toISOString().slice(start, end);
}

/** Parameters count from 1, and keep their values from one execution to the next. Dates are in UTC. */
export class PreparedStatement extends BaseStatement {
  readonly #parse: () => SqlText;
  #parsed: SqlText | undefined;
  #values: (Parameter | undefined)[] = [];

  /** @internal */
  constructor(link: Link, sql: string, keys: WantedKeys | undefined) {
    super(link);
    this.#parse = () => new SqlText(sql, keys);
  }

  get #text(): SqlText {
    try {
      return (this.#parsed ??= this.#parse());
    } catch (error) {
      throw translated(error);
    }
  }

  setObject(index: number, value: JsValue | readonly JsValue[]): void {
    // A batch holds it until it runs.
    this.#set(index, typeof value === 'object' ? structuredClone(value) : value);
  }

  /** JDBC's type code may follow, and is not needed. */
  setNull(index: number, sqlType?: number): void;
  setNull(index: number): void {
    this.setObject(index, null);
  }

  setBoolean(index: number, value: boolean): void {
    this.setObject(index, value);
  }

  setByte(index: number, value: number): void {
    this.#setInteger(index, value, 8);
  }

  setShort(index: number, value: number): void {
    this.#setInteger(index, value, 16);
  }

  setInt(index: number, value: number): void {
    this.#setInteger(index, value, 32);
  }

  setLong(index: number, value: number | bigint): void {
    this.#setInteger(index, value, 64);
  }

  setFloat(index: number, value: number): void {
    this.#set(index, typed(value, 'REAL'));
  }

  setDouble(index: number, value: number): void {
    this.#set(index, typed(value, 'DOUBLE'));
  }

  /** A string keeps every digit. */
  setBigDecimal(index: number, value: string | number | bigint | null): void {
    this.#set(index, typed(value, 'DECIMAL'));
  }

  setString(index: number, value: string | null): void {
    this.setObject(index, value);
  }

  setBytes(index: number, value: Uint8Array | null): void {
    this.setObject(index, value);
  }

  setDate(index: number, value: Date | string | null): void {
    this.#set(index, typed(isoText(value, 0, 10), 'DATE'));
  }

  setTime(index: number, value: Date | string | null): void {
    this.#set(index, typed(isoText(value, 11, 23), 'TIME'));
  }

  setTimestamp(index: number, value: Date | string | null): void {
    this.#set(index, typed(structuredClone(value), 'TIMESTAMP'));
  }

  clearParameters(): void {
    this.#values = [];
  }

  async executeQuery(): Promise<ResultSet> {
    return this.query(this.#entry());
  }

  async executeUpdate(): Promise<number> {
    return this.update(this.#entry());
  }

  async execute(): Promise<boolean> {
    return this.run(this.#entry());
  }

  addBatch(): void {
    this.batch.push(this.#entry());
  }

  /** Null if it gives no rows. A parameter that is not set counts as NULL. */
  async getMetaData(): Promise<ResultSetMetaData | null> {
    const { sql, parameterCount } = this.#text;
    const values = Array.from({ length: parameterCount }, (_, i) => this.#values[i] ?? null);
    const columns = await this.link.inOrder(async (db) => (await db.prepare(sql)).describe(values));
    return columns.length > 0 ? new ResultSetMetaData(columns) : null;
  }

  #set(index: number, value: Parameter): void {
    this.checkOpen();
    const { parameterCount } = this.#text;
    if (!Number.isInteger(index) || index < 1 || index > parameterCount)
      throw new SQLException(
        `there is no parameter ${index}; they count from 1 to ${parameterCount}`,
        JdbcState.invalidIndex,
      );
    this.#values[index - 1] = value;
  }

  #setInteger(index: number, value: number | bigint, bits: number): void {
    const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (!isWhole || BigInt.asIntN(bits, BigInt(value)) !== BigInt(value))
      throw new SQLException(`${value} is not an integer of ${bits} bits`, JdbcState.outOfRange);
    this.setObject(index, value);
  }

  #entry(): Entry {
    this.checkOpen();
    const text = this.#text;
    const values = Array.from({ length: text.parameterCount }, (_, i) => {
      const value = this.#values[i];
      if (value === undefined) throw new SQLException(`parameter ${i + 1} has no value`, JdbcState.invalidArgument);
      return value;
    });
    return { text, values };
  }
}
