import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/index.js';
import { rowsOf, temporaryFile, temporaryFolder } from '../support/fixtures.js';
import { bytesIn, registerIn } from './file-cases.js';

/** About 3 MB in the file, which is several pages of its image. */
const NOISE = 'SELECT range AS k, random() AS noise FROM range(400000)';

/** On the page's `db`, which it opens if need be and leaves open. */
function ask(page, path, sql) {
  const run = async ([path, sql]) => rows((globalThis.db ??= await pleat.connect(path)), sql);
  return page.evaluate(run, [path, sql]);
}

export function databaseCases(open) {
  test.each(['isolated', 'plain'])('commits outlive a reload, and an open transaction does not: %s', async (server) => {
    const page = await open(server);
    const summary = 'SELECT count(*), sum(k), min(noise), max(noise) FROM t';
    const before = await ask(
      page,
      'kept.pleat',
      `CREATE TABLE t AS ${NOISE}; INSERT INTO t VALUES (-1, 2); ${summary}`,
    );
    await ask(page, 'kept.pleat', 'BEGIN; DELETE FROM t');
    await page.reload();
    expect(await ask(page, 'opfs://kept.pleat', summary)).toEqual(before);
    expect(before[0][0]).toBe(400_001);
  });

  test('a tab that crashes amid its commits loses none that returned', async () => {
    const page = await open('plain', { isLenient: true });
    let acknowledged = 0;
    page.on('console', (message) => (acknowledged = Number(message.text())));
    await page.evaluate(async () => {
      const db = await pleat.connect('crash.pleat');
      await db.exec('CREATE TABLE t (batch INTEGER, noise DOUBLE)');
      void (async () => {
        for (let batch = 1; ; console.log(batch++))
          await db.query('INSERT INTO t SELECT ?, random() FROM range(5000)', [batch]);
      })();
    });
    await expect.poll(() => acknowledged, { timeout: 60_000 }).toBeGreaterThan(10);
    const crashed = page.waitForEvent('crash');
    (await page.context().newCDPSession(page)).send('Page.crash').catch(() => undefined);
    await crashed;
    const sql = 'SELECT max(batch), count(*), count(noise) FROM t';
    const [[batches, ...counts]] = await ask(await open('plain'), 'crash.pleat', sql);
    expect(batches).toBeGreaterThanOrEqual(acknowledged);
    expect(counts).toEqual([batches * 5000, batches * 5000]);
  });

  test('connections of a tab share a file, and a second tab is refused until they close', async () => {
    const [first, second] = [await open('plain'), await open('plain')];
    await ask(first, 'one.pleat', 'CREATE TABLE t (k INTEGER)');
    const shared = await first.evaluate(async () => {
      const other = await pleat.connect('./one.pleat');
      await other.exec('INSERT INTO t VALUES (1)').then(() => other.close());
      return rows(globalThis.db, 'FROM t');
    });
    expect(shared).toEqual([[1]]);
    const failures = await second.evaluate(async () => [
      await failureOf(pleat.connect('one.pleat')),
      await failureOf(pleat.removeFile('one.pleat')),
      await failureOf(pleat.saveFile('one.pleat', '')),
    ]);
    expect(failures).toEqual(Array(3).fill(expect.stringMatching(/^55006 .*"one.pleat": it is open.* tab/)));
    await first.evaluate(() => globalThis.db.close());
    expect(await ask(second, 'one.pleat', 'FROM t')).toEqual([[1]]);
  });

  test('a file goes from Node to the browser and back, and shrinks there', async () => {
    const [page, path] = [await open('isolated'), join(temporaryFolder(), 'trip.pleat')];
    const made = await connect(path);
    await made.exec("CREATE TABLE t (k INTEGER PRIMARY KEY, v TEXT); INSERT INTO t VALUES (1, 'Node')");
    await made.close();
    await registerIn(page, 'trip.pleat', readFileSync(path));
    const seen = await page.evaluate(async (noise) => {
      const reader = await pleat.connect('trip.pleat', { readOnly: true });
      const outcome = [await rows(reader, 'FROM t'), await failureOf(pleat.connect('trip.pleat'))];
      await pleat.saveFile('trip.pleat', await pleat.getFile('trip.pleat'));
      const db = await pleat.connect('trip.pleat');
      await db.exec(`INSERT INTO t VALUES (2, 'Chromium'); CHECKPOINT; CREATE TABLE big AS ${noise}; DROP TABLE big`);
      await db.close();
      return outcome;
    }, NOISE);
    expect(seen).toEqual([[[1, 'Node']], expect.stringMatching(/^42501 .*readOnly: true.*saveFile/)]);
    const bytes = await bytesIn(page, 'trip.pleat');
    expect(bytes.length).toBeLessThan(1_000_000);
    const back = await connect(temporaryFile('back.pleat', bytes));
    onTestFinished(() => back.close());
    expect((await rowsOf(back, 'SELECT v FROM t ORDER BY k')).flat()).toEqual(['Node', 'Chromium']);
  });

  test('a missing or foreign file is an error, and is left as it was', async () => {
    const outcome = await (
      await open('plain')
    ).evaluate(async () => {
      await pleat.saveFile('notes.txt', 'no database');
      return [
        await failureOf(pleat.connect('absent.pleat', { readOnly: true })),
        await failureOf(pleat.getFile('absent.pleat')),
        await failureOf(pleat.connect('notes.txt')),
        await (await pleat.getFile('notes.txt')).text(),
        await failureOf(pleat.removeFile('notes.txt')),
      ];
    });
    const patterns = [/^58P01/, /^58P01/, /not a Pleat database/, /^no database$/, /^no failure$/];
    expect(outcome).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
  });

  test('a full quota fails the commit, and loses nothing before it', async () => {
    const page = await open('plain');
    const session = await page.context().newCDPSession(page);
    const { origin } = new URL(page.url());
    const { usage } = await session.send('Storage.getUsageAndQuota', { origin });
    await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + 2_000_000 });
    await ask(page, 'full.pleat', 'CREATE TABLE t AS SELECT 1 AS k, 0.5::DOUBLE AS noise');
    const failure = await page.evaluate((noise) => failureOf(globalThis.db.exec(`INSERT INTO t ${noise}`)), NOISE);
    await session.send('Storage.overrideQuotaForOrigin', { origin });
    expect(failure).toMatch(/^53100 .*opened again/);
    expect(await ask(page, 'full.pleat', 'SELECT count(*) FROM t')).toEqual([[1]]);
    await page.evaluate(() => globalThis.db.close().then(() => delete globalThis.db));
    expect(await ask(page, 'full.pleat', `INSERT INTO t ${NOISE}; SELECT count(*) FROM t`)).toEqual([[400_001]]);
  });
}
