// Bit-slice arithmetic: comparisons, sums and extremes of one column, over sets of rows of one row group. Each costs one pass over a tree
// for each bit, from the highest, and stops once nothing is left to decide.
import type { Arena } from '../../kernels/arena.js';
import { LEAF_BYTES, MOST_LEAVES, SlicedField, TreeField } from '../../kernels/assembly/ptree-abi.js';
import { kernels, readI64, readU32 } from '../../kernels/runtime.js';

/** The address of a working set. */
export type RowSet = number;
/** Distances from a column's base, with both ends included. */
export type Stretch = readonly [lowest: bigint, highest: bigint];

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

  digitsOf(distance: bigint): string {
    return this.bits === 0 ? '' : distance.toString(2).padStart(this.bits, '0');
  }
}

export class RowSets {
  private readonly spare: RowSet[] = [];
  private readonly scratch: number;

  constructor(private readonly arena: Arena) {
    this.scratch = arena.allocate(LEAF_BYTES);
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
  keep(set: RowSet, tree: number, wanted: boolean, guard: RowSet = 0): boolean {
    return kernels.keepBit(set, tree, wanted, guard, this.scratch) !== 0;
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
  keepWithin(set: RowSet, column: SlicedColumn, [lowest, highest]: Stretch): void {
    const [low, high] = [column.digitsOf(lowest), column.digitsOf(highest)];
    let rank = 0;
    for (; rank < low.length && low[rank] === high[rank]; rank++)
      if (!this.keep(set, column.tree(rank), low[rank] === '1')) return;
    this.keepBeyond(set, column, low, rank, '1');
    if (highest < column.span) this.keepBeyond(set, column, high, rank, '0');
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

  /**
   * At least the bound if `strict` is '1', and at most if it is '0'. Where the bound has that digit, a row that has been level with it so
   * far must have it too. Where it has the other, a row can get clear.
   */
  private keepBeyond(set: RowSet, column: SlicedColumn, digits: string, from: number, strict: '0' | '1'): void {
    const level = this.take();
    kernels.coverSet(level, set);
    for (let [rank, goesOn] = [from, true]; goesOn && rank <= digits.lastIndexOf(strict); rank++) {
      const [tree, isOne] = [column.tree(rank), digits[rank] === '1'];
      goesOn = digits[rank] === strict ? this.keep(set, tree, isOne, level) : this.keep(level, tree, isOne);
    }
    this.spare.push(level);
  }
}
