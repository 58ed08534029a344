// Each GPU kernel beside its twin on the CPU, as whole queries, on the adapter that this machine has.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '../dist/index.js';
import { softwareAdapterEnvironment } from '../scripts/software-adapter.js';
import { describeMachine, firstDifference, median, tablePrinter, timed } from './measure.js';
import { Random } from './random.js';

const scattered = (size, salt) => `(range * ${salt} % 1000003) * (range % 7919 + 1) % 1000003 % ${size}`;

function pairs(kernel, items, transactions, select) {
  return {
    setUp: `SET join_project = 'on'; SET pair_kernel = '${kernel}'; SET heavy_value_degree = 0; SET heavy_key_degree = 0;
      CREATE TABLE basket AS SELECT DISTINCT range % ${transactions} AS tid, ${scattered(items, 104_729)} AS item
      FROM range(${Math.round((items * transactions) / (kernel === 'batmap' ? 100 : 20))})`,
    sql: `SELECT count(*), sum(x * 7 + y) FROM (SELECT a.item AS x, b.item AS y
      FROM basket a JOIN basket b USING (tid) GROUP BY ALL ${select})`,
  };
}

function scan(rows, sql) {
  return {
    setUp: `CREATE TABLE sale AS SELECT DATE '2020-01-01' + ${scattered(2000, 3)} AS day, 'shop ' || range % 6 AS shop,
      (${scattered(1_000_000, 5)} / 100.0)::DECIMAL(12, 2) AS price, (range % 11 / 100.0)::DECIMAL(4, 2) AS discount
      FROM range(${rows})`,
    sql,
  };
}

function transactionFile(folder, lines) {
  const random = new Random(1);
  const line = () => Array.from({ length: random.between(1, 20) }, () => random.between(1, 20_000)).join(' ');
  const path = join(folder, 'baskets.dat');
  writeFileSync(path, Array.from({ length: lines }, line).join('\n'));
  return {
    setUp: '',
    sql: `SELECT count(*), sum(item), max(tid) FROM read_transactions('${path.replaceAll("'", "''")}')`,
  };
}

function casesAt(scale, folder) {
  const [side, rows] = [(size) => Math.round(size * Math.cbrt(scale)), Math.round(2e6 * scale)];
  return {
    'bits, Boolean': () => pairs('bitmap', side(1000), side(16_000), ''),
    'bits, counting': () => pairs('bitmap', side(1000), side(16_000), `HAVING count(*) >= ${side(55)}`),
    BatMaps: () => pairs('batmap', side(500), side(8000), 'HAVING count(*) >= 3'),
    parser: () => transactionFile(folder, Math.round(100_000 * scale)),
    'filtered sum': () =>
      scan(rows, "SELECT sum(price * discount) FROM sale WHERE day < DATE '2021-01-01' AND discount > 0.04"),
    'grouped totals': () =>
      scan(
        rows,
        'SELECT shop, count(*), sum(price * (1 - discount)), min(day), max(price) FROM sale GROUP BY 1 ORDER BY 1',
      ),
  };
}

async function measure({ setUp, sql }, runs) {
  const db = await connect(undefined, { decimals: 'string' });
  await db.exec(`SET gpu = 'off'; ${setUp}`);
  const run = async (gpu, text = sql) => {
    await db.exec(`SET gpu = '${gpu}'`);
    return timed(async () => (await db.query(text)).arrays());
  };
  const first = { off: await run('off'), on: await run('on') };
  const times = { off: [], on: [] };
  for (let i = 0; i < runs; i++) for (const gpu of ['off', 'on']) times[gpu].push((await run(gpu)).milliseconds);
  const planUnder = async (gpu) => (await run(gpu, `EXPLAIN ANALYZE ${sql}`)).value.join('\n');
  const [forced, chosen] = [await planUnder('on'), await planUnder('auto')];
  await db.close();
  const adapter = /adapter=("[^"]*")/.exec(forced)?.[1];
  const problem = adapter && !/partly cpu/.test(forced) ? firstDifference(first.off.value, first.on.value) : forced;
  return { adapter, problem, first: first.on.milliseconds, cpu: median(times.off), gpu: median(times.on), chosen };
}

export async function runGpu({ scale, runs }) {
  Object.assign(process.env, softwareAdapterEnvironment());
  const folder = mkdtempSync(join(tmpdir(), 'pleat-'));
  let [print, agrees] = [undefined, true];
  try {
    for (const [name, make] of Object.entries(casesAt(scale, folder))) {
      const { adapter, problem, first, cpu, gpu, chosen } = await measure(make(), runs);
      if (!print) console.log(`${describeMachine()}; adapter ${adapter}; scale ${scale}; milliseconds`);
      print ??= tablePrinter(['Kernel', '      CPU', 'GPU, first', '      GPU', 'CPU / GPU', 'auto takes']);
      const times = [cpu, first, gpu].map((milliseconds) => milliseconds.toFixed(1));
      print([name, ...times, (cpu / gpu).toPrecision(2), chosen.includes('[gpu]') ? 'GPU' : 'CPU']);
      if (problem) console.error(`${name}: ${problem}`);
      agrees &&= !problem;
    }
  } catch (error) {
    if (error.code !== '55000') throw error;
    console.error(error.message);
    return false;
  } finally {
    rmSync(folder, { recursive: true });
  }
  return agrees;
}
