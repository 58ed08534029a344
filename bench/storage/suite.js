// Database files, and queries under a memory limit. Each step runs in a new process on each engine's own file.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeMachine, firstDifference, tablePrinter } from '../measure.js';
import { cachedTables } from '../tpch/files.js';
import { tpchQueries } from '../tpch/queries.js';
import { loadStatements } from '../tpch/schema.js';

const ENGINES = ['Pleat', 'DuckDB'];
const megabytes = (bytes) => (bytes / 1e6).toFixed(0);

class Comparison {
  agrees = true;
  print = tablePrinter(['', 'limit', 'Pleat s', 'DuckDB s', 'ratio', 'Pleat MB', 'DuckDB MB']);

  constructor(folder) {
    this.paths = ENGINES.map((engine) => join(folder, `data.${engine.toLowerCase()}`));
  }

  async step(title, limit, statements, { checks = true } = {}) {
    const runs = [];
    for (const [i, engine] of ENGINES.entries()) {
      const child = fork(new URL('child.js', import.meta.url), { serialization: 'advanced' });
      child.send({ engine, path: this.paths[i], limit, statements });
      runs.push((await once(child, 'message'))[0]);
      await once(child, 'exit');
    }
    const seconds = runs.map(({ results }) => results.reduce((sum, { milliseconds }) => sum + milliseconds, 0) / 1000);
    const times = [...seconds, seconds[1] / seconds[0]].map((number) =>
      Number.isNaN(number) ? 'failed' : number.toFixed(2),
    );
    this.print([title, limit, ...times, ...runs.map(({ peakBytes }) => megabytes(peakBytes))]);
    for (const [i, ours] of runs[0].results.entries()) {
      const theirs = runs[1].results[i];
      if (theirs.error) console.log(`  DuckDB, statement ${i + 1}: ${theirs.error}`);
      const fault = ours.error ?? (checks && theirs.rows && firstDifference(theirs.rows, ours.rows));
      if (fault) console.log(`  Pleat, statement ${i + 1}: ${fault}`);
      this.agrees &&= !fault;
    }
  }

  async load(limit, statements) {
    await this.step('load', limit, [...statements, 'CHECKPOINT'], { checks: false });
    const [ours, theirs] = this.paths.map((path) => statSync(path).size);
    this.print(['file', '', '', '', (ours / theirs).toFixed(2), megabytes(ours), megabytes(theirs)]);
  }
}

/** One to one below 2^31, and far from dense or sorted. */
const scrambled = (factor) => `(range * ${factor} % 2147483648) * 4001`;

export const STORAGE_PARTS = {
  async keys(comparison) {
    const table = (name, order) =>
      `CREATE TABLE ${name} AS SELECT ${scrambled(1103515245)} AS k, range % 1000 AS v FROM (SELECT ${order} AS range FROM range(20000000))`;
    await comparison.load('200MB', [table('a', 'range'), table('b', '19999999 - range')]);
    await comparison.step('grouping', '200MB', [
      'SELECT count(*), sum(n), max(total) FROM (SELECT k, count(*) AS n, sum(v) AS total FROM a GROUP BY k)',
    ]);
    await comparison.step('join', '200MB', ['SELECT count(*), sum(a.v * b.v) FROM a JOIN b USING (k)']);
    await comparison.step('sort', '200MB', ['CREATE TABLE sorted AS SELECT k, v FROM a ORDER BY k'], { checks: false });
    await comparison.step(
      'sorted rows',
      '200MB',
      [0, 9_999_999, 19_999_990].map((offset) => `FROM sorted LIMIT 10 OFFSET ${offset}`),
    );
  },

  async tpch(comparison) {
    await comparison.load('256MB', loadStatements(cachedTables(1)));
    await comparison.step(
      '22 queries',
      '256MB',
      tpchQueries(1).map(({ sql }) => sql),
    );
  },

  async large(comparison) {
    const columns = Array.from(
      { length: 8 },
      (_, i) => `(range * ${1103515245 + 2e6 * i} % 2147483647) * 4294967291 AS c${i}`,
    );
    await comparison.load('1GB', [
      `CREATE TABLE t AS SELECT range % 100 AS kind, ${columns.join()} FROM range(75000000)`,
    ]);
    await comparison.step('all columns', '1GB', [
      `SELECT kind, count(*), ${columns.map((_, i) => `max(c${i}) % 1000003`).join()} FROM t GROUP BY 1 ORDER BY 1`,
    ]);
  },
};

/** Returns whether all answers agree. */
export async function runStorage({ only = Object.keys(STORAGE_PARTS) }) {
  console.log(`${describeMachine()}; one run of each; MB are the peak of the process, or the size of the file`);
  let agrees = true;
  for (const part of only) {
    console.log(`\n${part}`);
    const folder = mkdtempSync(join(tmpdir(), 'pleat-bench-'));
    const comparison = new Comparison(folder);
    await STORAGE_PARTS[part](comparison).finally(() => rmSync(folder, { recursive: true }));
    agrees &&= comparison.agrees;
  }
  return agrees;
}
