import type { Table } from 'apache-arrow';
import type { FileColumn } from '../formats/file-request.js';
import { type ColumnChunk, textChunk } from '../storage/column-chunk.js';
import { sumOf } from '../types/arrays.js';
import { defined } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import { TEXT, typeName } from '../types/sql-type.js';
import { fillColumn } from './js-columns.js';
import type { ConversionOptions, JsValue } from './js-values.js';

export interface ResultColumn {
  readonly name: string;
  /** As SQL writes it, such as `DECIMAL(15,2)`. */
  readonly type: string;
}

export type Row = Record<string, JsValue>;

/** @internal */
export interface ResultData {
  readonly columns: readonly FileColumn[];
  /** Each has a chunk for each column. */
  readonly batches: readonly (readonly ColumnChunk[])[];
  readonly conversions: ConversionOptions;
}

export class Result<R = Row> {
  /** Empty for a statement that gives no rows. */
  readonly columns: readonly ResultColumn[];
  /** The rows returned, or the rows changed. */
  readonly rowCount: number;
  readonly #data: ResultData;
  #rows: R[] | undefined;

  /** @internal */
  constructor(data: ResultData, rowCount = sumOf(data.batches, ([first]) => first?.rows ?? 0)) {
    this.columns = data.columns.map(({ name, type }) => ({ name, type: typeName(type) }));
    this.rowCount = rowCount;
    this.#data = data;
  }

  /** One object for each row, built on first use. Repeated names are numbered: `a`, `a_1`. */
  get rows(): R[] {
    if (this.#rows) return this.#rows;
    const names = this.columns.map(({ name }) => name);
    const keys = new Set(names).size === names.length ? names : distinctNames(names);
    // A copy of this has every key as its own, so that assigning to `__proto__` sets only a column.
    const blank: Row = Object.fromEntries(keys.map((key) => [key, null]));
    return (this.#rows = this.#build(keys, () => ({ ...blank })) as R[]);
  }

  /** @internal Each has a chunk for each column. */
  get batches(): ResultData['batches'] {
    return this.#data.batches;
  }

  /** One array for each row. */
  arrays(): JsValue[][] {
    const blank: JsValue[] = this.columns.map(() => null);
    return this.#build([...blank.keys()], () => blank.slice());
  }

  /** The exact values, made column by column. */
  async toArrow(): Promise<Table> {
    return (await import('../formats/arrow/make-table.js')).makeTable(this.#data.columns, this.#data.batches);
  }

  #build<Key extends string | number, T extends Record<Key, JsValue>>(keys: readonly Key[], blank: () => T): T[] {
    const { columns, batches, conversions } = this.#data;
    const rows: T[] = [];
    for (const chunks of batches) {
      const first = rows.length;
      for (let left = chunks[0]?.rows ?? 0; left > 0; left--) rows.push(blank());
      for (const [i, key] of keys.entries())
        fillColumn(rows, first, key, defined(chunks[i]), defined(columns[i]).type, conversions);
    }
    return rows;
  }
}

/** @internal */
export function changeResult(rowCount = 0): Result {
  return new Result({ columns: [], batches: [], conversions: {} }, rowCount);
}

/** @internal */
export function textResult(name: string, lines: readonly string[]): Result {
  return new Result({ columns: [{ name, type: TEXT }], batches: [[textChunk(lines)]], conversions: {} });
}
