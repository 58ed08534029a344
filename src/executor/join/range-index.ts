// The build side of a join on inequalities, and the search in it. range-join.ts among the kernels has the method.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { JoinRange } from '../../optimizer/physical-plan.js';
import { defined } from '../../types/errors.js';
import type { Batch } from '../batch.js';
import type { Compiler, Evaluator } from '../expressions/evaluator.js';
import type { RowField, RowLayout } from '../rows/row-layout.js';
import { describeOrder, type RowOrder } from '../sort/sort-rows.js';
import { LINK_BYTES } from './link-rows.js';

/** A row of such a join reserves this much after its link, for its position in the order. */
export const POSITION_BYTES = 8;

export interface RangeIndex {
  readonly rows: number;
  readonly positionOffset: number;
  /** For each position, the positions of all rows with its key. */
  readonly starts: number;
  readonly ends: number;
  readonly words: number;
  /** 0 with only one inequality. */
  readonly tree: number;
  readonly leaves: number;
}

const [LEAST, GREATEST] = [-(2n ** 63n), 2n ** 63n - 1n];

function inversionOf({ buildIsLess }: JoinRange, index: number): bigint {
  return buildIsLess === (index === 0) ? 0n : -1n;
}

/** The order in which the rows must be listed. `fields` hold the build sides of the ranges. */
export function rangeOrder({ keys }: RowLayout, ranges: readonly JoinRange[], fields: readonly RowField[]): RowOrder[] {
  const first = { field: defined(fields[0]), descending: !defined(ranges[0]).buildIsLess, nullsFirst: false };
  return [...keys.map((field) => ({ field, descending: false, nullsFirst: false })), first];
}

export function buildRangeIndex(
  layout: RowLayout,
  ranges: readonly JoinRange[],
  fields: readonly RowField[],
  { list, count }: { list: number; count: number },
  arena: Arena,
): RangeIndex {
  const writeWords = (index: number, forNull: bigint, out: number): void => {
    const { lane, offset, nullOffset } = defined(fields[index]);
    kernels.fieldWords(lane, list, offset, nullOffset, inversionOf(defined(ranges[index]), index), forNull, count, out);
  };
  const positionOffset = layout.reserved + LINK_BYTES;
  const [starts, ends, words] = [arena.allocate(count * 4), arena.allocate(count * 4), arena.allocate(count * 8)];
  kernels.numberRows(list, count, positionOffset);
  kernels.markRuns(
    list,
    count,
    describeOrder(rangeOrder(layout, ranges, fields), arena),
    layout.keys.length,
    starts,
    ends,
  );
  writeWords(0, GREATEST, words);
  const leaves = 2 ** Math.ceil(Math.log2(count + 1));
  const tree = ranges.length > 1 ? arena.allocate(leaves * 16) : 0;
  if (tree) {
    writeWords(1, LEAST, tree + leaves * 8);
    kernels.buildMaxima(tree, leaves, count);
  }
  return { rows: list, positionOffset, starts, ends, words, tree, leaves };
}

/** Narrows the chains of a batch to the rows that may meet the inequalities. The join still tests them all. */
export class RangeSearch {
  private readonly bounds: readonly {
    readonly evaluate: Evaluator;
    readonly inversion: bigint;
    readonly words: number;
  }[];
  private readonly cursors: number;
  private readonly limits: number;

  constructor(
    private readonly index: RangeIndex,
    ranges: readonly JoinRange[],
    private readonly chains: number,
    compiler: Compiler,
  ) {
    const { workspace } = compiler;
    this.bounds = ranges.map((range, i) => ({
      evaluate: compiler.exact(range.probe),
      inversion: inversionOf(range, i),
      words: workspace.values(8),
    }));
    this.cursors = workspace.list();
    this.limits = workspace.list();
  }

  open(batch: Batch): void {
    const { chains, cursors, limits } = this;
    const { positionOffset, starts, ends, words: sorted } = this.index;
    for (const { evaluate, inversion, words } of this.bounds) {
      const { lane, data, validity } = evaluate(batch);
      if (validity) kernels.dropChains(chains, validity, 0, batch.count);
      kernels.vectorWords(lane, data, inversion, batch.count, words);
    }
    kernels.findRanges(
      chains,
      defined(this.bounds[0]).words,
      batch.count,
      positionOffset,
      starts,
      ends,
      sorted,
      cursors,
      limits,
    );
  }

  /** As `pairChains` does. */
  pair(from: number, count: number, quota: number, capacity: number, probeRows: number, buildRows: number): number {
    const { chains, cursors, limits } = this;
    const { tree, leaves, rows } = this.index;
    const bars = this.bounds[1]?.words ?? 0;
    return kernels.pairRanges(
      chains,
      cursors,
      limits,
      bars,
      tree,
      leaves,
      rows,
      from,
      count,
      quota,
      capacity,
      probeRows,
      buildRows,
    );
  }
}
