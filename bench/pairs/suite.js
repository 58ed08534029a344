// Join-project beside native DuckDB and Pleat's own hash join, on all threads, with answers checked.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDuckDb, openPleat } from '../engines.js';
import { describeMachine, firstDifference, geometricMean, median, tablePrinter, timed } from '../measure.js';
import { dataSets } from './cases.js';

/** A run this slow is not repeated. */
const LONG_MILLISECONDS = 3000;
/** Telling 10% apart takes so many times more runs. */
const CLOSE_RACE = 3;
/** Pleat's other ways are stopped once they have clearly lost. */
const patienceFor = (milliseconds) => Math.ceil(10 * milliseconds + 200);

async function load(engines, { rows, type }) {
  const folder = mkdtempSync(join(tmpdir(), 'pleat-'));
  const path = join(folder, 'rows.tsv');
  writeFileSync(
    path,
    rows()
      .map((row) => `${row.join('\t')}\n`)
      .join(''),
  );
  for (const engine of engines)
    await engine.run(
      `CREATE OR REPLACE TABLE t (k ${type}, v ${type}); COPY t FROM '${path}' (DELIMITER '\t', HEADER false)`,
    );
  rmSync(folder, { recursive: true });
}

/** The contenders take turns. The first turn counts only for those that are too slow for more. */
async function measure(contenders, sql, runs) {
  const results = contenders.map(() => ({ times: [] }));
  for (let run = 0; run <= runs; run++) {
    // Whoever follows another engine finds the caches cold, so the first two swap places.
    const turns = [...contenders.entries()];
    if (run % 2 === 1) turns.unshift(...turns.splice(1, 1));
    for (const [i, { engine, setUp }] of turns) {
      const result = results[i];
      if (result.isStopped || result.first > LONG_MILLISECONDS) continue;
      if (setUp) await engine.run(`RESET join_project; RESET pair_kernel; ${setUp}`);
      const signal = setUp && i > 0 && run === 0 ? AbortSignal.timeout(patienceFor(results[0].first)) : undefined;
      const stopped = (error) => (signal?.aborted ? undefined : Promise.reject(error));
      const { value: makeRows, milliseconds } = await timed(() => engine.run(sql, { signal }).catch(stopped));
      if (run > 0) result.times.push(milliseconds);
      else Object.assign(result, { first: milliseconds, isStopped: !makeRows, rows: await makeRows?.() });
    }
  }
  return results.map(({ times, first, ...result }) => ({
    ...result,
    milliseconds: times.length > 0 ? median(times) : first,
  }));
}

/** Returns whether all answers agree. */
export async function runPairs(folder, { runs, only, kernels }) {
  const [pleat, duckDb] = [await openPleat(), await openDuckDb()];
  const setting = (name, value) => ({ label: `Pleat ${value}`, engine: pleat, setUp: `SET ${name} = '${value}'` });
  const contenders = kernels
    ? ['auto', 'sparse', 'bitmap', 'batmap'].map((kernel) => setting('pair_kernel', kernel))
    : [setting('join_project', 'auto'), setting('join_project', 'off'), { label: '   DuckDB', engine: duckDb }];
  console.log(`Pairs on ${describeMachine()}; milliseconds, the median of ${runs} runs\n`);
  const print = tablePrinter(['data', '         query', ...contenders.map(({ label }) => label), '       ratio']);
  const ratios = new Map();
  const differences = [];
  for (const set of dataSets(folder)) {
    const isWanted = (kind) => !only || only.some((word) => `${set.name} ${kind}`.includes(word));
    const queries = Object.entries(set.queries).filter(([kind]) => isWanted(kind));
    if (queries.length === 0 || (kernels && set.isPlain)) continue;
    await load(kernels ? [pleat] : [pleat, duckDb], set);
    for (const [kind, sql] of queries) {
      const results = await measure(contenders, sql, set.isPlain ? runs * CLOSE_RACE : runs);
      const rival = results.at(set.isPlain ? 1 : -1);
      const ratio = rival.milliseconds / results[0].milliseconds;
      const times = results.map(({ milliseconds, isStopped }) => (isStopped ? '>' : '') + milliseconds.toFixed(1));
      print([set.name, kind, ...times, ratio.toFixed(2) + (set.isPlain ? ' (off)' : '')]);
      if (!set.isPlain) ratios.set(kind, [...(ratios.get(kind) ?? []), ratio]);
      for (const [i, { rows }] of results.entries()) {
        const difference = rows && firstDifference(results[0].rows, rows);
        if (difference) differences.push(`${set.name} ${kind}, ${contenders[i].label.trim()}: ${difference}`);
      }
    }
  }
  console.log();
  if (!kernels)
    for (const [kind, list] of ratios)
      console.log(`${kind}: ${geometricMean(list).toFixed(1)} times as fast as DuckDB`);
  console.log(differences.length === 0 ? 'All answers agree.' : `Answers differ:\n${differences.join('\n')}`);
  for (const engine of [pleat, duckDb]) await engine.close();
  return differences.length === 0;
}
