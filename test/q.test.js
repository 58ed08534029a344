// Q beyond its single operations: the file, SQL beside it, and the command.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../dist/index.js';
import { createQ } from '../dist/q.js';
import { database, pleat, ROOT, rowsOf, temporaryFolder } from './support/fixtures.js';

const NOISE = `CREATE TABLE t AS SELECT range::INTEGER AS k, hash(range) AS p, hash(-range) AS r FROM range(100000)`;

test.each([
  ['Q', (db) => createQ(db).f1s1opf2('t', 'k', 2, '%', 'odd')],
  ['ALTER TABLE', (db) => db.exec('ALTER TABLE t ADD odd INTEGER DEFAULT 1, ALTER odd TYPE TINYINT USING k % 2')],
])('%s adds a field without writing the others, and the log has it', async (_, addField) => {
  const path = join(temporaryFolder(), 't.pleat');
  const db = await connect(path);
  onTestFinished(() => db.close());
  await db.exec(`SET row_group_size = 30000; ${NOISE}; CREATE UNIQUE INDEX ON t (p); DELETE FROM t WHERE k % 10 = 3`);
  await db.exec('INSERT INTO t VALUES (-2, 1, 1), (-4, 2, 2); CHECKPOINT');
  const [before, rows] = [statSync(path).size, await rowsOf(db, 'SELECT k FROM t')];
  await addField(db);
  expect(before).toBeGreaterThan(1_600_000);
  expect(statSync(path).size - before).toBeLessThan(100_000);
  await db.exec('INSERT INTO t VALUES (-6, 3, 3, 0)');

  // A copy of a file that is still open is what a crash leaves.
  writeFileSync(`${path}.copy`, readFileSync(path));
  const copy = await connect(`${path}.copy`);
  onTestFinished(() => copy.close());
  expect((await rowsOf(copy, 'SELECT k FROM t')).join()).toBe([...rows, -6].join());
  expect(await rowsOf(copy, 'SELECT count(*) FROM t WHERE odd = k % 2')).toEqual([[90_003]]);
  expect(await rowsOf(copy, 'SELECT k, odd FROM t WHERE p = hash(77777::BIGINT)')).toEqual([[77_777, 1]]);
});

test.each(['HASH', 'PTREE'])('a %s index follows a field that is replaced, on several threads', async (method) => {
  const db = await database(
    `SET parallel_threshold = 0; SET ptree_scans = 'on'; ${NOISE}; CREATE INDEX ON t USING ${method} (k); DELETE FROM t WHERE k < 50`,
  );
  const q = createQ(db);
  await q.fop('t', 'k', { op: 'sort', order: 'dsc' });
  await q.mk_idx('t', 'i');
  expect(await rowsOf(db, 'SELECT i, p = hash(59::BIGINT) FROM t WHERE k = 99990')).toEqual([[9, true]]);
  expect(await rowsOf(db, 'SELECT i FROM t WITH OFFSET AS o WHERE k = 99990 AND o = i')).toEqual([[9]]);
  expect(await rowsOf(db, 'SELECT count(*) FROM t WHERE i + k = 99999')).toEqual([[99_950]]);
});

test('a compound expression is one statement, which stores only the field without a prime', async () => {
  const db = await database('CREATE TABLE t AS SELECT range AS a FROM range(3)');
  await db.transaction(async (tx) => {
    const spy = vi.spyOn(Object.getPrototypeOf(Object.getPrototypeOf(tx)), 'query');
    onTestFinished(() => spy.mockRestore());
    await createQ(tx).assign('t', "x' = a + 1; y' = x' * x'; z' = y' - a; w = z' << 1");
    const statements = spy.mock.calls.map(([sql]) => sql).filter((sql) => !sql.includes('information_schema'));
    expect(statements).toEqual([expect.stringMatching(/^ALTER TABLE "t" SET \("w"\) FROM/)]);
  });
  expect((await db.query('FROM t')).rows).toEqual([
    { a: 0, w: 2 },
    { a: 1, w: 6 },
    { a: 2, w: 14 },
  ]);
});

test('names are only names, whatever they hold', async () => {
  const [table, field] = ['a"; DROP TABLE x; --', 'i'];
  const db = await database();
  await db.register('v', { v: [3, 1, 2], k: ['c', "it's", 'b'] });
  const q = createQ(db);
  await q.copy_tbl('v', table);
  await q.rename(table, 'k', field);
  await q.sortf1f2(table, 'v', field, 'A_');
  await q.f1s1opf2(table, field, ["it's", 'x:y'], '==', 'a "b"');
  expect(await q.pr_fld(table, field, 'a "b"')).toEqual(["it's"]);
  await q.count_ht(table, 'a "b"', null, 'v');
  expect((await db.query('FROM v')).rows).toEqual([
    { value: 0, count: 2 },
    { value: 1, count: 1 },
  ]);
});

test("an operation obeys its connection: the transaction, readOnly, fileAccess and the table's constraints", async () => {
  const db = await database('CREATE TABLE t (k INTEGER PRIMARY KEY); INSERT INTO t VALUES (1), (2)', {
    fileAccess: false,
  });
  const q = createQ(db);
  await db.exec('BEGIN');
  await q.del_tbl('t');
  await db.exec('ROLLBACK; BEGIN READ ONLY');
  await expect(q.mk_idx('t', 'i')).rejects.toMatchObject({ code: '25006' });
  await db.exec('COMMIT');
  await expect(q.set_val('t', 'k', [0, 2], 7)).rejects.toMatchObject({ code: '23505' });
  const path = join(temporaryFolder(), 'k.bin');
  for (const reach of [
    () => q.bindmp('t', 'k', null, path),
    () => q.binld('u', 'k', 'I4', path),
    () => q.import(path, 't', 'u'),
  ])
    await expect(reach()).rejects.toMatchObject({ code: '42501' });
  expect(await q.f_to_s('t', 'k', 'mms')).toEqual({ min: 1, max: 2, sum: 3, count: 2 });
});

test('the command finds its database, and keeps a compound expression between runs', async () => {
  const folder = temporaryFolder();
  vi.stubEnv('Q_DOCROOT', folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const script = 'q add_tbl t 4 # rows\nq s_to_f t a op=[seq]:start=[1]:incr=[1]:fldtype=[I4]\n';
  expect(await pleat(['q', '-f', '-'], script)).toEqual({ stdout: '', stderr: '', status: 0 });
  const outputs = [];
  for (const line of ['start_compound', "f1opf2 t a -- x'", "A=f_to_s t x' sum", 'stop_compound'])
    outputs.push((await pleat(['q', '--db', join(folder, 'q.pleat'), ...line.split(' ')])).stdout);
  expect(outputs).toEqual(['', '', '', 'A=6:4\n']);
  expect(await pleat(['q', 'get_val', 't', 'a', '-1'])).toEqual({
    stdout: '',
    stderr: 'Error 22003: get_val: INDEX is -1, but must be at least 0\n',
    status: 1,
  });
});

test('the command has help, and exits with 2 on wrong usage', async () => {
  const [help, misuse] = await Promise.all([pleat(['q', 'help', 'fop']), pleat(['q', 'get_nr', 't'])]);
  expect(help.stdout).toMatch(/^Usage: pleat q fop T F OP\n[^]*op=\[saturate\]:maxval=/);
  expect(misuse).toMatchObject({ stderr: expect.stringContaining('did you mean "get_nR"?'), status: 2 });
});

test('the example finds what SQL finds', async () => {
  const { stdout } = await pleat(['q', '--set', 'data=examples/q', '-f', 'examples/q/delays.q']);
  const valuesOf = (name) => Array.from(stdout.matchAll(new RegExp(`^${name}=(.*)`, 'gm')), ([, value]) => value);
  const { rows } = await (
    await database()
  ).query(
    `SELECT carrier, 100 * count_if(departed - planned >= 15) / count(departed) AS percent, max(departed - planned) AS worst
     FROM read_csv(?) GROUP BY 1 ORDER BY 2 DESC`,
    [join(ROOT, 'examples/q/flights.csv')],
  );
  expect(valuesOf('CARRIER')).toEqual(rows.map(({ carrier }) => carrier));
  expect(valuesOf('PERCENT_LATE').map(Number)).toEqual(rows.map(({ percent }) => percent));
  expect(Number(valuesOf('QUARTILE_ENDS_AT')[3])).toBe(Math.max(...rows.map(({ worst }) => worst)));
});
