import { expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { database, rowsOf } from './support/fixtures.js';

const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

/** Gives a statement, and its effect on a list of rows. */
function randomWrite(random) {
  const [count, step, modulus] = [
    random.pick([1, 3, 40, 300]),
    random.pick([1, 300, 70000, 2 ** 33]),
    random.between(2, 9),
  ];
  const label = (i) => (i % modulus === 0 ? null : `a label of some length ${i % (modulus * modulus)}`);
  const labelSql = `CASE WHEN range % ${modulus} <> 0 THEN 'a label of some length ' || range % ${modulus * modulus} END`;
  const insert = [
    `INSERT INTO t SELECT range * ${step} - 5, ${labelSql} FROM range(${count})`,
    (rows) => [...rows, ...Array.from({ length: count }, (_, i) => [i * step - 5, label(i)])],
  ];
  const isHit = ([k]) => k % modulus === 1 || k === step - 5;
  const where = `k % ${modulus} = 1 OR k = ${step - 5}`;
  return random.pick([
    insert,
    insert,
    [`DELETE FROM t WHERE ${where}`, (rows) => rows.filter((row) => !isHit(row))],
    [`DELETE FROM t WHERE k > ${step}`, (rows) => rows.filter(([k]) => k <= step)],
    [
      `UPDATE t SET k = k + 1, s = NULL WHERE ${where}`,
      (rows) => rows.map((row) => (isHit(row) ? [row[0] + 1, null] : row)),
    ],
  ]);
}

test.each([
  [1, 16],
  [2, 100],
  [3, 1000],
  [4, 131072],
])('writes, failures and rollbacks agree with a list of rows (seed %i, groups of %i)', async (seed, groupSize) => {
  const random = new Random(seed);
  const settings = `SET row_group_size = ${groupSize}; SET vector_size = 32; SET parallel_threshold = 0`;
  const db = await database(`${settings}; CREATE TABLE t (k BIGINT NOT NULL, s TEXT)`, { threads: 2 });
  let rows = [];
  let committed;
  for (let step = 0; step < 250; step++) {
    if (random.chance(0.15)) {
      const command = committed ? random.pick(['COMMIT', 'ROLLBACK']) : 'BEGIN';
      await db.exec(command);
      [rows, committed] = [command === 'ROLLBACK' ? committed : rows, command === 'BEGIN' ? rows : undefined];
    } else if (random.chance(0.1)) {
      await expect(db.exec("INSERT INTO t SELECT nullif(range, 150), 'x' FROM range(200)")).rejects.toThrow('NULL');
    } else {
      const [sql, apply] = randomWrite(random);
      await db.exec(sql);
      rows = apply(rows);
    }
    expect(sorted(await rowsOf(db, 'FROM t')).join()).toBe(sorted(rows).join());
    const bound = random.pick([0, 295, 70000, 2 ** 34]);
    expect(await rowsOf(db, "SELECT count(*) FROM t WHERE k <= ? AND s LIKE '%1'", [bound])).toEqual([
      [rows.filter(([k, s]) => k <= bound && s?.endsWith('1')).length],
    ]);
  }
  await db.exec(`${committed ? 'COMMIT;' : ''} DROP TABLE t`);
  expect(db.memoryUsed).toBe(0);
});

test.each([
  ['range % 200 + 5000000000', 1],
  ['range % 60000 * 0.01', 2],
  ['range * 1000', 4],
  ['(range % 100)::DECIMAL(38,0)', 1],
  ['range * 0.5e0', 4],
  ["'one of a few long labels ' || range % 200", 1],
])('%s is stored in about %i bytes a row', async (expression, bytes) => {
  const db = await database(`CREATE TABLE t AS SELECT ${expression} AS v FROM range(500000)`);
  expect(db.memoryUsed / 500000).toBeCloseTo(bytes, 0);
  expect(await rowsOf(db, `FROM t EXCEPT ALL SELECT ${expression} FROM range(500000)`)).toEqual([]);
});
