// ITA and STA against their definitions, and against DuckDB. PLEAT_SEEDS=1000 runs longer.
import { expect, onTestFinished, test } from 'vitest';
import { firstDifference } from '../bench/measure.js';
import { Random } from '../bench/random.js';
import { asTexts, openReference } from './support/duckdb.js';
import { database, rowsOf } from './support/fixtures.js';
import { AGGREGATES, instants, spans } from './support/plain-temporal.js';
import { runnableSettings, setStatements } from './support/settings-matrix.js';
import { sharedData } from './support/shared-data.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 24) }, (_, seed) => seed);
const HORIZON = 60;
const TEXTS = ['a', 'b', 'a text too long to be inline', 'a text too long to be inline, too'];
/** Beside an aggregate that no sweep computes, variances are rounded more than once. */
const [IS_VARIANCE, NEEDS_SPLIT] = [/var|stddev/, /DISTINCT|median|string_agg/];

function randomRows(random, hasOpenEnds) {
  const [keys, spread, longest] = [random.pick([1, 2, 4]), random.pick([3, 25]), random.pick([3, 30])];
  const nulls = random.pick([0, 0.2]);
  const maybe = (value) => (random.chance(nulls) ? null : value);
  return Array.from({ length: random.pick([1, 8, 40, 150]) }, () => {
    const s = random.between(-spread, spread);
    const e = s + random.between(0, longest);
    const values = { v: maybe(random.between(-3, 4)), w: maybe(random.between(1, 3)), t: maybe(random.pick(TEXTS)) };
    return { k: maybe(TEXTS[random.between(1, keys) - 1]), s: maybe(s), e: hasOpenEnds ? maybe(e) : e, ...values };
  });
}

async function databaseOf(rows, seed) {
  const matrix = await runnableSettings();
  const literal = (value) => (typeof value === 'string' ? `'${value}'` : String(value));
  return database(`${setStatements(matrix[seed % matrix.length][1])}
    CREATE TABLE given (k TEXT, s INTEGER, e INTEGER, v INTEGER, w INTEGER, t TEXT);
    INSERT INTO given VALUES ${rows.map((row) => `(${Object.values(row).map(literal)})`)};
    CREATE TABLE r AS SELECT *, v * 0.1 AS d, v / 8e0 AS f FROM given`);
}

function randomAggregates(random) {
  const names = random.pickDistinct(Object.keys(AGGREGATES), random.between(0, 3));
  return names.some((name) => NEEDS_SPLIT.test(name)) ? names.filter((name) => !IS_VARIANCE.test(name)) : names;
}

const inOrder = (rows) => rows.toSorted((a, b) => String(a[0]).localeCompare(String(b[0])) || a[1] - b[1]);
const closing = (rows, by) =>
  rows.map(([key, start, end, ...values]) => [key, start, end === null ? null : end - by, ...values]);
const lengthened = (rows, by) => rows.map((row) => ({ ...row, e: row.e === null ? null : row.e + by }));

async function compare(seed, hasOpenEnds, makeCase) {
  const random = new Random(seed);
  const rows = randomRows(random, hasOpenEnds);
  const db = await databaseOf(rows, seed);
  for (let i = 0; i < 16; i++) {
    const [aggregates, closed] = [randomAggregates(random), random.between(0, 1)];
    const { every, expected } = makeCase(lengthened(rows, closed), aggregates, random);
    const sql = `SELECT ${['k', 'period_start', 'period_end', ...aggregates]} FROM r GROUP BY k, PERIOD(s, e, '${closed ? '[]' : '[)'}') ${every}`;
    expect(inOrder(await rowsOf(db, sql)), sql).toEqual(inOrder(closing(expected, closed)));
  }
}

test.each(SEEDS)('ITA gives what holds at each point in time (seed %i)', (seed) =>
  compare(seed, true, (rows, aggregates) => ({ every: '', expected: instants(rows, aggregates, HORIZON) })),
);

test.each(SEEDS)('STA gives what overlaps each span (seed %i)', (seed) =>
  compare(seed, false, (rows, aggregates, random) => {
    const [step, origin] = [random.pick([1, 2, 7, 100]), random.between(-20, 20)];
    return { every: `EVERY ${step} FROM ${origin}`, expected: spans(rows, aggregates, HORIZON, step, origin) };
  }),
);

test('every part of the clauses can be a parameter', async () => {
  const db = await database("CREATE TABLE r AS SELECT DATE '2024-01-01' + range AS day, range AS v FROM range(60)");
  const sql =
    'SELECT period_start, max(v), period_error FROM r GROUP BY PERIOD(day, day + ?) EVERY ? FROM ? REDUCE TO ? ROWS WEIGHTS (?) ORDER BY 1';
  expect(await rowsOf(db, sql, [1, '30 days', new Date('2024-01-01'), 1, 2])).toEqual([
    ['2024-01-01', 44, 60 * 30 ** 2],
  ]);
});

/** A double as a whole number of 2^-1074. */
function exactly(value) {
  const bits = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer)[0];
  const [exponent, fraction] = [bits >> 52n, BigInt.asUintN(52, bits)];
  return BigInt(Math.sign(value)) * (exponent ? (fraction + 2n ** 52n) << (exponent - 1n) : fraction);
}

test.each(SEEDS)('sums, means and variances of doubles are rounded once (seed %i)', async (seed) => {
  const random = new Random(seed);
  const exponents = random.pick([[0], [-30, 0, 50], [-400, -3, 0, 400]]);
  const rows = Array.from({ length: 30 }, () => {
    const s = random.between(0, 40);
    return { s, e: s + random.between(1, 8), x: (random.next() - 0.3) * 2 ** random.pick(exponents) };
  });
  const db = await database(
    `CREATE TABLE r AS FROM (VALUES ${rows.map(({ s, e, x }) => `(${s}, ${e}, ${x.toExponential()})`)}) v(s, e, x)`,
  );
  const magnitude = (value) => (value < 0n ? -value : value);
  const isNearest = (value, above, below) => {
    const [bits, neighbour] = [
      new BigInt64Array(Float64Array.of(value).buffer),
      (by) => new Float64Array(BigInt64Array.of(bits[0] + by).buffer)[0],
    ];
    const distance = (candidate) => magnitude(exactly(candidate) * below - above);
    return value === 0
      ? above === 0n
      : distance(value) <= distance(neighbour(1n)) && distance(value) <= distance(neighbour(-1n));
  };
  const result = await rowsOf(db, 'SELECT period_start, sum(x), avg(x), var_pop(x) FROM r GROUP BY PERIOD(s, e)');
  expect(result.length).toBeGreaterThan(20);
  for (const [time, total, mean, variance] of result) {
    const values = rows.filter(({ s, e }) => s <= time && time < e).map(({ x }) => exactly(x));
    const [n, sum, squares] = [
      BigInt(values.length),
      values.reduce((a, b) => a + b),
      values.reduce((a, b) => a + b * b, 0n),
    ];
    const checks = [
      isNearest(total, sum, 1n),
      isNearest(mean, sum, n),
      isNearest(variance, n * squares - sum * sum, (n * n) << 1074n),
    ];
    expect(checks, `at ${time}`).toEqual([true, true, true]);
  }
});

test('ITA of the employees matches a range join in DuckDB', async (context) => {
  const folder = sharedData(context, 'employees');
  const setUp = `CREATE TABLE pay AS
    SELECT dept_no, salary, greatest(s.from_date, d.from_date) AS since, least(s.to_date, d.to_date) AS until
    FROM '${folder}/salaries.csv.gz' s JOIN '${folder}/dept_emp.csv.gz' d USING (emp_no)
    WHERE s.from_date <= d.to_date AND d.from_date <= s.to_date`;
  const [db, reference] = [await database(setUp), await openReference()];
  onTestFinished(() => reference.close());
  await reference.exec(setUp);
  const aggregates = 'count(*) AS n, sum(salary) AS total, min(salary) AS low, max(salary) AS high';
  const expected = await reference.texts(`
    WITH points AS (SELECT dept_no, since AS t FROM pay UNION SELECT dept_no, until FROM pay),
    pieces AS (SELECT dept_no, t, lead(t) OVER (PARTITION BY dept_no ORDER BY t) AS next FROM points),
    held AS (SELECT dept_no, t, next, ${aggregates}, var_pop(salary) AS spread FROM pieces JOIN pay USING (dept_no)
      WHERE since <= t AND t < until AND dept_no IN ('d001', 'd002', 'd003') GROUP BY ALL),
    marked AS (SELECT *, (lag((next, n, total, low, high)) OVER (PARTITION BY dept_no ORDER BY t) IS DISTINCT FROM (t, n, total, low, high))::INT AS starts FROM held),
    numbered AS (SELECT *, sum(starts) OVER (PARTITION BY dept_no ORDER BY t) AS stretch FROM marked)
    SELECT dept_no, min(t), max(next), n, total, low, high, min(spread) FROM numbered GROUP BY dept_no, stretch, n, total, low, high ORDER BY 1, 2`);
  const actual = asTexts(
    await rowsOf(
      db,
      `SELECT dept_no, period_start, period_end, ${aggregates}, var_pop(salary) FROM pay
    WHERE dept_no IN ('d001', 'd002', 'd003') GROUP BY dept_no, PERIOD(since, until) ORDER BY 1, 2`,
    ),
  );
  const comparable = (rows) => rows.map((row) => [...row.slice(0, -1), Number(row.at(-1))]);
  expect(actual.length).toBeGreaterThan(5000);
  expect(firstDifference(comparable(expected), comparable(actual))).toBeUndefined();
});
