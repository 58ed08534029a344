// The paths that only many rows reach, against plain JavaScript.
import { expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { database, rowsOf } from './support/fixtures.js';

const THREADS = 'SET threads = 3; SET parallel_threshold = 0';

async function tableOf(db, rows, makers) {
  const columns = Object.fromEntries(
    Object.entries(makers).map(([name, make]) => [name, Array.from({ length: rows }, (_, i) => make(i))]),
  );
  await db.register('t', columns);
  return columns;
}

test.each([200, 60_000, 2 ** 32 - 1, 2 ** 42])('totals of values that span %d', async (span) => {
  // One thread takes the longest morsels.
  const [db, random] = [await database('SET threads = 1', { bigints: 'always' }), new Random(span % 1000)];
  const { high, low, holed } = await tableOf(db, 270_003, {
    high: (i) => 2 ** 40 + (i % 1000 ? span : 0),
    low: () => random.between(-span, 0),
    holed: () => (random.chance(0.2) ? null : random.between(0, span)),
  });
  const sum = (values) => values.reduce((total, value) => total + BigInt(value ?? 0), 0n);
  const totals = 'sum(high), sum(low), sum(holed), count(holed), min(low)';
  for (const [condition, keeps] of [
    ['true', () => true],
    ['low < -50', (_, i) => low[i] < -50],
  ]) {
    const [highs, lows, others] = [high, low, holed].map((values) => values.filter(keeps));
    expect(await rowsOf(db, `SELECT ${totals} FROM t WHERE ${condition}`)).toEqual([
      [
        ...[highs, lows, others].map(sum),
        BigInt(others.filter((value) => value !== null).length),
        BigInt(lows.reduce((a, b) => Math.min(a, b))),
      ],
    ]);
  }
});

test.each([THREADS, `${THREADS}; SET spill_threshold = 100000`])('quantiles under %s', async (settings) => {
  const [db, random] = [await database(settings), new Random(2)];
  const { g, ...columns } = await tableOf(db, 60_000, {
    g: () => Math.floor(random.next() ** 4 * 300),
    whole: () => (random.chance(0.1) ? null : random.pick([7, random.between(-(2 ** 40), 2 ** 40)])),
    float: () => (random.next() - 0.5) * 10 ** random.between(-5, 5),
  });
  for (const [name, values] of Object.entries(columns)) {
    const sql = `SELECT g, median(${name}), quantile_disc(${name}, 0.25) FROM t GROUP BY g`;
    for (const [key, median, quartile] of await rowsOf(db, sql)) {
      const sorted = values.filter((value, i) => g[i] === key && value !== null).sort((a, b) => a - b);
      const middle = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
      expect(Math.abs(median - middle)).toBeLessThanOrEqual(Math.abs(middle) * 1e-12);
      expect(quartile).toBe(sorted[Math.ceil(sorted.length / 4) - 1]);
    }
  }
});

test('threads share the passes of a sort, however skewed its keys are', async () => {
  const [db, random] = [await database(THREADS), new Random(3)];
  const { id, ...columns } = await tableOf(db, 200_000, {
    id: (i) => i,
    sparse: () => random.between(-(2 ** 50), 2 ** 50),
    skewed: () => (random.chance(0.9) ? 5 : random.between(0, 2 ** 20)),
    text: () => `https://a.long.shared.prefix/${random.between(0, 3)}/${random.between(0, 40_000)}`,
  });
  for (const [name, values] of Object.entries(columns)) {
    const expected = id.toSorted((a, b) => (values[a] > values[b] ? -1 : values[a] < values[b] ? 1 : a - b));
    expect((await rowsOf(db, `SELECT id FROM t ORDER BY ${name} DESC, id`)).join()).toBe(expected.join());
  }
});

test("a function fails only for the entries of a dictionary that the query's rows have", async () => {
  const db = await database();
  await tableOf(db, 30_000, { kind: (i) => i % 3, text: (i) => ['10', '200', 'none'][i % 3] });
  expect(await rowsOf(db, 'SELECT sum(length(repeat(text, trim(text)::INTEGER))) FROM t WHERE kind < 2')).toEqual([
    [10_000 * (20 + 600)],
  ]);
  await expect(db.query('SELECT sum(trim(text)::INTEGER) FROM t')).rejects.toMatchObject({ code: '22P02' });
});
