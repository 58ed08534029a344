import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { database, rowsOf, temporaryFolder } from '../support/fixtures.js';

const TABLE = "CREATE TABLE t AS SELECT range AS k, 'größe № ' || range % 37 AS name FROM range(60000)";
const summaryOf = (path) => `SELECT count(*), sum(k), max(name) FROM '${path}'`;
const SUMMARY = [[60_000, 1_799_970_000, 'größe № 9']];

export function registerIn(page, path, bytes) {
  const register = ([path, text]) =>
    pleat.registerFile(
      path,
      Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)),
    );
  return page.evaluate(register, [path, Buffer.from(bytes).toString('base64')]);
}

export async function bytesIn(page, path) {
  const read = async (path) => {
    const bytes = new Uint8Array(await (await pleat.getFile(path)).arrayBuffer());
    return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  };
  return Buffer.from(await page.evaluate(read, path), 'base64');
}

const ask = (page, sql) => page.evaluate(async (sql) => rows(await pleat.connect(), sql), sql);
const refusal = (page, sql) => page.evaluate(async (sql) => failureOf((await pleat.connect()).query(sql)), sql);

export function fileCases(open) {
  test.each(['isolated', 'plain'])('every format is written to OPFS and read back: %s', async (server) => {
    const page = await open(server);
    for (const path of ['t.csv', 't.csv.gz', 'opfs://out/t.jsonl', 't.parquet', '/out/../t.arrow'])
      expect(await ask(page, `${TABLE}; COPY t TO '${path}'; ${summaryOf(path)}`)).toEqual(SUMMARY);
    expect(gunzipSync(await bytesIn(page, 't.csv.gz')).equals(await bytesIn(page, 't.csv'))).toBe(true);
  });

  test('files that Node wrote are read, and Arrow tables go out and in', async () => {
    const [page, folder, db] = [await open('isolated'), temporaryFolder(), await database(TABLE)];
    for (const name of ['n.csv.gz', 'n.parquet']) {
      await db.exec(`COPY t TO '${join(folder, name)}'`);
      await registerIn(page, name, readFileSync(join(folder, name)));
      expect(await ask(page, summaryOf(name))).toEqual(await rowsOf(db, summaryOf(join(folder, name))));
    }
    const back = await page.evaluate(async () => {
      const db = await pleat.connect();
      await db.register('again', await (await db.query("FROM 'n.parquet'")).toArrow());
      return rows(db, 'SELECT count(*), sum(k), max(name) FROM again');
    });
    expect(back).toEqual(SUMMARY);
  });

  test('gzip members are joined, also where data looks like a header, and damage is an error', async () => {
    const page = await open('plain');
    const header = Buffer.from([0x1f, 0x8b, 8, 0, 1, 1, 1, 1, 2, 3]);
    const lines = (count) => Buffer.from('x\n'.repeat(count));
    const deceptive = gzipSync(Buffer.concat([lines(50_000), header, lines(1000)]), { level: 0 });
    const whole = Buffer.concat([gzipSync('name\n'), deceptive, gzipSync(''), gzipSync(lines(7))]);
    const count = "SELECT count(*) FROM read_csv('m.csv.gz', header => true, encoding => 'windows-1252')";
    await registerIn(page, 'm.csv.gz', whole);
    expect(await ask(page, count)).toEqual([[51_007]]);
    for (const bytes of [whole.subarray(0, -5), whole.map((byte, i) => (i === 500 ? byte ^ 1 : byte))]) {
      await registerIn(page, 'm.csv.gz', bytes);
      expect(await refusal(page, count)).toMatch(/^22P04 .*gzip data is damaged or cut short/);
    }
  });

  test('a glob finds registered and stored files, and the registered one comes first', async () => {
    const outcome = await (
      await open('plain')
    ).evaluate(async () => {
      const db = await pleat.connect();
      const all = async () => (await rows(db, "SELECT k FROM 'logs/**/*.csv' ORDER BY k")).flat();
      await pleat.saveFile('logs/a.csv', 'k\n1\n');
      await pleat.saveFile('logs/old/b.csv', new TextEncoder().encode('--k\n2\n').subarray(2));
      pleat.registerFile('./logs/a.csv', new File(['k\n3\n'], 'other.txt'));
      pleat.registerFile('logs/new/c.csv', new TextEncoder().encode('k\n4\n').buffer);
      const seen = [await all()];
      for (let times = 0; times < 2; times++) seen.push(await pleat.removeFile('logs/a.csv').then(all));
      await db.exec("COPY (SELECT 5 AS k) TO 'logs/new/c.csv'");
      return [...seen, await all()].map(String);
    });
    expect(outcome).toEqual(['2,3,4', '1,2,4', '2,4', '2,5']);
  });

  test('a COPY that fails leaves the old file, or none', async () => {
    const page = await open('plain');
    await ask(page, "COPY (SELECT 1 AS k) TO 'kept.csv'");
    const failing = "SELECT CASE WHEN range < 50000 THEN '1' ELSE 'x' END::INTEGER AS k FROM range(60000)";
    for (const path of ['kept.csv', 'never.csv'])
      expect(await refusal(page, `COPY (${failing}) TO '${path}'`)).toMatch(/^22P02/);
    expect(await ask(page, "FROM 'kept.csv'")).toEqual([[1]]);
    expect(await refusal(page, "FROM 'never.csv'")).toMatch(/^58P01 .*no such file; hand it over with registerFile/);
  });

  test('wrong paths and contents get errors that name the cause', async () => {
    const failures = await (
      await open('plain')
    ).evaluate(async () => {
      await pleat.saveFile('folder/a.csv', 'k\n1\n');
      pleat.registerFile('handed.csv', 'k\n1\n');
      const [db, shut] = [await pleat.connect(), await pleat.connect(undefined, { fileAccess: false })];
      const actions = [
        () => db.query(`FROM '${location.origin}/a.csv'`),
        () => db.query("FROM '../a.csv'"),
        () => db.query("COPY (SELECT 1) TO 'folder'"),
        () => pleat.removeFile('folder'),
        () => pleat.removeFile('missing.csv'),
        () => pleat.registerFile('', 'k'),
        () => pleat.registerFile(new File([], 'a.csv')),
        () => pleat.saveFile('a.csv', new Response('k')),
        ...["FROM 'handed.csv'", "FROM 'folder/*.csv'", "COPY (SELECT 1) TO 'b.csv'"].map(
          (sql) => () => shut.query(sql),
        ),
      ];
      return Promise.all(actions.map(failureOf));
    });
    const causes = [/is a URL/, /leads out/, /is a folder/, /is a folder/, /no such file/, /names no file/];
    causes.push(/path must be a string/, /response\.blob/, ...Array(3).fill(/^42501 .*no access to files/));
    expect(failures).toEqual(causes.map((cause) => expect.stringMatching(cause)));
    expect(failures.join()).not.toContain('not a PleatError');
  });
}
