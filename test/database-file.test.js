import { copyFileSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Random } from '../bench/random.js';
import { connect } from '../dist/index.js';
import { database, pleat, ROOT, rowsOf, temporaryFile, temporaryFolder } from './support/fixtures.js';
import { dump } from './support/random-writes.js';
import { SimulatedDisk } from './support/simulated-disk.js';

const EXACT = { decimals: 'string', timestamps: 'string' };
const EVERYTHING = readFileSync(join(ROOT, 'test/support/format-1.sql'), 'utf8');
const NUMBERS =
  "SELECT range AS k, range * range % 1000003 AS v, 'row ' || range * 7919 % 100003 AS s FROM range(300000)";

const newPath = () => join(temporaryFolder(), 'test.pleat');

async function opened(path, options) {
  const db = await connect(path, options);
  onTestFinished(() => db.close());
  return db;
}

async function saved(sql) {
  const path = newPath();
  const db = await connect(path);
  await db.exec(sql);
  await db.close();
  return path;
}

test.each([
  [
    'a file of format 1',
    () => temporaryFile('old.pleat', gunzipSync(readFileSync(join(ROOT, 'test/support/format-1.pleat.gz')))),
  ],
  ['a new file', () => saved(EVERYTHING)],
])('%s has its rows, views, constraints and indexes', async (_, make) => {
  const [db, reference] = [await opened(await make(), EXACT), await database(EVERYTHING, EXACT)];
  expect(await dump(db)).toBe(await dump(reference));
  expect(await rowsOf(db, 'SELECT float FROM thing WHERE k = -1')).toEqual([[-0]]);
  for (const condition of ['k = 25000000175', "note = 'a note about thing number 70' AND flag = true"]) {
    expect((await rowsOf(db, `EXPLAIN FROM thing WHERE ${condition}`)).join()).toMatch(/IndexScan/);
    expect((await db.query(`FROM thing WHERE ${condition}`)).rowCount).toBe(1);
  }
  for (const [sql, code] of [
    ['INSERT INTO thing (k) VALUES (1000000007)', '23505'],
    ['INSERT INTO thing (k, kind) VALUES (5, 9)', '23503'],
    ['INSERT INTO thing (k, tiny) VALUES (5, 99)', '23514'],
    ['INSERT INTO kind (name) VALUES (NULL)', '23502'],
    ['INSERT INTO kind DEFAULT VALUES', '23505'],
    ['DROP TABLE thing', '2BP01'],
  ])
    await expect(db.exec(sql), sql).rejects.toMatchObject({ code });
  for (const each of [db, reference])
    await each.exec("INSERT INTO kind (name) VALUES ('new'); DELETE FROM kind WHERE id = 1");
  expect(await dump(db)).toBe(await dump(reference));
});

test.each([1, 2, 3, 4])('values of any spread and texts of any likeness come back (seed %i)', async (seed) => {
  const random = new Random(seed);
  const integers = Array.from({ length: 64 }, (_, bits) => {
    const noise = `((range * range % 1000003 * 9223300000000 + range) % ${2n ** BigInt(Math.min(bits, 62))})`;
    return random.pick([noise, `-${noise}`, `${noise} + range * ${random.between(-1e9, 1e9)}`, `nullif(${noise}, 1)`]);
  });
  const extremes = 'CASE WHEN range % 2 = 0 THEN 9223372036854775807 - range ELSE -9223372036854775807 END';
  const texts = [`repeat('ab', range % ${random.between(1, 400)})`, '(range * range % 1000003 / 7e0)::TEXT', "''"];
  const sql = `SET row_group_size = ${random.pick([1023, 1025, 9000])};
    CREATE TABLE t AS SELECT range, ${[...integers, extremes, ...texts].map((value, i) => `${value} AS c${i}`)} FROM range(${random.between(2000, 4000)})`;
  const rows = async (db) => (await rowsOf(db, 'FROM t')).join(';');
  expect((await rows(await opened(await saved(sql)))) === (await rows(await database(sql)))).toBe(true);
});

describe('the cost of a file', () => {
  async function filled() {
    const disk = new SimulatedDisk();
    const db = await disk.connect();
    await db.exec(`CREATE TABLE t AS ${NUMBERS}`);
    await db.close();
    [disk.bytesRead, disk.bytesWritten] = [0, 0];
    return { disk, size: disk.visible.length };
  }

  test('opening reads the catalog, and a query the columns that it needs', async () => {
    const { disk, size } = await filled();
    const db = await disk.connect();
    expect(disk.bytesRead).toBeLessThan(10_000);
    expect(await rowsOf(db, 'SELECT max(v) FROM t')).toEqual([[1_000_000]]);
    expect(disk.bytesRead).toBeLessThan(size / 2);
    await db.close();
    expect(disk.bytesWritten).toBe(0);
  });

  test('a small change writes little', async () => {
    const { disk, size } = await filled();
    const db = await disk.connect();
    await db.exec("UPDATE t SET v = 0 WHERE k = 5; INSERT INTO t VALUES (1, 2, 'x')");
    const before = disk.bytesWritten;
    await db.exec("INSERT INTO t VALUES (3, 4, 'y')");
    expect(disk.bytesWritten - before).toBeLessThan(200);
    await db.close();
    expect(disk.bytesWritten).toBeLessThan(size / 20);
  });

  test('space is reused, and given back', async () => {
    const path = await saved(`CREATE TABLE t AS ${NUMBERS}`);
    const { size } = statSync(path);
    const db = await opened(path);
    for (let i = 0; i < 8; i++) await db.exec('UPDATE t SET v = v + 1');
    expect(statSync(path).size).toBeLessThan(2.2 * size);
    await db.exec('DROP TABLE t');
    await db.close();
    expect(statSync(path).size).toBeLessThan(size / 20);
  });
});

describe('a file that cannot be opened is left as it is', () => {
  const patched = (change) => async () => {
    const bytes = readFileSync(await saved(EVERYTHING));
    return change(bytes) ?? bytes;
  };

  test.each([
    ['text', async () => Buffer.from('a,b\n1,2\n'), /is not a Pleat database$/],
    ['SQLite', async () => Buffer.from('SQLite format 3\0'.padEnd(9000)), /belongs to SQLite/],
    ['newer', patched((bytes) => void bytes.writeUInt32LE(2, 16)), /format version 2/],
    ['cut in its header', patched((bytes) => bytes.subarray(0, 50)), /damaged: neither copy/],
    ['cut in half', patched((bytes) => bytes.subarray(0, bytes.length / 2)), /damaged: it has been cut short/],
    ['a little short', patched((bytes) => bytes.subarray(0, -64)), /damaged: it has been cut short/],
  ])('%s', async (_, make, message) => {
    const bytes = await make();
    const path = temporaryFile('bad.pleat', bytes);
    await expect(connect(path)).rejects.toThrow(message);
    expect(readFileSync(path).equals(bytes)).toBe(true);
  });

  test('a folder, a missing folder, or for reading a missing file', async () => {
    await expect(connect(temporaryFolder())).rejects.toThrow(/not a file/);
    await expect(connect(join(temporaryFolder(), 'absent/a.pleat'))).rejects.toThrow(/no such file or folder/);
    await expect(connect(newPath(), { readOnly: true })).rejects.toThrow(/no such file/);
  });
});

test('a changed byte anywhere is an error or is harmless, except in the last record of a log', async () => {
  const random = new Random(1);
  const disk = new SimulatedDisk();
  const db = await disk.connect();
  await db.exec(`${EVERYTHING}; CREATE TABLE last (k INTEGER)`);
  const [bytes, expected] = [disk.visible, await dump(db)];
  await db.close();
  const last = Buffer.from(bytes).lastIndexOf('{"dropped"') - 16;
  const used = [...bytes.keys()].filter((i) => bytes[i] !== 0 && (i < last || i > last + 400));
  const outcomes = new Set();
  for (const position of [3, 30, 4096 + 50, ...Array.from({ length: 100 }, () => random.pick(used))]) {
    const copy = new SimulatedDisk(bytes.with(position, bytes[position] ^ (1 << random.between(0, 7))));
    const read = copy.connect({ readOnly: true }).then((reader) => dump(reader).finally(() => reader.close()));
    outcomes.add(
      await read.then(
        (found) => found === expected,
        ({ code }) => code,
      ),
    );
  }
  expect(outcomes).toEqual(new Set([true, 'XX001']));
});

describe('connections to one file', () => {
  const SET_UP = `CREATE TABLE parent (k INTEGER PRIMARY KEY, v INTEGER); CREATE TABLE child (k INTEGER REFERENCES parent);
    CREATE TABLE other (k INTEGER); INSERT INTO parent VALUES (1, 0), (2, 0)`;

  async function pair() {
    const path = await saved(SET_UP);
    symlinkSync(path, `${path}.link`);
    return [await opened(path), await opened(`${path}.link`), path];
  }

  test('see their own snapshots', async () => {
    const [a, b] = await pair();
    await a.exec('BEGIN; INSERT INTO other VALUES (1)');
    await b.exec('UPDATE parent SET v = 5; DROP TABLE child; CHECKPOINT');
    expect(await rowsOf(a, 'SELECT sum(v), (SELECT count(*) FROM child) FROM parent')).toEqual([[0, 0]]);
    expect(await rowsOf(b, 'FROM other')).toEqual([]);
    await a.exec('COMMIT');
    for (const db of [a, b]) expect(await rowsOf(db, 'SELECT sum(v), (FROM other) FROM parent')).toEqual([[10, 1]]);
  });

  test.each([
    ['UPDATE parent SET v = 1', 'UPDATE parent SET v = 2', '40001'],
    ['DELETE FROM parent WHERE k = 1', 'INSERT INTO child VALUES (1)', '40001'],
    ['INSERT INTO child VALUES (1)', 'DELETE FROM parent WHERE k = 1', '23503'],
    ['INSERT INTO parent VALUES (3, 0)', 'INSERT INTO parent VALUES (3, 1)', '23505'],
    ['INSERT INTO other VALUES (1)', 'DROP TABLE other', '40001'],
    ['CREATE VIEW v AS FROM other', 'DROP TABLE other', '40001'],
    ['CREATE TABLE t (a INTEGER)', 'CREATE TABLE t (b INTEGER)', '40001'],
    ['CREATE INDEX i ON other (k)', 'CREATE INDEX i ON parent (v)', '40001'],
    ['CREATE TABLE t (a INTEGER)', 'CREATE TABLE u (b INTEGER)', undefined],
    ['INSERT INTO parent VALUES (3, 0); INSERT INTO child VALUES (3)', 'INSERT INTO parent VALUES (4, 0)', undefined],
    ['INSERT INTO other FROM range(20000)', 'INSERT INTO other VALUES (-1)', undefined],
  ])('%s, while another commits %s', async (mine, theirs, code) => {
    const [a, b, path] = await pair();
    await a.exec(`BEGIN; ${mine}`);
    await b.exec(theirs);
    expect(await a.exec('COMMIT').catch((error) => error.code)).toBe(code);
    await Promise.all([a.close(), b.close()]);
    expect(await dump(await opened(path))).toBe(
      await dump(await database(`${SET_UP}; ${theirs}; ${code ? '' : mine}`)),
    );
  });

  test('write in turn outside transactions', async () => {
    const [a, b] = await pair();
    await Promise.all(Array.from({ length: 40 }, (_, i) => [a, b][i % 2].exec('UPDATE parent SET v = v + 1')));
    expect(await rowsOf(a, 'SELECT max(v) FROM parent')).toEqual([[40]]);
  });

  test('a reader follows a writer, here or in another process', async () => {
    const path = await saved(SET_UP);
    const reader = await opened(path, { readOnly: true });
    await expect(reader.exec('DELETE FROM other')).rejects.toMatchObject({ code: '25006' });
    expect(await pleat([path, '-c', 'INSERT INTO other VALUES (1)'])).toMatchObject({ status: 0 });
    expect(await rowsOf(reader, 'FROM other')).toEqual([[1]]);
    await (await opened(path)).exec('INSERT INTO other VALUES (2); INSERT INTO other VALUES (3)');
    expect(await rowsOf(reader, 'SELECT sum(k) FROM other')).toEqual([[6]]);
    expect((await pleat([path, '--read-only', '--format', 'csv', '-c', 'SELECT sum(k) AS n FROM other'])).stdout).toBe(
      'n\n6\n',
    );
  });

  test('a writer that the lock did not stop is noticed', async () => {
    const path = await saved(SET_UP);
    const [db, copy] = [await opened(path), newPath()];
    copyFileSync(path, copy);
    await pleat([copy, '-c', 'INSERT INTO other VALUES (1)']);
    writeFileSync(path, readFileSync(copy));
    await expect(db.exec('INSERT INTO other VALUES (2)')).rejects.toThrow(/another process has written/);
    await db.close();
    expect(await rowsOf(await opened(path), 'FROM other')).toEqual([[1]]);
  });
});
