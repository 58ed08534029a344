// Temporal aggregation beside the thesis's program and native DuckDB, on all threads, with answers checked.
import { openDuckDb, openPleat } from '../engines.js';
import { describeMachine, firstDifference, median, tablePrinter, timed } from '../measure.js';
import { loadEmployees, loadSynth } from './data.js';
import { reducePlainly } from './thesis-program.js';

/** A run this slow is not repeated. */
const LONG_MILLISECONDS = 3000;
/** The thesis's prefix sums lose digits. */
const TOLERANCE = 1e-7;

/** The actions take turns. The first turn counts only for those that are too slow for more. */
async function race(actions, runs) {
  const results = actions.map(() => ({ times: [] }));
  for (let run = 0; run <= runs; run++) {
    for (const [i, action] of actions.entries()) {
      if (results[i].times[0] > LONG_MILLISECONDS) continue;
      const { value, milliseconds } = await timed(action);
      results[i].value = value;
      results[i].times.push(milliseconds);
    }
  }
  return results.map(({ value, times }) => ({ value, milliseconds: median(times.slice(Math.sign(times.length - 1))) }));
}

const rowsOf = async (engine, sql) => (await engine.run(sql))();
const count = (number) => number.toLocaleString('en-US');

function reduction(goal, { aggregates = 'avg(v)', keys = '' } = {}) {
  return `SELECT period_error, ${aggregates} FROM t GROUP BY ${keys && `${keys}, `}PERIOD(s, e) REDUCE TO ${goal}`;
}

/** Gives the figures of EXPLAIN ANALYZE, which runs the whole query. */
async function analyze(pleat, sql) {
  const plan = (await rowsOf(pleat, `EXPLAIN ANALYZE ${sql}`)).join('\n');
  const [, rows, method, error, peak] = /ITA rows=(\d+) .*method=(\S+) total error=(\S+) peak nodes=(\d+)/.exec(plan);
  return { rows: Number(rows), method, error: Number(error), peak: Number(peak) };
}

/** Makes the table the first rows of its own ITA, as the thesis does for its experiments. */
function keepInstants(pleat, rows) {
  return pleat.run(`CREATE OR REPLACE TABLE t AS SELECT period_start AS s, period_end AS e, avg(v) AS v, avg(w) AS w
    FROM t GROUP BY PERIOD(s, e) ORDER BY s LIMIT ${rows}`);
}

async function besideThesis({ pleat, folder, runs, faults }) {
  const print = tablePrinter(['5,000 rows to 200', 'method', 'Pleat', '  thesis', 'ratio']);
  for (const [name, load, aggregates] of [
    ['SYNTH', () => loadSynth([pleat], 5000), 'avg(v)'],
    ['SYNTH, two values', () => loadSynth([pleat], 5000), 'avg(v), avg(w)'],
    ['employees', () => loadEmployees([pleat], folder).then(() => keepInstants(pleat, 5000)), 'avg(v)'],
  ]) {
    await load();
    const instants = await rowsOf(
      pleat,
      `SELECT period_start, period_end, ${aggregates} FROM t GROUP BY PERIOD(s, e) ORDER BY 1`,
    );
    const rows = instants.map(([start, end, ...values], i) => ({
      duration: end - start,
      values,
      afterGap: start !== instants[i - 1]?.[1],
    }));
    const [own, plain] = await race(
      [() => analyze(pleat, reduction('200 ROWS', { aggregates })), () => reducePlainly(rows, 200)],
      runs,
    );
    print([
      name,
      own.value.method,
      ...[own.milliseconds, plain.milliseconds, plain.milliseconds / own.milliseconds].map((figure) =>
        figure.toFixed(1),
      ),
    ]);
    if (!(Math.abs(own.value.error / plain.value.error - 1) < TOLERANCE))
      faults.push(`${name}: an error of ${own.value.error} instead of ${plain.value.error}`);
  }
}

async function graphSize({ pleat, folder }) {
  const [n, c] = [1000, 100];
  const print = tablePrinter(['1,000 rows to 100', 'peak nodes', 'of the matrix']);
  for (const [name, load] of [
    ['SYNTH', () => loadSynth([pleat], n)],
    ['employees', () => loadEmployees([pleat], folder).then(() => keepInstants(pleat, n))],
  ]) {
    await load();
    const { peak } = await analyze(pleat, reduction(`${c} ROWS`));
    print([name, count(peak), `${((100 * peak) / ((n - c + 1) * c)).toFixed(1)}%`]);
  }
  print(['thesis, SYNTH', '12,261', '13.6%']);
}

async function exactAndApproximate({ pleat, folder, runs, faults }) {
  const print = tablePrinter(['data', '  ITA rows', '      to', 'method', '   exact', 'approximate', 'more error']);
  const synth = (rows, options) => () => loadSynth([pleat], rows, options);
  const employees = () => loadEmployees([pleat], folder);
  const times = [];
  for (const [name, load, size, options] of [
    ['SYNTH', synth(50_000), 100],
    ['SYNTH', synth(500_000), 100],
    ['SYNTH', synth(5000), 200],
    ['SYNTH', synth(5000), 2500],
    ['SYNTH, two values', synth(20_000), 100, { aggregates: 'avg(v), avg(w)' }],
    ['SYNTH, wandering', synth(50_000, { wandering: true }), 100],
    ['employees', employees, 20],
    ['employees', employees, 200],
    ['  by department', employees, 500, { keys: 'w' }],
    ['  by employee', employees, 30_000, { keys: 'k' }],
  ]) {
    await load();
    const actions = ['', ' APPROXIMATE'].map((how) => () => analyze(pleat, reduction(`${size} ROWS${how}`, options)));
    const [exact, greedy] = await race(actions, runs);
    const excess = greedy.value.error / exact.value.error - 1;
    print([
      name,
      count(exact.value.rows),
      count(size),
      exact.value.method,
      exact.milliseconds.toFixed(1),
      greedy.milliseconds.toFixed(1),
      `${(100 * excess).toFixed(2)}%`,
    ]);
    if (!(excess > -TOLERANCE)) faults.push(`${name}: APPROXIMATE has less error than the optimum`);
    times.push(exact.milliseconds);
  }
  await synth(5_000_000)();
  const [large] = await race([() => analyze(pleat, reduction('1000 ROWS APPROXIMATE'))], runs);
  print(['SYNTH', count(large.value.rows), '1,000', '', '', large.milliseconds.toFixed(1)]);
  console.log(`Ten times the rows take ${(times[1] / times[0]).toFixed(1)} times as long.`);
}

/** Leaving out the times at which nothing changes is the cheapest way to join equal neighbours. */
function unionAndWindow(key) {
  const keys = key && `${key}, `;
  return `SELECT t AS period_start, lead(t) OVER w AS period_end, sum(dv) OVER w AS total, sum(dn) OVER w AS n
    FROM (SELECT ${keys}t, sum(dv) AS dv, sum(dn) AS dn
      FROM (SELECT ${keys}s AS t, v AS dv, 1 AS dn FROM t UNION ALL SELECT ${keys}e, -v, -1 FROM t)
      GROUP BY ALL HAVING sum(dv) <> 0 OR sum(dn) <> 0)
    WINDOW w AS (${key && `PARTITION BY ${key} `}ORDER BY t ROWS UNBOUNDED PRECEDING) QUALIFY n > 0`;
}

async function besideDuckDb({ pleat, folder, runs, faults }) {
  const duckDb = await openDuckDb();
  const engines = [pleat, duckDb];
  const print = tablePrinter(['ITA of 3 million', '    result', '  Pleat', ' DuckDB', 'ratio']);
  const checksum = (sql) => `SELECT count(*), sum(period_start), sum(period_end), sum(total), sum(n) FROM (${sql})`;
  for (const [name, load, key] of [
    ['SYNTH', () => loadSynth(engines, 3_000_000), ''],
    ['SYNTH, overlapping', () => loadSynth(engines, 3_000_000, { overlapping: true }), ''],
    ['employees', () => loadEmployees(engines, folder, 32), ''],
    ['  by department', () => {}, 'w'],
    ['  by employee', () => {}, 'k'],
  ]) {
    await load();
    const sweep = `SELECT period_start, period_end, sum(v) AS total, count(*) AS n FROM t GROUP BY ${key && `${key}, `}PERIOD(s, e)`;
    const [own, peer] = await race(
      [() => rowsOf(pleat, checksum(sweep)), () => rowsOf(duckDb, checksum(unionAndWindow(key)))],
      runs,
    );
    print([
      name,
      count(own.value[0][0]),
      ...[own.milliseconds, peer.milliseconds, peer.milliseconds / own.milliseconds].map((figure) => figure.toFixed(1)),
    ]);
    const difference = firstDifference(peer.value, own.value);
    if (difference) faults.push(`${name}: ${difference}`);
  }
  duckDb.close();
}

export const PARTS = { thesis: besideThesis, graph: graphSize, reduce: exactAndApproximate, instants: besideDuckDb };

/** Returns whether all answers agree. */
export async function runTemporal(folder, { runs, only = Object.keys(PARTS) }) {
  const context = { pleat: await openPleat(), folder, runs, faults: [] };
  console.log(`Temporal aggregation on ${describeMachine()}; milliseconds, the median of ${runs} runs\n`);
  for (const name of only) {
    await PARTS[name](context);
    console.log();
  }
  console.log(context.faults.length === 0 ? 'All answers agree.' : `Answers differ:\n${context.faults.join('\n')}`);
  await context.pleat.close();
  return context.faults.length === 0;
}
