// Kernels against plain JavaScript, on seeded random input.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { database, rowsOf } from './support/fixtures.js';

const check = (property, numRuns = 60) => fc.assert(property, { seed: 1, numRuns });
const rows = (...columns) => fc.array(fc.tuple(...columns), { minLength: 1, maxLength: 200, size: 'max' });
const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength, size: 'max' });

async function fill(db, types, values) {
  await db.exec(`CREATE OR REPLACE TABLE t (${types})`);
  await db.query(`INSERT INTO t VALUES ${values.map((row) => `(${row.map(() => '?')})`)}`, values.flat());
}

function compare(a, b) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (typeof a === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : Number(a > b);
}

test('sorting is stable, and top-N is the start of it', async () => {
  const db = await database('SET vector_size = 8; SET threads = 1', { bigints: 'always' });
  const values = rows(
    fc.option(fc.oneof(fc.bigInt(-3n, 3n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))),
    fc.option(fc.tuple(fc.constantFrom('', 'a shared prefix'), textOf('a\0é😀', 9)).map((parts) => parts.join(''))),
    fc.option(fc.double({ noNaN: true }).map((x) => x + 0)),
  );
  const keys = fc.shuffledSubarray([0, 1, 2], { minLength: 1 });
  await check(
    fc.asyncProperty(values, keys, fc.boolean(), fc.nat(20), async (given, order, descending, limit) => {
      await fill(db, 'a BIGINT, b TEXT, c DOUBLE', given);
      const sign = (i) => (descending === (i === 0) ? -1 : 1);
      const expected = given.toSorted(
        (x, y) => order.map((key, i) => sign(i) * compare(x[key], y[key])).find(Boolean) ?? 0,
      );
      const sql = `FROM t ORDER BY ${order.map((key, i) => `${key + 1} ${sign(i) < 0 ? 'DESC' : 'ASC'}`)}`;
      expect(await rowsOf(db, sql)).toEqual(expected);
      expect(await rowsOf(db, `${sql} LIMIT ${limit}`)).toEqual(expected.slice(0, limit));
    }),
  );
});

test('LIKE agrees with regular expressions', async () => {
  const db = await database();
  await check(
    fc.asyncProperty(
      rows(textOf('aab日', 40)),
      fc.oneof(textOf('ab日%%', 7), textOf('ab%%_', 7)),
      async (given, pattern) => {
        await fill(db, 's TEXT', given);
        const regExp = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u');
        expect(await rowsOf(db, 'SELECT s LIKE ? FROM t', [pattern])).toEqual(given.map(([s]) => [regExp.test(s)]));
      },
    ),
    200,
  );
});

test('exact arithmetic agrees with bigint, or fails where the result does not fit', async () => {
  const db = await database('', { bigints: 'always', decimals: 'string' });
  const operations = { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b };
  const types = [
    ['BIGINT', 63, (value) => BigInt.asIntN(64, value) === value],
    ['DECIMAL(38,0)', 126, (value) => String(value).replace('-', '').length <= 38],
  ];
  const cases = fc.constantFrom(...types).chain(([type, most, fits]) => {
    const number = fc
      .integer({ min: 1, max: most })
      .map((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 1n));
    return fc.tuple(
      fc.constant(type),
      fc.constant(fits),
      fc.tuple(number, number).chain((pair) => rows(...pair)),
    );
  });
  await check(
    fc.asyncProperty(cases, async ([type, fits, given]) => {
      await fill(db, `a ${type}, b ${type}`, given);
      const sum = given.reduce((total, [a]) => total + a, 0n);
      const wanted = Object.entries(operations).map(([sign, apply]) => [
        `a ${sign} b`,
        given.map(([a, b]) => apply(a, b)),
      ]);
      // A running sum may be refused once it leaves 128 bits, even if it would have come back.
      const staysWide = given.reduce((total, [a]) => total + (a < 0n ? -a : a), 0n) < 2n ** 127n;
      if (staysWide || !fits(sum)) wanted.push(['sum(a)', [sum]]);
      for (const [expression, expected] of wanted) {
        const actual = await rowsOf(db, `SELECT ${expression} FROM t`).then(
          (found) => found.flat().map(BigInt),
          ({ code }) => code,
        );
        expect(actual).toEqual(expected.every(fits) ? expected : '22003');
      }
    }),
    200,
  );
});

test('the calendar agrees with Date', async () => {
  const db = await database();
  await check(
    fc.asyncProperty(rows(fc.integer({ min: -719162, max: 2932896 })), async (given) => {
      const dates = given.map(([days]) => new Date(days * 86_400_000));
      await fill(
        db,
        's TEXT',
        dates.map((date) => [date.toISOString().slice(0, 10)]),
      );
      const sql =
        "SELECT d - DATE '1970-01-01', year(d), month(d), day(d), extract(dow FROM d) FROM (SELECT s::DATE AS d FROM t)";
      expect(await rowsOf(db, sql)).toEqual(
        dates.map((date, i) => [
          given[i][0],
          date.getUTCFullYear(),
          date.getUTCMonth() + 1,
          date.getUTCDate(),
          date.getUTCDay(),
        ]),
      );
    }),
  );
});

test('text becomes the nearest double', async () => {
  const db = await database();
  const number = fc
    .tuple(fc.bigInt(-(10n ** 19n), 10n ** 19n), fc.nat(19))
    .map(([digits, cut]) => String(digits).replace(new RegExp(`(?<=\\d)(?=\\d{${cut}}$)`), '.'));
  await check(
    fc.asyncProperty(rows(number), async (given) => {
      await fill(db, 's TEXT', given);
      expect(await rowsOf(db, 'SELECT s::DOUBLE FROM t')).toEqual(given.map(([s]) => [Number(s)]));
    }),
  );
});
