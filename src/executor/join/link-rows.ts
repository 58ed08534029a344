// Links the build rows into an array or a hash table, on all threads at once.
import { kernels } from '../../kernels/runtime.js';
import { defined } from '../../types/errors.js';
import type { RowLayout } from '../rows/row-layout.js';
import type { RowRun } from '../rows/row-store.js';
import { Morsels } from '../scheduling/morsels.js';
import { morselwise, type Task } from '../scheduling/task.js';
import type { Station } from '../stage.js';

/** The next row with the same key, and whether the row has found a partner. */
export const LINK_BYTES = 8;

/** How a key leads to the first row that has it. */
export type JoinIndex =
  | { readonly kind: 'array'; readonly heads: number; readonly lowest: bigint; readonly span: number }
  | { readonly kind: 'hash'; readonly slots: number; readonly slotBits: number; readonly seed: number };

export interface LinkJob {
  readonly kind: 'link';
  readonly layout: RowLayout;
  readonly index: JoinIndex;
  /** From the last to the first, so that chains keep the rows in order. */
  readonly runs: readonly RowRun[];
  readonly morselRows: number;
}

/** A slot's state is set if some key occurred twice. */
export function linkTask({ layout, index, runs, morselRows }: LinkJob, { workspace, slot }: Station<true>): Task {
  const { words, texts, stride, reserved: link } = layout;
  const morsels = new Morsels(runs, morselRows);
  const hashes = workspace.values(8);
  const linkRows = (rows: number, count: number): number =>
    index.kind === 'array'
      ? kernels.linkDirect(rows, stride, count, defined(layout.keys[0]).nullOffset, link, index.lowest, index.heads)
      : kernels.linkHashed(
          rows,
          stride,
          count,
          words,
          texts,
          index.seed,
          link,
          index.slots,
          32 - index.slotBits,
          hashes,
        );
  return morselwise((morsel) => {
    const { part, start, end } = morsels.locate(morsel);
    for (let done = start, count; done < end; done += count) {
      count = Math.min(end - done, workspace.vectorSize);
      if (linkRows(part.address + (part.count - done - count) * stride, count)) slot.state = true;
    }
  });
}
