import { laneOf } from '../kernels/lanes.js';
import type { Vector, VectorBuffer, Workspace } from '../kernels/vector.js';
import type { Column, ColumnId } from '../planner/expression.js';
import { defined } from '../types/errors.js';

/**
 * Up to a vector's worth of rows. A wide decimal may lie in the 64-bit lane here, so code that needs
 * a column's own lane reads it through the expression compiler.
 */
export interface Batch {
  readonly count: number;
  readonly columns: ReadonlyMap<ColumnId, Vector>;
}

export const NO_ROWS: Batch = { count: 0, columns: new Map() };

export function vectorOf(batch: Batch, { id }: Column): Vector {
  return defined(batch.columns.get(id));
}

/** Copies some rows of some columns into buffers of its own. */
export class RowSelector {
  private readonly targets: readonly { readonly column: Column; readonly buffer: VectorBuffer }[];

  constructor(workspace: Workspace, columns: Iterable<Column>) {
    this.targets = Array.from(columns, (column) => ({ column, buffer: workspace.buffer(laneOf(column.type)) }));
  }

  /** The selection may repeat rows. The address 0 selects every row, without a copy. */
  gather(batch: Batch, selection: number, count: number): Map<ColumnId, Vector> {
    const columns = new Map<ColumnId, Vector>();
    for (const { column, buffer } of this.targets) {
      const vector = vectorOf(batch, column);
      columns.set(column.id, selection ? buffer.gather(vector, selection, count) : vector);
    }
    return columns;
  }

  /** The selection must be increasing. */
  select(batch: Batch, selection: number, count: number): Batch {
    if (count === 0) return NO_ROWS;
    return count === batch.count ? batch : { count, columns: this.gather(batch, selection, count) };
  }
}
