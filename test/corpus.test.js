// The gate on SQLite's corpus: every failure must be one of the differences that docs/sql.md explains.
// `npm test` runs a file of each kind, and `npm run corpus` runs them all.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readLines } from '../bench/corpus/records.js';
import { pleat } from './support/fixtures.js';
import { sharedData } from './support/shared-data.js';

const RUNS_ALL = process.env.PLEAT_CORPUS === 'all';
const LEAST_PASS_RATE = 0.9999;
const MARKED = 'ungrouped columns, marked';

const isUngrouped = ({ report }) => /42803: the column \S+ must be in GROUP BY/.test(report);

const DIFFERENCES = {
  [MARKED]: (failure) => isUngrouped(failure) && failure.conditions.includes('strict column usage'),
  // The corpus gives PostgreSQL one reason to skip a record, even where there are two.
  'ungrouped columns, unmarked': (failure) => isUngrouped(failure) && failure.conditions.includes('skipif postgresql'),
  triggers: ({ report }) => /0A000: (CREATE|DROP) TRIGGER/.test(report),
  'an integer beside an average': ({ report }) =>
    /(COALESCE|CASE).*AVG/.test(report) && report.includes(' / ') && report.includes('the result differs'),
  'a value that does not fit its type': ({ path, report }) =>
    path.includes('evidence') && /Error (22P02|42804|22001)|- insert or replace/.test(report),
};

function sampleOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.test.gz'));
  const kindOf = (name) => /^(index|random)\/\w+/.exec(name)?.[0] ?? name;
  return [...new Map(names.sort().map((name) => [kindOf(name), join(folder, name)])).values()];
}

function failuresIn(output) {
  const files = new Map();
  return [...output.matchAll(/^FAIL (.*):(\d+)\n((?: .*\n)*)/gm)].map(([, path, line, report]) => {
    if (!files.has(path)) files.set(path, readLines(path));
    const before = files.get(path).slice(0, line - 1);
    return { path, line, report, conditions: before.slice(before.lastIndexOf('') + 1).join('\n') };
  });
}

test('the corpus passes, but for the known differences', { timeout: 3_600_000 }, async (context) => {
  const folder = sharedData(context, 'sqllogictest');
  const { stdout } = await pleat(['sqllogictest', ...(RUNS_ALL ? [folder] : sampleOf(folder))]);
  const [totals, passed, failed] = /(\d+) passed, (\d+) failed, \d+ skipped(?=\n$)/.exec(stdout);
  const failures = failuresIn(stdout);
  const kinds = failures.map((failure) => Object.keys(DIFFERENCES).find((kind) => DIFFERENCES[kind](failure)));
  const count = (kind) => kinds.filter((other) => other === kind).length;
  const rate = Number(passed) / (Number(passed) + Number(failed) - count(MARKED));
  const counts = Object.keys(DIFFERENCES).map((kind) => `${count(kind)} ${kind}`);
  console.log([totals, ...counts, `${(rate * 100).toFixed(4)}% pass, without the marked ones`].join('\n'));

  expect(failures).toHaveLength(Number(failed));
  expect(failures.filter((_, i) => !kinds[i])).toEqual([]);
  // The sample has every file of evidence/, and so more than its share of the differences.
  expect(rate).toBeGreaterThan(RUNS_ALL ? LEAST_PASS_RATE : 0.999);
});
