// Whether a query gives the right rows if every shard runs it on its own data, and the results are put together.
import { type Column, type ColumnId, type Expr, isVolatile } from '../planner/expression.js';
import { expressionsOf } from '../planner/plan-walk.js';
import { isLimited, type Item, type Join, type Plan, type QueryPlan, type Relation } from '../planner/plan.js';
import type { Table } from '../storage/table.js';
import { defined } from '../types/errors.js';
import { keyFamily } from './postgres-hash.js';

/** Either every shard has all the rows, or each row is on one shard, and these columns hold the key that says which. */
export type Spread = 'whole' | ReadonlySet<ColumnId>;

/** The query needs rows of several shards at once. */
export class CrossesShards extends Error {}

function isKey(expr: Expr | undefined, keys: Spread): boolean {
  return keys !== 'whole' && expr?.kind === 'column' && keys.has(expr.id);
}

function keysAmong(items: readonly Item[], keys: Spread): ColumnId[] {
  return items.filter(({ expr }) => isKey(expr, keys)).map(({ column }) => column.id);
}

/** Both ways round. */
function equatedColumns(conditions: readonly Expr[]): (readonly [Column, Column])[] {
  return conditions.flatMap((condition) => {
    const [a, b] = condition.kind === 'call' && ['=', 'not_distinct'].includes(condition.name) ? condition.args : [];
    if (a?.kind !== 'column' || b?.kind !== 'column' || keyFamily(a.type) !== keyFamily(b.type)) return [];
    return [[a, b] as const, [b, a] as const];
  });
}

export class SpreadAnalysis {
  private readonly ofShared = new Map<number, Spread>();

  /** `keyOf` gives the position of a split table's key, and undefined for a table that every shard has whole. */
  constructor(
    private readonly query: QueryPlan,
    private readonly keyOf: (table: Table) => number | undefined,
  ) {}

  /** `later` are conditions that the rows must pass further up. */
  of(plan: Plan, later: readonly Expr[] = []): Spread {
    if (expressionsOf(plan).some(isVolatile))
      throw new CrossesShards('it calls a function that differs from shard to shard');
    switch (plan.kind) {
      case 'values':
      case 'range':
      case 'work':
        return 'whole';
      case 'scan': {
        const key = this.keyOf(plan.table);
        if (key !== undefined && plan.numbered) throw new CrossesShards('it numbers the rows of a split table');
        return key === undefined
          ? 'whole'
          : new Set(plan.columns.filter(({ index }) => index === key).map(({ column }) => column.id));
      }
      case 'shared': {
        const definition = defined(this.query.shared.get(plan.id));
        const spread = this.ofShared.get(plan.id) ?? this.of(definition.plan);
        this.ofShared.set(plan.id, spread);
        const items = plan.columns.map(({ column, index }) => ({ column, expr: defined(definition.columns[index]) }));
        return spread === 'whole' ? spread : new Set(keysAmong(items, spread));
      }
      case 'filter':
        return this.of(plan.input, [...later, ...plan.conditions]);
      case 'repeat':
      case 'periods':
        return this.of(plan.input);
      case 'compute': {
        const spread = this.of(plan.input, later);
        return spread === 'whole' ? spread : new Set([...spread, ...keysAmong(plan.items, spread)]);
      }
      case 'aggregate': {
        const spread = this.within(
          plan.input,
          plan.keys.map(({ expr }) => expr),
          'GROUP BY or DISTINCT',
        );
        return spread === 'whole' ? spread : new Set(keysAmong(plan.keys, spread));
      }
      case 'order':
        return isLimited(plan) ? this.within(plan.input, plan.partition, 'LIMIT') : this.of(plan.input);
      case 'window':
        return this.within(plan.input, plan.partition, 'window');
      case 'sweep':
      case 'split':
        return this.within(plan.input, plan.partition, 'grouping by PERIOD');
      case 'reduce':
        return this.within(plan.input, plan.apart, 'REDUCE');
      case 'join':
        return this.ofJoin(plan, later);
      case 'union':
      case 'recursive':
        return this.ofUnion(plan.inputs, plan.columns, plan.kind === 'recursive');
      default:
        throw new CrossesShards('it reads a file');
    }
  }

  /** For an operator that works on the rows that agree on `columns`. */
  private within(input: Plan, columns: readonly Expr[], what: string): Spread {
    const spread = this.of(input);
    if (spread === 'whole' || columns.some((column) => isKey(column, spread))) return spread;
    throw new CrossesShards(`its ${what} takes rows of several shards together`);
  }

  private ofJoin({ type, conditions, ...sides }: Join, later: readonly Expr[]): Spread {
    const all = type === 'inner' ? [...conditions, ...later] : conditions;
    const [left, right] = [
      this.of(sides.left, type === 'full' ? [] : type === 'inner' ? all : later),
      this.of(sides.right, type === 'inner' ? all : []),
    ];
    if (left === 'whole' && right === 'whole') return 'whole';
    const pairs = equatedColumns(all);
    if (left !== 'whole' && right !== 'whole') {
      if (!pairs.some(([a, b]) => isKey(a, left) && isKey(b, right)))
        throw new CrossesShards('it joins split tables on other columns than their keys; read a copy on one side');
    } else if (type === 'full' || (left === 'whole' && type !== 'inner'))
      throw new CrossesShards(
        "it asks whether a copy's row has a partner in a split table, which no single shard knows",
      );
    if (type !== 'inner') return type === 'full' ? new Set() : left;
    const keys = new Set([left, right].flatMap((side) => (side === 'whole' ? [] : [...side])));
    for (const [a, b] of pairs) if (keys.has(a.id)) keys.add(b.id);
    return keys;
  }

  private ofUnion(inputs: readonly Relation[], columns: readonly Column[], isRecursive: boolean): Spread {
    const spreads = inputs.map(({ plan }) => this.of(plan));
    if (spreads.every((spread) => spread === 'whole')) return 'whole';
    if (isRecursive) throw new CrossesShards('its recursion reads a split table');
    if (spreads.includes('whole')) throw new CrossesShards('every shard would repeat a part of its UNION');
    const isKeyInAll = (i: number): boolean => inputs.every((input, n) => isKey(input.columns[i], defined(spreads[n])));
    return new Set(columns.filter((_, i) => isKeyInAll(i)).map(({ id }) => id));
  }
}
