// Power cuts, kills and failing disks. PLEAT_SEEDS=100 runs longer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../bench/random.js';
import { connect } from '../dist/index.js';
import { database, ROOT, rowsOf, temporaryFolder } from './support/fixtures.js';
import { dump, randomTransactions, SETTINGS } from './support/random-writes.js';
import { diskFull, SimulatedDisk } from './support/simulated-disk.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 3) }, (_, seed) => seed);

async function contentsOf(disk, options) {
  const db = await disk.connect(options);
  return dump(db).finally(() => db.close());
}

test.each(SEEDS)('a power cut at any write or sync leaves a committed state (seed %i)', async (seed) => {
  const random = new Random(seed);
  const reference = await database(SETTINGS);
  const states = [await dump(reference)];
  const cuts = [];
  let disk = new SimulatedDisk();
  let db;
  const open = async () => {
    disk.onEvent = (event) => {
      if (/after write|^sync|after truncate/.test(event))
        cuts.push({ acknowledged: states.length - 1, disk: disk.afterPowerCut(random) });
    };
    db = await disk.connect();
    await db.exec(SETTINGS);
  };
  await open();
  for (const sql of randomTransactions(random, 30)) {
    await db.exec(sql);
    await reference.exec(sql);
    states.push(await dump(reference));
    cuts.push({ acknowledged: states.length - 1, isIdle: true, disk: disk.afterPowerCut(random) });
    const event = random.between(0, 11);
    if (event === 0) await db.exec('CHECKPOINT');
    if (event !== 1 && event !== 2) continue;
    // The work goes on after a clean end, or after a cut in the middle of the checkpoint that ends it.
    const before = cuts.length;
    await db.close();
    if (event === 2 && cuts.length > before) disk = new SimulatedDisk(random.pick(cuts.slice(before)).disk.durable);
    await open();
  }
  await db.close();
  expect(cuts.length).toBeGreaterThan(150);
  for (const { acknowledged, isIdle, disk: left } of cuts)
    expect(states.slice(acknowledged, acknowledged + (isIdle ? 1 : 2))).toContain(
      await contentsOf(left, { readOnly: random.chance(0.5) }),
    );
});

test('a commit that a killed process had not synced is not built upon until it is', async () => {
  const random = new Random(1);
  const disk = new SimulatedDisk();
  const db = await disk.connect();
  await db.exec('CREATE TABLE t (k INTEGER); INSERT INTO t VALUES (1)');
  let killed;
  disk.onEvent = (event) => (killed ??= event === 'sync' ? disk.afterKill() : undefined);
  await db.exec('INSERT INTO t VALUES (2)');
  await db.close();
  const cuts = [];
  const next = await killed.connect();
  killed.onEvent = () => cuts.push(...Array.from({ length: 10 }, () => killed.afterPowerCut(random)));
  await next.exec('INSERT INTO t VALUES (3)');
  await next.close();
  for (const cut of cuts) expect(await contentsOf(cut)).toMatch(/\[1\],\[2\]/);
});

test.each(SEEDS)('a commit that the disk refuses leaves no trace, and loses no other (seed %i)', async (seed) => {
  const random = new Random(seed);
  const [disk, reference] = [new SimulatedDisk(), await database(SETTINGS)];
  let db = await disk.connect();
  let failures = 0;
  for (const sql of randomTransactions(random, 60)) {
    let countdown = random.between(1, 12);
    disk.onEvent = (event) => {
      if (event !== 'after truncate' && --countdown === 0) throw diskFull();
    };
    const error = await db.exec(`${SETTINGS}; ${sql}`).catch((failure) => failure);
    disk.onEvent = () => {};
    if (error) {
      failures++;
      expect(error.code).toBe('53100');
      expect(await dump(db)).toBe(await dump(reference));
      expect(await contentsOf(disk.afterPowerCut(random))).toBe(await dump(reference));
      if (/opened again/.test(error.message)) db = await db.close().then(() => disk.connect());
      await db.exec(`${SETTINGS}; ${sql}`);
    }
    await reference.exec(sql);
  }
  await db.close();
  expect(await contentsOf(disk)).toBe(await dump(reference));
  expect(failures).toBeGreaterThan(10);
});

test('a killed process loses no commit, and leaves no lock and no temporary file', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'bank.pleat');
  const script = `import { connect } from './dist/index.js';
    const db = await connect(${JSON.stringify(path)});
    await db.exec(\`SET spill_threshold = 1000; CREATE TABLE IF NOT EXISTS entry (n INTEGER, amount BIGINT, note TEXT)\`);
    for (let n = (await db.query('SELECT coalesce(max(n), 0) + 1 AS n FROM entry')).rows[0].n; ; n++) {
      await db.exec(\`BEGIN;
        INSERT INTO entry SELECT \${n}, 1, 'note ' || range FROM range(\${n % 5 ? 3 : 9000}) ORDER BY 3;
        INSERT INTO entry SELECT n, -sum(amount), NULL FROM entry WHERE n = \${n} GROUP BY n;
        COMMIT\`);
      console.log(n);
    }`;
  const random = new Random(1);
  for (let round = 0; round < 5; round++) {
    const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
      cwd: ROOT,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    onTestFinished(() => child.kill());
    const lines = createInterface(child.stdout);
    let acknowledged = 0;
    lines.on('line', (line) => (acknowledged = Number(line)));
    await once(lines, 'line');
    await expect(connect(path)).rejects.toMatchObject({
      code: '55006',
      message: expect.stringMatching(/another process/),
    });
    await setTimeout(random.between(0, 150));
    child.kill('SIGKILL');
    await once(child, 'close');
    expect(readdirSync(folder)).toEqual(['bank.pleat']);
    const db = await connect(path, { readOnly: round % 2 === 0 });
    const [[last, distinct, balance]] = await rowsOf(db, 'SELECT max(n), count(DISTINCT n), sum(amount) FROM entry');
    await db.close();
    expect(last).toBeGreaterThanOrEqual(acknowledged);
    expect([distinct, balance]).toEqual([last, 0]);
  }
});
