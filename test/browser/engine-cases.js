import { expect, test } from 'vitest';
import { database, rowsOf } from '../support/fixtures.js';

const SET_UP = `SET parallel_threshold = 0;
  CREATE TABLE t AS SELECT range AS k, range % 2000 AS g, 'größe № ' || range % 37 || ' 🙂' AS name FROM range(100000)`;
const QUERIES = [
  'SELECT name, count(*), sum(k), median(k), max(upper(name)) FROM t GROUP BY 1 ORDER BY 1',
  "SELECT count(*) FROM t a JOIN t b ON a.k = b.g WHERE regexp_matches(b.name, '№ 1\\d')",
  'SELECT a.name, b.name, count(*) FROM t a JOIN t b USING (g) GROUP BY 1, 2 ORDER BY 1, 2',
  'SELECT period_start, count(*) FROM t WHERE k < 900 GROUP BY PERIOD(k, k + k % 50) REDUCE TO 5 ROWS ORDER BY 1',
  'SELECT k, rank() OVER (PARTITION BY name ORDER BY k DESC) FROM t ORDER BY name, k LIMIT 5',
];

/** It counts the answers that workers give. */
function askInPage(page, options) {
  const ask = async ([setUp, queries, options]) => {
    let reports = 0;
    globalThis.Worker = class extends Worker {
      constructor(...given) {
        super(...given);
        this.addEventListener('message', () => reports++);
      }
    };
    const db = await pleat.connect(undefined, options);
    await db.exec(setUp);
    const answers = await Promise.all(queries.map((sql) => rows(db, sql)));
    return { answers, reports, hasSharedBuffers: 'SharedArrayBuffer' in globalThis };
  };
  return page.evaluate(ask, [SET_UP, QUERIES, options]);
}

let expected;

function answersInNode() {
  return (expected ??= database(SET_UP).then((db) => Promise.all(QUERIES.map((sql) => rowsOf(db, sql)))));
}

export function engineCases(open) {
  test("an isolated page gets Node's answers, with the help of workers", async () => {
    const { answers, reports } = await askInPage(await open('isolated'), { threads: 3 });
    expect(answers).toEqual(await answersInNode());
    expect(reports).toBeGreaterThan(QUERIES.length);
  });

  test('a page that is not isolated gets them on one thread, even if it asks for more', async () => {
    const outcome = await askInPage(await open('plain'), { threads: 3 });
    expect(outcome).toEqual({ answers: await answersInNode(), reports: 0, hasSharedBuffers: false });
  });

  test('a browser that will not send its memory to a worker goes on with one thread', async () => {
    const page = await open('isolated');
    const answer = await page.evaluate(async () => {
      Worker.prototype.postMessage = () => {
        throw new DOMException('The object can not be cloned.', 'DataCloneError');
      };
      const db = await pleat.connect(undefined, { threads: 2 });
      return rows(db, 'SET parallel_threshold = 0; SELECT sum(range) FROM range(100000)');
    });
    expect(answer).toEqual([[4_999_950_000]]);
  });

  test('a policy without workers leaves one thread, and says why no file opens', async () => {
    const page = await open('noWorkers', { isLenient: true });
    expect(await askInPage(page, { threads: 2 })).toMatchObject({ answers: await answersInNode(), reports: 0 });
    expect(await page.evaluate(() => failureOf(pleat.connect('a.pleat')))).toMatch(/^58030 .*content policy/);
  });

  test('a policy without WebAssembly gets an error that says what to allow', async () => {
    const page = await open('noWasm', { isLenient: true });
    expect(await page.evaluate(() => failureOf(pleat.connect()))).toMatch(/^0A000 .*'wasm-unsafe-eval'/);
  });

  test('a device that cannot reserve 4 GiB works with less, and says when that is used up', async () => {
    const outcome = await (
      await open('plain')
    ).evaluate(async () => {
      WebAssembly.Memory = class extends WebAssembly.Memory {
        constructor(limits) {
          if (limits.maximum > 4096) throw new RangeError('Out of memory');
          super(limits);
        }
      };
      const db = await pleat.connect();
      const failure = await failureOf(db.query("SELECT repeat('x', 1000000) || range FROM range(400)"));
      return [failure, await rows(db, 'SELECT 1')];
    });
    expect(outcome).toEqual([expect.stringMatching(/^53200 /), [[1]]]);
  });

  test.each(['isolated', 'plain'])('a timer cancels a query, and work beyond the limit fails: %s', async (server) => {
    const outcome = await (
      await open(server)
    ).evaluate(async () => {
      const db = await pleat.connect(undefined, { memoryLimit: '20MB' });
      const endless = 'SELECT sum(range % 7) FROM range(1000000000000)';
      return [
        await failureOf(db.query(endless, [], { signal: AbortSignal.timeout(100) })),
        await failureOf(db.query('SELECT count(*) FROM (SELECT DISTINCT range * 7919 FROM range(20000000))')),
        await rows(db, 'SELECT 1'),
      ];
    });
    expect(outcome).toEqual([expect.stringMatching(/^57014/), expect.stringMatching(/^53200/), [[1]]]);
  });

  test("WebGPU gives the CPU's answers", async () => {
    const outcomes = await (
      await open('isolated')
    ).evaluate(async () => {
      const db = await pleat.connect();
      await db.exec('CREATE TABLE t AS SELECT range / 20 AS tid, range * range % 101 AS item FROM range(20000)');
      const found = [];
      for (const sql of [
        'SELECT item, sum(tid) FROM t WHERE tid > 5 GROUP BY 1 ORDER BY 1',
        'SELECT a.item, b.item, count(*) FROM t a JOIN t b USING (tid) GROUP BY 1, 2 ORDER BY 1, 2',
      ]) {
        const cpu = await rows(db, `SET gpu = 'off'; SET join_project = 'on'; ${sql}`);
        const gpu = await rows(db, `SET gpu = 'on'; ${sql}`);
        found.push({ cpu, gpu, plan: String(await rows(db, `EXPLAIN ANALYZE ${sql}`)) });
      }
      return found;
    });
    for (const { cpu, gpu, plan } of outcomes) {
      expect(plan).toContain('[gpu]');
      expect(gpu).toEqual(cpu);
    }
  });
}
