// When the device is used, what stays on it, and what happens when it fails.
import { cpSync, symlinkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { database, node, pleat, ROOT, rowsOf, temporaryFile, temporaryFolder } from './support/fixtures.js';
import { needGpu, useGpu, wrapGpu } from './support/gpu.js';

const SET_UP = `SET row_group_size = 1000; SET vector_size = 500;
  CREATE TABLE t AS SELECT range % 200 AS k, range * 7 AS v, 'text ' || range AS s FROM range(4000)`;
const SUM = 'SELECT sum(v) FROM t';
const CARD = { vendor: 'test', architecture: 'card', device: '', description: '', isFallbackAdapter: false };

const planOf = async (db, sql) => (await rowsOf(db, `EXPLAIN ANALYZE ${sql}`)).join('\n');
const listed = (db) =>
  rowsOf(db, 'SELECT table_name, column_name, resident_segments, segments, bytes FROM information_schema.gpu_columns');

/** A wrapper that passes for a card. The clock all but stands still, so the card seems fast. */
async function useFastCard(context, limits) {
  const gpu = useGpu(wrapGpu(await needGpu(context), { info: CARD, limits }));
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() / 1e9);
  onTestFinished(() => clock.mockRestore());
  return gpu;
}

describe('resident columns', () => {
  test('are uploaded once, and never stale', async (context) => {
    await needGpu(context);
    const db = await database(`${SET_UP}; SET gpu = 'on'`);
    expect(await planOf(db, SUM)).toMatch(
      /Aggregate sum\(v\) \[gpu\].* adapter="[^"]+" uploaded=8\.\d+KB downloaded=\d+B/,
    );
    expect(await planOf(db, SUM)).toMatch(/uploaded=\d+B/);
    let sum = 7 * 1999 * 4000 + 7 * 2000;
    for (const [change, difference] of [
      ['INSERT INTO t (v) VALUES (5)', 5],
      ['INSERT INTO t (v) VALUES (6)', 6],
      ['BEGIN; INSERT INTO t (v) VALUES (100)', 100],
      ['ROLLBACK; INSERT INTO t (v) VALUES (200)', 100],
      ['UPDATE t SET v = v + 1 WHERE k = 3', 20],
      ['DELETE FROM t WHERE v = 14', -14],
      ['ALTER TABLE t DROP COLUMN k', 0],
    ]) {
      await db.exec(change);
      expect(await rowsOf(db, SUM), change).toEqual([[(sum += difference)]]);
    }
  });

  test('are loaded ahead, listed, and freed', async (context) => {
    const gpu = useGpu(wrapGpu(await needGpu(context)));
    const db = await database(`${SET_UP}; SET gpu = 'on'; LOAD t (V) INTO GPU`);
    expect(await listed(db)).toEqual([['t', 'v', 4, 4, 8000]]);
    expect(await planOf(db, SUM)).toMatch(/uploaded=\d+B/);
    await db.exec('LOAD t INTO GPU; UNLOAD t (v) FROM GPU');
    expect(await listed(db)).toEqual([['t', 'k', 4, 4, 4000]]);
    await db.exec('CREATE TABLE u AS FROM t; LOAD u (k) INTO GPU; DROP TABLE t');
    expect(gpu.live.size).toBe(4);
    await db.close();
    expect(gpu.live.size).toBe(0);
  });

  test('keep to the budget', async (context) => {
    await needGpu(context);
    const db = await database(`${SET_UP}; SET gpu = 'on'; SET gpu_memory_limit = '5KB'`);
    await expect(db.exec('LOAD t INTO GPU')).rejects.toThrow('the columns take 12KB, and gpu_memory_limit is 5KB');
    await db.exec(SUM);
    expect(await planOf(db, SUM)).toMatch(/uploaded=4\.\d+KB/);
    await db.exec('SELECT max(k) FROM t');
    expect(await listed(db)).toEqual([['t', 'k', 4, 4, 4000]]);
    await db.exec("SET gpu_memory_limit = '1KB'");
    expect(await listed(db)).toEqual([['t', 'k', 1, 4, 1000]]);
  });

  test.for([
    ['LOAD absent INTO GPU', /no table/],
    ['LOAD t (vv) INTO GPU', /no column "vv"/],
    ["SET gpu = 'off'; LOAD t INTO GPU", /needs a WebGPU device, but gpu is 'off'/],
  ])('%s is refused', async ([sql, message]) => {
    await expect((await database(SET_UP)).exec(sql)).rejects.toThrow(message);
  });
});

describe("gpu = 'auto'", () => {
  test('asks for no adapter while the work is small', async () => {
    const gpu = useGpu(wrapGpu(undefined));
    expect(await planOf(await database(SET_UP), SUM)).toMatch(/cpu: too little work/);
    expect(gpu.adapterRequests).toBe(0);
  });

  test.for([
    { ...CARD, isFallbackAdapter: true },
    { ...CARD, device: 'llvmpipe' },
  ])('never takes a software adapter', async (info, context) => {
    useGpu(wrapGpu(await needGpu(context), { info }));
    const plan = await planOf(await database(`${SET_UP}; SET gpu_threshold = 0`), SUM);
    expect(plan).toMatch(/cpu: test card.* is a software adapter/);
    expect(plan).not.toMatch(/\[gpu\]/);
  });

  test('leaves a card alone where that would be slower', async (context) => {
    useGpu(wrapGpu(await needGpu(context), { info: CARD }));
    const db = await database(`${SET_UP}; SET gpu_threshold = 0`);
    expect(await planOf(db, SUM)).toMatch(/cpu: about 0\.0ms here, and [\d.]+ms on test card/);
  });
});

describe('faults', () => {
  const BASKETS = `${SET_UP}; SET gpu_threshold = 0; SET join_project = 'on'; SET pair_kernel = 'bitmap';
    SET heavy_value_degree = 0; SET heavy_key_degree = 0; SET threads = 1;
    CREATE TABLE basket AS SELECT DISTINCT v % 13 AS tid, k % 60 AS item FROM t WHERE v % 11 = 0`;
  const QUERIES = {
    scan: () => 'SELECT k % 3, sum(v), max(v) FROM t GROUP BY 1 ORDER BY 1',
    pairs: () => 'SELECT a.item, b.item, count(*) FROM basket a JOIN basket b USING (tid) GROUP BY ALL ORDER BY 1, 2',
    parser: () => `FROM read_transactions('${temporaryFile('t.dat', '1 22 333\n'.repeat(300))}')`,
  };
  const FAULTS = {
    'a failed allocation': [() => 'no room', /cpu: the GPU failed: out of device memory: no room/],
    'a lost device': [(device) => void device.destroy(), /cpu: the GPU failed/],
  };
  const CASES = Object.keys(QUERIES).flatMap((kernel) => Object.keys(FAULTS).map((fault) => [kernel, fault]));

  test.for(CASES)('the %s survives %s, early or late', async ([kernel, fault], context) => {
    const gpu = await useFastCard(context, { binding: 4096, workgroups: 8 });
    const [[cause, note], sql] = [FAULTS[fault], QUERIES[kernel]()];
    const db = await database(`${BASKETS}; SET gpu = 'off'`);
    const expected = await rowsOf(db, sql);
    await db.exec("RESET gpu; SET gpu_memory_limit = '1'");
    expect(await planOf(db, sql)).toMatch(/\[gpu\]/);
    let buffers = 0;
    gpu.beforeBuffer = () => void buffers++;
    await db.query(sql);
    const failAt = (position) => {
      // A new device is calibrated first, which is not the work under test.
      gpu.beforeBuffer = undefined;
      return db.query(sql).then(() => (gpu.beforeBuffer = (device) => (--position === 0 ? cause(device) : undefined)));
    };
    for (const position of [1, buffers]) {
      await failAt(position);
      expect(await rowsOf(db, sql)).toEqual(expected);
    }
    await failAt(buffers - 1);
    expect(await planOf(db, sql)).toMatch(note);
    expect(gpu.live.size).toBe(0);
  });

  test("under 'on' a fault is an error, and the next statement gets a new device", async (context) => {
    const gpu = useGpu(wrapGpu(await needGpu(context)));
    const db = await database(`${SET_UP}; SET gpu = 'on'`);
    const expected = await rowsOf(db, SUM);
    gpu.beforeBuffer = (device) => void device.destroy();
    await expect(db.query(SUM)).rejects.toMatchObject({
      code: '58000',
      message: expect.stringMatching(/^the GPU failed/),
    });
    gpu.beforeBuffer = undefined;
    expect(await rowsOf(db, SUM)).toEqual(expected);
  });

  test('an adapter that is missing for a moment is asked for again', async (context) => {
    const gpu = useGpu(wrapGpu(await needGpu(context)));
    const db = await database(`${SET_UP}; SET gpu = 'on'`);
    gpu.beforeBuffer = (device) => void device.destroy();
    await expect(db.query(SUM)).rejects.toThrow(/the GPU failed/);
    gpu.beforeBuffer = undefined;
    vi.spyOn(gpu, 'requestAdapter').mockResolvedValueOnce(null).mockRejectedValueOnce(new Error('busy'));
    await expect(db.query(SUM)).rejects.toThrow(/no adapter/);
    await expect(db.query(SUM)).rejects.toThrow(/busy/);
    expect(await planOf(db, SUM)).toMatch(/\[gpu\]/);
  });

  test('a product that is cancelled, or cut short by LIMIT, leaves nothing on the device', async (context) => {
    const gpu = useGpu(wrapGpu(await needGpu(context), { limits: { binding: 4096, workgroups: 8 } }));
    const db = await database(`${BASKETS}; SET gpu = 'on'`);
    const sql = 'SELECT DISTINCT a.item, b.item FROM basket a JOIN basket b USING (tid)';
    expect((await db.query(`${sql} LIMIT 1`)).rowCount).toBe(1);
    const controller = new AbortController();
    gpu.beforeBuffer = () => void (gpu.live.size > 3 && controller.abort());
    await expect(db.query(sql, [], { signal: controller.signal })).rejects.toThrow(/cancelled/);
    expect(gpu.live.size).toBe(0);
  });

  test("without an adapter, 'auto' goes on and 'on' says what to install", async () => {
    useGpu({ requestAdapter: async () => null });
    const db = await database(`${SET_UP}; SET gpu_threshold = 0`);
    expect(await planOf(db, SUM)).toMatch(/cpu: WebGPU finds no adapter/);
    await expect(db.exec(`SET gpu = 'on'; ${SUM}`)).rejects.toThrow(/no adapter; install .*driver/);
  });

  test('so they do without the package', async () => {
    const folder = temporaryFolder();
    cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
    mkdirSync(join(folder, 'node_modules'));
    for (const name of ['commander', 'string-width'])
      symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
    const run = (gpu) =>
      node([join(folder, 'dist/cli.js'), '-c', `${SET_UP}; SET gpu_threshold = 0; SET gpu = ${gpu}; ${SUM}`]);
    expect(await run('auto')).toMatchObject({ status: 0, stdout: expect.stringContaining('55986000'), stderr: '' });
    expect(await run('on')).toMatchObject({ status: 1, stderr: expect.stringContaining('npm install webgpu') });
  });
});

test('the process exits cleanly, with columns still on the device', async (context) => {
  await needGpu(context);
  const script = `import { connect } from './dist/index.js';
    const db = await connect();
    await db.exec(\`${SET_UP}; SET gpu = 'on'\`);
    console.log((await db.query('${SUM}')).arrays().join());`;
  const clean = { status: 0, stdout: expect.stringContaining('55986000'), stderr: '' };
  expect(await node(['--input-type=module', '-e', script])).toEqual(clean);
  expect(await pleat(['-c', `${SET_UP}; SET gpu = 'on'; ${SUM}`])).toEqual(clean);
});
