import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { expectedColumns } from './support/arrow-json.js';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';
import { sharedData } from './support/shared-data.js';

/** As docs/files.md lists them. */
const REFUSED = {
  generated_list_view: /ListView is not supported/,
  generated_run_end_encoded: /RunEndEncoded is not supported/,
};

/** What is out of Pleat's range must be refused. */
async function checkColumn(db, path, { name, type }, expected) {
  const found = await rowsOf(db, `SELECT "${name}"::TEXT FROM read_arrow(?)`, [path]).catch((error) => error.code);
  const cast = (value) =>
    rowsOf(db, `SELECT ?::${type}::TEXT`, [value]).then(
      ([[text]]) => text,
      () => 'refused',
    );
  if (expected.some((value) => typeof value === 'object' && value !== null) || path.includes('union'))
    return expect(
      found.map(([json]) => JSON.parse(json)),
      name,
    ).toEqual(expected);
  const texts = await Promise.all(expected.map((value) => cast(value === null ? null : String(value))));
  return expect(texts.includes('refused') ? found : found.flat(), name).toEqual(
    texts.includes('refused') ? '22008' : texts,
  );
}

test('the integration files read to their expected values', async (context) => {
  const root = sharedData(context, 'arrow');
  const db = await database('SET row_group_size = 64; SET vector_size = 16');
  const names = readdirSync(root, { recursive: true }).filter((name) => /\.(stream|arrow_file)$/.test(name));
  expect(names.length).toBeGreaterThan(60);
  for (const name of names) {
    const path = join(root, name);
    const refusal = REFUSED[/(\w+)\.\w+$/.exec(name)[1]];
    const described = db.query('FROM read_arrow(?) LIMIT 0', [path]);
    if (refusal) await expect(described).rejects.toThrow(refusal);
    else {
      const expected = expectedColumns(gunzipSync(readFileSync(path.replace(/\.\w+$/, '.json.gz'))).toString());
      const { columns } = await described;
      expect(columns).toHaveLength(expected.length);
      for (const [i, column] of columns.entries()) await checkColumn(db, path, column, expected[i]);
    }
  }
});

test('a table goes in and out, also when it is a slice', async () => {
  const table = new arrow.Table({
    k: arrow.vectorFromArray([1, null, 3, 4], new arrow.Int16()),
    word: arrow.vectorFromArray(['a', 'b', null, 'a long word, not inline']),
    plain: arrow.vectorFromArray(['é', '', 'x', null], new arrow.Utf8()),
    flag: arrow.vectorFromArray([true, false, null, true]),
    list: arrow.vectorFromArray([[1], [], null, [2, 3]], new arrow.List(new arrow.Field('item', new arrow.Int32()))),
  });
  const db = await database();
  await db.register('t', table.slice(1));
  const rows = [
    [null, 'b', '', false, '[]'],
    [3, null, 'x', null, null],
    [4, 'a long word, not inline', null, true, '[2,3]'],
  ];
  const result = await db.query('FROM t');
  expect(result.arrays()).toEqual(rows);
  const back = await result.toArrow();
  expect(back.schema.fields.map(({ type }) => String(type))).toEqual(['Int16', 'Utf8', 'Utf8', 'Bool', 'Utf8']);
  expect(back.toArray().map((row) => row.toArray())).toEqual(rows);
  expect((await (await db.query('FROM t LIMIT 0')).toArrow()).numCols).toBe(5);
});

test.each([
  ['foreign', () => 'k,v\n1,2\n', /not an Arrow file/],
  ['a cut file', (table) => arrow.tableToIPC(table, 'file').slice(0, -20), /damaged or cut short/],
  ['a cut stream', (table) => arrow.tableToIPC(table, 'stream').slice(0, -20), /damaged or cut short/],
])('%s is refused', async (_, bytesOf, message) => {
  const path = temporaryFile('a.arrow', bytesOf(arrow.tableFromArrays({ k: new Int32Array(100) })));
  await expect((await database()).query(`FROM '${path}'`)).rejects.toThrow(message);
});
