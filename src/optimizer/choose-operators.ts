// Turns a logical plan into a physical one: which side of a join is stored, what each operator
// keeps, and where an array can stand in for a hash table.
import { needsGuard } from '../planner/coercion.js';
import { type Column, columnsOf, contains, distinctExprs, type Expr } from '../planner/expression.js';
import { type Columns, outputsOf, rowBounds } from '../planner/plan-walk.js';
import type * as logical from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { chooseDomains } from './join-project/choose-domains.js';
import { chooseIndex } from './choose-index.js';
import { sliceAggregate, sliceScan, summaryOf } from './choose-ptree.js';
import type { Context } from './context.js';
import { Estimator } from './estimates.js';
import { type KeyPair, splitKeys } from './join-keys.js';
import { searchableInequalities } from './join-ranges.js';
import type {
  Aggregate,
  AggregateCall,
  Field,
  Join,
  JoinRange,
  JoinType,
  PhysicalPlan,
  PhysicalQuery,
  Scan,
} from './physical-plan.js';
import { placeKeyFilters } from './place-key-filters.js';
import { columnsUsedBy, neededBelow } from './prune-columns.js';

/** Each join with its sides exchanged, where there is such a join. */
const EXCHANGED: Partial<Record<logical.JoinType, JoinType>> = {
  inner: 'inner',
  full: 'full',
  left: 'right',
  semi: 'right semi',
  anti: 'right anti',
};

/** An array of groups may have this many slots for each input row, within the limits below. */
const SLOTS_PER_ROW = 2;
const ALWAYS_AFFORDABLE_SLOTS = 1024;
const MOST_SLOTS = 2 ** 24;
const MOST_CODES = 2 ** 32;

/** With fewer rows for each key, testing them all is as quick as a search. */
const LEAST_SEARCHED_ROWS = 16;

type Base = Pick<PhysicalPlan, 'id' | 'outputs'>;

/** Cheap conditions first, and last those that others may be guarding. */
function inTestingOrder(conditions: readonly Expr[]): Expr[] {
  const rank = (condition: Expr): number =>
    needsGuard(condition) ? 2 : Number(contains(condition, ({ type }) => type.kind === 'text'));
  return conditions.toSorted((a, b) => rank(a) - rank(b));
}

class Chooser {
  /** By the id of the node made from each. */
  readonly origins: logical.Plan[] = [];
  /** The positions of the columns read from each shared plan. */
  readonly sharedNeeds = new Map<number, Set<number>>();

  constructor(
    private readonly estimator: Estimator,
    private readonly context: Context,
  ) {}

  choose(plan: logical.Plan, needed: Columns): PhysicalPlan {
    const base = {
      id: this.origins.push(plan) - 1,
      outputs: [...outputsOf(plan).values()].filter(({ id }) => needed.has(id)),
    };
    const below = neededBelow(plan, columnsOf(base.outputs));
    switch (plan.kind) {
      case 'scan':
      case 'shared':
      case 'work':
        return this.scan(base, plan, []);
      case 'join project': {
        const inputs = plan.inputs.map((input) => ({
          ...input,
          plan: this.choose(input.plan, columnsOf(input.columns)),
        }));
        return { ...plan, ...base, inputs, domains: chooseDomains(plan, this.estimator, this.context.settings) };
      }
      case 'file':
        return { ...plan, ...base, kind: 'file scan' };
      case 'range':
        return { ...plan, ...base };
      case 'values': {
        const positions = base.outputs.map((column) => plan.columns.findIndex(({ id }) => id === column.id));
        return {
          ...base,
          kind: 'values',
          rows: plan.rows.map((row) => positions.map((i) => defined(row[i]))),
        };
      }
      case 'filter': {
        const conditions = inTestingOrder(plan.conditions);
        if (plan.input.kind === 'scan' || plan.input.kind === 'shared' || plan.input.kind === 'work')
          return this.scan(base, plan.input, conditions);
        const input = this.choose(plan.input, below);
        return {
          ...base,
          kind: 'filter',
          input: input.kind === 'file scan' ? { ...input, hints: conditions } : input,
          conditions,
        };
      }
      case 'compute':
      case 'repeat':
      case 'periods':
        return { ...plan, ...base, input: this.choose(plan.input, below) };
      case 'union': {
        const inputs = plan.inputs.map((input) => {
          const columns = input.columns.filter((_, i) => needed.has(defined(plan.columns[i]).id));
          return { plan: this.choose(input.plan, columnsOf(columns)), columns };
        });
        return { ...base, kind: 'union', inputs };
      }
      case 'recursive': {
        const inputs = plan.inputs.map(({ plan: input, columns }) => ({
          plan: this.choose(input, columnsOf(columns)),
          columns,
        }));
        return { ...plan, ...base, work: plan.id, inputs };
      }
      case 'window':
      case 'sweep':
      case 'split':
      case 'reduce': {
        const passed = base.outputs.filter(({ id }) => outputsOf(plan.input).has(id));
        const fields = distinctExprs([...columnsUsedBy(plan), ...passed]).map((column) =>
          this.field(column, plan.input),
        );
        return { ...plan, ...base, input: this.choose(plan.input, below), fields };
      }
      case 'join':
        return this.join(base, plan, below);
      case 'aggregate':
        return this.summarized(base, plan) ?? this.aggregate(base, plan, below);
      case 'order':
        return this.order(base, plan, below);
    }
  }

  private field<E extends Expr>(expr: E, plan: logical.Plan): Field<E> {
    return { expr, nullable: this.estimator.facts.of(expr, plan).nullable };
  }

  private scan(base: Base, source: Scan['source'], conditions: readonly Expr[]): PhysicalPlan {
    const read = columnsOf([...base.outputs, ...conditions]);
    const columns = source.columns.filter(({ column }) => read.has(column.id));
    if (source.kind === 'shared') {
      this.sharedNeeds.set(
        source.id,
        new Set([...(this.sharedNeeds.get(source.id) ?? []), ...columns.map(({ index }) => index)]),
      );
    }
    const scan: Scan = { ...base, kind: 'scan', source: { ...source, columns }, conditions, keyFilters: [] };
    const slicing =
      source.kind === 'scan' ? sliceScan(source, conditions, this.guessing(source), this.context.settings) : undefined;
    return slicing && !chooseIndex(scan) ? { ...scan, slicing } : scan;
  }

  /** A sample would read the table, which is what a P-tree index is there to spare. */
  private guessing(scan: logical.Scan): (conditions: readonly Expr[]) => number {
    return (conditions) =>
      conditions.reduce((share, condition) => share * this.estimator.guessSelectivity(condition, scan), 1);
  }

  private buildsLeft({ type, left, right }: logical.Join): boolean {
    const { build_side: forced, optimizer } = this.context.settings;
    if (!EXCHANGED[type]) return false;
    if (forced !== 'auto' || optimizer === 'off') return forced === 'left';
    return this.estimator.rows(left) < this.estimator.rows(right);
  }

  private join(base: Base, plan: logical.Join, below: Columns): Join {
    const exchanged = this.buildsLeft(plan);
    const [probe, build] = exchanged ? [plan.right, plan.left] : [plan.left, plan.right];
    const { keys, residual } = splitKeys(plan.conditions, outputsOf(build));
    const kept = [...columnsOf([...base.outputs, ...residual]).values()].filter(({ id }) => outputsOf(build).has(id));
    const join: Join = {
      ...base,
      kind: 'join',
      type: exchanged ? defined(EXCHANGED[plan.type]) : plan.type,
      probe: this.choose(probe, below),
      build: this.choose(build, below),
      keys: keys.map(({ left, right, nullsEqual }) => {
        const field = this.field(right, build);
        return {
          probe: left,
          build: field,
          nullsEqual: nullsEqual && field.nullable && this.field(left, probe).nullable,
        };
      }),
      residual: inTestingOrder(residual),
      ranges: this.ranges(keys, residual, build),
      payload: kept.map((column) => this.field(column, build)),
      mark: plan.mark?.column,
    };
    if (this.context.settings.key_filters === 'on') placeKeyFilters(join);
    return join;
  }

  private ranges(keys: readonly KeyPair[], residual: readonly Expr[], build: logical.Plan): JoinRange[] {
    const { range_joins: wanted } = this.context.settings;
    const inequalities = wanted === 'off' ? [] : searchableInequalities(residual, outputsOf(build));
    if (inequalities.length === 0) return [];
    // Without keys the search is always made, because a wrong estimate would cost a quadratic time.
    const rowsPerKey =
      keys.length === 0
        ? Infinity
        : this.estimator.rows(build) /
          this.estimator.groups(
            keys.map(({ right }) => right),
            build,
          );
    if (wanted === 'auto' && (rowsPerKey < LEAST_SEARCHED_ROWS || rowBounds(build) !== 'any')) return [];
    return inequalities.map((inequality) => ({ ...inequality, build: this.field(inequality.build, build) }));
  }

  private groupKeys({ keys, input }: logical.Aggregate): Pick<Aggregate, 'keys' | 'isArray'> {
    const ranged = keys.map(({ column, expr }) => {
      const { nullable, range } = this.estimator.facts.of(expr, input);
      return {
        column,
        expr,
        nullable,
        range: range && { lowest: range[0], size: Number(range[1] - range[0]) + 1 + Number(nullable) },
      };
    });
    const slots = ranged.reduce((product, { range }) => product * (range?.size ?? Infinity), 1);
    const isOff = this.context.settings.direct_arrays === 'off';
    if (keys.length > 0 && (slots === Infinity ? isOff : slots > MOST_CODES || isOff))
      return { keys: ranged.map((key) => ({ ...key, range: undefined })), isArray: false };
    const isArray =
      slots <= ALWAYS_AFFORDABLE_SLOTS || (slots <= MOST_SLOTS && slots <= SLOTS_PER_ROW * this.estimator.rows(input));
    return { keys: ranged, isArray };
  }

  /** The aggregate as one over the partial results of a P-tree index, if that pays. */
  private summarized(base: Base, plan: logical.Aggregate): Aggregate | undefined {
    const { input } = plan;
    const [source, conditions] = input.kind === 'filter' ? [input.input, input.conditions] : [input, []];
    if (source.kind !== 'scan' || !source.table.indexes.some(({ method }) => method)) return undefined;
    const slicing = sliceAggregate(plan, source, conditions, this.guessing(source), this.context.settings);
    if (!slicing || chooseIndex({ ...base, kind: 'scan', source, conditions, keyFilters: [] })) return undefined;
    const summary = summaryOf(this.origins.push(plan) - 1, plan, source, slicing, this.context.builder);
    const aggregates = plan.aggregates.map((call, i): AggregateCall => ({
      ...call,
      name: call.name === 'count' ? 'sum' : call.name,
      argument: summary.measures[i]?.column,
      nullable: call.name !== 'count',
    }));
    return { ...base, kind: 'aggregate', input: summary, ...this.groupKeys(plan), aggregates };
  }

  private aggregate(base: Base, plan: logical.Aggregate, below: Columns): Aggregate {
    const aggregates = plan.aggregates.map((call) => ({
      ...call,
      nullable: call.argument ? this.field(call.argument, plan.input).nullable : false,
    }));
    return {
      ...base,
      kind: 'aggregate',
      input: this.choose(plan.input, below),
      ...this.groupKeys(plan),
      aggregates,
    };
  }

  private order(base: Base, plan: logical.Order, below: Columns): PhysicalPlan {
    const { keys, limit, offset, partition } = plan;
    const input = this.choose(plan.input, below);
    if (keys.length === 0 && partition.length === 0) return { ...base, kind: 'limit', input, limit, offset };
    const stored: readonly Column[] = distinctExprs([
      ...partition,
      ...keys.map(({ column }) => column),
      ...base.outputs,
    ]);
    const topN = this.context.settings.top_n === 'on' && partition.length === 0 && limit < Infinity && limit > 0;
    return {
      ...base,
      kind: 'sort',
      input,
      keys,
      limit,
      offset,
      partition,
      topN,
      fields: stored.map((column) => this.field(column, plan.input)),
    };
  }
}

export function chooseOperators(query: logical.QueryPlan, context: Context): PhysicalQuery {
  const estimator = new Estimator(query.shared, context);
  const chooser = new Chooser(estimator, context);
  const plan = chooser.choose(query.plan, columnsOf(query.columns));
  // Readers come after what they read, so backwards each plan's needs are known in time.
  const shared = [...query.shared].reverse().flatMap(([id, { name, plan: definition, columns }]) => {
    const positions = chooser.sharedNeeds.get(id);
    if (!positions) return [];
    return [
      [
        id,
        { name, columns, plan: chooser.choose(definition, columnsOf(columns.filter((_, i) => positions.has(i)))) },
      ] as const,
    ];
  });
  return {
    plan,
    columns: query.columns,
    shared: new Map(shared.reverse()),
    nodeCount: chooser.origins.length,
    estimatedRows: ({ id }) => estimator.rows(defined(chooser.origins[id])),
  };
}
