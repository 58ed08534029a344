// Random queries, answered by DuckDB and by Pleat under every setting. PLEAT_SEEDS=1000 runs longer.
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../bench/random.js';
import { asTexts, openReference } from './support/duckdb.js';
import { database, rowsOf } from './support/fixtures.js';
import { RandomAnalytics } from './support/random-analytics.js';
import { RandomSql } from './support/random-sql.js';
import { runnableSettings, setStatements } from './support/settings-matrix.js';

const SEEDS = Array.from({ length: Number(process.env.PLEAT_SEEDS ?? 24) }, (_, seed) => seed);
const QUERIES_PER_SEED = 30;
/** Longer queries mostly give no rows, and take long to find that out. */
const LONGEST_QUERY = 2500;

test.each(SEEDS)('random queries agree for seed %i', async (seed) => {
  const generator = new (seed % 2 === 0 ? RandomSql : RandomAnalytics)(new Random(seed));
  const setUp = generator.setUp().join(';');
  const reference = await openReference();
  onTestFinished(reference.close);
  await reference.exec(setUp);
  const engines = [];
  for (const [name, settings] of await runnableSettings())
    engines.push([name, await database(setStatements(settings) + setUp, { decimals: 'string' })]);

  let compared = 0;
  for (let i = 0; i < QUERIES_PER_SEED; i++) {
    const sql = generator.query();
    if (sql.length > LONGEST_QUERY) continue;
    // Where DuckDB refuses a query, the settings must still agree with each other.
    let expected = await reference.texts(sql).catch(() => undefined);
    compared += Number(expected !== undefined);
    for (const [name, db] of engines) {
      const actual = asTexts(await rowsOf(db, sql));
      expect(actual, `${name}: ${sql}`).toEqual((expected ??= actual));
    }
  }
  expect(compared).toBeGreaterThan(0);
});
