// What a chain of joins under a grouping costs as hash joins, and as a product of matrices. In nanoseconds.
import type { Expr } from '../../planner/expression.js';
import type { Plan } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import { type Estimator, keyDomainSize } from '../estimates.js';
import type { Edge, JoinTree } from './join-tree.js';

const SCANNED_ROW = 3;
const JOINED_ROW = 4;
/** With a table that stays in the cache, and with one that does not. */
const [GROUPED_ROW, MISSED_ROW, CACHED_GROUPS] = [4, 25, 100_000];
/** Joining two edges, and probing for the third by both ends. */
const CLOSED_WEDGE = 40;
const SET_UP = 150_000;
/** An entry is numbered and sorted on one thread. */
const ENTRY = 20;
const PATH = 2;
const PAIR = 3;
/** The estimates are rough, and the hash join is the safer choice. */
const MARGIN = 1.3;

/** A relation of a chain, with the expressions that join it to the one before, and to the next. */
export interface Link {
  readonly plan: Plan;
  readonly before: readonly Expr[];
  readonly after: readonly Expr[];
}

/** The chance that a row of one plan and a row of another agree on their keys. */
export function selectivity(estimator: Estimator, left: Plan, right: Plan, keys: Edge['keys']): number {
  const domains = keys.map(([a, b]) => [estimator.domain(a, left), estimator.domain(b, right)] as const);
  const uniform = 1 / keyDomainSize(domains);
  const [a, b] = defined(keys[0]);
  const hasKey = domains.flat().some(({ size, sourceRows }) => size >= sourceRows);
  return keys.length > 1 || hasKey ? uniform : Math.min(uniform + estimator.commonMatches(a, left, b, right), 1);
}

/** The rows of the edge's join for each row of its two leaves. */
export function expansion(estimator: Estimator, tree: JoinTree, { leaves, keys }: Edge): number {
  const [left, right] = [tree.leaf(leaves[0]), tree.leaf(leaves[1])];
  const [a, b] = [estimator.rows(left), estimator.rows(right)];
  return (a * b * selectivity(estimator, left, right, keys)) / (a + b);
}

/** Of the `rows` of three relations, only `entries` are loaded if the relations are alike. */
export function paysForTriangles(rows: number, entries: number, wedges: number, threads: number): boolean {
  const matrices = SET_UP + entries * 2 * ENTRY + (wedges * PATH) / threads;
  return MARGIN * matrices < (rows * SCANNED_ROW + wedges * CLOSED_WEDGE) / threads;
}

export class ChainCosts {
  /** The rows of all inputs, and of their whole join. */
  readonly entries: number;
  readonly joined: number;
  /** The bounds of Z, and what it is if paths fall on pairs at random. */
  readonly pairs: { readonly least: number; readonly most: number; readonly likely: number };
  private readonly joining: number;
  private readonly multiplying: number;

  constructor(
    links: readonly Link[],
    estimator: Estimator,
    private readonly threads: number,
  ) {
    const rows = links.map(({ plan }) => estimator.rows(plan));
    const chances = links.slice(1).map((link, i) => {
      const { plan, after } = defined(links[i]);
      return selectivity(
        estimator,
        plan,
        link.plan,
        after.map((key, j) => [key, defined(link.before[j])]),
      );
    });
    const values = [
      ...links.map(({ plan, before }) => estimator.groups(before, plan)),
      estimator.groups(defined(links.at(-1)).after, defined(links.at(-1)).plan),
    ];
    const sweeps = [sweep(rows, chances, values), sweep(rows.toReversed(), chances.toReversed(), values.toReversed())];
    this.entries = rows.reduce((sum, count) => sum + count);
    this.joined = defined(sweeps[0]).joined;
    this.joining = Math.min(...sweeps.map(({ joining }) => joining));
    this.multiplying = Math.min(...sweeps.map(({ multiplying }) => multiplying));
    const [first, last] = [defined(values[0]), defined(values.at(-1))];
    const most = Math.min(this.joined, first * last);
    this.pairs = {
      least: Math.min(Math.max(first, last), most),
      most,
      likely: first * last * -Math.expm1(-this.joined / (first * last)),
    };
  }

  /** `groups` is undefined if the pairs are the groups, and need no grouping after the product. */
  ofHashJoins(pairs: number, groups: number | undefined): number {
    return (this.entries * SCANNED_ROW + this.joining + this.joined * groupingCost(groups ?? pairs)) / this.threads;
  }

  pays(pairs: number, groups: number | undefined): boolean {
    const output = pairs * (PAIR + (groups === undefined ? 0 : groupingCost(groups)));
    return (
      MARGIN * (SET_UP + this.entries * ENTRY + (this.multiplying + output) / this.threads) <
      this.ofHashJoins(pairs, groups)
    );
  }

  /** Of running the estimator on so many of the entries. */
  ofEstimating(sampled: number): number {
    return SET_UP + (this.entries * SCANNED_ROW) / this.threads + sampled * 2 * ENTRY;
  }
}

function groupingCost(groups: number): number {
  return groups <= 1 ? 0 : groups < CACHED_GROUPS ? GROUPED_ROW : MISSED_ROW;
}

/** The work from one end of the chain to the other. `values` counts those before, between and after the relations. */
function sweep(
  rows: readonly number[],
  chances: readonly number[],
  values: readonly number[],
): { joined: number; joining: number; multiplying: number } {
  const distinct = (count: number, from: number, to: number): number =>
    Math.min(count, defined(values[from]) * defined(values[to]));
  let [joined, joining, multiplying] = [defined(rows[0]), 0, 0];
  let pairs = distinct(joined, 0, 1);
  for (const [i, chance] of chances.entries()) {
    const next = defined(rows[i + 1]);
    joined *= next * chance;
    joining += joined * JOINED_ROW;
    const paths = pairs * distinct(next, i + 1, i + 2) * chance;
    multiplying += paths * PATH + (i > 0 ? pairs * ENTRY : 0);
    pairs = distinct(paths, 0, i + 2);
  }
  return { joined, joining, multiplying };
}
