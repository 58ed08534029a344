// Which states a list of aggregates needs in each group's row. Aggregates share what they can.
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf, laneWidth } from '../../kernels/lanes.js';
import type { AggregateCall } from '../../optimizer/physical-plan.js';
import { type Expr, keyOf, type Literal } from '../../planner/expression.js';
import { isCovariance, isQuantile, LOST_DEGREES } from '../../planner/primitives.js';
import { defined } from '../../types/errors.js';
import { isFloat, scaleOf } from '../../types/sql-type.js';

/** What a state is fed with. Rows whose argument is NULL, or whose filter is not true, are left out. */
export interface Feed {
  readonly argument?: Expr;
  readonly second?: Expr;
  readonly filter?: Expr;
  readonly distinct: boolean;
}

export interface State extends Feed {
  readonly kind:
    'count' | 'exact sum' | 'float sum' | 'min' | 'max' | 'any_value' | 'co_moment' | 'count_hashes' | 'values';
  /** In the group's row. */
  readonly offset: number;
  readonly bytes: number;
  readonly lane: Lane;
}

/** How to read an aggregate from its states. */
export interface AggregateResult {
  readonly state: State;
  /** Where the values of a sum are counted. It is left out if a sum always has one, and is no mean. */
  readonly countOffset?: number;
  /** For a mean: the scale of its argument. */
  readonly meanScale?: number;
  readonly lostDegrees?: number;
  readonly quantile?: { readonly fraction: number; readonly isContinuous: boolean };
}

export const PREFERENCES = { min: -1, max: 1, any_value: 0 } as const;

/** Whether the state starts with the view of a text, whose bytes must go wherever it goes. */
export function holdsText({ kind, lane }: State): boolean {
  return kind === 'values' || (kind in PREFERENCES && lane === Lane.Text);
}

export function feedKey({ argument, second, filter, distinct }: Feed): string {
  return [...[argument, second, filter].map((expr) => expr && keyOf(expr)), distinct].join(';');
}

export class StateLayout {
  private readonly byKey = new Map<string, State>();

  constructor(
    /** Where the next state goes. */
    public end: number,
    /** What one state is for. Only a group always has a row. */
    private readonly scope: 'groups' | 'all rows' | 'frames',
  ) {}

  get states(): State[] {
    return [...this.byKey.values()];
  }

  add({ name, argument, second, filter, distinct, nullable }: AggregateCall): AggregateResult {
    const feed = { argument, second, filter, distinct };
    const count = (): State => this.state('count', nullable || distinct ? feed : { filter, distinct });
    if (name === 'count') return { state: count() };
    if (isCovariance(name)) return { state: this.state('co_moment', feed), lostDegrees: LOST_DEGREES[name] };
    if (isQuantile(name)) {
      const quantile = { fraction: (second as Literal).value as number, isContinuous: name === 'quantile_cont' };
      return { state: this.state('values', { argument, filter, distinct }), quantile };
    }
    if (name !== 'sum' && name !== 'avg') return { state: this.state(name, feed) };
    const { type } = defined(argument);
    const state = this.state(isFloat(type) ? 'float sum' : 'exact sum', feed);
    if (name === 'avg') return { state, countOffset: count().offset, meanScale: scaleOf(type) };
    return this.scope === 'groups' && !nullable && !filter ? { state } : { state, countOffset: count().offset };
  }

  private state(kind: State['kind'], feed: Feed): State {
    const key = `${kind};${feedKey(feed)}`;
    let state = this.byKey.get(key);
    if (!state) {
      const lane = feed.argument ? laneOf(feed.argument.type) : Lane.Int;
      this.byKey.set(key, (state = { ...feed, kind, lane, offset: this.end, bytes: this.bytesOf(kind, lane) }));
      this.end += state.bytes;
    }
    return state;
  }

  private bytesOf(kind: State['kind'], lane: Lane): number {
    if (kind === 'count_hashes') return this.scope === 'all rows' ? 2 ** 14 : 2 ** 9;
    if (kind in PREFERENCES) return Math.ceil((laneWidth(lane) + 1) / 8) * 8;
    if (kind === 'values') return 24;
    return kind === 'count' ? 8 : kind === 'co_moment' ? 48 : 16;
  }
}
