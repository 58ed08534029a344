// SQLite's corpus on Pleat and native DuckDB: many small statements, each from its text to rows in JavaScript.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openDuckDb, openPleat } from '../engines.js';
import { describeMachine, firstDifference, tablePrinter } from '../measure.js';
import { statementsOf } from './records.js';

/** Without these DuckDB gives other answers than the corpus expects.  Pleat too runs these on one thread. */
const DUCKDB_SETTINGS = 'SET integer_division = true; SET ieee_floating_point_ops = false; SET threads = 1';

/** For each statement its time, and its rows unless it failed. */
async function runAll(engine, statements) {
  const outcomes = [];
  for (const sql of statements) {
    const started = performance.now();
    const rows = await engine
      .run(sql)
      .then((makeRows) => makeRows())
      .catch(() => undefined);
    outcomes.push({ rows, milliseconds: performance.now() - started });
  }
  await engine.close();
  return outcomes;
}

/** The corpus compares numbers to three decimals. */
function comparable(rows) {
  const rounded = rows.map((row) => row.map((value) => (typeof value === 'number' ? +value.toFixed(3) + 0 : value)));
  return rounded.map((row) => [JSON.stringify(row)]).sort();
}

async function runFile(path, totals) {
  const statements = statementsOf(path);
  const ours = await runAll(await openPleat(), statements);
  const duckDb = await openDuckDb();
  await duckDb.run(DUCKDB_SETTINGS);
  const theirs = await runAll(duckDb, statements);
  for (const [i, sql] of statements.entries()) {
    const [a, b] = [ours[i], theirs[i]];
    totals.pleatRefused += Number(!a.rows);
    totals.duckDbRefused += Number(!b.rows);
    if (!a.rows || !b.rows) continue;
    totals.count++;
    totals.pleat += a.milliseconds;
    totals.duckDb += b.milliseconds;
    if (/^\s*select/i.test(sql) && firstDifference(comparable(a.rows), comparable(b.rows))) totals.differing++;
  }
}

function chooseFiles(folder, every) {
  const groups = new Map();
  for (const name of readdirSync(folder, { recursive: true }).sort()) {
    if (!/\.test(\.gz)?$/.test(name)) continue;
    const group = /^(random\/)?[a-z]+/.exec(name)?.[0] ?? 'other';
    groups.set(group, [...(groups.get(group) ?? []), join(folder, name)]);
  }
  return [...groups].map(([group, paths]) => [group, paths.filter((_, i) => i % every === 0)]);
}

export async function runCorpus(folder, { every }) {
  console.log(`The corpus, one file in ${every} of each kind, on ${describeMachine()}; only what both engines run\n`);
  const print = tablePrinter(['files', 'statements', 'Pleat a second', 'DuckDB a second', 'ratio']);
  const none = () => ({ count: 0, pleat: 0, duckDb: 0, pleatRefused: 0, duckDbRefused: 0, differing: 0 });
  const report = (name, { count, pleat, duckDb }) => {
    const rates = [pleat, duckDb].map((milliseconds) => ((count / milliseconds) * 1000).toFixed(0));
    print([name, String(count), ...rates, (duckDb / pleat).toFixed(2)]);
  };
  const all = none();
  for (const [group, paths] of chooseFiles(folder, every)) {
    const totals = none();
    for (const path of paths) await runFile(path, totals);
    report(group, totals);
    for (const key of Object.keys(all)) all[key] += totals[key];
  }
  report('all', all);
  console.log(`\nPleat refuses ${all.pleatRefused} statements and DuckDB ${all.duckDbRefused}.`);
  console.log(`${all.differing} answers differ; \`npm run corpus\` checks Pleat's against the corpus's own.`);
}
