// Pleat beside its peers, each on all the cores that it can use: TPC-H at three scales, and web logs at two sizes.
import { connect } from '../../dist/index.js';
import { describeMachine, geometricMean, median, timed } from '../measure.js';
import { cachedTables } from '../tpch/files.js';
import { tpchQueries } from '../tpch/queries.js';
import { loadStatements } from '../tpch/schema.js';
import { measureBandwidth } from './bandwidth.js';
import { Contest } from './contest.js';
import { cachedLogs, LOG_TABLES, logQueries } from './logs.js';

const COLUMNAR = ['Pleat', 'DuckDB', 'DuckDB-wasm'];
const SMALL = ['sql.js', 'AlaSQL'];

async function tpch(contest, scale, { runs, pick }) {
  const sql = loadStatements(cachedTables(scale)).join(';');
  await contest.load('load CSV', () => ({ sql }));
  return contest.run(pick(tpchQueries(scale)), runs);
}

async function logs(contest, rows, { runs, pick }) {
  const pathOf = await cachedLogs(rows);
  const tables = Object.entries(LOG_TABLES);
  const loading = (extension, options = '') => ({
    sql: tables
      .map(
        ([name, definition]) =>
          `CREATE OR REPLACE TABLE ${name} (${definition}); COPY ${name} FROM '${pathOf(name, extension)}' ${options}`,
      )
      .join(';'),
  });
  // DuckDB-wasm would fetch its Parquet reader from the network.
  await contest.load('load Parquet', (name) => (['Pleat', 'DuckDB'].includes(name) ? loading('parquet') : undefined));
  await contest.load('load CSV', (name) => (COLUMNAR.includes(name) ? loading('csv', '(HEADER true)') : undefined));
  if (contest.contenders.some(({ name }) => SMALL.includes(name))) {
    const db = await connect();
    const given = [];
    for (const [name, definition] of tables)
      given.push({ name, definition, rows: (await db.query(`FROM '${pathOf(name, 'parquet')}'`)).arrays() });
    await db.close();
    await contest.load('load rows', (name) => (SMALL.includes(name) ? { tables: given } : undefined));
  }
  return contest.run(pick(logQueries(rows)), runs);
}

/** DuckDB-wasm cannot hold scale 10. */
export const WORKLOADS = {
  'tpch-0.1': [COLUMNAR, tpch, 0.1],
  'tpch-1': [COLUMNAR, tpch, 1],
  'tpch-10': [COLUMNAR.slice(0, 2), tpch, 10],
  'logs-small': [[...COLUMNAR, ...SMALL], logs, 50_000],
  'logs-tenth': [COLUMNAR, logs, 500_000],
  logs: [COLUMNAR, logs, 5_000_000],
};
const TENFOLDS = [
  ['tpch-0.1', 'tpch-1'],
  ['tpch-1', 'tpch-10'],
  ['logs-tenth', 'logs'],
];

/** The columns are far larger than any cache, and their widths are known. */
async function compareScans(runs) {
  const rows = 100_000_000;
  const db = await connect();
  await db.exec(
    `CREATE TABLE t AS SELECT range * 7919 % 251 AS one, range * 48271 % 2147483647 AS four FROM range(${rows})`,
  );
  console.log(`\nThe machine reads ${((await measureBandwidth()) / 1e9).toFixed(1)} GB/s`);
  for (const [sql, width] of [
    ['SELECT count(*) FROM t WHERE one = 7', 1],
    ['SELECT count(*) FROM t WHERE four BETWEEN 1000000 AND 2000000', 4],
    ['SELECT sum(four) FROM t', 4],
  ]) {
    const times = [];
    for (let run = 0; run <= runs; run++) times.push((await timed(() => db.query(sql))).milliseconds);
    console.log(`${((rows * width) / median(times.slice(1)) / 1e6).toFixed(1)} GB/s: ${sql}`);
  }
  await db.close();
}

/** Returns whether Pleat's answers agree with DuckDB's. */
export async function runComparison({ only = [...Object.keys(WORKLOADS), 'scans'], native, queries, runs }) {
  console.log(
    `${describeMachine()}; milliseconds: the median of ${runs} warm runs, and the first; the ratio is DuckDB's over Pleat's`,
  );
  const pick = (all) => all.filter(({ name }) => !queries || queries.some((part) => name.includes(part)));
  const [means, faults] = [{}, []];
  for (const [name, [engines, run, size]] of Object.entries(WORKLOADS).filter(([title]) => only.includes(title))) {
    console.log(`\n${name}`);
    const contest = new Contest(native ? engines.slice(0, 2) : engines);
    means[name] = geometricMean(await run(contest, size, { runs, pick }).finally(() => contest.close()));
    faults.push(...contest.faults);
  }
  for (const [small, large] of TENFOLDS.filter((pair) => pair.every((name) => name in means)))
    console.log(`${large} takes Pleat ${(means[large] / means[small]).toFixed(1)} times as long as ${small}`);
  if (only.includes('scans')) await compareScans(runs);
  console.log(faults.length === 0 ? "Pleat's answers agree with DuckDB's." : `Faults:\n${faults.join('\n')}`);
  return faults.length === 0;
}
