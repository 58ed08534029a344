// More data than memory. The settings matrix forces every operator to spill small inputs; here the limit is real.
import { readdirSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../dist/index.js';
import { database, rowsOf, temporaryFolder } from './support/fixtures.js';

const TABLE = `CREATE TABLE t AS SELECT range AS i, range * 2654435761 % 4294967311 AS k,
  CASE WHEN range % 10 > 0 THEN 'a text that is too long to be inline ' || range * 7919 % 400009 END AS s FROM range(600000)`;
const LIMIT = { memoryLimit: '24MB', threads: 2 };

test.each([
  'SELECT count(*), sum(n * k % 7), max(least) FROM (SELECT k, count(*) AS n, min(s) AS least FROM t GROUP BY k)',
  'SELECT count(*), sum(total % 7) FROM (SELECT s, sum(k) AS total FROM t GROUP BY s)',
  'SELECT i % 3, count(DISTINCT s), count(DISTINCT k), max(s) FROM t GROUP BY 1 ORDER BY 1',
  'SELECT count(*), count(a.i), sum(b.k % 7), max(a.s || b.s) FROM t a FULL JOIN t b ON a.s = b.s AND a.i <> b.i',
  'SELECT count(*) FROM t WHERE k + 1 NOT IN (SELECT k + i % 2 FROM t)',
  'SELECT i, s FROM t ORDER BY s DESC NULLS FIRST, k LIMIT 30 OFFSET 400000',
  'SELECT sum(n * i % 7) FROM (SELECT i, row_number() OVER (PARTITION BY k % 999 ORDER BY s, i) AS n FROM t)',
])('%s', async (sql) => {
  const db = await database(TABLE, LIMIT);
  expect((await rowsOf(db, `EXPLAIN ANALYZE ${sql}`)).join()).toMatch(/spilled=/);
  expect(await rowsOf(db, sql)).toEqual(await rowsOf(await database(TABLE), sql));
  expect(db.memoryUsed).toBeLessThanOrEqual(24e6);
});

test('a file larger than the limit is written, sorted, indexed, changed and read again', async () => {
  const path = join(temporaryFolder(), 'large.pleat');
  const changes = `${TABLE}; CREATE TABLE sorted AS FROM t ORDER BY k; CREATE UNIQUE INDEX by_key ON sorted (k);
    UPDATE t SET s = upper(s) WHERE i % 4 = 0; DELETE FROM t WHERE i % 3 > 0`;
  const check =
    'SELECT sum(i), max(s), min(s), (SELECT k FROM sorted LIMIT 1 OFFSET 99999), (SELECT i FROM sorted WHERE k = 2654435761) FROM t';
  const db = await connect(path, LIMIT);
  await db.exec(changes);
  await db.close();
  const again = await connect(path, LIMIT);
  expect(await rowsOf(again, check).finally(() => again.close())).toEqual(await rowsOf(await database(changes), check));
});

test('no temporary file stays open, even after a failure', async (context) => {
  if (!existsSync('/proc/self/fd')) context.skip('needs /proc');
  const db = await database(`${TABLE}; FROM t LIMIT 1; DROP TABLE t`, LIMIT);
  const before = readdirSync('/proc/self/fd').length;
  await db.exec(TABLE);
  await expect(db.query('SELECT k, sum(CASE WHEN i = 599999 THEN s::INTEGER END) FROM t GROUP BY k')).rejects.toThrow(
    /INTEGER/,
  );
  await db.exec('DROP TABLE t');
  expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
});

test('without temporary files, the limit is an error that names it', async () => {
  await expect(database(`SET spill = off; ${TABLE}`, LIMIT)).rejects.toThrow(/memory_limit/);
  const tempDirectory = join(temporaryFolder(), 'absent');
  await expect(database(TABLE, { ...LIMIT, tempDirectory })).rejects.toThrow(
    /cannot create a temporary file in .*absent/,
  );
});
