// The search for a layout: one site, then the heuristic, then GLPK where it is wanted. This runs in a worker.
import type { GLPK } from 'glpk.js/node';
import { costsOf } from '../cost.js';
import { type Instance, type Layout, oneSite } from '../instance.js';
import type { Options } from '../options.js';
import { anneal } from './anneal.js';
import { solveExactly } from './integer-program.js';
import { layoutOf, type Problem, problemOf } from './problem.js';

export interface Request {
  readonly instance: Instance;
  readonly options: Options;
  /** As `Date.now()` counts. */
  readonly deadline: number;
}

/** The best layout so far. */
export interface Finding {
  readonly layout: Layout;
  readonly solver: 'anneal' | 'glpk';
  readonly outcome: 'searching' | 'optimal' | 'unproved' | 'out of time' | 'no glpk';
}

/** Beyond so many free attributes, the heuristic keeps those with the same writers together. */
const MOST_SPLIT_UNITS = 32;
/** `auto` takes GLPK for up to so many ways to place the blocks, and so many variables. */
const [MOST_PLACEMENTS, MOST_VARIABLES] = [300_000, 4000];
/** Of the time, the heuristic leaves the rest to GLPK, and both leave some for the answer. */
const [HEURISTIC_SHARE, WORKING_SHARE] = [0.5, 0.9];
/** GLPK's own tolerances are 1e-7, and 1e-5 for whole numbers. */
const TOLERANCE = 1e-6;
const LEAST_GAIN = 1e-12;

async function loadGlpk(): Promise<GLPK | undefined> {
  try {
    return await (await import('glpk.js/node')).default();
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

function isSmall({ blocks, units, sites }: Problem): boolean {
  const placements = blocks.reduce((product, _, i) => product * Math.min(i + 1, sites), 1);
  const variables = sites * blocks.reduce((sum, { touches }) => sum + touches.length, units.length);
  return placements <= MOST_PLACEMENTS && variables <= MOST_VARIABLES;
}

/** Reports the best layout now and then, and gives the last. */
export async function search(
  { instance, options, deadline }: Request,
  report: (finding: Finding) => void,
): Promise<Finding> {
  const started = Date.now();
  const timeAt = (share: number): number => started + share * (deadline - started);
  let layout = oneSite(instance);
  let { objective } = costsOf(instance, layout, options);
  const consider = (other: Layout): void => {
    const costs = costsOf(instance, other, options);
    if (costs.objective < objective * (1 - LEAST_GAIN)) [layout, objective] = [other, costs.objective];
  };

  const exact = problemOf(instance, options, options.balance > 0);
  const wantsGlpk = options.solver === 'glpk' || (options.solver === 'auto' && isSmall(exact));
  const glpk = wantsGlpk ? await loadGlpk() : undefined;
  const finding = (outcome: Finding['outcome']): Finding => ({ layout, solver: glpk ? 'glpk' : 'anneal', outcome });
  if (!glpk && options.solver === 'glpk') return finding('no glpk');
  if (exact.sites === 1 || objective === 0) return finding('optimal');

  const problem = exact.freeGroups.flat().length <= MOST_SPLIT_UNITS ? exact : problemOf(instance, options, false);
  const heuristicEnd = timeAt(glpk ? HEURISTIC_SHARE : WORKING_SHARE);
  for (const choice of anneal(problem, options.seed, () => Date.now() > heuristicEnd)) {
    consider(layoutOf(problem, choice));
    report(finding('searching'));
  }
  if (!glpk) return finding(wantsGlpk ? 'no glpk' : Date.now() > heuristicEnd ? 'out of time' : 'unproved');
  if (objective === 0) return finding('optimal');

  const solution = solveExactly(glpk, exact, objective, timeAt(WORKING_SHARE));
  if (solution) consider(layoutOf(exact, solution.choice));
  if (solution?.least !== undefined)
    return finding(objective <= solution.least * (1 + TOLERANCE) ? 'optimal' : 'unproved');
  return finding(Date.now() >= timeAt(WORKING_SHARE) - 10 ? 'out of time' : 'unproved');
}
