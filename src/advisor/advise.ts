import type { Platform } from '../platform/platform.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import { checkInstance } from './check-instance.js';
import { type Costs, costsOf } from './cost.js';
import { idOf, type Instance, oneSite } from './instance.js';
import { type AdviceOptions, checkOptions, type Options } from './options.js';
import type { Finding, Request } from './solvers/search.js';

export interface Advice {
  /** False for "do not partition": everything is then on site 0. */
  readonly partitioned: boolean;
  /** Each transaction's site, counted from 0. */
  readonly transactions: Readonly<Record<string, number>>;
  /** Each attribute's sites, by `table.name`. */
  readonly attributes: Readonly<Record<string, readonly number[]>>;
  /** The bytes read and written, and the penalties for transfer and latency. */
  readonly cost: number;
  /** The same with everything on one site. */
  readonly baselineCost: number;
  /** True only where it is proved that no layout has a lower objective. */
  readonly optimal: boolean;
  readonly solver: 'anneal' | 'glpk';
  /** What kept the search from doing more. */
  readonly notes: readonly string[];
  /** The parts of `cost` and of `baselineCost`. */
  readonly after: Costs;
  readonly before: Costs;
  /** With the defaults filled in. */
  readonly options: Options;
}

const NO_GLPK = 'glpk.js is not installed';

function searchInWorker(platform: Platform, request: Request, signal?: AbortSignal): Promise<Finding> {
  const { instance, options, deadline } = request;
  const worker = platform.spawnWorker<Request, Finding>('advisor-worker');
  let best: Finding = {
    layout: oneSite(instance),
    solver: options.solver === 'glpk' ? 'glpk' : 'anneal',
    outcome: 'searching',
  };
  let [timer, cancel]: [ReturnType<typeof setTimeout>?, (() => void)?] = [];
  return new Promise<Finding>((resolve, reject) => {
    timer = setTimeout(() => {
      resolve({ ...best, outcome: 'out of time' });
    }, deadline - Date.now());
    cancel = () => {
      reject(new PleatError(SqlState.queryCanceled, 'the advice was cancelled', undefined, { cause: signal?.reason }));
    };
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    worker.onMessage((finding) => {
      best = finding;
      if (finding.outcome !== 'searching') resolve(finding);
    });
    worker.onFailure((cause) => {
      reject(new PleatError(SqlState.internalError, `the solver failed: ${String(cause)}`, undefined, { cause }));
    });
    worker.send(request);
  }).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', defined(cancel));
    worker.end();
  });
}

export async function adviseOn(platform: Platform, given: Instance, givenOptions: AdviceOptions): Promise<Advice> {
  const started = Date.now();
  const [instance, { signal, ...options }] = [checkInstance(given), checkOptions(givenOptions)];
  const request = { instance, options, deadline: started + options.timeLimitMs };
  const { layout, solver, outcome } = await searchInWorker(platform, request, signal);
  if (outcome === 'no glpk' && options.solver === 'glpk')
    throw new PleatError(
      SqlState.featureNotSupported,
      `${NO_GLPK}; run "npm install glpk.js", or take the solver 'anneal'`,
    );
  const notes = {
    'no glpk': [`${NO_GLPK}, so the heuristic was used`],
    'out of time': [`the search was stopped by its time limit of ${options.timeLimitMs / 1000} s`],
  };
  const [after, before] = [costsOf(instance, layout, options), costsOf(instance, oneSite(instance), options)];
  return {
    partitioned: [layout.transactions, ...layout.attributes].some((sites) => sites.some((site) => site > 0)),
    transactions: Object.fromEntries(
      instance.transactions.map(({ name }, t) => [name, defined(layout.transactions[t])]),
    ),
    attributes: Object.fromEntries(
      instance.attributes.map((attribute, i) => [idOf(attribute), [...defined(layout.attributes[i])]]),
    ),
    cost: after.cost,
    baselineCost: before.cost,
    optimal: outcome === 'optimal',
    solver,
    notes: outcome === 'no glpk' || outcome === 'out of time' ? notes[outcome] : [],
    after,
    before,
    options,
  };
}
