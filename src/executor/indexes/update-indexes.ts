import { checkSliceable } from '../../planner/index-methods.js';
import type { Block } from '../../storage/buffer-pool.js';
import type { Index, RowGroup, Table } from '../../storage/table.js';
import type { Resources } from '../execution.js';
import { buildTrees } from '../ptree/build-trees.js';
import { buildHashTable } from './hash-index.js';

/** Gives every sealed row group the blocks of the table's indexes, and no others. */
export async function updateIndexes(table: Table, { arena, pins, scheduler }: Resources): Promise<Table> {
  const { indexes } = table;
  if (indexes.some(({ method }) => method)) checkSliceable(table);
  const isCurrent = ({ open, indexBlocks }: RowGroup): boolean =>
    open || ((indexBlocks?.size ?? 0) === indexes.length && indexes.every((index) => indexBlocks?.has(index)));
  if (table.rowGroups.every(isCurrent)) return table;
  const scratch = arena.child();
  const rowGroups = [...table.rowGroups];
  function* update(): Generator<undefined> {
    for (const [i, group] of table.rowGroups.entries()) {
      if (isCurrent(group)) continue;
      const blockOf = (index: Index): Block =>
        group.indexBlocks?.get(index) ??
        pins.briefly((own) => (index.method ? buildTrees : buildHashTable)(table, index, group, own, scratch));
      rowGroups[i] = { ...group, indexBlocks: new Map(indexes.map((index) => [index, blockOf(index)])) };
      yield;
    }
  }
  await scheduler.pace(update());
  return { ...table, rowGroups };
}
