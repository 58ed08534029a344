// The database as one operation sees it, inside that operation's transaction.
import type { JsValue, Parameters, Queryable, Result } from '../index.js';
import { quoteName } from '../parser/quote.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { inheritDictionary, isTemporary, linksAmong } from './dictionaries.js';
import type { Field } from './field-types.js';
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

export class Store {
  #tables: Promise<Table[]> | undefined;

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
  tables(): Promise<readonly Table[]> {
    return (this.#tables ??= this.#readTables());
  }

  async #readTables(): Promise<Table[]> {
    const columns = new Map<string, { name: string; type: string }[]>();
    for (const [table, name, type] of (await this.rows(LIST_COLUMNS)) as [string, string, string][])
      if (table !== RECORDING) columns.set(table, [...(columns.get(table) ?? []), { name, type }]);
    const tables = Array.from(columns, ([name, list]) => new Table(name, list, this.query));
    for (const link of await linksAmong(this.query, tables))
      tables.find(({ name }) => name === link.table)?.noteLink(link);
    return tables;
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
    const kind = old && (await isTemporary(this.query, old.name)) ? 'TEMP' : '';
    await this.query(`CREATE OR REPLACE ${kind} TABLE ${quoteName(name)} ${definition}`);
  }

  /** Each field has the dictionary of its origin. */
  async create(name: string, fields: readonly string[], query: string, origins: readonly Field[] = []): Promise<void> {
    await this.define(name, `(${fields.map(quoteName).join()}) AS ${query}`);
    for (const [i, field] of fields.entries()) await inheritDictionary(this.query, name, field, origins[i]);
  }

  /** Gives a table a field, and makes the table if there is none. */
  async put(name: string, field: string, query: string, origin?: Field): Promise<void> {
    const [table, origins] = [await this.find(name), origin && [origin]];
    await (table ? table.setFields([field], query, origins) : this.create(name, [field], query, origins));
  }

  async saveDerived(): Promise<void> {
    for (const table of (await this.#tables) ?? []) await table.saveDerived();
  }
}
