// What a program pays for the driver: starting, single rows, and a million objects in and out.
import { execFileSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import { describeMachine, median, tablePrinter, timed } from '../measure.js';
import { duckDbDriver, pleatDriver } from './drivers.js';

const ROWS = 1_000_000;
const CALLS = 5000;
const COLUMNS = 'name TEXT, score DOUBLE, active BOOLEAN';
const STARTS = [
  `const { connect } = await import('${new URL('../../dist/index.js', import.meta.url)}');
   console.log((await (await connect()).query('SELECT 42 AS n')).rows[0].n);`,
  `const { DuckDBInstance } = await import('@duckdb/node-api');
   const connection = await (await DuckDBInstance.create()).connect();
   console.log((await connection.runAndReadAll('SELECT 42 AS n')).getRowObjects()[0].n);`,
];

/** The keys are in no order, so that minima and maxima do not help. */
const keyOf = (i) => (i * 48_271) % 2_147_483_647;
const rowOf = (i) => ({ id: keyOf(i), name: `person ${i}`, score: i / 7, active: i % 3 === 0 });

function tasksFor(people) {
  const inserting = (key) => async (driver, run) => {
    const table = key ? 'keyed' : 'plain';
    const insert = await driver.prepare(`INSERT INTO ${table} VALUES (?, ?, ?, ?)`);
    const { milliseconds } = await timed(async () => {
      for (let i = 0; i < CALLS; i++) await insert(Object.values(rowOf(ROWS + run * CALLS + i)));
    });
    return { milliseconds, value: await driver.objects(`SELECT count(*)::INTEGER AS n, max(name) AS m FROM ${table}`) };
  };
  return {
    'start, ms': [
      1,
      (_, __, engine) =>
        timed(() => String(execFileSync(process.execPath, ['--input-type=module', '-e', STARTS[engine]]))),
    ],
    'objects in, ms': [
      1,
      async (driver) => {
        await driver.exec(`CREATE OR REPLACE TABLE plain (id INTEGER, ${COLUMNS})`);
        return { ...(await timed(() => driver.append('plain', people))), value: undefined };
      },
    ],
    'objects out, ms': [
      1,
      (driver) => timed(async () => (await driver.objects('FROM plain')).filter((_, i) => i % 9973 === 0)),
    ],
    'look-up, µs': [
      1000 / CALLS,
      async (driver, run) => {
        const find = await driver.prepare('SELECT name, score FROM keyed WHERE id = ?');
        return timed(async () => {
          const found = [];
          for (let i = 0; i < CALLS; i++) found.push(await find([keyOf(((run * CALLS + i) * 7919) % ROWS)]));
          return found;
        });
      },
    ],
    'insert, µs': [1000 / CALLS, inserting(false)],
    'keyed insert, µs': [1000 / CALLS, inserting(true)],
  };
}

/** Returns whether all answers agree. */
export async function runDriver({ runs }) {
  console.log(`${describeMachine()}; the median of ${runs} runs, after one that is not timed\n`);
  const people = Array.from({ length: ROWS }, (_, i) => rowOf(i));
  const drivers = [await pleatDriver(), await duckDbDriver()];
  for (const driver of drivers) {
    await driver.exec(`CREATE TABLE keyed (id INTEGER PRIMARY KEY, ${COLUMNS})`);
    await driver.append('keyed', people);
  }
  const print = tablePrinter(['', '    Pleat', '   DuckDB', 'ratio']);
  let agrees = true;
  for (const [name, [factor, task]] of Object.entries(tasksFor(people))) {
    const times = [[], []];
    for (let run = 0; run <= runs; run++) {
      const results = [await task(drivers[0], run, 0), await task(drivers[1], run, 1)];
      agrees &&= isDeepStrictEqual(results[0].value, results[1].value);
      if (run > 0) for (const [i, { milliseconds }] of results.entries()) times[i].push(milliseconds * factor);
    }
    const [ours, theirs] = times.map(median);
    print([name, ours.toFixed(1), theirs.toFixed(1), (theirs / ours).toFixed(1)]);
  }
  for (const driver of drivers) await driver.close();
  if (!agrees) console.log('The answers differ.');
  return agrees;
}
