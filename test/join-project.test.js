// The join-project against the hash join and against known sizes. PLEAT_SEEDS=1000 runs longer.
import { describe, expect, test } from 'vitest';
import { graph } from '../bench/pairs/data.js';
import { Random } from '../bench/random.js';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';
import { RandomJoinProjects } from './support/random-join-projects.js';
import { setStatements } from './support/settings-matrix.js';
import { sharedData } from './support/shared-data.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 20) }, (_, seed) => seed);
const DEGREES = ['auto', 0, 1, 2, 3, 8, 'infinity'];
const KERNELS = ['auto', 'sparse', 'bitmap', 'batmap'];
const PAIRS = 'FROM basket a JOIN basket b USING (tid)';

/** SQL for a number below `size` that looks random, from the column of `range()`. */
const scattered = (size) => `(range * range * 7919 + range * 104729) % 1000003 % ${size}`;
const sortedRows = async (db, sql) => (await rowsOf(db, sql)).map((row) => row.map(String).join('|')).sort();
const planOf = async (db, sql) => (await rowsOf(db, `EXPLAIN ${sql}`)).join('\n');
const valueOf = async (db, sql) => (await rowsOf(db, sql))[0][0];

test.each(SEEDS)('any thresholds, kernel and threads give the rows of the hash join (seed %i)', async (seed) => {
  const random = new Random(seed);
  const generator = new RandomJoinProjects(random);
  const db = await database(`SET parallel_threshold = 0; ${generator.setUp()}`, { decimals: 'string' });
  let collapsed = 0;
  for (let i = 0; i < 15; i++) {
    const sql = generator.query();
    await db.exec("SET join_project = 'off'; RESET vector_size");
    const expected = await sortedRows(db, sql);
    for (const kernel of KERNELS) {
      const settings = setStatements({
        join_project: 'on',
        pair_kernel: kernel,
        heavy_value_degree: random.pick(DEGREES),
        heavy_key_degree: random.pick(DEGREES),
        threads: random.between(1, 3),
        vector_size: random.pick([7, 2048]),
      });
      await db.exec(settings);
      expect(await sortedRows(db, sql), settings + sql).toEqual(expected);
    }
    collapsed += Number(/JoinProject/.test(await planOf(db, sql)));
  }
  expect(collapsed).toBeGreaterThan(4);
});

test('failed insertions into BatMaps are repaired', async () => {
  // Seven elements are the most that the smallest tables take, so some of many such sets fail.
  const db = await database(`SET join_project = 'on'; SET pair_kernel = 'batmap';
    SET heavy_value_degree = 0; SET heavy_key_degree = 0;
    CREATE TABLE basket AS SELECT DISTINCT ${scattered(1000)} AS tid, range % 1500 AS item FROM range(10500)`);
  const sql = `SELECT a.item, b.item, count(*) ${PAIRS} GROUP BY ALL`;
  expect(await planOf(db, `ANALYZE ${sql}`)).toMatch(/batmap=\S+ repaired=[1-9]/);
  const rows = await sortedRows(db, sql);
  await db.exec("SET join_project = 'off'");
  expect(rows).toEqual(await sortedRows(db, sql));
});

test('memory follows the input, not the result', async () => {
  const db = await database(`CREATE TABLE basket AS SELECT range % 2 AS tid, range AS item FROM range(8000);
    SET memory_limit = '24MB'`);
  const sql = `SELECT count(*), max(x - y) FROM (SELECT DISTINCT a.item AS x, b.item AS y ${PAIRS})`;
  expect(await rowsOf(db, sql)).toEqual([[32_000_000, 7998]]);
  await db.exec("SET join_project = 'off'; SET spill = 'off'");
  await expect(db.query(sql)).rejects.toThrow(/memory/);
});

test('a long product can be cancelled', async () => {
  const db = await database('CREATE TABLE basket AS SELECT 0 AS tid, range AS item FROM range(300000)');
  const sql = `SELECT max(x - y) FROM (SELECT DISTINCT a.item AS x, b.item AS y ${PAIRS})`;
  await expect(db.query(sql, [], { signal: AbortSignal.timeout(50) })).rejects.toThrow(/cancelled/);
});

describe('the optimizer', () => {
  const SET_UP = `
    CREATE TABLE basket AS SELECT range / 50 AS tid, ${scattered(300)} AS item, range % 7 AS amount FROM range(20000);
    CREATE TABLE item AS SELECT range AS item, range % 10 AS kind FROM range(300);
    CREATE TABLE edge AS SELECT DISTINCT ${scattered(500)} AS a, ${scattered(499)} AS b FROM range(20000);
    CREATE TABLE successor AS SELECT range AS a, range * 7 % 20000 AS b FROM range(20000)`;
  const ring = (table) => `FROM ${table} x JOIN ${table} y ON x.b = y.a JOIN ${table} z ON z.a = x.a AND z.b = y.b`;

  test.each([
    `SELECT DISTINCT a.item, b.item ${PAIRS}`,
    `SELECT a.item, b.item, count(*), sum(a.amount * b.amount) ${PAIRS} WHERE a.item < b.item GROUP BY 1, 2`,
    `SELECT a.item, count(DISTINCT b.item) ${PAIRS} GROUP BY 1`,
    `SELECT kind FROM item JOIN (SELECT DISTINCT a.item AS x, b.item AS y ${PAIRS}) ON item = x + y`,
    'SELECT DISTINCT x.a, z.b FROM edge x JOIN edge y ON x.b = y.a JOIN edge z ON y.b = z.a',
    `SELECT count(*) ${ring('edge')}`,
    `SELECT x.a, y.a, y.b ${ring('edge')}`,
  ])('collapses %s', async (sql) => {
    expect(await planOf(await database(SET_UP), sql)).toMatch(/JoinProject/);
  });

  test.each([
    `SELECT a.item, b.item ${PAIRS}`,
    `SELECT a.item, b.item, median(a.amount + b.amount) ${PAIRS} GROUP BY 1, 2`,
    'SELECT DISTINCT a.item, b.item FROM basket a LEFT JOIN basket b USING (tid)',
    'SELECT DISTINCT tid, kind FROM basket JOIN item USING (item)',
    'SELECT DISTINCT x.a, y.b FROM successor x JOIN successor y ON x.b = y.a',
    `SELECT count(*) ${ring('successor')}`,
  ])('leaves %s', async (sql) => {
    expect(await planOf(await database(SET_UP), sql)).not.toMatch(/JoinProject/);
  });

  test('shows its estimate and thresholds, and with ANALYZE the work', async () => {
    const db = await database(SET_UP);
    const sql = `SELECT a.item, b.item ${PAIRS} GROUP BY 1, 2 HAVING count(*) >= 20`;
    expect(await planOf(db, sql)).toMatch(/JoinProject.* at least 20 .*estimated Z=\d+ thresholds=/);
    const { rowCount } = await db.query(sql);
    expect(await planOf(db, `ANALYZE ${sql}`)).toMatch(new RegExp(`JoinProject.* rows=${rowCount} .*light paths=\\d+`));
  });
});

describe('the size estimator', () => {
  const ESTIMATE = `SELECT approx_count_distinct(a.item, b.item) ${PAIRS}`;
  const BASKETS = `CREATE TABLE basket AS
    SELECT range / 25 AS tid, floor(3000 * (${scattered(1000)} / 1000.0) ^ 2)::INTEGER AS item FROM range(20000)`;

  async function errorsOf(db, seeds) {
    const size = await valueOf(db, `SELECT count(*) FROM (SELECT DISTINCT a.item, b.item ${PAIRS})`);
    const errors = [];
    for (let seed = 1; seed <= seeds; seed++) {
      await db.exec(`SET sketch_seed = ${seed}`);
      errors.push(Math.abs((await valueOf(db, ESTIMATE)) / size - 1));
    }
    expect(new Set(errors).size).toBeGreaterThan(seeds / 2);
    return errors.sort((a, b) => a - b);
  }

  test.each([
    [256, 0.1],
    [1024, 0.04],
  ])('with k = %i, two thirds of the estimates are within %d', async (k, tolerance) => {
    const db = await database(`${BASKETS}; SET sketch_size = ${k}`);
    expect(await planOf(db, ESTIMATE)).not.toMatch(/HashJoin|JoinProject/);
    expect((await errorsOf(db, 150))[100]).toBeLessThan(tolerance);
  });

  test('a large input is sampled', async () => {
    const db = await database(`${BASKETS}; SET sketch_rows = 8000`);
    const plan = await planOf(db, `ANALYZE ${ESTIMATE}`);
    expect(Number(/JoinSizeEstimate.*\n.* rows=(\d+)/.exec(plan)[1])).toBeLessThan(10_000);
    expect((await errorsOf(db, 30))[20]).toBeLessThan(0.25);
  });

  test('fewer pairs than k are counted exactly', async () => {
    const db = await database('CREATE TABLE basket AS SELECT range % 50 AS tid, range % 20 AS item FROM range(5000)');
    expect(await valueOf(db, ESTIMATE)).toBe(40);
  });
});

describe('public data', () => {
  test.for([
    ['chess', 5239],
    ['mushroom', 7173],
    ['connect', 13_783],
    ['retail', 7_190_064],
  ])('%s has %i pairs', async ([name, size], context) => {
    const path = sharedData(context, `fimi/${name}.dat.gz`);
    const db = await database(`CREATE TABLE basket AS FROM read_transactions('${path}')`);
    expect(await valueOf(db, `SELECT count(*) FROM (SELECT DISTINCT a.item, b.item ${PAIRS})`)).toBe(size);
  });

  test.for([
    ['facebook_combined', 1_612_010],
    ['Email-Enron', 727_044],
  ])('%s has %i triangles', async ([name, count], context) => {
    const edges = graph(sharedData(context, '.'), name);
    const db = await database(`CREATE TABLE edge AS FROM '${temporaryFile('edges.csv', `a,b\n${edges.join('\n')}`)}'`);
    const ring = 'FROM edge x JOIN edge y ON x.b = y.a JOIN edge z ON z.a = x.a AND z.b = y.b';
    expect(await planOf(db, `SELECT count(*) ${ring}`)).toMatch(/JoinProject triangles/);
    expect(await valueOf(db, `SELECT count(*) ${ring}`)).toBe(count);
    expect((await db.query(`SELECT x.a, y.a, y.b ${ring}`)).rowCount).toBe(count);
  });
});
