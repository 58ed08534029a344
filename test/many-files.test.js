import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { database, rowsOf, temporaryFolder } from './support/fixtures.js';

function folderWith(files) {
  const folder = temporaryFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

test.each([
  ['*.csv', [1, 2, 3]],
  ['a?.csv', [1, 2]],
  ['a[2-9].csv', [2]],
  ['**/*.csv', [1, 2, 3, 4, 5]],
  ['*/x.csv', [4]],
  ['b[1].csv', [3]],
])('the glob %s finds its files in order', async (pattern, keys) => {
  const names = ['a1.csv', 'a2.csv', 'b[1].csv', 'sub/x.csv', 'sub/z/y.csv', '.hidden.csv'];
  const folder = folderWith(Object.fromEntries(names.map((name, i) => [name, `k\n${i + 1}\n`])));
  expect((await rowsOf(await database(), `FROM '${folder}/${pattern}'`)).flat()).toEqual(keys);
});

test('columns match by name, and get a type that holds them all', async () => {
  const folder = folderWith({ 'a.csv': 'k,v\n1,2\n', 'b.csv': 'V;K\n2,5;007\n', 'c.csv': '' });
  const db = await database();
  expect(await rowsOf(db, `FROM read_csv('${folder}/*.csv', filename => true)`)).toEqual([
    ['1', 2, `${folder}/a.csv`],
    ['007', 2.5, `${folder}/b.csv`],
  ]);
  await expect(db.query(`FROM '${folder}/*.tsv'`)).rejects.toThrow(/no file matches/);
});

test.each(['parquet', 'arrow', 'csv'])('%s files with other columns need union_by_name', async (format) => {
  const folder = temporaryFolder();
  const db = await database(`COPY (SELECT 1::SMALLINT AS k, 'x' AS a) TO '${folder}/a.${format}';
    COPY (SELECT 2.5 AS k, true AS b) TO '${folder}/b.${format}'`);
  await expect(db.query(`FROM '${folder}/*.${format}'`)).rejects.toThrow(/lacks the column "b".*union_by_name/);
  expect(await rowsOf(db, `FROM read_${format}('${folder}/*', union_by_name => true) WHERE k > 0`)).toEqual([
    [1, 'x', null],
    [2.5, null, true],
  ]);
});
