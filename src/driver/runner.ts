import type { PiecewiseFile } from '../formats/decoded-rows.js';
import type * as ast from '../parser/ast.js';
import type { Literal } from '../planner/expression.js';
import type { Environment } from '../planner/scope.js';
import type { Catalog } from '../storage/catalog.js';
import type { RowGroup, Table } from '../storage/table.js';
import type { Result } from './result.js';

/** A statement under way. Constraints and changes of the schema do their work by running more statements in it. */
export interface Runner {
  /** With the changes so far. It is thrown away if the statement fails. */
  catalog: Catalog;
  /** Calls `attempt` until every file that it reads has been looked at. */
  bind<T>(attempt: (environment: Environment) => T): Promise<T>;
  /** The statement also sees `extra`, which is in no catalog. */
  run(statement: ast.Statement, extra?: Table): Promise<Result>;
  /** The same for SQL that comes up again and again, whose plan is worth keeping. */
  query(sql: string, extra?: Table, values?: readonly Literal[]): Promise<Result>;
  /** Some columns of a few changed rows, by their names. */
  read(changes: Table, columns: readonly string[]): Literal[][];
  /** Runs a statement that reads `data`. */
  load(statement: ast.Statement, data: PiecewiseFile): Promise<Result>;
  /** The table's row groups with new segments for some columns. */
  spliceColumns(table: Table, positions: readonly number[], values: Table): Promise<RowGroup[]>;
  /** Puts a table into the catalog, with its indexes brought up to date. */
  store(table: Table): Promise<void>;
}
