// The advisor's solvers against exhaustive search and against each other. PLEAT_SEEDS=1000 runs longer.
import { expect, test } from 'vitest';
import { randomInstance } from '../bench/advisor/random-instances.js';
import { Random } from '../bench/random.js';
import { advise } from '../dist/advisor.js';
import { evaluate, isAllowed, leastObjective } from './support/plain-partitioning.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 24) }, (_, seed) => seed);

function tinyInstance(random, sites) {
  const attributes = Array.from({ length: sites === 2 ? 7 : 4 }, (_, i) => ({
    table: random.pick(['a', 'a', 'b']),
    name: `c${i}`,
    width: random.pick([1, 4, 8, 50]),
    key: random.chance(0.2),
  }));
  const query = () => {
    const used = random.pickDistinct(attributes, random.between(1, 2));
    return {
      kind: random.chance(0.35) ? 'write' : 'read',
      frequency: random.pick([0.5, 1, 7, 100]),
      rows: Object.fromEntries([...used, random.pick(attributes)].map(({ table }) => [table, random.pick([1, 10])])),
      attributes: used.map(({ table, name }) => `${table}.${name}`),
    };
  };
  const transactions = Array.from({ length: random.between(1, 4) }, (_, t) => ({
    name: `t${t}`,
    queries: Array.from({ length: random.between(1, 2) }, query),
  }));
  return { attributes, transactions, wholeTables: random.chance(0.15) ? [attributes[0].table] : [] };
}

function randomOptions(random, sites) {
  return {
    sites,
    penalty: random.pick([0, 1, 8]),
    balance: random.pick([0, 0.1, 0.5, 1]),
    latency: random.pick([0, 0, 100]),
    replication: random.chance(0.7),
  };
}

/** Checks the layout and its stated costs, and gives its objective. */
async function objectiveOf(instance, options) {
  const advice = await advise(instance, options);
  const { cost, objective } = evaluate(instance, advice, options);
  const onOneSite = await advise(instance, { ...options, sites: 1 });
  expect(isAllowed(instance, advice, options)).toBe(true);
  expect(advice.cost / cost).toBeCloseTo(1, 12);
  expect(advice.baselineCost / evaluate(instance, onOneSite, options).cost).toBeCloseTo(1, 12);
  expect(objective).toBeLessThanOrEqual(advice.baselineCost * (1 + 1e-12));
  if (options.solver === 'glpk') expect(advice.optimal).toBe(true);
  return objective;
}

test.each(SEEDS)('GLPK equals exhaustive search, and the heuristic is within 1%% (seed %i)', async (seed) => {
  const random = new Random(seed);
  const sites = random.between(2, 3);
  const [instance, options] = [tinyInstance(random, sites), randomOptions(random, sites)];
  const least = leastObjective(instance, options);
  expect((await objectiveOf(instance, { ...options, solver: 'glpk' })) / least).toBeCloseTo(1, 6);
  expect((await objectiveOf(instance, { ...options, solver: 'anneal', seed })) / least).toBeLessThan(1.01);
});

test.each(SEEDS.slice(0, SEEDS.length / 3))(
  "on the thesis's classes, the heuristic is within 1%% of GLPK (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const instance = randomInstance(random.pick(['rndAt3x6', 'rndAt4x7u50', 'rndBt8x7']), {
      seed,
      keys: random.chance(0.5),
    });
    const options = { ...randomOptions(random, random.between(2, 3)), balance: random.pick([0, 0.1]) };
    const least = await objectiveOf(instance, { ...options, solver: 'glpk' });
    expect((await objectiveOf(instance, { ...options, solver: 'anneal', seed })) / least).toBeLessThan(1.01);
  },
);
