import { expect, test } from 'vitest';

export function sourceCases(open, examples) {
  test('both workers and the libraries are found', async () => {
    const page = await open('sources');
    const answer = await page.evaluate(async () => {
      const db = await pleat.connect('dev.pleat', { threads: 2 });
      await db.exec("CREATE TABLE t AS FROM range(100000); COPY t TO 't.parquet'");
      await db.exec('SET parallel_threshold = 0; SELECT sum(range) FROM t');
      return (await (await db.query("SELECT count(*) AS n FROM 't.parquet'")).toArrow()).get(0).n.toString();
    });
    expect(answer).toBe('100000');
    const scripts = page.workers().map((worker) => worker.evaluate(() => location.pathname.split('/').at(-1)));
    expect((await Promise.all(scripts)).sort()).toEqual(['file-worker.js', 'worker.js']);
  });

  test("an application's worker opens files in place, and takes turns with the page", async () => {
    const page = await open('sources');
    const scripts = [];
    page.on('worker', (worker) => scripts.push(worker.url()));
    const path = 'turns.pleat';
    const sql = 'SET parallel_threshold = 0; CREATE TABLE t AS FROM range(300000); SELECT sum(range) FROM t';
    expect(await page.evaluate((request) => inWorker(request), { path, sql })).toEqual([[44_999_850_000]]);
    expect(scripts.join()).not.toContain('file-worker');
    const outcome = await page.evaluate(async (path) => {
      const [db, sql] = [await pleat.connect(path), 'SELECT count(*), max(range) FROM t'];
      await db.exec('DELETE FROM t WHERE range >= 1000');
      const refused = await inWorker({ path, sql });
      await db.close();
      return [refused, await inWorker({ path, sql })];
    }, path);
    expect(outcome).toEqual([expect.stringMatching(/^55006 .*another tab or worker/), [[1000, 999]]]);
  });

  test('JDBC and Kysely share one engine', async () => {
    const page = await open('sources', { path: 'probe/adapters.html' });
    expect(await page.evaluate(() => globalThis.roundTrip('lamp'))).toEqual([{ name: 'lamp' }]);
  });

  test("the manual's examples run", async () => {
    const page = await open('sources');
    await page.evaluate(() => {
      globalThis.claims = [];
      globalThis.claim = (actual, expected) => globalThis.claims.push({ actual, expected });
    });
    // As text, because the test runner rewrites the imports in a function.
    for (const index of examples.keys())
      await page.evaluate(`import('/manual/${index}.js').then(({ declared }) => void Object.assign(self, declared))`);
    const claims = await page.evaluate(() => globalThis.claims);
    expect(claims).not.toEqual([]);
    for (const { actual, expected } of claims) expect(actual).toEqual(expected);
  });
}
