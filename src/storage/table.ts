import type { Expression } from '../parser/ast.js';
import type { SqlType } from '../types/sql-type.js';
import type { Block } from './buffer-pool.js';

export interface TableColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly default?: Expression;
}

/** One column of one row group. */
export interface Segment {
  readonly block: Block;
  /** The zone map, in order words; for integers these are the values. All NULL has min > max. */
  readonly min: bigint;
  readonly max: bigint;
  readonly hasNulls: boolean;
}

export interface RowGroup {
  /** Deleted rows included. */
  readonly rows: number;
  readonly segments: readonly Segment[];
  /**
   * Only a table's last group can be open. Later versions of the table append to its blocks in
   * place, beyond the rows that this version sees.
   */
  readonly open: boolean;
  readonly deleted?: { readonly bitmap: Block; readonly count: number };
}

/** One version of a table. A write makes a new one, which shares the untouched row groups. */
export interface Table {
  readonly kind: 'table';
  readonly name: string;
  readonly columns: readonly TableColumn[];
  readonly rowGroups: readonly RowGroup[];
}

/** A row's id is its group's index times this, plus its position. It holds for one table version. */
export const ROW_IDS_PER_GROUP = 2 ** 20;

export function liveRows(group: RowGroup): number {
  return group.rows - (group.deleted?.count ?? 0);
}

export function blocksOf(table: Table): Block[] {
  return table.rowGroups.flatMap(({ segments, deleted }) => [
    ...segments.map(({ block }) => block),
    ...(deleted ? [deleted.bitmap] : []),
  ]);
}
