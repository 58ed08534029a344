// Finds and pins the P-trees that a scan uses.
import type { Slicing } from '../../optimizer/physical-plan.js';
import type { Pins } from '../../storage/buffer-pool.js';
import type { RowGroup } from '../../storage/table.js';
import { SlicedColumn } from './row-sets.js';

/** 0 if some column has none in this row group, which must then be scanned. */
export function pinTrees({ index, columns }: Slicing, { indexBlocks }: RowGroup, pins: Pins): number {
  const block = indexBlocks?.get(index);
  const address = block ? pins.pin(block) : 0;
  return address && columns.every(({ place }) => SlicedColumn.exists(address, place)) ? address : 0;
}
