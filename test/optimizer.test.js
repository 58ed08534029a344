// For each rule, a plan where it must fire and one where it must not.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../dist/index.js';

let db;

beforeAll(async () => {
  db = await connect();
  await db.exec(`
    SET row_group_size = 10000;
    CREATE TABLE big AS SELECT range AS id, range % 1000 AS mid_id, range % 10 AS ten, range % 10 * 2 AS twice,
      'n' || range AS name, range * 1000003 AS sparse, nullif(range % 5, 0) AS maybe FROM range(50000);
    CREATE TABLE mid AS SELECT range AS m, range % 20 AS small_id, DATE '2020-01-01' + range AS day FROM range(1000);
    CREATE TABLE small AS SELECT range AS s, range::TEXT AS label FROM range(20);
    CREATE INDEX ON big (sparse)`);
});

afterAll(() => db.close());

async function planOf(sql, analyze = '') {
  return (await db.query(`EXPLAIN ${analyze} ${sql}`)).arrays().join('\n');
}

// Each has a name, what its work looks like in a plan, a query that must show it, and one that must not.
const RULES = [
  ['constant folding', /id = 7 /, 'FROM big WHERE id = 1 + 2 * 3', 'FROM big WHERE id = ten + 2 * 3'],
  ['a false condition', /Empty/, 'FROM big WHERE id > 1 AND 1 = NULL', 'FROM big WHERE id > 1 OR 1 = NULL'],
  ['NOT pushed to the leaves', /id >= 5/, 'FROM big WHERE NOT (id < 5 OR ten = 1)', 'FROM big WHERE NOT NOT id < 5'],
  [
    'dates compared as dates',
    /day < DATE '2020-02-01'/,
    "FROM mid WHERE day < DATE '2020-01-01' + INTERVAL '1 month'",
    "FROM mid WHERE day < TIMESTAMP '2020-02-01 00:00:01'",
  ],
  [
    'equalities merged into IN',
    /ten IN \(1, 2\)/,
    'FROM big WHERE ten = 1 OR ten = 2',
    'FROM big WHERE ten = 1 OR id = 2',
  ],
  [
    'factoring of OR',
    /HashJoin inner on ten = s/,
    'FROM big, small WHERE (ten = s AND id < s) OR (ten = s AND mid_id > s)',
    'FROM big, small WHERE (ten = s AND id < s) OR (twice = s AND mid_id > s)',
  ],
  [
    'pushdown through an outer join',
    /Scan small .*where s > 3/,
    'FROM small LEFT JOIN mid ON s = m WHERE s > 3',
    'FROM small LEFT JOIN mid ON s = m AND s > 3',
  ],
  [
    'pushdown through a grouping',
    /Scan big .*where/,
    'FROM (SELECT ten, max(id) AS top FROM big GROUP BY 1) WHERE ten = 3',
    'FROM (SELECT ten, max(id) AS top FROM big GROUP BY 1) WHERE top = 3',
  ],
  [
    'pushdown through a sort',
    /Scan big .*where/,
    'FROM (FROM big ORDER BY name) WHERE ten = 3',
    'FROM (FROM big ORDER BY name LIMIT 5) WHERE ten = 3',
  ],
  [
    'pushdown through a window',
    /Scan big .*where/,
    'FROM (SELECT ten, id, rank() OVER (PARTITION BY ten ORDER BY id) FROM big) WHERE ten = 3',
    'FROM (SELECT ten, id, rank() OVER (PARTITION BY ten ORDER BY id) FROM big) WHERE id = 3',
  ],
  ['a range join', /RangeJoin/, 'FROM big JOIN mid ON id BETWEEN m AND m + 2', 'FROM big JOIN mid ON id <> m'],
  [
    'a range within a key',
    /RangeJoin/,
    'FROM big JOIN mid ON ten = small_id AND id < m',
    'FROM big JOIN mid ON mid_id = m AND id < small_id',
  ],
  ['an index look-up', /IndexScan/, 'FROM big WHERE sparse IN (0, 1000003)', 'FROM big WHERE sparse > 1000003'],
  [
    'inference from equalities',
    /Scan mid .*where m < 5/,
    'FROM big JOIN mid ON mid_id = m WHERE mid_id < 5',
    'FROM big JOIN mid ON mid_id > m WHERE mid_id < 5',
  ],
  [
    'inference from OR',
    /Scan small .*where s IN \(1, 2\)/,
    'FROM mid, small WHERE (s = 1 AND m = 5) OR (s = 2 AND m = 6)',
    'FROM mid, small WHERE (s = 1 AND m = 5) OR m = 6',
  ],
  [
    'a left join made inner',
    /HashJoin inner/,
    'FROM mid LEFT JOIN small ON m = s WHERE s + 1 > 3',
    'FROM mid LEFT JOIN small ON m = s WHERE coalesce(s, 9) > 3',
  ],
  [
    'a full join made one-sided',
    /HashJoin (left|right)/,
    'FROM mid FULL JOIN small ON m = s WHERE m > 3',
    'FROM mid FULL JOIN small ON m = s WHERE m > 3 OR s > 3',
  ],
  [
    'EXISTS as a semi join',
    /semi/,
    'FROM mid WHERE EXISTS (FROM small WHERE s = m)',
    'FROM mid WHERE m = 99 OR EXISTS (FROM small WHERE s = m)',
  ],
  [
    'NOT IN as an anti join',
    /^HashJoin (right )?anti/m,
    'FROM mid WHERE m NOT IN (SELECT ten FROM big)',
    'FROM mid WHERE m NOT IN (SELECT maybe FROM big)',
  ],
  [
    'decorrelation through the distinct outer values',
    /outer values/,
    'SELECT (SELECT sum(m) FROM mid WHERE small_id < s) FROM small',
    'SELECT (SELECT sum(m) FROM mid WHERE small_id = s) FROM small',
  ],
  [
    'a common table run once',
    /SharedScan w/,
    'WITH w AS (FROM small) FROM w a JOIN w b USING (s)',
    'WITH w AS (FROM small) FROM w',
  ],
  [
    'column pruning',
    /Scan big \[id\]/,
    'SELECT id FROM (SELECT *, upper(name) AS loud FROM big)',
    'SELECT id FROM (SELECT DISTINCT id, name FROM big)',
  ],
  [
    'the smaller side built',
    /HashJoin right /,
    'FROM small LEFT JOIN big ON s = id',
    'FROM big LEFT JOIN small ON s = id',
  ],
  ['key filters', /Scan big .*key filter on id/, 'FROM big JOIN small ON s = id', 'FROM big LEFT JOIN small ON s = id'],
  [
    'events added up before a sweep',
    /Aggregate count.* by leaving, time/,
    'SELECT sum(id) FROM big GROUP BY PERIOD(ten, twice)',
    'SELECT sum(ten) FROM big GROUP BY PERIOD(id, sparse)',
  ],
  [
    'only counts and exact sums added up before a sweep',
    /by leaving, time/,
    'SELECT avg(id) FROM big GROUP BY PERIOD(ten, twice)',
    'SELECT max(id) FROM big GROUP BY PERIOD(ten, twice)',
  ],
  [
    'a condition on a key below a sweep',
    /Scan big .* where mid_id = 1/,
    'SELECT count(*) FROM big GROUP BY mid_id, PERIOD(ten, twice) HAVING mid_id = 1',
    'FROM (SELECT mid_id, count(*) FROM big GROUP BY mid_id, PERIOD(ten, twice) REDUCE TO 2000 ROWS) WHERE mid_id = 1',
  ],
  ['groups in an array', /ArrayAggregate/, 'SELECT DISTINCT ten, mid_id FROM big', 'SELECT DISTINCT sparse FROM big'],
  ['top-N', /TopN/, 'FROM big ORDER BY name LIMIT 3', 'FROM big ORDER BY name OFFSET 3'],
];

test.each(RULES)('%s', async (_, sign, firing, resting) => {
  expect(await planOf(firing)).toMatch(sign);
  expect(await planOf(resting)).not.toMatch(sign);
});

describe('join order', () => {
  test('does not depend on the order in FROM, and starts with the selective tables', async () => {
    const where = "WHERE mid_id = m AND small_id = s AND label = '3'";
    const plan = await planOf(`SELECT count(*) FROM big, small, mid ${where}`);
    expect(plan).toMatch(/on mid_id = m.*\n +Scan big.*\n +HashJoin inner on small_id = s/);
    expect(await planOf(`SELECT count(*) FROM small, mid, big ${where}`)).toBe(plan);
  });

  test('avoids cross products among more tables than dynamic programming can take', async () => {
    const order = Array.from({ length: 40 }, (_, i) => (i * 17) % 40);
    const conditions = order.slice(1).map((i) => `t${i}.m = t${i - 1}.m + 1`);
    const sql = `SELECT count(*) FROM ${order.map((i) => `mid t${i}`).join()} WHERE ${conditions.join(' AND ')}`;
    expect(await planOf(sql)).not.toMatch(/NestedLoopJoin/);
    expect((await db.query(sql)).arrays()).toEqual([[961]]);
  });
});

describe('EXPLAIN ANALYZE', () => {
  test.each([
    'FROM big WHERE ten = 3 AND twice = 6',
    "FROM big WHERE name LIKE '%7'",
    'SELECT DISTINCT mid_id FROM big',
    'FROM big JOIN mid ON mid_id = m WHERE small_id < 5',
  ])('shows an estimate near the real rows for %s', async (sql) => {
    const [, estimated, rows] = /estimated=(\d+) rows=(\d+) time=[\d.]+ms/.exec(await planOf(sql, 'ANALYZE'));
    expect(Number(rows)).toBe((await db.query(sql)).rowCount);
    expect(Math.abs(estimated / rows - 1)).toBeLessThan(0.25);
  });

  test('shows the row groups that zone maps rule out', async () => {
    expect(await planOf('FROM big WHERE id BETWEEN 10000 AND 10005', 'ANALYZE')).toMatch(/rows=6 .*skipped 4 of 5/);
    expect(await planOf('FROM big WHERE ten = 3', 'ANALYZE')).not.toMatch(/skipped/);
  });

  test('shows a join on an array', async () => {
    expect(await planOf('FROM big JOIN mid ON mid_id = m', 'ANALYZE')).toMatch(/ms array/);
    expect(await planOf('FROM big a JOIN big b USING (sparse)', 'ANALYZE')).not.toMatch(/ms array/);
  });
});
