// How many rows a plan gives. Conditions on a table are tried on its sample, so correlated columns
// and LIKE need no model. Joins assume that keys are uniform and independent of other conditions.
import { type Column, columnsOf, type Expr, isCall, keyOf, operand, readsOnly } from '../planner/expression.js';
import { outputsOf } from '../planner/plan-walk.js';
import { type Filter, type Join, type JoinType, type Plan, type QueryPlan, ROW_ID } from '../planner/plan.js';
import { rowCount } from '../storage/statistics.js';
import { defined } from '../types/errors.js';
import type { Value } from '../types/value.js';
import { ColumnFacts, entryOf, sourcesOf } from './column-facts.js';
import type { Context } from './context.js';
import { splitKeys } from './join-keys.js';

/** The values from which a column draws, and the rows of the relation in which it originates. */
export interface Domain {
  readonly size: number;
  readonly sourceRows: number;
}

/** How one row of a join's left side fares against the right side. */
export interface Matches {
  /** The mean number of its partners. */
  readonly partners: number;
  /** The chance that it has one. */
  readonly chance: number;
}

const DEFAULT_SELECTIVITY = 1 / 3;
const LEAST_ANTI_SELECTIVITY = 0.1;
/** Nothing is known of a recursion before it runs. */
const [ROUNDS, ROWS_PER_ROUND] = [10, 10];

/** The rows that a join gives for each row of its left side. */
export function fanOut(type: JoinType, { partners, chance }: Matches): number {
  if (type === 'inner') return partners;
  if (type === 'semi') return chance;
  if (type === 'anti') return Math.max(1 - chance, LEAST_ANTI_SELECTIVITY);
  return type === 'left' || type === 'full' ? partners + 1 - chance : 1;
}

/**
 * The number of values of a key with these pairs of domains. Columns that are joined together are
 * taken for a composite key of the smaller relation, which has no more values than rows.
 */
export function keyDomainSize(pairs: readonly (readonly [Domain, Domain])[]): number {
  const sizes = pairs.map(([a, b]) => Math.max(a.size, b.size));
  const keyRows = Math.max(...pairs.map(([a, b]) => Math.min(a.sourceRows, b.sourceRows)), ...sizes, 1);
  return Math.min(
    sizes.reduce((product, size) => product * size, 1),
    keyRows,
  );
}

export class Estimator {
  readonly facts: ColumnFacts;
  private readonly known = new Map<Plan, number>();

  constructor(
    private readonly shared: QueryPlan['shared'],
    private readonly context: Context,
  ) {
    this.facts = new ColumnFacts(shared);
  }

  /** At least 1, so that products keep their other factors. */
  rows(plan: Plan): number {
    let rows = this.known.get(plan);
    if (rows === undefined) this.known.set(plan, (rows = Math.min(Math.max(this.count(plan), 1), Number.MAX_VALUE)));
    return rows;
  }

  /** `expr` reads the columns of `plan`. */
  domain(expr: Expr, plan: Plan): Domain {
    if (expr.kind === 'column') return this.columnDomain(expr, plan);
    const parts = [...columnsOf([expr]).values()].map((column) => this.columnDomain(column, plan));
    const sourceRows = Math.max(1, ...parts.map((part) => part.sourceRows));
    const size = expr.type.kind === 'boolean' ? 2 : parts.reduce((product, part) => product * part.size, 1);
    return { size: Math.min(size, sourceRows), sourceRows };
  }

  matches({ left, right, conditions }: Join): Matches {
    const { keys, residual } = splitKeys(conditions, outputsOf(right));
    const size = keyDomainSize(keys.map((key) => [this.domain(key.left, left), this.domain(key.right, right)]));
    const partners = (this.rows(right) / size) * DEFAULT_SELECTIVITY ** residual.length;
    const rightValues = keys.reduce((product, key) => product * this.domain(key.right, right).size, 1);
    return { partners, chance: Math.min(partners, rightValues / size, 1) };
  }

  /** The chance that a row of each plan have one and the same of their commonest values, which uniform keys leave out. */
  commonMatches(a: Expr, left: Plan, b: Expr, right: Plan): number {
    const others = this.commonValues(b, right);
    return [...this.commonValues(a, left)].reduce((sum, [value, share]) => sum + share * (others.get(value) ?? 0), 0);
  }

  /** Without a sample. `plan` has the columns that the condition reads, or else is undefined. */
  guessSelectivity(condition: Expr, plan?: Plan): number {
    if (condition.kind !== 'call') return 0.5;
    const guesses = (): number[] => condition.args.map((arg) => this.guessSelectivity(arg, plan));
    if (isCall(condition, 'and')) return guesses().reduce((all, guess) => all * guess, 1);
    if (isCall(condition, 'or')) return 1 - guesses().reduce((none, guess) => none * (1 - guess), 1);
    if (isCall(condition, 'not'))
      return Math.max(1 - this.guessSelectivity(operand(condition), plan), LEAST_ANTI_SELECTIVITY);
    if (isCall(condition, '<>')) return 0.9;
    if (!['=', 'not_distinct', 'in'].includes(condition.name)) return DEFAULT_SELECTIVITY;
    const values = plan ? Math.max(...condition.args.slice(0, 2).map((arg) => this.domain(arg, plan).size)) : 10;
    return Math.min((condition.args.length - 1) / values, 1);
  }

  private commonValues(expr: Expr, plan: Plan): ReadonlyMap<Value, number> {
    if (expr.kind !== 'column') return new Map();
    if (plan.kind === 'filter') return this.commonValues(expr, plan.input);
    if (plan.kind === 'compute') return this.commonValues(entryOf(plan.items, expr)?.expr ?? expr, plan.input);
    if (plan.kind === 'join')
      return this.commonValues(expr, outputsOf(plan.left).has(expr.id) ? plan.left : plan.right);
    const index = plan.kind === 'scan' ? entryOf(plan.columns, expr)?.index : undefined;
    return plan.kind === 'scan' && index !== undefined && index !== ROW_ID
      ? this.context.oracle.commonValues(plan.table, index)
      : new Map();
  }

  private count(plan: Plan): number {
    switch (plan.kind) {
      case 'scan':
        return rowCount(plan.table);
      case 'join project':
        return plan.estimatedRows;
      case 'file':
        return plan.source.estimatedRows;
      case 'shared':
        return this.rows(defined(this.shared.get(plan.id)).plan);
      case 'values':
        return plan.rows.length;
      case 'range':
        return plan.count;
      case 'filter':
        return this.rows(plan.input) * this.selectivity(plan);
      case 'aggregate':
        return this.groups(
          plan.keys.map(({ expr }) => expr),
          plan.input,
        );
      case 'join': {
        const rows = this.rows(plan.left) * fanOut(plan.type, this.matches(plan));
        return plan.type === 'full' ? Math.max(rows, this.rows(plan.right)) : rows;
      }
      case 'order':
        return Math.min(this.rows(plan.input) - plan.offset, plan.limit * this.groups(plan.partition, plan.input));
      case 'work':
        return ROWS_PER_ROUND;
      case 'recursive':
        return plan.inputs.reduce((rows, input, i) => rows + this.rows(input.plan) * (i === 0 ? 1 : ROUNDS), 0);
      case 'union':
        return plan.inputs.reduce((rows, input) => rows + this.rows(input.plan), 0);
      case 'periods':
        return this.rows(plan.input) * (plan.leaving ? 2 : 1);
      case 'sweep':
        return this.groups([...plan.partition, plan.time], plan.input);
      case 'reduce':
        return Math.min(
          this.rows(plan.input),
          plan.to === 'rows' ? plan.amount * this.groups(plan.apart, plan.input) : Infinity,
        );
      default:
        return this.rows(plan.input);
    }
  }

  groups(keys: readonly Expr[], input: Plan): number {
    if (keys.length === 0) return 1;
    // The columns of one relation have no more combinations than it has rows.
    const bySource = new Map<number, number>();
    for (const { size, sourceRows } of keys.map((key) => this.domain(key, input))) {
      bySource.set(sourceRows, Math.min((bySource.get(sourceRows) ?? 1) * size, sourceRows));
    }
    return Math.min(
      [...bySource.values()].reduce((product, size) => product * size),
      this.rows(input),
    );
  }

  private selectivity({ input, conditions }: Filter): number {
    const guess = (): number => conditions.reduce((all, condition) => all * this.guessSelectivity(condition, input), 1);
    if (input.kind !== 'scan' || conditions.length === 0) return guess();
    const { selectivities, oracle } = this.context;
    const key = conditions.map(keyOf).join();
    let selectivity = selectivities.get(key);
    if (selectivity === undefined) {
      const { hits, size } = oracle.sample(input, conditions);
      // A few hits say little more than that the rows are rare.
      selectivity = size === 0 ? guess() : hits > 0 ? hits / size : Math.min(guess(), 0.5 / size);
      selectivities.set(key, selectivity);
    }
    return selectivity;
  }

  private columnDomain(column: Column, plan: Plan): Domain {
    const unique = (): Domain => ({ size: this.rows(plan), sourceRows: this.rows(plan) });
    switch (plan.kind) {
      case 'scan': {
        const { index } = defined(entryOf(plan.columns, column));
        if (index === ROW_ID) return unique();
        const [least, greatest] = this.facts.of(column, plan).range ?? [0, Infinity];
        const most = Math.min(this.rows(plan), Number(greatest) - Number(least) + 1);
        const counted = Math.max(this.context.oracle.distinctCount(plan.table, index), 1);
        // Within the sketch's error of the most that there can be, the column is a key or is dense.
        return { size: counted > 0.85 * most ? Math.max(most, 1) : counted, sourceRows: this.rows(plan) };
      }
      case 'shared': {
        const definition = defined(this.shared.get(plan.id));
        return this.columnDomain(
          defined(definition.columns[defined(entryOf(plan.columns, column)).index]),
          definition.plan,
        );
      }
      case 'filter': {
        const { size, sourceRows } = this.columnDomain(column, plan.input);
        const conditions = plan.conditions.filter((condition) => readsOnly(condition, columnsOf([column])));
        return { size: Math.max(size * this.selectivity({ ...plan, conditions }), 1), sourceRows };
      }
      case 'compute':
        return this.domain(entryOf(plan.items, column)?.expr ?? column, plan.input);
      case 'aggregate': {
        const key = entryOf(plan.keys, column);
        return key ? this.domain(key.expr, plan.input) : unique();
      }
      case 'join':
        if (plan.mark?.column.id === column.id) return { size: 2, sourceRows: 2 };
        return this.columnDomain(column, outputsOf(plan.left).has(column.id) ? plan.left : plan.right);
      case 'join project': {
        const [source] = sourcesOf(plan, column);
        return source ? this.columnDomain(source.column, source.plan) : unique();
      }
      case 'window':
        return entryOf(plan.calls, column) ? unique() : this.columnDomain(column, plan.input);
      case 'periods': {
        if (column.id === plan.leaving?.id) return { size: 2, sourceRows: 2 };
        if (outputsOf(plan.input).has(column.id)) return this.columnDomain(column, plan.input);
        const sizes = [plan.start, plan.end].map((end) => this.columnDomain(end, plan.input).size);
        return { size: Math.max(...sizes), sourceRows: this.rows(plan) };
      }
      case 'order':
      case 'repeat':
      case 'sweep':
      case 'split':
      case 'reduce':
        return outputsOf(plan.input).has(column.id) ? this.columnDomain(column, plan.input) : unique();
      default:
        return unique();
    }
  }
}
