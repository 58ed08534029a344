import fc from 'fast-check';
import { expect, test } from 'vitest';
import { database, rowsOf } from './support/fixtures.js';

const LETTERS = ['a', 'b', 'B', '/', ' ', '\n', 'é', 'É', '語', '😀'];
const atom = fc.constantFrom(...LETTERS, '.', '[ab]', '[^/]', '[^é]', '\\w', '\\pL', '[à-語]');
const { pattern } = fc.letrec((tie) => ({
  pattern: fc.array(tie('term'), { maxLength: 4 }).map((terms) => terms.join('')),
  term: fc.oneof(
    { maxDepth: 3 },
    fc.tuple(atom, fc.constantFrom('', '', '*', '+', '?', '*?', '+?', '{1,2}')).map((parts) => parts.join('')),
    fc.constantFrom('^', '$', '\\b', '\\B'),
    fc
      .tuple(tie('pattern'), tie('pattern'), fc.constantFrom('', '*', '+', '?'))
      .map(([a, b, times]) => `(${a}|${b})${times}`),
  ),
}));

const quoted = (text) => `'${text}'`;

test('a constant pattern matches as one that varies by row does', async () => {
  const db = await database();
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(...LETTERS), maxLength: 16, size: 'max' }), {
    seed: 1,
    numRuns: 60,
  });
  await db.register('texts', { text: [...texts, null, 'ab'.repeat(3000)] });
  await fc.assert(
    fc.asyncProperty(pattern, pattern, fc.constantFrom('', 'i', 'g', 'gn', 'gi'), async (first, second, flags) => {
      const callsOf = (given) => `SELECT regexp_like(text, ${given}, '${flags}'), regexp_full_match(text, ${given}),
        regexp_extract(text, ${given}), regexp_extract(text, ${given}, 1), regexp_replace(text, ${given}, '<\\1\\\\\\&>', '${flags}') FROM texts`;
      const whole = quoted(`${first}(${second})`);
      expect(await rowsOf(db, callsOf(whole))).toEqual(await rowsOf(db, callsOf(`(${whole} || left(text, 0))`)));
    }),
    { seed: 2, numRuns: 100 },
  );
});

test('a pattern that invites backtracking still ends', async () => {
  const db = await database("CREATE TABLE t AS SELECT repeat('a', range * 500) AS text FROM range(20)");
  expect(await rowsOf(db, "SELECT count(*) FROM t WHERE text ~ '(a*)*(a|aa)+b'")).toEqual([[0]]);
});
