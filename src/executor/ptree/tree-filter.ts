// Applies the conditions that `isSliceable` accepts to the P-trees of one row group after another.
import { Lane } from '../../kernels/assembly/abi.js';
import { LEAF_ROWS } from '../../kernels/assembly/ptree-abi.js';
import { heap, kernels } from '../../kernels/runtime.js';
import type { Workspace } from '../../kernels/vector.js';
import {
  type Column,
  type ColumnId,
  type Expr,
  isCall,
  isComparison,
  type Literal,
  operand,
} from '../../planner/expression.js';
import { SegmentReader } from '../../storage/segment-reader.js';
import { defined } from '../../types/errors.js';
import { DictionaryFilter, onlyColumnOf } from '../scan/scan-filters.js';
import { type Chain, type RowSet, RowSets, SlicedColumn, type Stretch } from './row-sets.js';

export interface TreeTests {
  /** Those that are used, with their places in the index. */
  readonly columns: readonly { readonly column: Column; readonly place: number }[];
  readonly conditions: readonly Expr[];
}

/** A column's values that pass, in order and apart. */
type Passing = (column: SlicedColumn) => readonly Stretch[];
type Narrow = (set: RowSet) => void;

const BEYOND_ANY = 2n ** 128n;

function valuesThatPass(condition: Expr): Stretch[] {
  if (condition.kind !== 'call') return [[1n, 1n]];
  const values = condition.args.slice(1).map((arg) => BigInt((arg as Literal).value as bigint | boolean));
  const [value = 0n] = values;
  if (!isComparison(condition) || condition.name === '=')
    return [...new Set(values)].sort((a, b) => (a < b ? -1 : 1)).map((one) => [one, one]);
  const gap = condition.name.includes('=') ? 0n : 1n;
  const sides: Stretch[] = [
    [-BEYOND_ANY, value - gap],
    [value + gap, BEYOND_ANY],
  ];
  return sides.filter((_, side) => condition.name.includes(side === 0 ? '<' : '>'));
}

/** Within the column's span, with neighbours joined. */
function asDistances(values: readonly Stretch[], { base, span }: SlicedColumn): Stretch[] {
  const stretches: [bigint, bigint][] = [];
  for (const [from, to] of values) {
    const [lowest, highest] = [from > base ? from - base : 0n, to - base < span ? to - base : span];
    const last = stretches.at(-1);
    if (lowest > highest) continue;
    if (last?.[1] === lowest - 1n) last[1] = highest;
    else stretches.push([lowest, highest]);
  }
  return stretches;
}

function complementOf(stretches: readonly Stretch[], { span }: SlicedColumn): Stretch[] {
  const gaps = [...stretches, undefined].map((next, i): Stretch => [
    (stretches[i - 1]?.[1] ?? -1n) + 1n,
    (next?.[0] ?? span + 1n) - 1n,
  ]);
  return gaps.filter(([lowest, highest]) => lowest <= highest);
}

/** An equality leaves the least for the others to look at. */
function equalitiesFirst(conditions: readonly Expr[]): Expr[] {
  return conditions.toSorted((a, b) => Number(isCall(b, '=')) - Number(isCall(a, '=')));
}

export class TreeFilter {
  readonly sets: RowSets;
  private readonly set: RowSet;
  private readonly narrow: Narrow;
  private readonly sliced = new Map<ColumnId, SlicedColumn>();
  private readonly dictionaries = new Map<ColumnId, SegmentReader>();
  private block = 0;

  constructor(
    private readonly tests: TreeTests,
    private readonly workspace: Workspace,
  ) {
    this.sets = new RowSets(workspace.arena);
    this.set = this.sets.take();
    for (const { column } of tests.columns)
      if (column.type.kind === 'text') this.dictionaries.set(column.id, new SegmentReader(workspace, Lane.Text));
    this.narrow = this.compileAll(tests.conditions);
  }

  /** `segmentOf` is asked only for text, whose dictionary the index shares. */
  open(block: number, segmentOf: (id: ColumnId) => number): void {
    if (block === this.block) return;
    this.block = block;
    for (const { column, place } of this.tests.columns) this.sliced.set(column.id, new SlicedColumn(block, place));
    for (const [id, reader] of this.dictionaries) reader.open(segmentOf(id));
  }

  columnOf({ id }: Column): SlicedColumn {
    return defined(this.sliced.get(id));
  }

  dictionaryOf({ id }: Column): SegmentReader | undefined {
    return this.dictionaries.get(id);
  }

  /** The live rows that pass, from the leaf of row `first` up to `end`. It is good until the next call. */
  select(first: number, end: number, deleted: number): RowSet {
    kernels.beginSet(this.set, first - (first % LEAF_ROWS), end, deleted);
    this.narrow(this.set);
    return this.set;
  }

  private compileAll(conditions: readonly Expr[]): Narrow {
    const steps = equalitiesFirst(conditions).map((condition) => this.compile(condition));
    return (set) => {
      for (const step of steps) step(set);
    };
  }

  private compile(condition: Expr): Narrow {
    const { sets } = this;
    if (isCall(condition, 'and')) return this.compileAll(condition.args);
    if (isCall(condition, 'or')) {
      const branches = condition.args.map((arg) => this.compile(arg));
      return (set) => {
        sets.keepAny(set, branches, (rows, branch) => {
          branch(rows);
        });
      };
    }
    const [column, isNegated] = [onlyColumnOf(condition), isCall(condition, 'not')];
    const test = isCall(condition, 'not') ? operand(condition) : condition;
    if (isCall(test, 'is_null') && operand(test).kind === 'column')
      return (set) => {
        sets.keep(set, this.columnOf(column).present, isNegated);
      };
    if (column.type.kind === 'text') return this.keeping(column, this.codesThatPass(condition, column));
    const values = valuesThatPass(test);
    return this.keeping(column, (sliced) =>
      isNegated ? complementOf(asDistances(values, sliced), sliced) : asDistances(values, sliced),
    );
  }

  private codesThatPass(condition: Expr, column: Column): Passing {
    const filter = new DictionaryFilter(this.workspace, condition, column, defined(this.dictionaryOf(column)));
    return (sliced) => {
      const [verdicts, codes] = [filter.currentVerdicts(), [] as Stretch[]];
      for (let code = 0; code <= sliced.span; code++)
        if (heap.u8[verdicts + code]) codes.push([BigInt(code), BigInt(code)]);
      return asDistances(codes, sliced);
    };
  }

  /** It tests for the values that fail, if those make fewer stretches. */
  private keeping(column: Column, passing: Passing): Narrow {
    const { sets } = this;
    let known: { sliced: SlicedColumn; pass: readonly Chain[][]; fail: readonly Chain[][] } | undefined;
    return (set) => {
      const sliced = this.columnOf(column);
      const isAlike = known?.sliced.base === sliced.base && known.sliced.span === sliced.span;
      if (!known || (column.type.kind === 'text' ? known.sliced !== sliced : !isAlike)) {
        const pass = passing(sliced);
        const chainsOf = (stretch: Stretch): Chain[] => sliced.chainsOf(stretch);
        known = { sliced, pass: pass.map(chainsOf), fail: complementOf(pass, sliced).map(chainsOf) };
      }
      const { pass, fail } = known;
      const within = (rows: RowSet, chains: readonly Chain[]): void => {
        sets.keepChains(rows, sliced, chains);
      };
      if (pass.length === 0) kernels.clearSet(set);
      else if (!sets.keep(set, sliced.present, true)) return;
      else if (pass.length === 1) within(set, defined(pass[0]));
      else if (pass.length <= fail.length) sets.keepAny(set, pass, within);
      else
        for (const chains of fail)
          sets.withCopy(set, (failing) => {
            within(failing, chains);
            sets.keep(set, failing, false);
          });
    };
  }
}
