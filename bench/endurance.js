// Memory over a long run of different small statements on one connection, whose tables keep their size.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { connect, PleatError } from '../dist/index.js';
import { describeMachine, tablePrinter } from './measure.js';
import { Random } from './random.js';

const ROWS = 1000;
const REPORTS = 10;
/** From the first report to the last. */
const MOST_GROWTH = 1.2;

const STATEMENTS = [
  (k, n) => `INSERT INTO t VALUES (${k}, ${n}, 'a label of row ${n}') ON CONFLICT (k) DO UPDATE SET v = excluded.v`,
  (k, n) => `UPDATE t SET label = 'changed at step ${n}' WHERE k = ${k}`,
  (k) => `DELETE FROM t WHERE k = ${k}`,
  (k, n) => `SELECT v + ${n}, upper(label) FROM t WHERE k = ${k}`,
  (k, n) => `SELECT v % 7, count(*) AS n${n} FROM t WHERE k < ${k} GROUP BY 1 ORDER BY 2 DESC LIMIT 3`,
  (k) => `SELECT count(*) FROM t a JOIN t b ON a.k = b.v % ${k + 1} WHERE a.k < 50`,
  (k, n) => `SELECT rank() OVER (ORDER BY v) FROM t WHERE k BETWEEN ${k} AND ${k + 9} AND label ~ '${n}|row'`,
  (k, n) => `CREATE OR REPLACE TABLE scratch AS SELECT ${n} AS c${n} FROM range(${k % 10})`,
  (k, n) => `SELECT CAST('no number ${n}' || range AS INTEGER) FROM range(${k + 1})`,
];

function expectBadCast(error) {
  if (!(error instanceof PleatError) || error.code !== '22P02') throw error;
}

/** Returns whether the memory stayed flat. */
export async function runEndurance({ statements }) {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const [db, random] = [await connect(), new Random(1)];
  await db.exec('CREATE TABLE t (k INTEGER PRIMARY KEY, v BIGINT, label TEXT)');
  console.log(`Megabytes in use on ${describeMachine()}\n`);
  const print = tablePrinter(['statements', 'database', 'JavaScript heap', 'process']);
  const sizes = [];
  for (let n = 1; n <= statements; n++) {
    await db.query(random.pick(STATEMENTS)(random.between(0, ROWS - 1), n)).catch(expectBadCast);
    if (n % Math.ceil(statements / REPORTS) !== 0) continue;
    collectGarbage();
    const { heapUsed, rss } = process.memoryUsage();
    sizes.push(rss);
    print([String(n), ...[db.memoryUsed, heapUsed, rss].map((bytes) => (bytes / 1e6).toFixed(2))]);
  }
  await db.close();
  return sizes.at(-1) <= MOST_GROWTH * sizes[0];
}
