// The database as one operation sees it, inside that operation's transaction.
import type { JsValue, Parameters, Queryable, Result } from '../index.js';
import { quoteName } from '../parser/quote.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { printable } from './print.js';
import { Table } from './table.js';

/** Holds the steps of a compound expression between commands. */
export const RECORDING = '_q_compound';

/** What lasts from one operation to the next. */
export interface Surroundings {
  readonly db: Queryable;
  readonly dataDirectory: string;
  readonly signal?: AbortSignal;
  /** The output becomes lines, and not values for the caller. */
  readonly isPrinting?: boolean;
  /** The names that g_load has given. */
  readonly registers: Map<string, { readonly table: string; readonly field: string }>;
}

const LIST_COLUMNS = `SELECT table_name, column_name, data_type FROM information_schema.columns
  WHERE table_name IN (SELECT table_name FROM information_schema.tables WHERE table_type = 'BASE TABLE')
  ORDER BY lower(table_name), ordinal_position`;
const IS_TEMPORARY = `FROM information_schema.definitions WHERE table_name = ? AND definition LIKE 'CREATE TEMP%'`;

export class Store {
  #tables: Table[] | undefined;

  constructor(
    readonly surroundings: Surroundings,
    readonly isCompound: boolean,
  ) {}

  readonly query = (sql: string, parameters?: Parameters): Promise<Result> =>
    this.surroundings.db.query(sql, parameters, { signal: this.surroundings.signal });

  async rows(sql: string, parameters?: Parameters): Promise<JsValue[][]> {
    return (await this.query(sql, parameters)).arrays();
  }

  /** SQL for a value of the output. The connection's options may round it, unless it is printed. */
  readonly output = (sql: string, type: string): string => (this.surroundings.isPrinting ? printable(sql, type) : sql);

  /** By name, as they were when the operation began. */
  async tables(): Promise<readonly Table[]> {
    if (this.#tables) return this.#tables;
    const columns = new Map<string, { name: string; type: string }[]>();
    for (const [table, name, type] of (await this.rows(LIST_COLUMNS)) as [string, string, string][])
      if (table !== RECORDING) columns.set(table, [...(columns.get(table) ?? []), { name, type }]);
    return (this.#tables = Array.from(columns, ([name, list]) => new Table(name, list, this.query)));
  }

  async find(name: string): Promise<Table | undefined> {
    return (await this.tables()).find((table) => foldName(table.name) === foldName(name));
  }

  async table(name: string): Promise<Table> {
    const table = await this.find(name);
    if (table) return table;
    const hint = didYouMean(
      name,
      (await this.tables()).map((other) => other.name),
    );
    throw new PleatError(SqlState.undefinedTable, `there is no table ${quoted(name)}${hint}`);
  }

  /** Takes the place of any table of that name. `definition` is what follows the name in CREATE TABLE. */
  async define(name: string, definition: string): Promise<void> {
    const old = await this.find(name);
    const isTemporary = old && (await this.query(IS_TEMPORARY, [old.name])).rowCount > 0;
    await this.query(`CREATE OR REPLACE ${isTemporary ? 'TEMP' : ''} TABLE ${quoteName(name)} ${definition}`);
  }

  create(name: string, fields: readonly string[], query: string): Promise<void> {
    return this.define(name, `(${fields.map(quoteName).join()}) AS ${query}`);
  }

  /** Gives a table a field, and makes the table if there is none. */
  async put(name: string, field: string, query: string): Promise<void> {
    const table = await this.find(name);
    await (table ? table.setFields([field], query) : this.create(name, [field], query));
  }

  async saveDerived(): Promise<void> {
    for (const table of this.#tables ?? []) await table.saveDerived();
  }
}
