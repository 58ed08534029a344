// Shares a budget of rows among runs so that their errors have the least sum. A run's error does not fall ever more slowly
// with its size, so taking the greatest gain each time is not enough.
// On the convex hulls of the curves it is, and that gives a price for a row. At that price each run has a best size, and
// every other size has a regret. The best sizes leave a few rows over, and giving those to one run bounds the regret of the
// optimum. A small knapsack over the sizes of less regret then finds it. The cost is O(n log n) and that knapsack.
import { defined } from '../../types/errors.js';
import { bestChanges, type Change } from './knapsack.js';
import { type Run, withSizes } from './programs.js';

export interface Shares {
  /** For each run. */
  readonly sizes: number[];
  readonly error: number;
}

/** A regret below this share of the error is rounding. */
const ROUNDING = 1e-13;
const RUNS_PER_STEP = 4096;

export class ErrorCurves {
  private readonly runs: Run[] = [];
  /** Laid out like the errors: what one more row gains on the hull. */
  private readonly gains: Float64Array;
  private sortedGains = new Float64Array(0);

  /** The error of a run at size k stands k - 1 places after its first row. It is infinite for a size that is ruled out. */
  constructor(private readonly errors: Float64Array) {
    this.gains = new Float64Array(errors.length);
  }

  *load(runs: readonly Run[]): Generator<undefined, void> {
    const all = new Float64Array(this.errors.length);
    let filled = 0;
    for (const given of runs) {
      const run = this.trimmed(given);
      this.fillGains(run);
      for (let size = run.least; size < run.most; size++) all[filled++] = this.gainAt(run, size);
      if (this.runs.push(run) % RUNS_PER_STEP === 0) yield;
    }
    this.sortedGains = all.subarray(0, filled).sort().reverse();
  }

  /** Too small a budget has an infinite error. Given a `bound`, the shares are only good enough to tell whether it can be met. */
  *share(budget: number, bound?: number): Generator<undefined, Shares> {
    const { runs } = this;
    const spare = runs.reduce((left, { least }) => left - least, budget);
    const sizes = runs.map(({ least }) => least);
    const sumOf = (): number => runs.reduce((sum, run, i) => sum + this.errorAt(run, defined(sizes[i])), 0);
    if (spare <= 0) return { sizes, error: spare < 0 ? Infinity : sumOf() };

    const price = defined(this.sortedGains[spare - 1]);
    const { last, left } = this.fill(sizes, spare, price);
    const bases = [...sizes];
    const regretOf = (i: number, size: number): number => {
      const [run, base] = [defined(runs[i]), defined(bases[i])];
      return Math.max(this.errorAt(run, size) - this.errorAt(run, base) + price * (size - base), 0);
    };
    const known = { run: last, by: left, regret: regretOf(last, defined(sizes[last]) + left) };
    let changes = [known];
    const least = sumOf() - price * left;
    const rounding = ROUNDING * sumOf();
    if (
      known.regret > rounding &&
      (bound === undefined || (least - rounding <= bound && bound < least + known.regret))
    ) {
      const options: Change[] = [];
      for (const [i, run] of runs.entries()) {
        if (i % RUNS_PER_STEP === 0) yield;
        for (let size = run.least; size <= run.most; size++) {
          const [by, regret] = [size - defined(bases[i]), regretOf(i, size)];
          if (by !== 0 && regret < known.regret - rounding) options.push({ run: i, by, regret });
        }
      }
      changes = yield* bestChanges(options, known, rounding);
    }
    for (const { run, by } of changes) sizes[run] = defined(sizes[run]) + by;
    return { sizes, error: sumOf() };
  }

  /** Gives out the rows that gain more than the price, and then those that gain just that, up to the `last` run, which is to get those `left`. */
  private fill(sizes: number[], spare: number, price: number): { last: number; left: number } {
    const sizeAbove = (run: Run, from: number, isWanted: (gain: number) => boolean): number => {
      let size = from;
      while (size < run.most && isWanted(this.gainAt(run, size))) size++;
      return size;
    };
    let left = spare;
    for (const [i, run] of this.runs.entries())
      left -= (sizes[i] = sizeAbove(run, run.least, (gain) => gain > price)) - run.least;
    for (let last = 0; ; last++) {
      const size = defined(sizes[last]);
      const tied = sizeAbove(defined(this.runs[last]), size, (gain) => gain === price) - size;
      if (tied >= left) return { last, left };
      sizes[last] = size + tied;
      left -= tied;
    }
  }

  private trimmed(run: Run): Run {
    let { least, most } = run;
    while (least < most && this.errorAt(run, least) === Infinity) least++;
    while (least < most && this.errorAt(run, most) === Infinity) most--;
    return withSizes(run, least, most);
  }

  private errorAt({ first }: Run, size: number): number {
    return this.errors[first + size - 1] ?? 0;
  }

  private gainAt({ first }: Run, size: number): number {
    return this.gains[first + size - 1] ?? 0;
  }

  private fillGains(run: Run): void {
    const gain = (from: number, to: number): number =>
      Math.max(this.errorAt(run, from) - this.errorAt(run, to), 0) / (to - from);
    const hull = [run.least];
    for (let size = run.least + 1; size <= run.most; size++) {
      if (this.errorAt(run, size) === Infinity) continue;
      while (hull.length > 1 && gain(defined(hull.at(-2)), defined(hull.at(-1))) < gain(defined(hull.at(-1)), size))
        hull.pop();
      hull.push(size);
    }
    for (let i = 1; i < hull.length; i++) {
      const [from, to] = [defined(hull[i - 1]), defined(hull[i])];
      this.gains.fill(gain(from, to), run.first + from - 1, run.first + to - 1);
    }
  }
}
