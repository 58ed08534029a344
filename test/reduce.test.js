// REDUCE against an exhaustive search and against the thesis's program, by every method. PLEAT_SEEDS=1000 runs longer.
import { describe, expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { reducePlainly } from '../bench/temporal/thesis-program.js';
import { database, rowsOf } from './support/fixtures.js';
import { leastErrors, merged } from './support/plain-temporal.js';
import { setStatements } from './support/settings-matrix.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 24) }, (_, seed) => seed);
const METHODS = ['pdpa', 'scan'].flatMap((method) =>
  ['on', 'off'].flatMap((bounds) =>
    [1, 3].map((threads) =>
      setStatements({ reduce_method: method, reduce_bounds: bounds, threads, parallel_threshold: 0 }),
    ),
  ),
);

const SHAPES = {
  noise: (random) => random.between(1, 1000),
  ties: (random) => random.between(0, 2),
  walk: (random, i, before) => before + random.between(-9, 10),
  line: (random, i) => i,
  saw: (random, i) => i % 3,
  spikes: (random) => (random.chance(0.1) ? 5000 : random.between(0, 5)),
};

/** The aggregate in HAVING differs from row to row, which keeps equal neighbours apart. */
async function randomSeries(
  random,
  count,
  { offset = 0, scale = 1, gapChance = random.pick([0, 2 / count, 0.2]) } = {},
) {
  const shapes = Array.from({ length: random.pick([1, 1, 2, 3]) }, () => random.pick(Object.values(SHAPES)));
  const longest = random.pick([1, 40]);
  const rows = [];
  for (let [i, key, end, levels] = [0, 0, 0, shapes.map(() => 0)]; i < count; i++) {
    const afterGap = i === 0 || random.chance(gapChance);
    const isNewGroup = afterGap && random.chance(0.5);
    const [start, duration] = [end + Number(afterGap && !isNewGroup), random.between(1, longest)];
    levels = shapes.map((shape, d) => shape(random, i, levels[d]));
    [key, end] = [key + Number(isNewGroup), start + duration];
    rows.push({ key, start, duration, afterGap, values: levels.map((level) => offset + level * scale) });
  }
  const names = shapes.map((_, d) => `v${d}`);
  const tuples = rows.map(
    ({ key, start, duration, values }) =>
      `(${key}, ${start}, ${start + duration}, ${values.map((value) => value.toExponential())})`,
  );
  const db = await database(`CREATE TABLE r AS FROM (VALUES ${tuples}) v(k, s, e, ${names})`);
  const reduce = (goal) =>
    rowsOf(
      db,
      `SELECT period_start, period_end, period_error, ${names.map((name) => `max(${name})`)} FROM r
      GROUP BY k, PERIOD(s, e) HAVING min(s) IS NOT NULL REDUCE TO ${goal} ORDER BY 1`,
    );
  return { db, rows, reduce, dimensions: names.length, smallest: rows.filter(({ afterGap }) => afterGap).length };
}

function expectClose(actual, expected, message, tolerance = 1e-9) {
  expect(Math.abs(actual - expected), `${message}: ${actual} for ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.abs(expected) + 1e-300,
  );
}

/** Checks that the result is a reduction of the rows, with the right means and errors, and gives its total error. */
function errorOf(result, rows, weights) {
  let [next, total] = [0, 0];
  for (const [start, end, error, ...means] of result) {
    const first = next;
    while (rows[next]?.start < end) next++;
    const members = rows.slice(first, next);
    const expected = merged(members, weights);
    const isClose = (a, b) =>
      Math.abs(a - b) <= 1e-9 * Math.max(Math.abs(b), Math.abs(members[0].values[0]) * 1e-6, 1e-3);
    const isSound =
      start === members[0].start &&
      end === members.at(-1).start + members.at(-1).duration &&
      !members.slice(1).some(({ afterGap }) => afterGap);
    if (!isSound || !isClose(error, expected.error) || !means.every((mean, d) => isClose(mean, expected.means[d])))
      expect.fail(`${[start, end, error, ...means]} is not the merge of ${JSON.stringify(members)}`);
    total += expected.error;
  }
  expect(next).toBe(rows.length);
  return total;
}

test.each(SEEDS)('every size and bound gives the optimum of an exhaustive search (seed %i)', async (seed) => {
  const random = new Random(seed);
  const scaling = random.pick([{}, { offset: 1e9, scale: 0.001 }, { scale: 1e-120 }, { scale: 1e120 }]);
  const { db, rows, reduce, dimensions, smallest } = await randomSeries(random, random.between(2, 12), scaling);
  const weights = Array.from({ length: dimensions }, () => random.pick([1, 1, 0.3, 7, 0]));
  const least = leastErrors(rows, weights);
  for (const settings of METHODS) {
    await db.exec(settings);
    for (let size = smallest; size <= rows.length; size++) {
      const result = await reduce(`${size} ROWS WEIGHTS (${weights})`);
      expect(result.length, settings).toBe(size);
      expectClose(errorOf(result, rows, weights), least[size], `${settings} ${size} rows`);
    }
    for (const fraction of [0, random.next() ** 3, random.next(), 1]) {
      const result = await reduce(`ERROR ${fraction.toExponential()} WEIGHTS (${weights})`);
      expect(result.length, `${settings} ${fraction}`).toBe(
        least.findIndex((error) => error <= fraction * least[smallest]),
      );
      expectClose(errorOf(result, rows, weights), least[result.length], `${settings} ${fraction}`);
    }
  }
});

test.each(SEEDS)("longer series get the error of the thesis's program (seed %i)", async (seed) => {
  const random = new Random(seed);
  const { db, rows, reduce, dimensions, smallest } = await randomSeries(random, random.between(100, 400));
  const weights = new Array(dimensions).fill(1);
  const size = smallest + 1 + Math.floor((rows.length - smallest - 2) * random.next() ** 2);
  const [best, fewer, greatest] = [size, size - 1, smallest].map((wanted) =>
    Math.max(reducePlainly(rows, wanted).error, 0),
  );
  const fraction = (best + fewer) / 2 / greatest;
  const isDecisive = fewer - best > 1e-3;
  for (const settings of METHODS) {
    await db.exec(settings);
    for (const goal of [`${size} ROWS`, ...(isDecisive ? [`ERROR ${fraction.toExponential()}`] : [])]) {
      const result = await reduce(goal);
      expect(result.length, `${settings} ${goal}`).toBe(size);
      expectClose(errorOf(result, rows, weights) + 1000, best + 1000, `${settings} ${goal}`, 1e-6);
    }
  }
  const approximate = await reduce(`${size} ROWS APPROXIMATE`);
  expect(approximate.length).toBe(size);
  expect(errorOf(approximate, rows, weights)).toBeLessThanOrEqual(1.05 * best + 1e-3);
  const bounded = await reduce(`ERROR ${fraction.toExponential()} APPROXIMATE`);
  expect(errorOf(bounded, rows, weights)).toBeLessThanOrEqual(fraction * greatest * (1 + 1e-6) + 1e-3);
});

test.each(SEEDS)(
  'short runs share the rows out optimally, although their gains do not fall (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const { rows, reduce, dimensions, smallest } = await randomSeries(random, 60, { gapChance: 0.15 });
    const weights = new Array(dimensions).fill(1);
    for (let size = smallest; size <= rows.length; size++)
      expectClose(
        errorOf(await reduce(`${size} ROWS`), rows, weights) + 1000,
        reducePlainly(rows, size).error + 1000,
        `${size} rows`,
        1e-7,
      );
  },
);

describe('on many rows', () => {
  const series = (
    rows,
  ) => `CREATE TABLE r AS SELECT range AS s, range + 1 AS e, hash_like % 1000 AS v, hash_like % 997 AS w
    FROM (SELECT range, (range * range * 7919 + range * 104729) % 1000003 AS hash_like FROM range(${rows}))`;
  const query = (goal, aggregates = 'sum(v), sum(w)') =>
    `SELECT ${aggregates} FROM r GROUP BY PERIOD(s, e) REDUCE TO ${goal}`;
  const planOf = async (db, sql) => (await rowsOf(db, `EXPLAIN ANALYZE ${sql}`)).join('\n');

  test('enormous work is refused, and APPROXIMATE does it', async () => {
    const db = await database(`${series(200_000)}; SET reduce_seconds = 1`);
    await expect(db.query(query('1000 ROWS'))).rejects.toMatchObject({
      code: '54000',
      message: expect.stringContaining('APPROXIMATE'),
    });
    await expect(db.query(query('ERROR 0.9'))).rejects.toMatchObject({ code: '54000' });
    expect(await planOf(db, query('1000 ROWS APPROXIMATE'))).toMatch(/rows=1000 .*method=greedy/);
  });

  test('two rows of a smooth series take one pass', async () => {
    const db = await database(`${series(400_000)}; SET reduce_seconds = 1`);
    expect(await rowsOf(db, query('2 ROWS', 'min(s)'))).toEqual([[99_999.5], [299_999.5]]);
    await expect(db.query(query('4 ROWS', 'min(s)'))).rejects.toMatchObject({ code: '54000' });
  });

  test('the method follows the values', async () => {
    const db = await database(series(20_000));
    expect(await planOf(db, query('10 ROWS', 'sum(v)'))).toMatch(
      /smallest size=1 method=pDPA total error=\d+\.?\d* peak nodes=[1-9]/,
    );
    expect(await planOf(db, query('100 ROWS', 'sum(s * s)'))).toMatch(/ITA rows=20000 .*method=scan/);
  });

  test('a long reduction reports its progress, and can be cancelled', async () => {
    const db = await database(series(100_000));
    const [controller, reports] = [new AbortController(), []];
    const onProgress = (progress) => reports.push(progress) >= 3 && progress.fraction > 0 && controller.abort();
    const before = db.memoryUsed;
    await expect(db.query(query('50 ROWS'), [], { signal: controller.signal, onProgress })).rejects.toMatchObject({
      code: '57014',
    });
    const fractions = reports.map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(reports.at(-1)).toEqual({
      operation: 'REDUCE',
      fraction: expect.toSatisfy((fraction) => fraction > 0 && fraction < 1),
    });
    expect(db.memoryUsed).toBe(before);
  });

  test('a callback that throws fails the statement', async () => {
    const db = await database(series(100_000));
    const onProgress = () => expect.fail('enough');
    await expect(db.query(query('50 ROWS'), [], { onProgress })).rejects.toThrow(/enough/);
    expect(await rowsOf(db, query('1 ROW', 'count(*)'))).toEqual([[1]]);
  });
});
