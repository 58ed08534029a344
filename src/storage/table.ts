import type { Identity, ReferentialAction, Stored } from '../parser/ast.js';
import type { SqlType } from '../types/sql-type.js';
import type { Block } from './buffer-pool.js';

export interface TableColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly default?: Stored;
  /** Its `start` is the next value that it gives. */
  readonly identity?: Identity;
}

// Constraints and indexes name columns as the table spells them.

/** Every role but `index` is unique. Keys are constraints, and go only with ALTER TABLE. */
export interface Index {
  readonly name: string;
  readonly role: 'index' | 'unique index' | 'unique' | 'primary key';
  readonly columns: readonly string[];
  /** Absent for a hash index. */
  readonly method?: 'ptree';
}

export interface Check {
  readonly name: string;
  readonly source: string;
}

export interface ForeignKey {
  readonly name: string;
  readonly columns: readonly string[];
  readonly parent: string;
  readonly references: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

/** What the optimizer may know of a segment without reading it. */
export interface SegmentFacts {
  /** The zone map, in order words; for integers these are the values. All NULL has min > max. */
  readonly min: bigint;
  readonly max: bigint;
  readonly hasNulls: boolean;
  /** The registers of a HyperLogLog sketch. */
  readonly sketch: Uint8Array;
}

/** One column of one row group. */
export interface Segment extends SegmentFacts {
  readonly block: Block;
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
  readonly indexBlocks?: ReadonlyMap<Index, Block>;
}

/** One version of a table. A write makes a new one, which shares the untouched row groups. */
export interface Table {
  readonly kind: 'table';
  readonly name: string;
  readonly columns: readonly TableColumn[];
  readonly indexes: readonly Index[];
  readonly checks: readonly Check[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly rowGroups: readonly RowGroup[];
  /** It belongs to one connection, and is never stored. */
  readonly temporary?: boolean;
}

export function plainTable(name: string, columns: readonly TableColumn[], rowGroups: readonly RowGroup[] = []): Table {
  return { kind: 'table', name, columns, indexes: [], checks: [], foreignKeys: [], rowGroups };
}

/** Apart from the next values of its identity columns. */
export function hasSameDefinition(a: Table, b: Table): boolean {
  const isSame = (column: TableColumn, other?: TableColumn): boolean =>
    column === other ||
    (column.identity !== undefined &&
      column.identity.always === other?.identity?.always &&
      (['name', 'type', 'notNull', 'default'] as const).every((key) => column[key] === other[key]));
  if (a.name !== b.name || a.indexes !== b.indexes || a.checks !== b.checks || a.foreignKeys !== b.foreignKeys)
    return false;
  return (
    a.columns === b.columns ||
    (a.columns.length === b.columns.length && a.columns.every((column, i) => isSame(column, b.columns[i])))
  );
}

export function columnIndex({ columns }: Table, name: string): number {
  return columns.findIndex((column) => column.name === name);
}

export function indexBytes({ rowGroups }: Table, index: Index): number {
  return rowGroups.reduce((bytes, { indexBlocks }) => bytes + (indexBlocks?.get(index)?.bytes ?? 0), 0);
}

export function uniqueIndexes({ indexes }: Table): Index[] {
  return indexes.filter(({ role }) => role !== 'index');
}

/** The unique index over exactly these columns, in any order. */
export function keyOn(table: Table, columns: readonly string[]): Index | undefined {
  return uniqueIndexes(table).find(
    (key) => key.columns.length === columns.length && key.columns.every((name) => columns.includes(name)),
  );
}

/** A row's id is its group's index times this, plus its position. It holds for one table version. */
export const ROW_IDS_PER_GROUP = 2 ** 20;

export function liveRows(group: RowGroup): number {
  return group.rows - (group.deleted?.count ?? 0);
}

export function blocksOf(rowGroups: readonly RowGroup[]): Block[] {
  return rowGroups.flatMap(({ segments, deleted, indexBlocks }) => [
    ...(indexBlocks?.values() ?? []),
    ...segments.map(({ block }) => block),
    ...(deleted ? [deleted.bitmap] : []),
  ]);
}
