import type { Arena } from '../../kernels/arena.js';
import type { PhysicalPlan } from '../../optimizer/physical-plan.js';
import type { Execution } from '../execution.js';
import type { RowRun } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { type RowOrder, sortedRows, sortMorselCount, startSort } from './sort-rows.js';
import { splitLargeRanges } from './split-ranges.js';

/** Lists the addresses of the rows in order, as part of a node's work. */
export async function sortRuns(
  node: PhysicalPlan,
  runs: readonly RowRun[],
  order: readonly RowOrder[],
  execution: Execution,
  arena: Arena,
): Promise<{ list: number; count: number }> {
  const scratch = arena.child();
  const job = await splitLargeRanges(
    execution.timed(node, () => startSort(runs, order, scratch)),
    execution.settings.threads,
    (pass, rows) => execution.run(node, pass, { morsels: pass.pieces, rows }, new Slots(scratch)),
    scratch,
  );
  await execution.run(node, job, { morsels: sortMorselCount(job), rows: job.rows }, new Slots(scratch));
  const list = sortedRows(job, job.rows, arena);
  scratch.reset();
  return { list, count: job.rows };
}
