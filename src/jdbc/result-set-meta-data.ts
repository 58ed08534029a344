import type { ResultColumn } from '../index.js';
import { JdbcState, SQLException } from './sql-exception.js';
import { factsOf, Types } from './types.js';

const SIGNED: readonly number[] = [
  Types.TINYINT,
  Types.SMALLINT,
  Types.INTEGER,
  Types.BIGINT,
  Types.REAL,
  Types.DOUBLE,
  Types.DECIMAL,
];

/** @internal */
export function columnAt(columns: readonly ResultColumn[], index: number): ResultColumn {
  const column = columns[index - 1];
  if (column) return column;
  throw new SQLException(`there is no column ${index}; they count from 1 to ${columns.length}`, JdbcState.invalidIndex);
}

/** Columns count from 1. */
export class ResultSetMetaData {
  static readonly columnNoNulls = 0;
  static readonly columnNullable = 1;
  static readonly columnNullableUnknown = 2;

  readonly #columns: readonly ResultColumn[];

  /** @internal */
  constructor(columns: readonly ResultColumn[]) {
    this.#columns = columns;
  }

  getColumnCount(): number {
    return this.#columns.length;
  }

  getColumnLabel(index: number): string {
    return columnAt(this.#columns, index).name;
  }

  /** The same as the label. */
  getColumnName(index: number): string {
    return this.getColumnLabel(index);
  }

  /** One of `Types`. */
  getColumnType(index: number): number {
    return factsOf(columnAt(this.#columns, index).type).code;
  }

  getColumnTypeName(index: number): string {
    return factsOf(columnAt(this.#columns, index).type).name;
  }

  getPrecision(index: number): number {
    return factsOf(columnAt(this.#columns, index).type).precision;
  }

  getScale(index: number): number {
    return factsOf(columnAt(this.#columns, index).type).scale;
  }

  isSigned(index: number): boolean {
    return SIGNED.includes(this.getColumnType(index));
  }

  isNullable(index: number): number {
    columnAt(this.#columns, index);
    return ResultSetMetaData.columnNullableUnknown;
  }
}
