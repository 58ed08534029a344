// Simulated annealing, after Algorithm 4 of the thesis. Steps alternate: one moves transactions and the attributes follow,
// the next moves a copy of an attribute and its readers follow. Following needs no solver, because `Problem` leaves only
// the free units to choose. The heaviest fifth of the transactions is annealed first, and the rest join it.
// The schedule counts work and never time, so a seed gives the same layout on every machine.
import { defined } from '../../types/errors.js';
import { Placement } from './placement.js';
import type { Block, Choice, Problem, Unit } from './problem.js';

/** At first, a layout that is so much worse is taken half of the time. */
const TOLERATED_LOSS = 0.05;
const [TEMPERATURES, COOLING] = [100, 0.96];
/** With more blocks, a step changes less of the whole, and the temperature starts lower in proportion. */
const HOT_BLOCKS = 4;
/** A step moves up to this share of the blocks. */
const NEIGHBOURHOOD = 0.1;
const HEAVY_SHARE = 0.2;
const RESTARTS = 4;
/** Of one restart, in the units of `Placement.work`. */
const [WORK_PER_CHOICE, MOST_WORK] = [600_000, 100_000_000];
/** A smaller gain is rounding. */
const LEAST_GAIN = 1e-12;

/** Gives whole numbers below a limit, by Marsaglia's xorshift. */
function randomBelow(seed: number): (limit: number) => number {
  let state = Math.imul((seed >>> 0) ^ Math.floor(seed / 2 ** 32) ^ 0x5bd1e995, 0x2c1b3c6d) || 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

class Annealer {
  readonly placement: Placement;
  private readonly readUnits: readonly Unit[];

  constructor(
    private readonly problem: Problem,
    private readonly below: (limit: number) => number,
    private readonly isLate: () => boolean,
  ) {
    this.placement = new Placement(problem);
    this.readUnits = problem.units.filter(({ readers }) => readers.length > 0);
  }

  run(work: number): void {
    const { blocks, freeGroups } = this.problem;
    const heavy = blocks.slice(0, Math.ceil(blocks.length * HEAVY_SHARE));
    for (const block of heavy) this.settleBlock(block);
    if (heavy.length > 1) this.cool(heavy, work * HEAVY_SHARE, 1);
    for (const block of blocks.slice(heavy.length)) this.settleBlock(block);
    this.cool(blocks, work * (1 - HEAVY_SHARE), Math.min(HOT_BLOCKS / blocks.length, 1));
    for (let before = Infinity; this.placement.objective < before * (1 - LEAST_GAIN) && !this.isLate();) {
      before = this.placement.objective;
      for (const block of blocks) this.settleBlock(block);
      for (const group of freeGroups) this.settleGroup(group);
    }
  }

  private pick<T>(items: readonly T[]): T {
    return defined(items[this.below(items.length)]);
  }

  /** Leaves the items on the site, of all that `move` tries, with the least objective. */
  private settle(move: (site: number) => void, staying: number): void {
    const { placement } = this;
    const { mark } = placement;
    let [best, least] = [-1, staying * (1 - LEAST_GAIN)];
    for (let site = 0; site < this.problem.sites; site++) {
      move(site);
      const { objective } = placement;
      if (objective < least) [best, least] = [site, objective];
      placement.undo(mark);
    }
    if (best >= 0) move(best);
  }

  /** Together, they may spare a site the table's key. Apart, each may join its writers. */
  private settleGroup(group: readonly Unit[]): void {
    const { placement } = this;
    this.settle((site) => {
      for (const unit of group) placement.move(unit, site);
    }, placement.objective);
    if (group.length > 1) for (const unit of group) this.settleGroup([unit]);
  }

  private settleBlock(block: Block): void {
    const { placement } = this;
    this.settle(
      (site) => {
        this.moveBlocks([block], () => site);
      },
      placement.siteOf(block) < 0 ? Infinity : placement.objective,
    );
    placement.keep();
  }

  private moveBlocks(blocks: readonly Block[], siteFor: () => number): void {
    for (const block of blocks) this.placement.move(block, siteFor());
    for (const { freeGroups } of blocks) for (const group of freeGroups) this.settleGroup(group);
  }

  private moveTransactions(blocks: readonly Block[]): void {
    const moving = [this.pick(blocks)];
    while (moving.length < Math.max(blocks.length * NEIGHBOURHOOD, 3) && this.below(3) === 0)
      moving.push(this.pick(blocks));
    this.moveBlocks(moving, () => this.below(this.problem.sites));
  }

  private moveAttribute(): void {
    const { placement, problem, readUnits } = this;
    const site = this.below(problem.sites);
    if (problem.freeGroups.length > 0 && (readUnits.length === 0 || this.below(4) === 0)) {
      placement.move(this.pick(this.pick(problem.freeGroups)), site);
    } else if (readUnits.length > 0) {
      const readers = this.pick(readUnits).readers.map((index) => defined(problem.blocks[index]));
      const origin = placement.siteOf(this.pick(readers));
      if (origin >= 0)
        this.moveBlocks(
          readers.filter((block) => placement.siteOf(block) === origin),
          () => site,
        );
    }
  }

  /** Ends at the best placement that it has seen. */
  private cool(blocks: readonly Block[], work: number, heat: number): void {
    const { placement, problem } = this;
    let current = placement.objective;
    let best = { objective: current, choice: placement.choice };
    let temperature = (heat * TOLERATED_LOSS * current) / Math.LN2;
    const start = placement.work;
    for (let level = 1, step = 0; level <= TEMPERATURES && !this.isLate(); level++, temperature *= COOLING) {
      while (placement.work < start + (work * level) / TEMPERATURES) {
        if (step++ % 2 === 0 && blocks.length > 0) this.moveTransactions(blocks);
        else this.moveAttribute();
        const { objective } = placement;
        if (objective <= current || this.below(2 ** 30) < 2 ** 30 * Math.exp((current - objective) / temperature)) {
          placement.keep();
          current = objective;
          if (objective < best.objective * (1 - LEAST_GAIN)) best = { objective, choice: placement.choice };
        } else {
          placement.undo();
        }
      }
    }
    for (const block of blocks) placement.move(block, defined(best.choice.blocks[block.index]));
    for (const unit of problem.freeGroups.flat()) placement.move(unit, defined(best.choice.units[unit.index]));
    placement.keep();
  }
}

/** Gives the result of each restart. Once it `isLate`, it hurries to the end of one and stops. */
export function* anneal(problem: Problem, seed: number, isLate: () => boolean): Generator<Choice> {
  const below = randomBelow(seed);
  const choices = problem.blocks.length + problem.freeGroups.length;
  const work = Math.min(WORK_PER_CHOICE * choices * Math.min(choices / 40, 1), MOST_WORK);
  for (let restart = 0; restart < RESTARTS; restart++) {
    const annealer = new Annealer(problem, below, isLate);
    annealer.run(work);
    yield annealer.placement.choice;
    if (isLate()) return;
  }
}
