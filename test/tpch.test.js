import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openDuckDb } from '../bench/engines.js';
import { firstDifference } from '../bench/measure.js';
import { drawConstants } from '../bench/tpch/constants.js';
import { writeTables } from '../bench/tpch/files.js';
import { tpchQueries } from '../bench/tpch/queries.js';
import { loadStatements, TABLES } from '../bench/tpch/schema.js';
import { database, pleat, rowsOf, temporaryFolder } from './support/fixtures.js';
import { sharedData } from './support/shared-data.js';

const realFiles = (folder) => (table) => join(folder, 'sf0.01', `${table}.tbl.gz`);

/** No field of the answers has a line break or a quote. */
function readAnswer(path) {
  const field = (text) => (text === '' ? null : /^-?[\d.]+$/.test(text) ? Number(text) : text.replaceAll('"', ''));
  const lines = readFileSync(path, 'utf8').split('\n').slice(1, -1);
  return lines.map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map(field));
}

function withNumbers(rows) {
  return rows.map((row) => row.map((value) => (/^\d+$/.test(value) ? Number(value) : value)));
}

test('the command loads the real data and gives the 22 published answers', async (context) => {
  const folder = sharedData(context, 'tpch');
  const copies = loadStatements(realFiles(folder)).filter((sql) => sql.startsWith('COPY'));
  const names = tpchQueries(0.01).map(({ name }) => name);
  const scripts = names.flatMap((name) => ['-f', join(folder, 'queries', `${name}.sql`)]);
  const { stdout, stderr } = await pleat([
    '--format=json',
    '-f',
    join(folder, 'schema.sql'),
    '-c',
    copies.join(';'),
    ...scripts,
  ]);
  expect(stderr).toBe('');
  const results = stdout.split(/(?<=^\[?\]\n)/m).map((json) => withNumbers(JSON.parse(json).map(Object.values)));
  expect(results).toHaveLength(22);
  for (const [i, name] of names.entries())
    expect(
      firstDifference(readAnswer(join(folder, 'answers-sf0.01', `${name}.csv`)), results[i]),
      name,
    ).toBeUndefined();
});

test("the benchmark's wording of the queries gives those answers too", async (context) => {
  const folder = sharedData(context, 'tpch');
  const db = await database(loadStatements(realFiles(folder)).join(';'));
  // The published answers use query 11's fraction for scale 1.
  for (const { name, sql } of tpchQueries(1)) {
    const expected = readAnswer(join(folder, 'answers-sf0.01', `${name}.csv`));
    expect(firstDifference(expected, withNumbers(await rowsOf(db, sql))), name).toBeUndefined();
  }
});

test('generated data has the shape of the real data', async (context) => {
  const real = await database(loadStatements(realFiles(sharedData(context, 'tpch'))).join(';'));
  const generated = await database(loadStatements(writeTables(temporaryFolder(), 0.01, 1)).join(';'));
  const expectAlike = async (sql, tolerance) => {
    const [[expected], [actual]] = [await rowsOf(real, sql), await rowsOf(generated, sql)];
    for (const [i, value] of expected.entries())
      expect(Math.abs(actual[i] - value), `${sql}: ${actual} for ${expected}`).toBeLessThanOrEqual(tolerance * value);
  };
  for (const [table, columns] of Object.entries(TABLES)) {
    await expectAlike(`SELECT count(*) FROM ${table}`, table === 'lineitem' ? 0.01 : 0);
    // Tables of up to 100 rows are too small for their means to settle.
    if (['region', 'nation', 'supplier'].includes(table)) continue;
    for (const { name, type } of columns) {
      const size = type.startsWith('VARCHAR')
        ? `length(${name})`
        : type === 'DATE'
          ? `${name} - DATE '1992-01-01'`
          : name;
      await expectAlike(`SELECT avg(${size}), max(${size}), count(DISTINCT ${name}) FROM ${table}`, 0.1);
    }
  }
  await expectAlike(
    'SELECT count(*) FROM lineitem JOIN partsupp ON l_partkey = ps_partkey AND l_suppkey = ps_suppkey',
    0.01,
  );
  await expectAlike('SELECT count(*), max(o_orderkey) FROM orders JOIN customer ON o_custkey = c_custkey', 0);
  await expectAlike(
    "SELECT count(*) FILTER (WHERE l_returnflag = 'R'), count(*) FILTER (WHERE l_linestatus = 'O') FROM lineitem",
    0.03,
  );
  await expectAlike("SELECT count(*) FROM orders WHERE o_comment LIKE '%special%requests%'", 0.25);
});

test("answers match DuckDB's on generated data, with other constants and on several threads", async () => {
  const load = loadStatements(writeTables(temporaryFolder(), 0.03, 2)).join(';');
  const duckDb = await openDuckDb();
  onTestFinished(duckDb.close);
  await duckDb.run(load);
  const db = await database(`SET row_group_size = 20000; SET parallel_threshold = 0; ${load}`, { threads: 3 });
  for (const seed of [1, 2, 3]) {
    for (const { sql } of tpchQueries(0.03, drawConstants(seed)))
      expect(firstDifference(await (await duckDb.run(sql))(), await rowsOf(db, sql)), sql).toBeUndefined();
  }
});
