import fc from 'fast-check';
import { expect, test } from 'vitest';
import { database, rowsOf } from './support/fixtures.js';

const SET_UP = `SET row_group_size = 64;
  CREATE TABLE parent (id INTEGER PRIMARY KEY); INSERT INTO parent FROM range(5);
  CREATE TABLE t (k INTEGER PRIMARY KEY, x DECIMAL(6,2) CHECK (x <> 7), s VARCHAR(10), day DATE, p INTEGER REFERENCES parent);
  INSERT INTO t SELECT range * 3, range % 7, range % 5, DATE '2024-01-01' + range, range % 5 FROM range(200);
  CREATE VIEW v AS SELECT k, x FROM t WHERE k > 1`;

const STATEMENTS = [
  'SELECT * FROM t WHERE k = $1 OR x = $2',
  'SELECT k, $2 FROM t WHERE k = $1',
  'SELECT k FROM t WHERE x BETWEEN $1 AND $2',
  'SELECT k FROM t WHERE day < $1 AND NOT s >= $2',
  'SELECT * FROM v WHERE k <= $1 ORDER BY k LIMIT $2',
  'SELECT x > $1, count(*), max(k) FROM t WHERE k <> $2 GROUP BY x > $1',
  'SELECT count(*) FROM t a JOIN t b ON a.p = b.k WHERE a.k = $1 AND b.x < $2',
  'SELECT 1 = $1, (SELECT max(k) FROM t WHERE k < $2)',
  'INSERT INTO t (k, x) VALUES ($1, $2)',
  'INSERT INTO t (k, p) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING k, p',
  'UPDATE t SET s = $2 WHERE k = $1',
  'DELETE FROM t WHERE k = $1 AND x >= $2',
];
const CHANGES = [
  'ALTER TABLE t ALTER x TYPE DOUBLE',
  'ALTER TABLE t ALTER x TYPE DECIMAL(9,1)',
  'ALTER TABLE t ADD COLUMN IF NOT EXISTS more INTEGER DEFAULT 4',
  'CREATE OR REPLACE VIEW v AS SELECT k, s FROM t',
  'CREATE INDEX ON t (s)',
  'INSERT INTO t (k, x) SELECT k + 1000, NULL FROM t WHERE k < 300 ON CONFLICT DO NOTHING',
  ...['BEGIN', 'ROLLBACK', 'COMMIT'],
];
const odd = fc.constantFrom(
  null,
  2.5,
  1e12,
  2n ** 70n,
  '3',
  '2.005',
  '2024-01-09',
  'text',
  new Date('2024-01-03T05:00Z'),
  true,
);
const value = fc.oneof({ arbitrary: fc.integer({ min: -1, max: 12 }), weight: 4 }, odd);

test.each(STATEMENTS)('with a cached plan, %s does what it does without', async (sql) => {
  const step = fc.oneof(
    { arbitrary: fc.tuple(value, value), weight: 8 },
    fc.constantFrom(...CHANGES, ...STATEMENTS.slice(8)),
  );
  const [cached, plain] = [await database(SET_UP), await database(SET_UP)];
  const outcome = (call) =>
    call.then(
      (result) => [result.columns, result.rowCount, result.arrays().map(String).sort()],
      (error) => error.code,
    );
  for (const [i, one] of fc.sample(step, { seed: 1, numRuns: 250, unbiased: true }).entries()) {
    const [text, values] = Array.isArray(one) ? [sql, one] : [one, one.includes('$') ? [i % 13, 3] : []];
    const expected = await outcome(plain.query(`${text} -- ${i}`, values));
    expect(expected).not.toBe('XX000');
    expect(await outcome(cached.query(text, values)), `${i}: ${text} with ${values}`).toEqual(expected);
  }
  expect(await rowsOf(cached, 'FROM t')).toEqual(await rowsOf(plain, 'FROM t'));
});

test('a plan keeps nothing that is true only once', async () => {
  const db = await database(
    'CREATE TABLE t (id SERIAL, at TIMESTAMP DEFAULT now(), x DOUBLE); CREATE TABLE u (x DOUBLE)',
  );
  for (let i = 0; i < 5; i++) {
    await db.query('INSERT INTO t (x) VALUES (?)', [i]);
    await db.query('INSERT INTO u VALUES (random())');
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  const distinct = 'SELECT count(DISTINCT id), count(DISTINCT at), (SELECT count(DISTINCT x) FROM u) FROM t';
  expect(await rowsOf(db, distinct)).toEqual([[5, 5, 5]]);
});

test('a cached plan spares the planning', async () => {
  const db = await database('CREATE TABLE t (k INTEGER)');
  let calls = 0;
  // The optimizer folds the call, so each plan makes one.
  db.createFunction('planned', { args: [], returns: 'INTEGER', deterministic: true }, () => ++calls * 0);
  const find = await db.prepare('SELECT k + planned() FROM t WHERE k = ?');
  for (let k = 0; k < 20; k++) {
    await db.query('INSERT INTO t VALUES (?)', [k]);
    expect((await find.query([k])).arrays()).toEqual([[k]]);
  }
  expect(calls).toBe(2);
});

test('prepare finds faults early, and a prepared statement follows the schema', async () => {
  const db = await database('CREATE TABLE t (k INTEGER)');
  await expect(db.prepare('SELECT kk FROM t WHERE k = ?')).rejects.toMatchObject({ code: '42703' });
  await expect(db.prepare('SELECT 1; SELECT 2')).rejects.toThrow(/single statement/);
  const all = await db.prepare('FROM t');
  for (let i = 0; i < 3; i++) await all.query();
  await db.exec("DROP TABLE t; CREATE TABLE t AS SELECT 'x' AS s");
  expect([await all.describe(), (await all.query()).rows]).toEqual([[{ name: 's', type: 'TEXT' }], [{ s: 'x' }]]);
  await db.exec('DROP TABLE t');
  await expect(all.query()).rejects.toMatchObject({ code: '42P01' });
});
