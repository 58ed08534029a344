// Counts, sums and extremes of row groups from their P-trees alone: a row for each group of each row group.
import { laneOf, readText } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Workspace } from '../../kernels/vector.js';
import type { Summary } from '../../optimizer/physical-plan.js';
import type { Column, ColumnId } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { Value } from '../../types/value.js';
import type { PrecutSpec, Source } from '../stage.js';
import type { RowSet } from './row-sets.js';
import { TreeFilter, type TreeTests } from './tree-filter.js';

export interface SlicedGroup {
  readonly rows: number;
  readonly trees: number;
  readonly deleted: number;
  /** Of the text columns. */
  readonly segments: ReadonlyMap<ColumnId, number>;
}

export interface SummarySpec extends PrecutSpec<'summary'>, Pick<Summary, 'keys' | 'measures'> {
  readonly tests: TreeTests;
  readonly groups: readonly SlicedGroup[];
}

class Summarizer {
  private readonly filter: TreeFilter;
  private readonly onlyCounts: boolean;
  private rows: Value[][] = [];

  constructor(
    private readonly spec: SummarySpec,
    workspace: Workspace,
  ) {
    this.filter = new TreeFilter(spec.tests, workspace);
    this.onlyCounts = spec.measures.every(({ argument }) => !argument);
  }

  /** Each has its keys, and then its measures. */
  rowsOf({ rows, trees, deleted, segments }: SlicedGroup): Value[][] {
    const { filter } = this;
    filter.open(trees, (id) => defined(segments.get(id)));
    const set = filter.select(0, rows, deleted);
    this.rows = [];
    this.group(set, filter.sets.count(set), []);
    return this.rows;
  }

  private valueOf(column: Column, distance: bigint): Value {
    const dictionary = this.filter.dictionaryOf(column)?.dictionary;
    if (dictionary) return readText(dictionary.entries + 16 * Number(distance));
    const value = this.filter.columnOf(column).base + distance;
    return column.type.kind === 'boolean' ? value === 1n : value;
  }

  /** It may change the set. */
  private group(set: RowSet, count: number, keys: readonly Value[]): void {
    const key = this.spec.keys[keys.length];
    if (count === 0) return;
    if (!key) {
      this.rows.push([...keys, ...this.spec.measures.map((measure) => this.measure(measure, set, count))]);
      return;
    }
    const sliced = this.filter.columnOf(key);
    const isLast = this.onlyCounts && keys.length === this.spec.keys.length - 1;
    const descend = (rows: RowSet, size: number, rank: number, distance: bigint): void => {
      if (rank === sliced.bits) this.group(rows, size, [...keys, this.valueOf(key, distance)]);
      else
        this.split(rows, size, sliced.tree(rank), isLast && rank === sliced.bits - 1, (half, left, isOne) => {
          descend(half, left, rank + 1, 2n * distance + BigInt(isOne));
        });
    };
    this.split(set, count, sliced.present, false, (rows, size, isPresent) => {
      if (isPresent) descend(rows, size, 0, 0n);
      else this.group(rows, size, [...keys, null]);
    });
  }

  /** Visits the rows with a 0 and those with a 1, if there are any. With `onlySizes`, the sets that it passes are of no use. */
  private split(
    set: RowSet,
    count: number,
    tree: number,
    onlySizes: boolean,
    visit: (half: RowSet, size: number, isOne: boolean) => void,
  ): void {
    const { sets } = this.filter;
    const ones = kernels.countOnes(set, tree);
    if (onlySizes || ones === 0 || ones === count) {
      if (ones < count) visit(set, count - ones, false);
      if (ones > 0) visit(set, ones, true);
      return;
    }
    sets.withCopy(set, (zeros) => {
      sets.keep(zeros, tree, false);
      visit(zeros, count - ones, false);
    });
    sets.keep(set, tree, true);
    visit(set, ones, true);
  }

  private measure({ name, argument }: Summary['measures'][number], set: RowSet, count: number): Value {
    if (!argument) return BigInt(count);
    const { sets } = this.filter;
    const sliced = this.filter.columnOf(argument);
    const present = BigInt(kernels.countOnes(set, sliced.present));
    if (name === 'count') return present;
    if (present === 0n) return null;
    return name === 'sum'
      ? present * sliced.base + sets.sum(set, sliced)
      : this.valueOf(argument, sets.extreme(set, sliced, name === 'max'));
  }
}

export function summarySource(spec: SummarySpec, workspace: Workspace): Source {
  const summarizer = new Summarizer(spec, workspace);
  const outputs = [...spec.keys, ...spec.measures.map(({ column }) => column)].map(({ id, type }) => ({
    id,
    buffer: workspace.buffer(laneOf(type)),
  }));
  let rows: Value[][] = [];
  return {
    open(morsel) {
      rows = summarizer.rowsOf(defined(spec.groups[morsel]));
    },
    next() {
      const taken = rows.splice(-workspace.vectorSize);
      const count = taken.length;
      if (count === 0) return undefined;
      return {
        count,
        columns: new Map(
          outputs.map(({ id, buffer }, i) => [id, buffer.fill(count, (row) => taken[row]?.[i] ?? null)]),
        ),
      };
    },
  };
}
