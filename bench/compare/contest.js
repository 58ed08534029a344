// Several engines on one workload. They take turns at the whole list of queries, so that a change in the machine's speed hits all alike.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { firstDifference, geometricMean, median, tablePrinter } from '../measure.js';

const REFERENCE = 'DuckDB';
/** A peer that needs longer for a query is stopped, and started again without it. */
const PATIENCE = { 'sql.js': 20_000, AlaSQL: 20_000 };

class Contender {
  peakBytes = 0;
  setUp = [];

  constructor(name) {
    this.name = name;
    this.start();
  }

  start() {
    this.child = fork(new URL('child.js', import.meta.url), [this.name], { serialization: 'advanced' });
  }

  async ask(request) {
    this.child.send(request);
    const signal = PATIENCE[this.name] && AbortSignal.timeout(PATIENCE[this.name]);
    const [reply] = await once(this.child, 'message', { signal }).catch(() => []);
    this.peakBytes = Math.max(this.peakBytes, reply?.peakBytes ?? 0);
    if (reply) return reply;
    this.child.kill('SIGKILL');
    this.start();
    for (const step of this.setUp) await this.ask(step);
    return { error: 'too slow' };
  }
}

const shown = (number) => (number === undefined || Number.isNaN(number) ? '-' : number.toFixed(number < 1000 ? 1 : 0));

export class Contest {
  /** Those of Pleat. */
  faults = [];

  constructor(names) {
    this.contenders = names.map((name) => new Contender(name));
    this.reference = names.indexOf(REFERENCE);
    this.print = tablePrinter(['', ...names.flatMap((name) => [name.padStart(7), ' first']), 'ratio']);
  }

  /** `requestOf` gives an engine's request, or nothing if it cannot do this. */
  async load(title, requestOf) {
    const times = [];
    for (const contender of this.contenders) {
      const request = requestOf(contender.name);
      await contender.ask({ sql: 'SELECT 1' });
      const { milliseconds, error } = request ? await contender.ask(request) : {};
      if (error) this.complain(contender, title, error);
      if (request) contender.setUp.push(request);
      times.push(milliseconds);
    }
    this.print([title, ...times.flatMap((time) => ['', shown(time)]), (times[this.reference] / times[0]).toFixed(2)]);
  }

  /** Gives Pleat's warm time of each query. */
  async run(queries, runs) {
    const results = queries.map(() => this.contenders.map(() => ({ times: [] })));
    for (let run = 0; run <= runs; run++) {
      for (const [i, contender] of this.contenders.entries()) {
        for (const [q, { sql, check }] of queries.entries()) {
          const result = results[q][i];
          if (result.error) continue;
          // A new text each time, so that no plan is kept.
          const { milliseconds, rows, error } = await contender.ask({
            sql: `${sql}\n/* ${run} */`,
            wantsRows: run === 0 && !check,
          });
          if (run > 0) result.times.push(milliseconds);
          else
            Object.assign(result, {
              first: milliseconds,
              error,
              rows: check && !error ? (await contender.ask({ sql: check, wantsRows: true })).rows : rows,
            });
        }
      }
    }
    this.report(queries, results);
    return results.map(([{ times }]) => median(times));
  }

  report(queries, results) {
    const { contenders, reference } = this;
    const rows = results.map((row, q) =>
      row.flatMap(({ first, times, rows: answer = [], error }, i) => {
        const fault = error ?? firstDifference(row[reference].rows ?? [], answer);
        if (fault) this.complain(contenders[i], queries[q].name, fault);
        return fault ? [undefined, undefined] : [median(times), first];
      }),
    );
    const means = rows[0].map((_, i) => geometricMean(rows.map((row) => row[i])));
    for (const [q, row] of [...rows, means].entries())
      this.print([queries[q]?.name ?? 'geometric mean', ...row.map(shown), (row[2 * reference] / row[0]).toFixed(2)]);
    this.print(['peak MB', ...contenders.flatMap(({ peakBytes }) => [(peakBytes / 1e6).toFixed(0), ''])]);
    for (const [i, { name }] of contenders.entries()) {
      const ratios = rows.map((row) => row[2 * i] / row[0]).filter((ratio) => ratio > 0);
      if (i > 0)
        console.log(
          `Pleat is ${geometricMean(ratios).toFixed(2)} times as fast as ${name}, on the ${ratios.length} queries that both get right`,
        );
    }
  }

  complain({ name }, subject, fault) {
    const text = `${name}, ${subject}: ${fault.slice(0, 150)}`;
    if (name === 'Pleat' || name === REFERENCE) this.faults.push(text);
    console.log(`  ${text}`);
  }

  close() {
    for (const { child } of this.contenders) child.kill();
  }
}
