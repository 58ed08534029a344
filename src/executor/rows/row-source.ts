// Gives the rows of a sort, of groups, or of a join's build side, as batches.
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, Workspace } from '../../kernels/vector.js';
import type { Column } from '../../planner/expression.js';
import { resultReader } from '../aggregate/results.js';
import type { AggregateResult } from '../aggregate/states.js';
import { NO_ROWS } from '../batch.js';
import { constant } from '../expressions/constant.js';
import { chunkedSource } from '../scan/chunked-source.js';
import type { Source, Spec } from '../stage.js';
import { loadField } from './row-fields.js';
import type { RowField } from './row-layout.js';
import { listRows, type RowRun } from './row-store.js';

export interface RowColumn {
  readonly column: Column;
  /** Without it, the column is NULL. */
  readonly from?: RowField | AggregateResult;
}

export interface RowSourceSpec extends Spec<'rows'> {
  readonly runs: readonly RowRun[];
  readonly columns: readonly RowColumn[];
  /** Only the rows that a join or a merge has flagged, or only the others. */
  readonly only?: { readonly link: number; readonly flagged: boolean };
}

function readerOf({ column, from }: RowColumn, workspace: Workspace): (rows: number, count: number) => Vector {
  if (!from) {
    const nulls = constant(null, laneOf(column.type), workspace);
    return (_, count) => nulls({ count });
  }
  if ('state' in from) return resultReader(from, column.type, workspace);
  const buffer = workspace.buffer(from.lane);
  return (rows, count) => loadField(from, rows, count, buffer);
}

export function rowSource({ runs, columns, only }: RowSourceSpec, morselRows: number, workspace: Workspace): Source {
  const readers = columns.map((entry) => ({ id: entry.column.id, read: readerOf(entry, workspace) }));
  const list = workspace.list();
  return chunkedSource(runs, morselRows, workspace.vectorSize, (run, start, size) => {
    const all = listRows(run, start, size, list);
    const count = only ? kernels.keepFlagged(all, size, only.link, Number(only.flagged), list) : size;
    if (count === 0) return NO_ROWS;
    return { count, columns: new Map(readers.map(({ id, read }) => [id, read(only ? list : all, count)])) };
  });
}
