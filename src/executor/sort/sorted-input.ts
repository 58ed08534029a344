import type { Vector, Workspace } from '../../kernels/vector.js';
import type { Column, ColumnId } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { loadField } from '../rows/row-fields.js';
import type { RowField, RowLayout } from '../rows/row-layout.js';
import type { RowOrder } from './sort-rows.js';

/** A node's sorted input, as all threads see it. */
export interface SortedInput {
  readonly list: number;
  readonly count: number;
  readonly layout: RowLayout;
  readonly fields: ReadonlyMap<ColumnId, RowField>;
  /** The keys of the partition, then those of the order within it. */
  readonly order: readonly RowOrder[];
  readonly partitionKeys: number;
}

export function fieldOf({ fields }: Pick<SortedInput, 'fields'>, { id }: Column): RowField {
  return defined(fields.get(id));
}

/** Reads columns from the rows whose addresses are listed, into those of a batch. */
export type ColumnLoader = (list: number, count: number, into: Map<ColumnId, Vector>) => void;

export function columnLoader(
  rows: Pick<SortedInput, 'fields'>,
  columns: readonly Column[],
  workspace: Workspace,
): ColumnLoader {
  const sources = columns.map((column) => {
    const field = fieldOf(rows, column);
    return { id: column.id, field, buffer: workspace.buffer(field.lane) };
  });
  return (list, count, into) => {
    for (const { id, field, buffer } of sources) into.set(id, loadField(field, list, count, buffer));
  };
}
