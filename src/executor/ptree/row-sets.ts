// Bit-slice arithmetic: comparisons, sums and extremes of one column, over sets of rows of one row group. Each costs at most one pass over
// the tree of each bit.
import type { Arena } from '../../kernels/arena.js';
import { CHAIN_BYTES, LEAF_BYTES, MOST_LEAVES, SlicedField, TreeField } from '../../kernels/assembly/ptree-abi.js';
import { kernels, readI64, readU32 } from '../../kernels/runtime.js';

/** The address of a working set. */
export type RowSet = number;
/** Distances from a column's base, with both ends included. */
export type Stretch = readonly [lowest: bigint, highest: bigint];

/** A test of the `count` trees from that of bit `first` on, as `keepChain` takes it. */
export interface Chain {
  readonly first: number;
  readonly count: number;
  readonly ors: bigint;
  readonly nots: bigint;
}

function trailingZeros(value: bigint): number {
  return (value & -value).toString(2).length - 1;
}

export class SlicedColumn {
  readonly base: bigint;
  readonly span: bigint;
  readonly bits: number;
  /** The tree of the rows that are not NULL. */
  readonly present: number;

  constructor(block: number, position: number) {
    const header = block + position * SlicedField.Size;
    this.base = readI64(header + SlicedField.Base);
    this.span = BigInt.asUintN(64, readI64(header + SlicedField.Span));
    this.bits = readU32(header + SlicedField.Bits);
    this.present = block + readU32(header + SlicedField.Trees);
  }

  static exists(block: number, position: number): boolean {
    return readU32(block + position * SlicedField.Size + SlicedField.Trees) !== 0;
  }

  /** `rank` 0 is the highest bit. */
  tree(rank: number): number {
    return this.present + (this.bits - rank) * TreeField.Size;
  }

  /** The rows in the stretch are those that pass all of these. */
  chainsOf([lowest, highest]: Stretch): Chain[] {
    const from = (first: number, ors: bigint, nots: bigint): Chain => ({
      first,
      count: this.bits - first,
      ors: ors >> BigInt(first),
      nots: nots >> BigInt(first),
    });
    if (lowest === highest) return [from(0, 0n, ~lowest)];
    // Where a lower bound has a 1, a row needs it too; where it has a 0, a row with a 1 is clear. An upper bound is the mirror image.
    const atLeast = lowest > 0n ? [from(trailingZeros(lowest), ~lowest, 0n)] : [];
    return highest < this.span ? [...atLeast, from(trailingZeros(~highest), highest, -1n)] : atLeast;
  }
}

export class RowSets {
  private readonly spare: RowSet[] = [];
  private readonly scratch: number;

  constructor(private readonly arena: Arena) {
    this.scratch = arena.allocate(CHAIN_BYTES);
  }

  take(): RowSet {
    return this.spare.pop() ?? this.arena.allocate(TreeField.Size + MOST_LEAVES * LEAF_BYTES + 16);
  }

  withCopy<T>(set: RowSet, use: (copy: RowSet) => T): T {
    const copy = this.take();
    kernels.copySet(copy, set);
    const result = use(copy);
    this.spare.push(copy);
    return result;
  }

  /** Tells whether any row is left. */
  keep(set: RowSet, tree: number, wanted: boolean): boolean {
    return kernels.keepChain(set, tree, 1, 0n, wanted ? 0n : 1n, this.scratch) !== 0;
  }

  count(set: RowSet): number {
    return kernels.countOnes(set, set);
  }

  /** Keeps the rows that any of the tests keeps. Each sees only those that the ones before have not. */
  keepAny<Test>(set: RowSet, tests: readonly Test[], narrow: (rows: RowSet, test: Test) => void): void {
    this.withCopy(set, (unmatched) => {
      for (const test of tests) {
        const hasMore = this.withCopy(unmatched, (matched) => {
          narrow(matched, test);
          return this.keep(unmatched, matched, false);
        });
        if (!hasMore) return;
      }
      this.keep(set, unmatched, false);
    });
  }

  /** The set must have no NULLs. */
  keepChains(set: RowSet, { present }: SlicedColumn, chains: readonly Chain[]): void {
    for (const { first, count, ors, nots } of chains)
      kernels.keepChain(set, present + (first + 1) * TreeField.Size, count, ors, nots, this.scratch);
  }

  /** Of the distances. NULLs have none. */
  sum(set: RowSet, column: SlicedColumn): bigint {
    let sum = 0n;
    for (let rank = 0; rank < column.bits; rank++) sum = 2n * sum + BigInt(kernels.countOnes(set, column.tree(rank)));
    return sum;
  }

  /** The distance of the greatest or least value, of which there must be one. */
  extreme(set: RowSet, column: SlicedColumn, isGreatest: boolean): bigint {
    return this.withCopy(set, (best) => {
      this.keep(best, column.present, true);
      let [distance, size] = [0n, this.count(best)];
      for (let rank = 0; rank < column.bits; rank++) {
        const ones = kernels.countOnes(best, column.tree(rank));
        const isOne = isGreatest ? ones > 0 : ones === size;
        if (ones > 0 && ones < size) this.keep(best, column.tree(rank), isOne);
        [distance, size] = [2n * distance + BigInt(isOne), isOne ? ones : size - ones];
      }
      return distance;
    });
  }
}
