import type { Fragment } from '../storage/row-group-builder.js';
import { defined } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import { type SqlType, typeName } from '../types/sql-type.js';
import { copyChunk, decodeColumn } from './column-chunk.js';
import { type ConversionOptions, converterFor, type JsValue } from './js-values.js';

export interface ResultColumn {
  readonly name: string;
  /** As SQL writes it, such as `DECIMAL(15,2)`. */
  readonly type: string;
}

export type Row = Record<string, JsValue>;

export class Result<R = Row> {
  readonly #read: (column: number) => readonly JsValue[];
  #rows: R[] | undefined;

  constructor(
    /** Empty for a statement that gives no rows. */
    readonly columns: readonly ResultColumn[],
    /** The rows returned, or the rows changed. */
    readonly rowCount: number,
    read: (column: number) => readonly JsValue[],
  ) {
    this.#read = read;
  }

  /** One object for each row, built on first use. Repeated names are numbered: `a`, `a_1`. */
  get rows(): R[] {
    if (this.#rows) return this.#rows;
    const names = this.columns.map(({ name }) => name);
    const keys = new Set(names).size === names.length ? names : distinctNames(names);
    // A copy of this has every key as its own, so that assigning to `__proto__` sets only a column.
    const blank: Row = Object.fromEntries(keys.map((key) => [key, null]));
    return (this.#rows = this.#eachRow((columns, row) => {
      const object = { ...blank };
      for (const [i, key] of keys.entries()) object[key] = columns[i]?.[row] ?? null;
      return object as R;
    }));
  }

  /** One array for each row. */
  arrays(): JsValue[][] {
    return this.#eachRow((columns, row) => columns.map((values) => values[row] ?? null));
  }

  #eachRow<T>(build: (columns: readonly (readonly JsValue[])[], row: number) => T): T[] {
    const columns = this.columns.map((_, i) => this.#read(i));
    return columns[0]?.map((_, row) => build(columns, row)) ?? [];
  }
}

export function changeResult(rowCount = 0): Result {
  return new Result([], rowCount, () => []);
}

export function textResult(name: string, lines: readonly string[]): Result {
  return new Result([{ name, type: 'TEXT' }], lines.length, () => lines);
}

/** Copies open fragments out of kernel memory. */
export function queryResult(
  names: readonly string[],
  types: readonly SqlType[],
  fragments: readonly Fragment[],
  options: ConversionOptions,
): Result {
  const chunks = types.map((type, i) =>
    fragments.map(({ segments, rows }) => copyChunk(defined(segments[i]), rows, type)),
  );
  return new Result(
    types.map((type, i) => ({ name: defined(names[i]), type: typeName(type) })),
    fragments.reduce((sum, { rows }) => sum + rows, 0),
    (i) => decodeColumn(defined(chunks[i]), defined(types[i]), converterFor(defined(types[i]), options)),
  );
}
