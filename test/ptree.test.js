import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../dist/index.js';
import { database, rowsOf, temporaryFolder } from './support/fixtures.js';

const noise = (factor) => `(range * range % 1000003 * ${factor} % 65521)`;
const quotedWord = fc.constantFrom("'w1'", "'w22'", "'w3'", "'none'");

/** For each column: its type, its values, and constants to compare it with. Together they have every kind of leaf. */
const COLUMNS = {
  even: ['INTEGER', `${noise(7)} % 40 - 20`, fc.integer({ min: -22, max: 22 })],
  runs: ['SMALLINT', 'CASE WHEN range / 3000 % 4 > 0 THEN range / 2500 END', fc.nat(9)],
  rare: ['INTEGER', `CASE WHEN ${noise(11)} < 400 THEN range % 9 ELSE 5 END`, fc.nat(9)],
  huge: [
    'BIGINT',
    `(${noise(13)} % 5 - 2) * 4611686018427387903`,
    fc.constantFrom(0, 1, '-9223372036854775806', '4611686018427387903'),
  ],
  price: [
    'DECIMAL(30,2)',
    `CASE WHEN range % 9000 = 1 THEN 1e25::DECIMAL(30,2) ELSE nullif(${noise(17)} % 300, 7) * 0.01 END`,
    fc.constantFrom(0, 1.5, 2.99),
  ],
  day: ['DATE', `DATE '1969-12-25' + ${noise(19)} % 14`, fc.constantFrom("'1969-12-31'", "'1970-01-03'")],
  flag: ['BOOLEAN', `nullif(${noise(23)} % 5, 0) > CASE WHEN range / 9000 = 1 THEN 0 ELSE 2 END`, fc.boolean()],
  word: [
    'TEXT',
    `CASE WHEN range % 50 > 0 THEN 'w' || CASE WHEN range BETWEEN 6000 AND 9000 THEN range ELSE ${noise(29)} % 30 END END`,
    quotedWord,
  ],
};
const NAMES = Object.keys(COLUMNS);
const rowsFrom = (first, count) =>
  `SELECT ${NAMES.map((name) => COLUMNS[name][1]).join()} FROM range(${first}, ${first + count})`;
const SET_UP = `SET row_group_size = 9000; CREATE TABLE t (${NAMES.map((name) => `${name} ${COLUMNS[name][0]}`).join()});
  CREATE INDEX bits ON t USING PTREE (${NAMES.join()}); INSERT INTO t ${rowsFrom(0, 30000)}`;

const testOf = (name) => {
  const value = COLUMNS[name][2];
  return fc.oneof(
    fc.tuple(fc.constantFrom('=', '<>', '<', '<=', '>', '>='), value).map((parts) => `${name} ${parts.join(' ')}`),
    fc.tuple(value, value).map(([low, high]) => `${name} BETWEEN ${low} AND ${high}`),
    fc.array(value, { minLength: 2, maxLength: 5 }).map((list) => `${name} IN (${list.join()})`),
    fc.constantFrom(`${name} IS NULL`, `${name} IS NOT NULL`, 'flag', "word LIKE 'w1%'"),
  );
};
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...NAMES).chain(testOf),
    fc.tuple(tie('condition'), fc.constantFrom('AND', 'OR'), tie('condition')).map((parts) => `(${parts.join(' ')})`),
    tie('condition').map((inner) => `NOT ${inner}`),
  ),
}));
const measure = fc.constantFrom(
  ...['count(*)', 'count(word)', 'count(runs)', 'sum(even)', 'sum(price)', 'sum(runs)', 'sum(huge)'],
  ...['min(day)', 'max(huge)', 'min(huge)', 'min(price)', 'max(flag)', 'min(runs)', 'max(rare)'],
);
const query = fc.oneof(
  fc
    .tuple(
      fc.subarray(['runs', 'flag', 'rare', 'huge'], { maxLength: 2 }),
      fc.array(measure, { minLength: 1, maxLength: 3 }),
      condition,
    )
    .map(
      ([keys, measures, where]) =>
        `SELECT ${[...keys, ...measures].join()} FROM % WHERE ${where} GROUP BY ALL ORDER BY ALL`,
    ),
  condition.map((where) => `SELECT word, count(*) FROM % WHERE ${where} GROUP BY 1 ORDER BY 1`),
  condition.map((where) => `SELECT even, word FROM % WHERE ${where} AND even % 7 = 0`),
);
const write = fc.oneof(
  fc
    .tuple(fc.nat(99999), fc.constantFrom(1, 50, 8500))
    .map(([first, count]) => `INSERT INTO t ${rowsFrom(first, count)}`),
  condition.map((where) => `DELETE FROM t WHERE ${where} AND even % 5 = 0`),
  condition.map((where) => `UPDATE t SET rare = rare + 1, flag = NOT flag WHERE ${where} AND even > 9`),
  condition.map((where) => `BEGIN; DELETE FROM t WHERE ${where}; ROLLBACK`),
);

test.each([
  [1, ''],
  [2, 'SET threads = 3; SET parallel_threshold = 0; SET vector_size = 96'],
])('P-trees answer as scans do, under random writes (seed %i)', async (seed, settings) => {
  const db = await database(`${SET_UP}; ${settings}; SET ptree_scans = 'on'`, { decimals: 'string' });
  const outcome = (sql) =>
    rowsOf(db, sql).then(
      (rows) => rows.join('\n'),
      (error) => error.code.replace('XX000', Math.random()),
    );
  const writes = fc.sample(write, { seed, numRuns: 25 });
  let sliced = 0;
  for (const [i, sql] of fc
    .sample(query, { seed, numRuns: Number(process.env.PLEAT_SEEDS ?? 250), unbiased: true })
    .entries()) {
    if (i % 10 === 9) await db.exec(writes[Math.floor(i / 10) % writes.length]);
    const [indexed, plain] = ['t', 't NOT INDEXED'].map((table) => sql.replace('FROM %', `FROM ${table}`));
    expect(await outcome(indexed), indexed).toBe(await outcome(plain));
    sliced += Number((await outcome(`EXPLAIN ${indexed}`)).includes('PTreeScan'));
  }
  expect(sliced).toBeGreaterThan(200);
});

const READINGS = `CREATE TABLE t AS SELECT ${noise(7)} % 50 AS sensor, ${noise(11)} % 8 AS level, range / 1000 AS day,
    range * 2654435761 % 4294967296 AS wide, range AS other FROM range(300000);
  CREATE INDEX bits ON t USING PTREE (sensor, level, day, wide)`;

test('the optimizer takes the index where it pays', async () => {
  const db = await database(READINGS);
  const planOf = async (sql) => (await rowsOf(db, `EXPLAIN ${sql}`)).join();
  expect(await planOf('SELECT count(*) FROM t WHERE sensor = 3 AND level > 5 AND day < 99')).toMatch(
    /PTreeScan t using bits for count/,
  );
  expect(await planOf('SELECT level, count(*) FROM t GROUP BY 1')).toMatch(
    /PTreeScan t using bits for count\(\*\) by level/,
  );
  expect(await planOf('SELECT sum(other) FROM t WHERE sensor = 3 OR level = 5')).toMatch(
    /PTreeScan t using bits \[other\]/,
  );
  for (const sql of [
    'SELECT count(*) FROM t WHERE other = 3',
    'SELECT sensor, day, sum(wide) FROM t GROUP BY 1, 2',
    'SELECT sensor, sum(wide) FROM t GROUP BY 1',
    'SELECT count(*) FROM t WHERE sensor + level = 3',
    `SELECT count(*) FROM t WHERE wide IN (${Array.from({ length: 50 }, (_, i) => i * 77777)})`,
  ])
    expect(await planOf(sql), sql).not.toMatch(/PTree/);
});

test('pure runs and sparse leaves take next to no room', async () => {
  const db = await database(`CREATE TABLE t AS SELECT ${noise(7)} % 16 AS uniform, range / 16384 AS clustered,
    CASE WHEN ${noise(7)} < 300 THEN 15 ELSE 0 END AS sparse FROM range(262144)`);
  for (const name of ['uniform', 'clustered', 'sparse'])
    await db.exec(`CREATE INDEX ${name} ON t USING PTREE (${name})`);
  const [uniform, clustered, sparse] = (
    await rowsOf(db, 'SELECT bytes * 8.0 / 262144 FROM information_schema.index_sizes')
  ).flat();
  expect([uniform > 4 && uniform < 4.2, clustered < 0.02, sparse < 0.5]).toEqual([true, true, true]);
});

test('the index is in the file, and answers without the table', async () => {
  const path = join(temporaryFolder(), 'a.pleat');
  const sql = 'SELECT count(*), sum(day), max(level) FROM t WHERE sensor = 3';
  const first = await connect(path);
  await first.exec(READINGS.replace('300000', '262144').replace(', wide)', ')'));
  const [expected, [[bytes]]] = [
    await rowsOf(first, sql.replace('t W', 't NOT INDEXED W')),
    await rowsOf(first, 'SELECT bytes FROM information_schema.index_sizes'),
  ];
  await first.close();
  const db = await connect(path);
  onTestFinished(() => db.close());
  await db.exec("SET ptree_scans = 'on'");
  expect(await rowsOf(db, sql)).toEqual(expected);
  expect(db.memoryUsed / bytes).toSatisfy((share) => share >= 1 && share < 1.3);
});
