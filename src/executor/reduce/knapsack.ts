// The last step of sharing out rows: which runs take another size than their best one, so that the sizes add up.
// Periodic values make many runs alike, with a host of changes that tie. A shortest path settles those cases, and a table
// over the sums of changes the others.
import { groupBy } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';

/** Another size for one run. */
export interface Change {
  readonly run: number;
  readonly by: number;
  readonly regret: number;
}

interface Choice {
  readonly regret: number;
  readonly change?: Change;
  readonly before?: Choice;
}

interface Problem {
  /** By rising regret. */
  readonly changes: readonly Change[];
  /** What the changes must add up to. Neither that nor any change is further from 0 than `reach`. */
  readonly total: number;
  readonly reach: number;
  /** A smaller difference of regrets is none. */
  readonly rounding: number;
}

const TRIES_PER_STEP = 100_000;

function changesOf(last: Choice): Change[] {
  const found: Change[] = [];
  for (let choice: Choice | undefined = last; choice?.change; choice = choice.before) found.push(choice.change);
  return found;
}

/** The best choice if a run could change many times, or `known` if none is better. Some order of it keeps every partial sum within reach. */
function* shortestPath({ changes, total, reach, rounding }: Problem, known: Choice): Generator<undefined, Choice> {
  const edges = [...groupBy(changes, ({ by }) => by).values()].map(([cheapest]) => defined(cheapest));
  const [open, closed] = [new Map<number, Choice>([[0, { regret: 0 }]]), new Set<number>()];
  while (open.size > 0) {
    const [sum, before] = [...open].reduce((a, b) => (b[1].regret < a[1].regret ? b : a));
    if (sum === total) return before;
    open.delete(sum);
    closed.add(sum);
    for (const change of edges) {
      const [next, regret] = [sum + change.by, before.regret + change.regret];
      if (regret >= known.regret - rounding) break;
      if (Math.abs(next) <= reach && !closed.has(next) && regret < (open.get(next)?.regret ?? Infinity))
        open.set(next, { regret, change, before });
    }
    yield;
  }
  return known;
}

/** Gives each step of a path to the cheapest run that has not changed yet. */
function assign(path: Choice, byAmount: ReadonlyMap<number, readonly Change[]>): Choice {
  const changed = new Set<number>();
  let choice: Choice = { regret: 0 };
  for (const { by } of changesOf(path)) {
    const change = byAmount.get(by)?.find(({ run }) => !changed.has(run));
    if (!change) return { regret: Infinity };
    changed.add(change.run);
    choice = { regret: choice.regret + change.regret, change, before: choice };
  }
  return choice;
}

/** Takes the runs in turn, and keeps the best choice for each sum from which the later ones can still get to the total. */
function* bestOfTable({ changes, total, reach, rounding }: Problem, known: Choice): Generator<undefined, Choice> {
  const runs = [...groupBy(changes, ({ run }) => run).values()];
  const extreme = (own: readonly Change[], pick: (a: number, b: number) => number): number =>
    own.reduce((far, { by }) => pick(far, by), 0);
  let lowest = runs.reduce((sum, own) => sum - extreme(own, Math.max), total);
  let highest = runs.reduce((sum, own) => sum - extreme(own, Math.min), total);
  const choices = new Map<number, Choice>([[0, { regret: 0 }]]);
  const first = Math.max(total - highest, -2 * reach ** 2);
  // The regrets of the choices once more, where they are quicker to look up.
  const regrets = new Float64Array(Math.min(total - lowest, 2 * reach ** 2) - first + 1).fill(Infinity);
  regrets[-first] = 0;
  let [best, tries] = [known, 0];
  for (const own of runs) {
    [lowest, highest] = [lowest + extreme(own, Math.max), highest + extreme(own, Math.min)];
    for (const [sum, before] of [...choices]) {
      for (const change of own) {
        const next = sum + change.by;
        const regret = before.regret + change.regret;
        if (regret >= best.regret - rounding) break;
        if (next === total) best = { regret, change, before };
        if (next < lowest || next > highest || !(regret < (regrets[next - first] ?? 0))) continue;
        regrets[next - first] = regret;
        choices.set(next, { regret, change, before });
      }
      if ((tries += own.length) < TRIES_PER_STEP) continue;
      tries = 0;
      yield;
    }
  }
  return best;
}

/** The changes, at most one for each run, that add up to as many rows as `known` does, with the least regret. */
export function* bestChanges(
  options: readonly Change[],
  known: Change,
  rounding: number,
): Generator<undefined, Change[]> {
  const byRegret = (a: Change, b: Change): number => a.regret - b.regret;
  const reach = options.reduce((most, { by }) => Math.max(most, Math.abs(by)), known.by);
  const byAmount = groupBy(options.toSorted(byRegret), ({ by }) => by);
  // A best choice changes at most 2 · reach runs: among more, some changes would cancel.
  const changes = [...byAmount.values()].flatMap((alike) => alike.slice(0, 2 * reach + 1)).sort(byRegret);
  const problem = { changes, total: known.by, reach, rounding };
  const first: Choice = { regret: known.regret, change: known };
  const path = yield* shortestPath(problem, first);
  const assigned = assign(path, byAmount);
  const best = assigned.regret < first.regret ? assigned : first;
  return changesOf(best.regret <= path.regret + rounding ? best : yield* bestOfTable(problem, best));
}
