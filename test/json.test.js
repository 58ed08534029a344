import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';

async function read(contents, options = '') {
  const result = await (await database()).query(`FROM read_json(?${options})`, [temporaryFile('a.json', contents)]);
  return [result.columns.map(({ name, type }) => `${name} ${type}`).join(), ...result.arrays()];
}

const RECORDS = [
  { k: 1, x: 1, day: '2024-02-29', zip: '12345', tags: ['a', { b: null }] },
  { x: 2.5, k: null, ok: true, zip: '0\n"é😀' },
];

test.each([
  ['an array', JSON.stringify(RECORDS, null, 2)],
  ['lines', RECORDS.map((record) => `${JSON.stringify(record)}\r\n\r\n`).join('')],
  ['indented objects', RECORDS.map((record) => JSON.stringify(record, null, 1)).join('')],
  ['UTF-16', Buffer.from(`\ufeff${JSON.stringify(RECORDS)}`, 'utf16le')],
])('%s gives the same table', async (_, contents) => {
  expect(await read(contents)).toEqual([
    'k BIGINT,x DOUBLE,day DATE,zip TEXT,tags TEXT,ok BOOLEAN',
    [1, 1, '2024-02-29', '12345', '["a",{"b":null}]', null],
    [null, 2.5, null, '0\n"é😀', null, true],
  ]);
});

test('late keys and late types widen the table', async () => {
  const path = temporaryFile('a.jsonl', `${'{"k":1,"n":2}\n'.repeat(50000)}{"k":"2","n":0.5,"late":true}\n`);
  const db = await database();
  expect(await rowsOf(db, `FROM '${path}' OFFSET 49999`)).toEqual([
    ['1', 2, null],
    ['2', 0.5, true],
  ]);
  expect(await rowsOf(db, `SELECT count(late) FROM '${path}'`)).toEqual([[1]]);
});

test.each([
  ['{"k":1}\n{"k":2,}\n', /line 2: the JSON is not valid at "}"/],
  ['[{"k":1},\n{"k":2}', /cut short/],
  [`{"k":${'['.repeat(600)}`, /nested more than 500 deep/],
])('%j is refused', async (contents, message) => {
  await expect(read(contents)).rejects.toThrow(message);
});

test('bad lines can be passed over', async () => {
  expect(await read('{"k":1}\n{"k":\nnonsense\n{"k":2}', ', ignore_errors => true')).toEqual(['k BIGINT', [1], [2]]);
});

test('any nested value reads back, wherever the chunks are cut, and its parts can be extracted', async () => {
  const path = temporaryFile('a.json', '');
  const db = await database('SET parallel_threshold = 0', { threads: 2, memoryLimit: '4MB' });
  const values = fc.array(fc.jsonValue({ maxDepth: 3, stringUnit: 'grapheme' }), { minLength: 5 });
  const property = fc.asyncProperty(values, fc.boolean(), async (some, asArray) => {
    const records = Array.from({ length: 300 }, () => some.map((value) => ({ v: { 'a b': [value] } }))).flat();
    writeFileSync(
      path,
      asArray ? JSON.stringify(records, null, 1) : records.map((record) => JSON.stringify(record)).join('\n'),
    );
    const rows = await rowsOf(db, `SELECT json_extract(v, '$."a b"[0]') FROM '${path}'`);
    expect(rows.join('\n')).toBe(records.map(({ v }) => JSON.stringify(v['a b'][0])).join('\n'));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});
