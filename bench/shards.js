// The example's shop on one Pleat server, and under PostgreSQL on shards. Each server has one thread, and all share this machine.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { freePort, startPostgres } from '../test/support/postgres.js';
import { describeMachine, firstDifference, median, tablePrinter, timed } from './measure.js';

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const PASSWORD = 'only for this benchmark';
const SPLIT =
  `--split orders:id --split lines:order_id --split baskets:item --copy all_baskets --split deliveries:region
  --view revenue --view pairs --view in_transit`.split(/\s+/);

const QUERIES = {
  'one order': 'SELECT item, price FROM lines WHERE order_id = 77 ORDER BY 1, 2',
  'partial aggregates': 'SELECT * FROM revenue ORDER BY region',
  'frequent pairs': 'SELECT * FROM pairs ORDER BY 1, 2',
  ITA: 'SELECT region, period_start, orders FROM in_transit ORDER BY 1, 2',
  'no view: GROUP BY item': 'SELECT item, count(*) FROM lines GROUP BY 1 ORDER BY 1',
};

/** What to undo at the end, last first. */
const cleanUps = [];

async function clientOf(address) {
  const client = new pg.Client(address);
  await client.connect();
  cleanUps.push(() => client.end());
  return client;
}

async function serve(file, port) {
  const env = { ...process.env, PLEAT_PASSWORD: PASSWORD };
  const child = spawn(process.execPath, [COMMAND, 'serve', file, '--port', port, '--threads', '1'], { env });
  cleanUps.push(() => child.kill('SIGKILL'));
  await once(child.stderr, 'data');
  return clientOf({ host: '127.0.0.1', port, user: 'pleat', database: 'pleat', password: PASSWORD });
}

async function startCluster(source, folder, count) {
  const ports = new Set();
  while (ports.size < count) ports.add(String(await freePort()));
  const servers = [...ports].flatMap((port) => ['--server', `127.0.0.1:${port}`]);
  execFileSync(process.execPath, [COMMAND, 'shard', source, folder, '--shards', count, ...SPLIT, ...servers], {
    stdio: 'ignore',
  });
  const shards = await Promise.all([...ports].map((port, i) => serve(join(folder, `shard-${i}.pleat`), port)));
  const postgres = await startPostgres({
    onTestFinished: (stop) => cleanUps.push(stop),
    skip(message) {
      throw new Error(message);
    },
  });
  await postgres.psql(readFileSync(join(folder, 'coordinator.sql')), `--set=password=${PASSWORD}`);
  return { shards, coordinator: await clientOf(postgres.address) };
}

async function measure(client, text, runs) {
  const results = [];
  for (let run = 0; run <= runs; run++) results.push(await timed(() => client.query({ text, rowMode: 'array' })));
  const rows = results[0].value.rows.map((row) =>
    row.map((value) => (value instanceof Date ? value.getTime() : value)),
  );
  return { rows, time: median(results.slice(1).map(({ milliseconds }) => milliseconds)) };
}

async function compare(folder, { scale, runs }) {
  const source = join(folder, 'shop.pleat');
  const example = readFileSync(new URL('../examples/shards.sql', import.meta.url), 'utf8');
  const input = example.replace(/FROM range\((\d+)\)/g, (_, rows) => `FROM range(${Math.ceil(rows * scale)})`);
  execFileSync(process.execPath, [COMMAND, source], { input });
  const clusters = [];
  for (const count of [1, 2, 4]) clusters.push(await startCluster(source, join(folder, `in-${count}`), count));
  // One shard has all the data, with the same views already stored as tables.
  const [alone] = clusters[0].shards;
  await alone.query(/CREATE VIEW revenue[^;]*/.exec(example)[0]);
  const print = tablePrinter([
    '',
    'one Pleat',
    ...clusters.flatMap(({ shards }) => [`${shards.length} shards`, 'slowest']),
  ]);
  let agrees = true;
  for (const [name, query] of Object.entries(QUERIES)) {
    const expected = await measure(alone, query, runs);
    const times = [expected.time];
    for (const { shards, coordinator } of clusters) {
      const { rows, time } = await measure(coordinator, query, runs);
      const own = [];
      for (const shard of shards)
        own.push((await measure(shard, query.replace('revenue', 'revenue_parts'), runs)).time);
      times.push(time, Math.max(...own));
      const difference = firstDifference(expected.rows, rows);
      if (difference) console.log(`  ${difference}`);
      agrees &&= !difference;
    }
    print([name, ...times.map((time) => time.toFixed(1))]);
  }
  return agrees;
}

/** Returns whether the answers agree. */
export async function runShards(options) {
  console.log(
    `${describeMachine()}; milliseconds, the median of ${options.runs}; "slowest" is the slowest shard when it runs alone\n`,
  );
  const folder = mkdtempSync(join(tmpdir(), 'pleat-'));
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  try {
    return await compare(folder, options);
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
