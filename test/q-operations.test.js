import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../dist/index.js';
import { createQ } from '../dist/q.js';
import { database, ROOT, rowsOf, temporaryFolder } from './support/fixtures.js';
import { needGpu, useGpu } from './support/gpu.js';
import { CASES, FILES, TABLES } from './support/q-cases.js';
import { FAULTS } from './support/q-faults.js';

function scatter(table) {
  return `CREATE OR REPLACE TABLE ${table} AS FROM ${table} WITH OFFSET AS i, range(2) WHERE range = 0 OR i % 2 = 0 ORDER BY i, range;
    DELETE FROM ${table} WHERE i % 2 = 0 AND range = i / 2 % 2; ALTER TABLE ${table} DROP COLUMN range, DROP COLUMN i`;
}

/** Row groups of three rows with deleted ones among them, where positions are hardest to get right. */
const SCATTERED = `SET row_group_size = 3; SET vector_size = 2; SET parallel_threshold = 0; ${TABLES};
  ${['t', 'u'].map(scatter).join(';')}`;

async function folderOfFiles(script) {
  if (!script.includes('$dir')) return '';
  const folder = temporaryFolder();
  for (const [name, contents] of Object.entries(FILES)) writeFileSync(join(folder, name), contents);
  if (!/other|list_files/.test(script)) return folder;
  const other = await connect(join(folder, 'other.pleat'));
  await other.exec(TABLES);
  await other.close();
  return folder;
}

async function fieldOf(db, path) {
  const [table, field] = path.split('.');
  const values = await rowsOf(db, `SELECT coalesce("${field}"::TEXT, '-') FROM ${table}`);
  return [await createQ(db).describe(table, field, 'fldtype'), ...values].join(' ');
}

async function check(setUp, [script, { prints = '', files = {}, needsGpu, ...fields }], context) {
  if (needsGpu) useGpu(await needGpu(context));
  const db = await database(`${setUp}; SET gpu = '${needsGpu ? 'on' : 'off'}'`);
  const dir = await folderOfFiles(script);
  const lines = await createQ(db).script(script.replaceAll('; ', '\n'), { values: { dir } });
  expect(lines.join(' ')).toEqual(prints instanceof RegExp ? expect.stringMatching(prints) : prints);
  for (const [path, expected] of Object.entries(fields)) expect(await fieldOf(db, path), path).toBe(expected);
  for (const [name, expected] of Object.entries(files)) expect(readFileSync(join(dir, name), 'latin1')).toBe(expected);
}

test.for(CASES)('%s', (worked, context) => check(TABLES, worked, context));
test.for(CASES)('in small groups with deleted rows: %s', (worked, context) => check(SCATTERED, worked, context));

test('every operation and every op has worked values', async () => {
  const reference = readFileSync(join(ROOT, 'docs/q.md'), 'utf8').split('npm run reference')[1];
  const commands = CASES.flatMap(([script]) => script.split('; ').map((line) => line.split(' ')));
  const [listed, missing] = [[], []];
  for (const [, indent, word] of reference.matchAll(/^( *)- `(?:op=\[)?([^ `\]]+)/gm)) {
    if (!indent) listed.push(word);
    const hasOp = (args) => args.some((arg) => /^(?:op=\[?)?([^:\]]*)/.exec(arg)[1] === word);
    if (!commands.some(([name, ...args]) => name === listed.at(-1) && (!indent || hasOp(args))))
      missing.push(`${listed.at(-1)} ${word}`);
  }
  expect(missing).toEqual([]);
  const methods = Object.keys(createQ(await database()));
  expect(methods.filter((name) => !listed.includes(name))).toEqual(['compound', 'run', 'script']);
});

async function contentsOf(db) {
  const columns = await rowsOf(db, 'SELECT table_name, column_name, data_type FROM information_schema.columns');
  return [columns, ...(await Promise.all(['t', 'u', 'r', 'd'].map((table) => rowsOf(db, `FROM ${table}`))))];
}

test.each(FAULTS)('%s fails, and changes nothing', async (script, code, message) => {
  const db = await database(TABLES);
  const before = await contentsOf(db);
  const run = createQ(db).script(script.replaceAll('; ', '\n'), { values: { dir: await folderOfFiles(script) } });
  await expect(run).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
  await expect(run).rejects.not.toThrow(/\0|CAST\(/);
  expect(await contentsOf(db)).toEqual(before);
});
