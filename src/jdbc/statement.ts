import { BaseStatement, type Entry } from './base-statement.js';
import type { ResultSet } from './result-set.js';
import { translated } from './sql-exception.js';
import { SqlText, type WantedKeys } from './sql-text.js';

function entryOf(sql: string, keys?: WantedKeys): Entry {
  try {
    return { text: new SqlText(sql, keys), values: [] };
  } catch (error) {
    throw translated(error);
  }
}

export class Statement extends BaseStatement {
  static readonly RETURN_GENERATED_KEYS = 1;
  static readonly NO_GENERATED_KEYS = 2;

  async executeQuery(sql: string): Promise<ResultSet> {
    return this.query(entryOf(sql));
  }

  async executeUpdate(sql: string, keys?: WantedKeys): Promise<number> {
    return this.update(entryOf(sql, keys));
  }

  /** True if there are rows for `getResultSet`, and false if there is a count for `getUpdateCount`. */
  async execute(sql: string, keys?: WantedKeys): Promise<boolean> {
    return this.run(entryOf(sql, keys));
  }

  addBatch(sql: string): void {
    this.checkOpen();
    this.batch.push(entryOf(sql));
  }
}
