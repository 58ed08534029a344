// What the advisor knows of a schema.
import type { Dialect } from './dialects.js';
import type { Token } from './tokens.js';
import type { ColumnType } from './widths.js';

export const DEFAULT_SCHEMAS = ['public', 'dbo', 'main'];

export interface SchemaColumn extends ColumnType {
  readonly name: string;
  readonly notNull: boolean;
}

export interface Named {
  /** With its schema, unless that is the default one. */
  readonly name: string;
  readonly path: readonly string[];
}

export interface SchemaTable extends Named {
  readonly columns: readonly SchemaColumn[];
  /** The primary key, or else unique columns that are never NULL. It may be empty. */
  readonly key: readonly string[];
  /** Its partitions, which stand for it in the workload. */
  readonly partitions: readonly Named[];
  /** Other tables inherit from it, so that a query of it sees their rows too. */
  readonly hasHeirs?: boolean;
}

export interface SchemaView extends Named {
  readonly columns: readonly string[];
  readonly query: readonly Token[];
}

export interface Schema {
  readonly file: string;
  readonly dialect: Dialect;
  readonly tables: readonly SchemaTable[];
  readonly views: readonly SchemaView[];
  /** Materialized views and tables made from queries, which get no advice. */
  readonly derivedTables: readonly Named[];
  /** The names of its stored functions. */
  readonly functions: readonly string[];
}
