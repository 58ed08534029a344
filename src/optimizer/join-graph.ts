// A tree of joins, taken apart into relations and the conditions between them, and the ways to put
// it together again. A set of relations is a bit mask.
import { call, type Column, type ColumnId, columnsOf, type Expr, isVolatile } from '../planner/expression.js';
import { outputsOf } from '../planner/plan-walk.js';
import { filter, type Join, join, type Plan } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { type Domain, type Estimator, fanOut, keyDomainSize } from './estimates.js';
import { equatedColumns, equivalenceClasses } from './infer-conditions.js';
import { splitKeys } from './join-keys.js';

/** The work for a row that is stored in a join table, and for one that probes it, where giving a row is 1. */
const BUILD_COST = 2;
const PROBE_COST = 0.25;

/** The right side of a left, semi, anti or mark join, which attaches to any set that has `needs`. */
interface Attachment {
  readonly join: Join;
  readonly needs: bigint;
  readonly fanOut: number;
}

/** A way to join a set of relations. */
export interface Candidate {
  readonly set: bigint;
  /** The relations that share a condition with the set. */
  readonly neighbours: bigint;
  readonly rows: number;
  readonly cost: number;
  readonly attachment?: Attachment;
  build(): Plan;
}

interface Member {
  readonly column: Column;
  readonly relation: bigint;
  readonly domain: Domain;
}

interface Condition {
  readonly expr: Expr;
  readonly needs: bigint;
  readonly selectivity: number;
}

interface Parts {
  readonly relations: { plan: Plan; join?: Join }[];
  readonly conditions: Expr[];
}

export function isReorderable(plan: Plan): plan is Join {
  return plan.kind === 'join' && plan.type !== 'full';
}

function takeApart(plan: Plan, parts: Parts, rewrite: (relation: Plan) => Plan): Parts {
  if (plan.kind === 'filter' && isReorderable(plan.input)) {
    takeApart(plan.input, parts, rewrite).conditions.push(...plan.conditions);
  } else if (!isReorderable(plan)) {
    parts.relations.push({ plan: rewrite(plan) });
  } else if (plan.type === 'inner') {
    takeApart(plan.right, takeApart(plan.left, parts, rewrite), rewrite).conditions.push(...plan.conditions);
  } else {
    takeApart(plan.left, parts, rewrite).relations.push({ plan: rewrite(plan.right), join: plan });
  }
  return parts;
}

function covers(set: bigint, needs: bigint): boolean {
  return (set & needs) === needs;
}

export class JoinGraph {
  readonly relations: readonly Candidate[];
  /** Columns that must all be equal, each class with the smallest domain first. */
  private readonly classes: readonly (readonly Member[])[];
  private readonly everyRelation: bigint;
  private readonly conditions: readonly Condition[];
  /** How far independence understates the join of two relations that share several classes. */
  private readonly composites: { readonly pair: bigint; readonly factor: number }[] = [];
  private readonly owners = new Map<ColumnId, { plan: Plan; relation: bigint; isAttached: boolean }>();

  /** `rewrite` is applied to each relation. */
  constructor(
    root: Plan,
    private readonly estimator: Estimator,
    rewrite: (relation: Plan) => Plan,
  ) {
    const { relations, conditions } = takeApart(root, { relations: [], conditions: [] }, rewrite);
    this.everyRelation = (1n << BigInt(relations.length)) - 1n;
    for (const [index, { plan, join: attached }] of relations.entries()) {
      const owner = { plan, relation: 1n << BigInt(index), isAttached: attached !== undefined };
      for (const id of outputsOf(plan).keys()) this.owners.set(id, owner);
      if (attached?.mark) this.owners.set(attached.mark.column.id, owner);
    }
    const equalities = new Set(
      conditions.filter((expr) => equatedColumns(expr)?.every((column) => !this.ownerOf(column).isAttached)),
    );
    this.classes = [...new Set(equivalenceClasses([...equalities]).values())].map((columns) =>
      columns.map((column) => this.memberOf(column)).sort((a, b) => a.domain.size - b.domain.size),
    );
    this.conditions = conditions.filter((expr) => !equalities.has(expr)).map((expr) => this.conditionOf(expr));
    this.findComposites();
    const attachments = relations.map(
      ({ join: attached }, index) => attached && this.attachmentOf(attached, 1n << BigInt(index)),
    );
    const edges = [
      ...this.classes.map((members) => members.reduce((set, { relation }) => set | relation, 0n)),
      ...this.conditions.map(({ needs }) => needs),
      ...attachments.flatMap((attachment, index) => (attachment ? [attachment.needs | (1n << BigInt(index))] : [])),
    ];
    this.relations = relations.map(({ plan }, index) => {
      const set = 1n << BigInt(index);
      const neighbours = edges.reduce((all, edge) => (edge & set ? all | edge : all), 0n);
      const attachment = attachments[index];
      const filtered = attachment ? plan : filter(plan, this.conditionsWithin(set));
      return { set, neighbours, rows: estimator.rows(filtered), cost: 0, attachment, build: () => filtered };
    });
  }

  /** The join of two disjoint sets, or undefined if it would change the result. */
  combine(a: Candidate, b: Candidate): Candidate | undefined {
    const [left, right] = a.attachment ? [b, a] : [a, b];
    const { attachment } = right;
    if (left.attachment || (attachment && !covers(left.set, attachment.needs))) return undefined;
    const set = left.set | right.set;
    const isNew = (needs: bigint): boolean =>
      covers(set, needs) && !covers(left.set, needs) && (attachment !== undefined || !covers(right.set, needs));
    const conditions = this.conditions.filter(({ needs }) => isNew(needs));
    let rows = conditions.reduce(
      (kept, { selectivity }) => kept * selectivity,
      left.rows * (attachment?.fanOut ?? right.rows),
    );
    const keys: Expr[] = [];
    for (const members of this.classes) {
      const first = members.find(({ relation }) => relation & left.set);
      const second = first && members.find(({ relation }) => relation & right.set);
      if (!first || !second) continue;
      rows /= Math.max(first.domain.size, second.domain.size);
      keys.push(call('=', [first.column, second.column]));
    }
    rows *= this.composites.reduce((most, { pair, factor }) => (isNew(pair) ? Math.max(most, factor) : most), 1);
    rows = Math.min(Math.max(rows, 1), 1e100);
    const work = BUILD_COST * Math.min(left.rows, right.rows) + PROBE_COST * Math.max(left.rows, right.rows);
    const pairsTested =
      attachment || keys.length > 0 || conditions.some(({ expr }) => expr.kind === 'call' && expr.name === '=')
        ? 0
        : left.rows * right.rows;
    const build = (): Plan => {
      const exprs = conditions.map(({ expr }) => expr);
      if (attachment) return filter({ ...attachment.join, left: left.build(), right: right.build() }, exprs);
      return join('inner', left.build(), right.build(), [...keys, ...exprs]);
    };
    return {
      set,
      neighbours: left.neighbours | right.neighbours,
      rows,
      cost: left.cost + right.cost + work + Math.max(rows, pairsTested),
      build,
    };
  }

  private ownerOf({ id }: Column): { plan: Plan; relation: bigint; isAttached: boolean } {
    return defined(this.owners.get(id));
  }

  private relationsOf(exprs: readonly Expr[]): bigint {
    return [...columnsOf(exprs).values()].reduce((set, column) => set | this.ownerOf(column).relation, 0n);
  }

  private memberOf(column: Column): Member {
    const { plan, relation } = this.ownerOf(column);
    return { column, relation, domain: this.estimator.domain(column, plan) };
  }

  private conditionOf(expr: Expr): Condition {
    // One that reads no column goes with the first relation, which is never an attached one.
    const needs = isVolatile(expr) ? this.everyRelation : this.relationsOf([expr]) || 1n;
    const [key] = splitKeys([expr], { has: (id) => this.owners.get(id)?.relation === (needs & -needs) }).keys;
    if (!key) return { expr, needs, selectivity: this.estimator.guessSelectivity(expr) };
    const sizes = [...columnsOf([expr]).values()].map((column) =>
      this.ownerOf(column).isAttached ? 1 : this.memberOf(column).domain.size,
    );
    return { expr, needs, selectivity: 1 / Math.max(...sizes) };
  }

  private attachmentOf(attached: Join, relation: bigint): Attachment {
    const needs = this.relationsOf(attached.conditions) & ~relation;
    return { join: attached, needs, fanOut: fanOut(attached.type, this.estimator.matches(attached)) };
  }

  /** The conditions on one relation alone, with the equalities that its columns' classes imply. */
  private conditionsWithin(relation: bigint): Expr[] {
    const equalities = this.classes.flatMap((members) => {
      const [first, ...others] = members.filter((member) => member.relation === relation);
      return first ? others.map(({ column }) => call('=', [first.column, column])) : [];
    });
    return [...equalities, ...this.conditions.filter(({ needs }) => needs === relation).map(({ expr }) => expr)];
  }

  private findComposites(): void {
    const shared = new Map<bigint, (readonly [Domain, Domain])[]>();
    for (const members of this.classes) {
      for (const [i, a] of members.entries()) {
        for (const b of members.slice(i + 1)) {
          const pair = a.relation | b.relation;
          shared.set(pair, [...(shared.get(pair) ?? []), [a.domain, b.domain]]);
        }
      }
    }
    for (const [pair, domains] of shared) {
      if (domains.length < 2) continue;
      const independent = domains.reduce((product, [a, b]) => product * Math.max(a.size, b.size), 1);
      this.composites.push({ pair, factor: independent / keyDomainSize(domains) });
    }
  }
}
