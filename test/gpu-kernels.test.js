// Each kernel against its twin on the CPU, also under low limits. PLEAT_SEEDS=300 runs longer.
import { describe, expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';
import { needGpu, useGpuFor } from './support/gpu.js';
import { RandomJoinProjects } from './support/random-join-projects.js';
import { RandomScans } from './support/random-scans.js';
import { setStatements } from './support/settings-matrix.js';
import { sharedData } from './support/shared-data.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 6) }, (_, seed) => seed);
const EXACT = { decimals: 'string', timestamps: 'string' };
const PAIRS = 'FROM basket a JOIN basket b USING (tid)';

const sorted = (rows) => rows.map((row) => row.map(String).join('|')).sort();

/** Compares the answers, or the errors, and gives the plan of the run with the device. */
async function compare(db, sql, arrange = sorted) {
  const answer = async (gpu) => {
    await db.exec(`SET gpu = '${gpu}'`);
    return rowsOf(db, sql).then(arrange, ({ message }) => message);
  };
  const expected = await answer('off');
  expect(await answer('on'), sql).toEqual(expected);
  return typeof expected === 'string' ? expected : (await rowsOf(db, `EXPLAIN ANALYZE ${sql}`)).join('\n');
}

describe('pairs', () => {
  test.for(SEEDS)('random joins (seed %i)', async (seed, context) => {
    await useGpuFor(context, seed);
    const random = new Random(seed + 100);
    const generator = new RandomJoinProjects(random);
    const db = await database(`SET join_project = 'on'; SET parallel_threshold = 0; ${generator.setUp()}`, EXACT);
    let onDevice = 0;
    for (let i = 0; i < 12 || (onDevice < 3 && i < 100); i++) {
      const degree = () => random.pick(['auto', 0, 2, 5]);
      const kernel = random.pick(['bitmap', 'batmap']);
      await db.exec(setStatements({ pair_kernel: kernel, heavy_value_degree: degree(), heavy_key_degree: degree() }));
      onDevice += Number(/JoinProject.*\[gpu\]/.test(await compare(db, generator.query())));
    }
    expect(onDevice).toBeGreaterThan(2);
  });

  // Around the sizes of a tile, a vector, a stretch and a slice.
  const CASES = [
    ...['bitmap', 'batmap'].flatMap((kernel) => [
      [kernel, 1, 1, 1, 0],
      [kernel, 17, 129, 600, 0],
      [kernel, 17, 129, 600, 1],
      [kernel, 131, 127, 3000, 0],
      [kernel, 131, 127, 3000, 2],
    ]),
    ['bitmap', 65, 8193, 20_000, 0],
    ['bitmap', 65, 1100, 3000, 1],
    ['bitmap', 5, 270_000, 300_000, 0],
    ['batmap', 33, 700, 1500, 1],
    ['batmap', 3, 33_000, 40_000, 0],
  ];

  test.for(CASES)(
    '%s of %i items, %i transactions and %i rows, with limits %i',
    async ([kernel, items, size, rows, limits], context) => {
      await useGpuFor(context, limits);
      const db = await database(`SET join_project = 'on'; SET pair_kernel = '${kernel}';
      SET heavy_value_degree = 0; SET heavy_key_degree = ${size === 127 ? 25 : 0};
      CREATE TABLE basket AS SELECT DISTINCT range % ${size} AS tid,
        floor(${items} * (range * range * 7919 % 1000003 / 1000003.0) ^ 3)::INTEGER AS item FROM range(${rows})`);
      for (const sql of [
        `SELECT DISTINCT a.item, b.item ${PAIRS}`,
        `SELECT a.item, b.item, count(*) ${PAIRS} WHERE b.item % 7 <> 3 GROUP BY ALL`,
        `SELECT a.item, b.item, count(*) ${PAIRS} GROUP BY ALL HAVING count(*) >= ${Math.min(size, 12)}`,
      ])
        expect(await compare(db, sql)).toMatch(new RegExp(`JoinProject.*\\[gpu\\].* ${kernel}=(?!.*partly)`));
    },
  );

  test('only frequent pairs leave the device', async (context) => {
    await needGpu(context);
    const db = await database(`SET join_project = 'on'; SET heavy_value_degree = 0; SET heavy_key_degree = 0;
      CREATE TABLE basket AS SELECT DISTINCT range % 400 AS tid, range * range * 7919 % 1000003 % 300 AS item FROM range(40000)`);
    const downloaded = async (least) => {
      const plan = await compare(db, `SELECT a.item, b.item ${PAIRS} GROUP BY ALL HAVING count(*) >= ${least}`);
      return Number(/downloaded=([\d.]+)KB/.exec(plan)[1]);
    };
    expect(await downloaded(60)).toBeLessThan((await downloaded(2)) / 20);
  });

  test.for([
    ['chess', 5239, 'batmap'],
    ['mushroom', 7173, 'batmap'],
    ['chess', 5239, 'bitmap'],
    ['mushroom', 7173, 'bitmap'],
    ['connect', 13_783, 'auto'],
    ['retail', 7_190_064, 'auto'],
  ])('%s has %i pairs with %s', async ([name, size, kernel], context) => {
    await needGpu(context);
    const db = await database(`SET gpu = 'on'; SET pair_kernel = '${kernel}';
      CREATE TABLE basket AS FROM read_transactions('${sharedData(context, `fimi/${name}.dat.gz`)}')`);
    const plan = await rowsOf(db, `EXPLAIN ANALYZE SELECT DISTINCT a.item, b.item ${PAIRS}`);
    expect(plan.join('\n')).toMatch(new RegExp(`JoinProject.*\\[gpu\\].* rows=${size} `));
  });
});

describe('the transaction parser', () => {
  const read = (text, temporal = false) =>
    `FROM read_transactions('${temporaryFile('t.dat', text)}', temporal => ${temporal})`;
  const inOrder = (rows) => [rows.join(';')];

  test.for(SEEDS)('random files (seed %i)', async (seed, context) => {
    await useGpuFor(context, seed);
    const random = new Random(seed);
    const db = await database(`SET memory_limit = '${random.pick(['8MB', '1GB'])}'`);
    const value = () =>
      random.pick([
        random.between(0, 9),
        random.between(-1e15, 1e15),
        '+007',
        '-9223372036854775808',
        '9223372036854775807',
      ]);
    const blank = (lineEnds) =>
      random.chance(lineEnds) ? random.pick(['\n', '\r\n', '\r', ' \n\t\n ']) : random.pick([' ', ',', '\t', ', ']);
    for (const count of [1, random.between(2, 40), random.between(2000, 9000)]) {
      const lineEnds = random.pick([0, 0.2, 0.9]);
      const text = Array.from({ length: count }, () => blank(lineEnds) + value()).join('') + random.pick(['', '\n']);
      for (const temporal of [false, true])
        expect(await compare(db, read(text, temporal), inOrder)).toMatch(/Scan.*\[gpu\](?!.*partly)/);
      const bad = random.pick([
        'x',
        '-',
        '1-',
        '1.5',
        'é',
        '9223372036854775808',
        '-9223372036854775809',
        '9'.repeat(20),
      ]);
      expect(await compare(db, read(`${text} ${bad} ${text} y`))).toMatch(/line \d+, column \d+/);
    }
  });

  test("the paper's example, and files without values", async (context) => {
    await needGpu(context);
    const db = await database("SET gpu = 'on'");
    const example = read('1 1 2 3\n2 1 2 4 5\n4 2 4\n5 1 2 3 4 5', true);
    expect(inOrder(await rowsOf(db, `SELECT time, count(*), sum(item) ${example} GROUP BY 1 ORDER BY 1`))).toEqual([
      '1,3,6;2,4,12;4,2,6;5,5,15',
    ]);
    for (const text of ['', ' ', '\n\n,\n']) expect(await rowsOf(db, read(text))).toEqual([]);
  });

  test('one line with more values than two levels of the prefix sum take', async (context) => {
    await needGpu(context);
    const sql = `SELECT count(*), sum(item), max(tid) ${read(`${'1 2 '.repeat(1_100_000)}\n5`)}`;
    expect(await compare(await database(), sql)).toMatch(/Scan.*\[gpu\].* rows=2200001 /);
  });
});

describe('scans', () => {
  test.for(SEEDS)('random aggregates (seed %i)', async (seed, context) => {
    await useGpuFor(context, seed);
    const generator = new RandomScans(new Random(seed));
    const db = await database('', EXACT);
    await generator.load(db);
    let onDevice = 0;
    for (let i = 0; i < 8; i++) onDevice += Number(/Aggregate.*\[gpu\]/.test(await compare(db, generator.query())));
    expect(onDevice).toBeGreaterThan(3);
  });

  test.for([
    'SELECT count(*), sum(v), min(v), max(k) FROM empty',
    'SELECT k, count(*) FROM empty GROUP BY k',
    'SELECT count(*), sum(v), min(v) FROM t WHERE k % 2 = 5',
    'SELECT count(nothing), sum(nothing), max(nothing) FROM t',
    'SELECT sum(v::DECIMAL(38, 0)), sum(-v::DECIMAL(38, 0)), avg(v), min(v), max(-v) FROM t',
    'SELECT k, count(*), sum(v::DECIMAL(38, 0)), min(v) FROM t GROUP BY k',
    'SELECT x, sum(y) FROM (SELECT k % 3 AS x, k * k AS y FROM t) WHERE y > 9 GROUP BY x',
    'SELECT DISTINCT k % 5 FROM t',
    'SELECT k * 9 / -1000, k % 32, sum((k > 3)::INTEGER) FROM t GROUP BY ALL',
  ])('%s', async (sql, context) => {
    await needGpu(context);
    const db = await database(
      `CREATE TABLE empty (k INTEGER, v BIGINT);
      CREATE TABLE t AS SELECT range % 4000 AS k, 9223372036854775000 - range * 77777 AS v, NULL::INTEGER AS nothing FROM range(300001)`,
      EXACT,
    );
    expect(await compare(db, sql)).toMatch(/Aggregate.*\[gpu\]/);
  });

  test.for([
    ['sum(f)', /cpu: a sum of DOUBLE would not be exact/],
    ['max(f + 1)', /cpu: arithmetic on DOUBLE would not be exact/],
    ['count(DISTINCT k)', /cpu: the device has no DISTINCT/],
    ['max(s)', /cpu: the device does not compute with TEXT/],
    ['count(*) FILTER (WHERE s::INTEGER > 0)', /not a valid|invalid/],
    ['count(*) FILTER (WHERE CASE WHEN k > 0 THEN s::INTEGER > 0 END)', /cpu: an expression fails/],
    ['k, count(*)', /cpu: the keys may make more than 4096 groups/],
    ['s, count(*)', /cpu: the keys may make more than 4096 groups/],
    ['max(k * 9223372036854775807)', /out of range/],
    ['max(CASE WHEN k < 2 THEN k * 9223372036854775000 END)', /cpu: a value might not fit/],
    ['max(k::TINYINT)', /out of range/],
    ['sum(k + 9223372036854000000)', /out of range/],
  ])('%s is left to the CPU, or fails alike', async ([items, outcome], context) => {
    await needGpu(context);
    const db = await database(
      "CREATE TABLE t AS SELECT range AS k, range::DOUBLE AS f, CASE WHEN range = 0 THEN 'x' ELSE range::TEXT END AS s FROM range(5000)",
    );
    expect(await compare(db, `SELECT ${items} FROM t GROUP BY ALL`)).toMatch(outcome);
  });
});
