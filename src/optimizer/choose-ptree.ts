// Whether a P-tree index should select a scan's rows, or answer an aggregate by itself. Costs are nanoseconds for each row of the table.
import { needsGuard } from '../planner/coercion.js';
import { type Column, columnsOf, type Expr, isCall, isComparison, operand } from '../planner/expression.js';
import type { PlanBuilder } from '../planner/plan-builder.js';
import type * as logical from '../planner/plan.js';
import { columnZone, distinctCount, rowCount } from '../storage/statistics.js';
import { columnIndex, type Index, indexBytes } from '../storage/table.js';
import { sumOf } from '../types/arrays.js';
import { defined } from '../types/errors.js';
import type { Settings } from '../types/settings.js';
import { decimal, MAX_PRECISION, scaleOf } from '../types/sql-type.js';
import { rejectsNulls } from './infer-conditions.js';
import type { Slicing, Summary } from './physical-plan.js';

/** One pass over a tree whose leaves are all plain words. */
const TREE_PASS = 0.01;
/** The least that it costs, as a share of that: a small tree may be one of lists, which must be spelt out. */
const LEAST_DENSITY = 0.4;
/** The passes that one branch of an OR adds. */
const BRANCH_PASSES = 3;
const SCAN = { packedByte: 0.09, condition: 0.9, count: 0.5, measure: 0.7, key: 1.5 };
/** The work of one group in one row group, which is done in TypeScript. */
const GROUP_ROW = 1500;
const MOST_GROUPS = 4096;

/** The share of a table's rows that pass some conditions. */
type ShareOf = (conditions: readonly Expr[]) => number;

function isConstant(expr: Expr): boolean {
  return (expr.kind === 'literal' && expr.value !== null) || isCall(expr, 'placeholder');
}

/** Such a condition can be decided once for each entry of a dictionary. */
export function dependsOnOneText(condition: Expr): boolean {
  const read = columnsOf([condition]);
  const [column, other] = read.values();
  if (!column || other || (column.type.kind !== 'text' && column.type.kind !== 'blob')) return false;
  return rejectsNulls(condition, read) && !needsGuard(condition);
}

function isSliceable(condition: Expr): boolean {
  if (isCall(condition, 'and') || isCall(condition, 'or')) return condition.args.every(isSliceable);
  const test = isCall(condition, 'not') ? operand(condition) : condition;
  if (test.kind !== 'call') return test.kind === 'column';
  const [subject, ...others] = test.args;
  const isKnown = isComparison(test) || test.name === 'in' || test.name === 'is_null';
  return (isKnown && subject?.kind === 'column' && others.every(isConstant)) || dependsOnOneText(condition);
}

/** One index of a scanned table. */
class Candidate {
  readonly covered: readonly Expr[];
  /** How much of a plain bit slice its trees take, on average. */
  private readonly density: number;

  constructor(
    private readonly scan: logical.Scan,
    private readonly index: Index,
    conditions: readonly Expr[],
    private readonly shareOf: ShareOf,
  ) {
    const { table } = scan;
    this.covered = conditions.filter((condition) => this.has([condition]) && isSliceable(condition));
    const bits = sumOf(index.columns, (name) => this.bitsAt(columnIndex(table, name)));
    this.density = Math.max(LEAST_DENSITY, Math.min((8 * indexBytes(table, index)) / (bits * rowCount(table) + 1), 1));
  }

  has(exprs: readonly Expr[]): boolean {
    return [...columnsOf(exprs).values()].every((column) => this.placeOf(column) >= 0);
  }

  slicing(others: readonly Expr[] = []): Slicing {
    const columns = [...columnsOf([...this.covered, ...others]).values()].map((column) => ({
      column,
      place: this.placeOf(column),
    }));
    return { index: this.index, columns, conditions: this.covered };
  }

  bitsOf(column: Column): number {
    return this.bitsAt(this.positionOf(column));
  }

  distinctValues(column: Column): number {
    return distinctCount(this.scan.table, this.positionOf(column));
  }

  costOf(passes: number): number {
    return passes * TREE_PASS * this.density;
  }

  /** What the trees save on the conditions that they cover. */
  get saving(): number {
    const isRange = (condition: Expr): boolean => isComparison(condition) && condition.name !== '<>';
    const isPacked = (condition: Expr): boolean => isRange(condition) || dependsOnOneText(condition);
    const packed = [...columnsOf(this.covered.filter(isPacked)).values()];
    const bytes = sumOf(packed, (column) => 2 ** Math.ceil(Math.log2(Math.max(this.bitsOf(column) / 8, 1))));
    const general = sumOf(
      this.covered.filter((condition) => !isPacked(condition)),
      (condition) => columnsOf([condition]).size,
    );
    return (
      bytes * SCAN.packedByte +
      // A scan tries the others only on the rows that are left.
      general * SCAN.condition * this.shareOf(this.covered.filter(isPacked)) -
      this.costOf(sumOf(this.covered, (condition) => this.passesOf(condition)))
    );
  }

  private passesOf(condition: Expr): number {
    if (isCall(condition, 'and') || isCall(condition, 'or'))
      return sumOf(condition.args, (arg) => this.passesOf(arg) + (condition.name === 'or' ? BRANCH_PASSES : 0));
    if (isCall(condition, 'not')) return this.passesOf(operand(condition)) + BRANCH_PASSES;
    if (isCall(condition, 'is_null')) return 1;
    const column = defined([...columnsOf([condition]).values()][0]);
    // The codes of a dictionary are in no order, so those that pass lie apart.
    const isScattered = column.type.kind === 'text' && !isCall(condition, '=');
    const stretches = isCall(condition, 'in')
      ? condition.args.length - 1
      : isScattered
        ? this.distinctValues(column) / 4
        : 1;
    return stretches > 1 ? stretches * (this.bitsOf(column) + BRANCH_PASSES) : this.bitsOf(column);
  }

  private positionOf({ id }: Column): number {
    return this.scan.columns.find(({ column }) => column.id === id)?.index ?? -1;
  }

  private placeOf(column: Column): number {
    return this.index.columns.indexOf(this.scan.table.columns[this.positionOf(column)]?.name ?? '\0');
  }

  private bitsAt(position: number): number {
    const { table } = this.scan;
    const { min, max } = columnZone(table, position);
    const values =
      table.columns[position]?.type.kind === 'text' ? distinctCount(table, position) : Number(max - min) + 1;
    return Math.ceil(Math.log2(Math.max(values, 2)));
  }
}

function candidatesFor(
  scan: logical.Scan,
  conditions: readonly Expr[],
  shareOf: ShareOf,
  { ptree_scans: wanted, optimizer }: Settings,
): Candidate[] {
  const { indexes, rowGroups } = scan.table;
  if (wanted === 'off' || optimizer === 'off' || scan.notIndexed || (wanted === 'auto' && rowGroups[0]?.open !== false))
    return [];
  return indexes
    .filter(({ method }) => method === 'ptree')
    .map((index) => new Candidate(scan, index, conditions, shareOf));
}

function best<T extends { readonly saving: number }>(
  options: readonly T[],
  { ptree_scans: wanted }: Settings,
): T | undefined {
  return options.filter(({ saving }) => wanted === 'on' || saving > 0).sort((a, b) => b.saving - a.saving)[0];
}

export function sliceScan(
  scan: logical.Scan,
  conditions: readonly Expr[],
  shareOf: ShareOf,
  settings: Settings,
): Slicing | undefined {
  return best(
    candidatesFor(scan, conditions, shareOf, settings).filter(({ covered }) => covered.length > 0),
    settings,
  )?.slicing();
}

function isSummable({ name, argument, distinct, filter }: logical.AggregateCall): boolean {
  if (distinct || filter || (argument && argument.kind !== 'column')) return false;
  return name === 'count' || name === 'sum' || ((name === 'min' || name === 'max') && argument?.type.kind !== 'text');
}

export function sliceAggregate(
  { keys: items, aggregates }: logical.Aggregate,
  scan: logical.Scan,
  conditions: readonly Expr[],
  shareOf: ShareOf,
  settings: Settings,
): Slicing | undefined {
  const keys = items.flatMap(({ expr }) => (expr.kind === 'column' ? [expr] : []));
  if (keys.length < items.length || !aggregates.every(isSummable)) return undefined;
  const measured = aggregates.flatMap(({ name, argument }) =>
    argument?.kind === 'column' ? [{ name, argument }] : [],
  );
  const used = [...keys, ...measured.map(({ argument }) => argument)];
  const options = candidatesFor(scan, conditions, shareOf, settings).flatMap((candidate) => {
    if (candidate.covered.length < conditions.length || !candidate.has(used)) return [];
    const groups = keys.reduce((product, key) => product * candidate.distinctValues(key), 1);
    if (groups > MOST_GROUPS) return [];
    const measures = sumOf(measured, ({ name, argument }) =>
      name === 'count' ? 1 : candidate.bitsOf(argument) * (name === 'sum' ? 1 : 1.5),
    );
    const trees =
      candidate.costOf(groups * (measures + (keys.length > 0 ? 2.5 : 1))) +
      (groups * GROUP_ROW * scan.table.rowGroups.length) / (rowCount(scan.table) + 1);
    const scanning = shareOf(conditions) * (SCAN.count + measured.length * SCAN.measure + keys.length * SCAN.key);
    return [{ candidate, saving: candidate.saving + scanning - trees }];
  });
  return best(options, settings)?.candidate.slicing(used);
}

export function summaryOf(
  id: number,
  plan: logical.Aggregate,
  scan: logical.Scan,
  slicing: Slicing,
  builder: PlanBuilder,
): Summary {
  const keys = [...columnsOf(plan.keys.map(({ expr }) => expr)).values()];
  const measures = plan.aggregates.map(({ name, argument, column }) => ({
    name,
    argument: argument as Column | undefined,
    // One row group's sum may be out of a range that the total is within.
    column: builder.column(column.name, name === 'sum' ? decimal(MAX_PRECISION, scaleOf(column.type)) : column.type),
  }));
  const columns = scan.columns.filter(({ column }) => slicing.columns.some((used) => used.column.id === column.id));
  const outputs = [...keys, ...measures.map(({ column }) => column)];
  return { kind: 'summary', id, outputs, source: { ...scan, columns }, slicing, keys, measures };
}
