// Decides, on the calling thread, which row groups a scan reads and how it tests its conditions.
import type { Arena } from '../../kernels/arena.js';
import { SegmentField } from '../../kernels/assembly/abi.js';
import { readI64 } from '../../kernels/runtime.js';
import { dependsOnOneText } from '../../optimizer/choose-ptree.js';
import type { Scan } from '../../optimizer/physical-plan.js';
import { type Column, sameExpr } from '../../planner/expression.js';
import { ROW_ID, type SourceColumn } from '../../planner/plan.js';
import type { Fragment } from '../../storage/row-group-builder.js';
import type { RowGroup, Table } from '../../storage/table.js';
import { flatMap } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';
import type { ColumnKeyFilter } from './scan-filters.js';
import type { GroupSpan, TableSourceSpec } from './table-source.js';
import { intersectRanges, rangeOf, type ValueRange } from './value-ranges.js';

export type ScanFilters = Pick<
  TableSourceSpec,
  'ranges' | 'dictionaryConditions' | 'conditions' | 'keyFilters' | 'tests'
>;

const NO_FILTERS: ScanFilters = { ranges: [], dictionaryConditions: [], conditions: [], keyFilters: [] };

/** The filters of a scan, and the ranges outside which no row group needs to be read. */
export interface ScanPlan {
  readonly filters: ScanFilters;
  readonly zones: readonly ValueRange[];
}

export function planScan(node: Scan, keyFilters: readonly ColumnKeyFilter[], encoded: boolean, arena: Arena): ScanPlan {
  const { slicing } = node;
  if (slicing) {
    const conditions = node.conditions.filter(
      (condition) => !slicing.conditions.some((other) => sameExpr(condition, other)),
    );
    const { filters } = planScan({ ...node, conditions, slicing: undefined }, keyFilters, encoded, arena);
    const { zones } = planScan({ ...node, slicing: undefined }, keyFilters, encoded, arena);
    return { filters: { ...filters, tests: { columns: slicing.columns, conditions: slicing.conditions } }, zones };
  }
  if (!encoded) return { filters: { ...NO_FILTERS, conditions: node.conditions, keyFilters }, zones: [] };
  const rowId = node.source.columns.find(({ index }) => index === ROW_ID)?.column.id;
  const tests = node.conditions.map((condition) => {
    const range = rangeOf(condition, arena);
    return { condition, range: range?.column.id === rowId ? undefined : range };
  });
  const others = tests.filter(({ range }) => !range?.exact).map(({ condition }) => condition);
  const ranges = tests.map(({ range }) => range).filter((range) => range !== undefined);
  return {
    filters: {
      ranges: intersectRanges(ranges.filter(({ exact }) => exact)),
      dictionaryConditions: others.filter(dependsOnOneText),
      conditions: others.filter((condition) => !dependsOnOneText(condition)),
      keyFilters,
    },
    zones: intersectRanges([
      ...ranges,
      ...keyFilters.map(({ column, filter: { lowest, highest } }) => ({ column, lowest, highest })),
    ]),
  };
}

type ZoneOf = (index: number) => { readonly min: bigint; readonly max: bigint };

function mayMatch(zones: readonly ValueRange[], columns: readonly SourceColumn[], zoneOf: ZoneOf): boolean {
  return zones.every(({ column, lowest, highest }) => {
    const { min, max } = zoneOf(defined(columns.find((entry) => entry.column.id === column.id)).index);
    return lowest <= highest && lowest <= max && highest >= min;
  });
}

/** Rows this near to each other are read as one span. */
const LARGEST_GAP = 2048;

function stretchesOf(rows: readonly number[]): { first: number; count: number }[] {
  const stretches: { first: number; count: number }[] = [];
  for (const row of rows) {
    const last = stretches.at(-1);
    if (last && row - last.first - last.count < LARGEST_GAP) last.count = row - last.first + 1;
    else stretches.push({ first: row, count: 1 });
  }
  return stretches;
}

/** A span before its blocks are pinned. */
export type Stretch = Pick<GroupSpan, 'group' | 'first' | 'count'>;

/** With `candidatesOf`, only the rows around those that an index finds. */
export function stretchesOfTable(
  table: Table,
  columns: readonly SourceColumn[],
  zones: readonly ValueRange[],
  candidatesOf?: (group: RowGroup) => readonly number[] | undefined,
): Stretch[] {
  return flatMap(table.rowGroups, (rowGroup, group) => {
    if (!mayMatch(zones, columns, (index) => defined(rowGroup.segments[index]))) return [];
    const candidates = candidatesOf?.(rowGroup);
    if (!candidates) return [{ group, first: 0, count: rowGroup.rows }];
    return stretchesOf(candidates).map(({ first, count }) => ({ group, first, count }));
  });
}

/** Rows [from, to) of the fragments, taken together. */
export function spansOfFragments(
  fragments: readonly Fragment[],
  columns: readonly SourceColumn[],
  zones: readonly ValueRange[],
  from = 0,
  to = Infinity,
): GroupSpan[] {
  let before = 0;
  return flatMap(fragments, ({ rows, segments }, group) => {
    const first = Math.max(from - before, 0);
    const count = Math.min(to - before, rows) - first;
    before += rows;
    const zoneOf: ZoneOf = (index) => ({
      min: readI64(defined(segments[index]) + SegmentField.Min),
      max: readI64(defined(segments[index]) + SegmentField.Max),
    });
    if (count <= 0 || !mayMatch(zones, columns, zoneOf)) return [];
    return [{ group, first, count, segments: columns.map(({ index }) => defined(segments[index])), deleted: 0 }];
  });
}

/** Reads rows [from, to) of fragments whose columns are `outputs`. */
export function fragmentSource(
  node: number,
  fragments: readonly Fragment[],
  outputs: readonly Column[],
  from?: number,
  to?: number,
): TableSourceSpec {
  const columns = outputs.map((column, index) => ({ column, index }));
  return {
    kind: 'table',
    node,
    spans: spansOfFragments(fragments, columns, [], from, to),
    columns,
    outputs,
    ...NO_FILTERS,
  };
}
