// `pleat shard`, and its shards under a real PostgreSQL.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../dist/index.js';
import { pleat, ROOT, temporaryFolder } from './support/fixtures.js';
import { freePort, startPostgres } from './support/postgres.js';
import { arraysOf, PASSWORD, pgClient, startServer } from './support/server.js';

const SHOP = readFileSync(join(ROOT, 'examples/shards.sql'), 'utf8');
const flags = (text) => text.trim().split(/\s+/);

async function sourceOf(sql) {
  const file = join(temporaryFolder(), 'source.pleat');
  const db = await connect(file);
  await db.exec(sql).finally(() => db.close());
  return file;
}

/** The coordinator, and one Pleat with all the data. */
async function cluster(context, sql, count, options) {
  const [postgres, source, folder] = [await startPostgres(context), await sourceOf(sql), temporaryFolder()];
  const ports = new Set();
  while (ports.size < count) ports.add(String(await freePort()));
  const servers = [...ports].flatMap((port) => ['--server', `127.0.0.1:${port}`]);
  const outcome = await pleat(['shard', source, folder, ...options, ...servers]);
  expect(outcome.status, outcome.stderr).toBe(0);
  const serve = (i, file = i) => startServer([join(folder, `shard-${file}.pleat`), '--port', [...ports][i]]);
  const attach = () => postgres.psql(readFileSync(join(folder, 'coordinator.sql')), `--set=password=${PASSWORD}`);
  const shards = await Promise.all([...ports].map((_, i) => serve(i)));
  await attach();
  const [coordinator, whole] = [await pgClient(postgres.address), await (await startServer([source])).connect()];
  const agree = async (query) => {
    const expected = await arraysOf(whole, query);
    expect(expected.length, query).toBeGreaterThan(0);
    const rounded = (rows) =>
      rows.map((row) => row.map((value) => (typeof value === 'number' ? value.toPrecision(12) : value)));
    expect(rounded(await arraysOf(coordinator, query)), query).toEqual(rounded(expected));
  };
  return { postgres, shards, coordinator, agree, serve, attach, stdout: outcome.stdout };
}

test('PostgreSQL over two shards answers as one Pleat does, and never in part', async (context) => {
  const options = flags(`--shards 2 --split orders:id --split lines:order_id --split baskets:item --copy all_baskets
    --split deliveries:region --view revenue --view pairs --view in_transit`);
  const { postgres, shards, coordinator, agree, serve, attach, stdout } = await cluster(context, SHOP, 2, options);
  expect(stdout).toMatch(
    /^orders: split by id, \d{4,5} \+ \d{4,5} rows\n[^]*revenue: in partial aggregates\npairs: split by first\n/,
  );
  const queries = [
    [
      'SELECT order_id, count(*), sum(price) FROM lines WHERE item < 9 GROUP BY 1 ORDER BY 1',
      /sum\(price\) FROM public.lines WHERE .* GROUP BY 1/,
    ],
    ['SELECT * FROM revenue ORDER BY region', /FROM public.revenue_parts/],
    [
      'SELECT id, item, price FROM orders JOIN lines ON id = order_id WHERE customer = 7 ORDER BY 1, 2, 3',
      /public.orders r\d+ INNER JOIN public.lines/,
    ],
    ['SELECT * FROM pairs WHERE orders > 60 ORDER BY 1, 2', /FROM public.pairs WHERE/],
    ['SELECT * FROM in_transit ORDER BY 1, 2', /FROM public.in_transit/],
  ];
  for (const [query, pushed] of queries) {
    await agree(query);
    const plan = (await arraysOf(coordinator, `EXPLAIN VERBOSE ${query}`)).flat();
    expect(
      plan.filter((line) => line.includes('Remote SQL') && pushed.test(line)),
      plan.join('\n'),
    ).toHaveLength(2);
  }
  expect((await arraysOf(coordinator, 'EXPLAIN SELECT * FROM pairs')).join()).toContain('Async Foreign Scan');
  const shard = await shards[0].connect();
  expect((await arraysOf(shard, 'EXPLAIN FROM pairs')).join()).toContain('JoinProject');
  expect((await arraysOf(shard, 'EXPLAIN FROM in_transit')).join()).toContain('TemporalAggregate');
  await coordinator.query('ANALYZE orders');
  for (const query of [
    "SELECT id, placed FROM orders WHERE id IN (5, 6, 7) AND region LIKE 'region%' AND placed > '2025-01-02' ORDER BY 1",
    "SELECT count(*) FROM lines WHERE price::numeric * 1.0001 > 100.0005 AND item <> ALL ('{1,2}') AND order_id = (SELECT 80 + 1)",
    'SELECT k::bigint, (SELECT max(price) FROM lines WHERE order_id = k) FROM generate_series(1, 3) k ORDER BY k',
  ])
    await agree(query);

  await coordinator.query('BEGIN; DECLARE c CURSOR FOR SELECT * FROM lines; FETCH 5 FROM c');
  await shards[1].stop('SIGKILL');
  await expect(coordinator.query('FETCH ALL FROM c')).rejects.toThrow();
  await coordinator.query('ROLLBACK');
  for (const [query] of queries)
    await expect(coordinator.query(query)).rejects.toThrow('could not connect to server "shard_1"');
  const restarted = await serve(1);
  await agree(queries[3][0]);

  await Promise.all([shards[0].stop(), restarted.stop()]);
  await Promise.all([serve(0, 1), serve(1, 0)]);
  await postgres.psql('DROP EXTENSION postgres_fdw CASCADE; DROP SCHEMA shard_0, shard_1');
  await expect(attach()).rejects.toThrow('shard_0 does not have the file shard-0.pleat');
});

const KEYS = {
  tiny: '(range % 200 - 100)::TINYINT',
  small: '(range * 37 - 5000)::INTEGER',
  large: 'hash(range)',
  exact: '((range - 150) * (10 ^ (range % 12))::BIGINT * 0.00001)::DECIMAL(30,5)',
  words: "left(repeat('é' || range, 20), range % 40)",
  bytes: 'repeat(range::TEXT, range % 9)::BLOB',
  days: "DATE '1999-01-01' + range * 3",
  times: "TIME '00:00:00' + range * INTERVAL '1.000001 seconds'",
  moments: "TIMESTAMP '1999-12-01' + range * INTERVAL '7 hours'",
};

/** PostgreSQL's own condition for each partition must hold for all rows of that shard. */
async function expectPlaced(coordinator, table, count) {
  for (let shard = 0; shard < count; shard++) {
    const name = `shard_${shard}.${table}`;
    const [[condition]] = await arraysOf(coordinator, `SELECT pg_get_partition_constraintdef('${name}'::regclass)`);
    const [[rows, placed]] = await arraysOf(
      coordinator,
      `WITH t AS MATERIALIZED (TABLE ${name}) SELECT count(*), count(*) FILTER (WHERE ${condition}) FROM t`,
    );
    expect([placed, Number(rows) > 0], name).toEqual([rows, true]);
  }
}

test("keys of every type go where PostgreSQL's hash puts them", async (context) => {
  const tables = Object.entries(KEYS).map(
    ([name, key]) => `CREATE TABLE ${name} AS SELECT CASE WHEN range > 0 THEN ${key} END AS k FROM range(300)`,
  );
  const options = ['--shards', '3', ...Object.keys(KEYS).flatMap((name) => ['--split', `${name}:k`])];
  const { coordinator, agree } = await cluster(context, tables.join(';'), 3, options);
  for (const table of Object.keys(KEYS)) {
    await expectPlaced(coordinator, table, 3);
    await agree(`SELECT k FROM ${table} ORDER BY k`);
  }
  await coordinator.query(
    'INSERT INTO small SELECT generate_series(1, 50); UPDATE small SET k = k WHERE k = 3; DELETE FROM small WHERE k = 4',
  );
  await expectPlaced(coordinator, 'small', 3);
  expect(await arraysOf(coordinator, 'SELECT count(*) FROM small WHERE k IN (3, 4)')).toEqual([['1']]);
});

test('ranges, odd names, and views of every shape', async (context) => {
  const sql = `CREATE TABLE "Odd ""t" (K TEXT, "a'b" INTEGER NOT NULL DEFAULT 1, ok BOOLEAN, span INTERVAL, r REAL);
    INSERT INTO "Odd ""t" SELECT nullif(chr(65 + range % 60), 'C'), range, range % 3 > 0, range * INTERVAL '1 mon 1 us', range / 8.0 FROM range(500);
    CREATE TABLE kinds AS SELECT range AS n, range % 2 AS kind FROM range(500); CREATE VIEW t AS FROM "Odd ""t";
    CREATE VIEW joined AS SELECT kind, "a'b" FROM t JOIN kinds ON n = "a'b";
    CREATE VIEW ranked AS SELECT k, rank() OVER (PARTITION BY k ORDER BY "a'b") AS place FROM t WHERE EXISTS (FROM t u WHERE u.k = t.k AND u.ok);
    CREATE VIEW totals AS SELECT AVG("a'b") FILTER (WHERE ok) "Mean", bool_and(ok) AS every, min(k) AS least, count(k) AS "a ""count" FROM t;
    CREATE VIEW evens AS FROM kinds WHERE kind = 0`;
  const options = [
    '--split',
    'odd "t:k',
    ...flags("--bound M --bound a' --copy kinds --view joined --view ranked --view totals --view evens"),
  ];
  const { coordinator, agree } = await cluster(context, sql, 3, options);
  await expectPlaced(coordinator, '"odd ""t"', 3);
  for (const query of [
    '"odd ""t" ORDER BY 2',
    'joined ORDER BY 2',
    'ranked ORDER BY 1, 2',
    'totals',
    'evens ORDER BY 1',
  ])
    await agree(`SELECT * FROM ${query}`);
  await coordinator.query(`INSERT INTO "odd ""t" (k) VALUES ('new')`);
  expect(await arraysOf(coordinator, `SELECT "a'b" FROM "odd ""t" WHERE k = 'new'`)).toEqual([[1]]);
  await expect(coordinator.query('DELETE FROM kinds')).rejects.toThrow('does not allow deletes');
});

test('a view that needs rows of several shards together is refused, and nothing is written', async () => {
  const views = {
    'SELECT v, count(DISTINCT k) FROM a GROUP BY v': 'GROUP BY',
    'SELECT v, count(*) FROM a GROUP BY v HAVING count(*) > 1': 'GROUP BY',
    'SELECT count(*) FROM a GROUP BY v': 'GROUP BY',
    'SELECT k FROM a WHERE v > (SELECT avg(v) FROM a)': 'GROUP BY',
    'FROM a ORDER BY k LIMIT 3': 'LIMIT',
    'SELECT sum(v) OVER (ORDER BY k) FROM a': 'window',
    'SELECT a.k FROM a JOIN a b ON a.k = b.v': 'other columns',
    'SELECT a.k FROM a LEFT JOIN a b ON a.v = b.v WHERE a.k = b.k OR b.k IS NULL': 'other columns',
    'SELECT c.k FROM c LEFT JOIN a USING (k)': 'partner',
    'SELECT k FROM a UNION ALL SELECT k FROM c': 'UNION',
    'SELECT period_start, count(*) FROM a GROUP BY PERIOD(k, v)': 'several shards',
    'SELECT k, period_start, count(*) FROM a GROUP BY k, PERIOD(k, v) REDUCE TO 2 ROWS': 'REDUCE',
    'SELECT random() FROM c': 'differs',
    'FROM other': 'split it or copy it',
  };
  const definitions = Object.keys(views).map((query, i) => `CREATE VIEW v${i} AS ${query}`);
  const tables =
    'CREATE TABLE a (k INTEGER, v INTEGER, f DOUBLE); CREATE TABLE c (k INTEGER); CREATE TABLE other (k INTEGER)';
  const [source, outer] = [await sourceOf([tables, ...definitions].join(';')), temporaryFolder()];
  const shard = (options) => pleat(['shard', source, join(outer, 'out'), ...flags(options)]);
  for (const [options, words, status = 1] of [
    ...Object.values(views).map((reason, i) => [`--shards 2 --split a:k --copy c --view v${i}`, reason]),
    ['--shards 2 --split a:f', 'cannot be a shard key'],
    ['--shards 2 --split a:kk', 'did you mean "k"'],
    ['--shards 2 --split a:k --copy a', 'copy a view of it'],
    ['--split a:k --bound 5 --bound 5', 'must rise'],
    ['--split a:k --bound five', 'not a valid INTEGER'],
    ['--split a:k', '--shards or --bound', 2],
  ])
    expect(await shard(options), options).toMatchObject({ status, stderr: expect.stringContaining(words) });
  expect(readdirSync(outer)).toEqual([]);
  expect((await shard('--shards 2 --split a:k')).stderr).toContain('Left out: c, other');
  expect(existsSync(join(outer, 'out/shard-1.pleat'))).toBe(true);
  expect((await shard('--shards 2 --split a:k')).stderr).toContain('is not empty');
});
