import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';

async function read(contents, { name = 'baskets.dat', options = '', setUp = '' } = {}) {
  return rowsOf(await database(setUp), `FROM read_transactions('${temporaryFile(name, contents)}'${options})`);
}

const CLEAN = '1 2 3\n-4\n5 60000000000\n';
const ROWS = [
  [0, 1],
  [0, 2],
  [0, 3],
  [1, -4],
  [2, 5],
  [2, 6e10],
];

test.each([
  ['spaces', CLEAN],
  ['tabs', CLEAN.replaceAll(' ', '\t')],
  ['commas', CLEAN.replaceAll(' ', ',')],
  ['commas and spaces', CLEAN.replaceAll(' ', ', ')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['trailing separators', CLEAN.replaceAll('\n', ' ,\n')],
  ['blank lines', `\n${CLEAN.replaceAll('\n', '\n \t\n\n')}`],
  ['no last newline', CLEAN.trim()],
])('a file with %s', async (_, contents) => {
  expect(await read(contents)).toEqual(ROWS);
});

test('a compressed file', async () => {
  expect(await read(gzipSync(CLEAN), { name: 'baskets.dat.gz' })).toEqual(ROWS);
});

test('an empty file', async () => {
  expect(await read('')).toEqual([]);
});

test('with times, of which one has no items', async () => {
  expect(await read(CLEAN, { options: ', temporal => true' })).toEqual([
    [0, 1, 2],
    [0, 1, 3],
    [2, 5, 6e10],
  ]);
});

test.each(
  [
    ['1 2\n\n3 4x 5\n', /line 3, column 3.*4x.* is not an integer/],
    ['1 2\r\n1.5\r\n', /line 2, column 1.*1\.5.* is not an integer/],
    ['1 - 2', /line 1, column 3.* is not an integer/],
    ['1 2-3', /line 1, column 3.* is not an integer/],
    ['7 9223372036854775808', /line 1, column 3.* out of range/],
    [`${'1 2 3\n'.repeat(700_000)}  é`, /line 700001, column 3/],
  ].map(([contents, message]) => [message, contents]),
)('a value that is no integer is named: %s', async (message, contents) => {
  await expect(read(contents)).rejects.toThrow(message);
});

test('the limits of BIGINT', async () => {
  const rows = await read('-9223372036854775808 +9223372036854775807 007');
  expect(rows.map(([, item]) => item)).toEqual([-(2n ** 63n), 2n ** 63n - 1n, 7]);
});

test.each([1, 3])('a file of many chunks keeps its order on %i threads', async (threads) => {
  const random = new Random(threads);
  const length = () => (random.chance(0.0005) ? 5000 : random.between(1, 12));
  const lines = Array.from({ length: 60_000 }, () => Array.from({ length: length() }, () => random.between(-9, 1e9)));
  const text = lines.map((items) => items.join(random.pick([' ', ',', '\t  '])) + random.pick(['\n', '\r\n', ' \n\n']));
  const rows = await read(text.join(''), { setUp: `SET threads = ${threads}; SET parallel_threshold = 0` });
  expect(rows.join(';') === lines.flatMap((items, tid) => items.map((item) => [tid, item])).join(';')).toBe(true);
});
