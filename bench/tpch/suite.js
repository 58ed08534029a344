// TPC-H on Pleat, native DuckDB and DuckDB-wasm: the same files and queries, in turn, with answers checked.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { openDuckDb, openDuckDbWasm, openPleat } from '../engines.js';
import { describeMachine, firstDifference, geometricMean, median, tablePrinter, timed } from '../measure.js';
import { drawConstants } from './constants.js';
import { cachedTables } from './files.js';
import { tpchQueries } from './queries.js';
import { loadStatements, TABLES } from './schema.js';

function chooseQueries({ scale, constants, queries: folder, only }) {
  const all = folder
    ? readdirSync(folder)
        .filter((name) => name.endsWith('.sql'))
        .map((name) => ({ name: basename(name, '.sql'), sql: readFileSync(join(folder, name), 'utf8') }))
    : tpchQueries(scale, constants === undefined ? undefined : drawConstants(constants));
  return all.filter(({ name }) => !only || only.includes(name));
}

/**
 * For each query and contender, the rows and the median time. The contenders take turns at the whole list, so that
 * a change in the machine's speed hits all alike and no query finds its data in the cache. The first turn is not timed.
 */
async function measure(contenders, queries, runs) {
  const results = queries.map(() => contenders.map(() => ({ times: [] })));
  for (let run = 0; run <= runs; run++) {
    for (const [i, { engine, threads }] of contenders.entries()) {
      if (threads) await engine.run(`SET threads = ${threads}`);
      for (const [query, { sql }] of queries.entries()) {
        const { value: makeRows, milliseconds } = await timed(() => engine.run(sql));
        if (run === 0) results[query][i].rows = await makeRows();
        else results[query][i].times.push(milliseconds);
      }
    }
  }
  return results.map((row) => row.map(({ rows, times }) => ({ rows, milliseconds: median(times) })));
}

/** Returns whether all answers agree. */
export async function runTpch(options) {
  const { scale, threads, runs } = options;
  const pathOf = cachedTables(scale);
  const engines = [await openPleat(), await openDuckDb(), await openDuckDbWasm()];
  const [pleat, duckDb, wasm] = engines;
  console.log(`TPC-H at scale ${scale} on ${describeMachine()}; milliseconds, the median of ${runs} runs\n`);
  for (const engine of engines) {
    if (engine !== wasm) await engine.run(`SET threads = ${threads}`);
    const { milliseconds } = await timed(() => engine.run(loadStatements(pathOf).join(';')));
    console.log(`${engine.name} loads the files in ${milliseconds.toFixed(0)} ms`);
  }
  const textBytes = Object.keys(TABLES).reduce((sum, table) => sum + statSync(pathOf(table)).size, 0);
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
  console.log(`Pleat holds ${megabytes(textBytes)} of text in ${megabytes(pleat.memoryUsed())}\n`);

  const contenders = [pleat, duckDb].flatMap((engine) => [1, threads].map((count) => ({ engine, threads: count })));
  contenders.push({ engine: wasm });
  const labels = contenders.map(({ engine, threads = 1 }) => `${engine.name} x${threads}`);
  const print = tablePrinter(['query', ...labels]);
  const times = contenders.map(() => []);
  const differences = [];
  const queries = chooseQueries(options);
  for (const [query, results] of (await measure(contenders, queries, runs)).entries()) {
    const { name } = queries[query];
    const reference = results[contenders.findIndex(({ engine }) => engine === duckDb)].rows;
    for (const [i, { rows, milliseconds }] of results.entries()) {
      times[i].push(milliseconds);
      const difference = firstDifference(reference, rows);
      if (difference) differences.push(`${name} on ${labels[i]}: ${difference}`);
    }
    print([name, ...results.map(({ milliseconds }) => milliseconds.toFixed(1))]);
  }
  const means = times.map(geometricMean);
  print(['geomean', ...means.map((mean) => mean.toFixed(1))]);

  console.log();
  const compare = (a, b) =>
    console.log(`${labels[a]} is ${(means[b] / means[a]).toFixed(2)} times as fast as ${labels[b]}`);
  compare(0, 4);
  compare(0, 2);
  compare(1, 3);
  compare(1, 0);
  compare(3, 2);
  console.log(differences.length === 0 ? 'All answers agree.' : `Answers differ:\n${differences.join('\n')}`);
  for (const engine of engines) await engine.close();
  return differences.length === 0;
}
