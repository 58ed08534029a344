import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { asTexts, openReference } from './support/duckdb.js';
import { database, rowsOf, temporaryFolder } from './support/fixtures.js';
import { sharedData } from './support/shared-data.js';

/** As docs/files.md lists them: they have years after 9999. */
const OUT_OF_RANGE = ['int96_from_spark.parquet', 'nested_structs.rust.parquet'];
const BEYOND_DUCKDB = /hadoop_lz4|map_no_value|byte_stream_split_extended/;
const SPLIT_TYPES = ['float16', 'float', 'double', 'int32', 'int64', 'flba5', 'decimal'];

async function reference() {
  const duckdb = await openReference();
  onTestFinished(() => duckdb.close());
  await duckdb.exec("SET TimeZone = 'UTC'");
  return duckdb;
}

/** An expression for each engine that spells the column's values alike. */
function spellings(name, type, theirs) {
  const column = `"${name}"`;
  if (/^(STRUCT|MAP)|\[\]$/.test(theirs)) return [column, `to_json(${column})`, JSON.parse];
  if (type === 'BLOB')
    return [`${column}::TEXT`, `'\\x' || lower(hex(${theirs.startsWith('GEOM') ? `st_aswkb(${column})` : column}))`];
  if (type === 'REAL' || type === 'DOUBLE') return [`${column}::DOUBLE`, `${column}::DOUBLE`];
  return [`${column}::TEXT`, `${column}::${type === 'TIMESTAMP' ? 'TIMESTAMP::' : ''}TEXT`];
}

async function expectSameValues(db, duckdb, path) {
  const { columns } = await db.query(`FROM '${path}' LIMIT 0`);
  const described = await duckdb.texts(`DESCRIBE FROM '${path}'`);
  expect(columns.map(({ name }) => name)).toEqual(described.map(([name]) => name));
  for (const [i, { name, type }] of columns.entries()) {
    const [ours, theirs, parse = (text) => text] = spellings(name, type, described[i][1]);
    const found = asTexts(await rowsOf(db, `SELECT ${ours} FROM '${path}'`));
    const expected = await duckdb.texts(`SELECT ${theirs} FROM '${path}'`);
    const [a, b] = [found, expected].map((rows) => JSON.stringify(rows.map(([text]) => text && parse(text))));
    expect(a, `${path} ${name}`).toBe(b);
  }
}

test("the conformance files read to DuckDB's values", async (context) => {
  const root = sharedData(context, 'parquet');
  const [db, duckdb] = [await database(), await reference()];
  const names = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.parquet'));
  expect(names.length).toBeGreaterThan(60);
  for (const name of names.filter((one) => !OUT_OF_RANGE.includes(one) && !BEYOND_DUCKDB.test(one)))
    await expectSameValues(db, duckdb, join(root, name));
  for (const name of OUT_OF_RANGE)
    await expect(db.query(`FROM '${join(root, name)}'`)).rejects.toMatchObject({ code: '22008' });
});

test('the conformance files that DuckDB refuses read like their twins', async (context) => {
  const root = sharedData(context, 'parquet');
  const db = await database();
  const read = async (name, columns = '*') =>
    (await rowsOf(db, `SELECT ${columns} FROM '${root}/${name}.parquet'`)).join('\n');
  for (const name of ['hadoop_lz4_compressed', 'non_hadoop_lz4_compressed'])
    expect(await read(name)).toBe(await read('lz4_raw_compressed'));
  expect(await read('hadoop_lz4_compressed_larger')).toBe(await read('lz4_raw_compressed_larger'));
  expect(await read('map_no_value', 'my_map_no_v')).toBe(await read('map_no_value', 'my_list'));
  const split = (suffix) =>
    read('byte_stream_split_extended.gzip', `* EXCLUDE (${SPLIT_TYPES.map((type) => type + suffix).join()})`);
  expect(await split('_plain')).toBe(await split('_byte_stream_split'));
});

const VARIED = `SELECT range AS k, CASE WHEN range % 7 > 0 THEN range * range - 9999 END AS n, (range % 100)::TINYINT AS small,
  range / 7.0::DOUBLE AS x, (range * 1.25)::DECIMAL(30,2) AS wide, (range % 5000 * 0.01)::DECIMAL(9,2) AS price,
  CASE WHEN range % 3 > 0 THEN 'kind ' || range % 11 END AS kind, 'a text of its own, é ' || range AS note,
  DATE '2020-01-01' + (range / 100)::INTEGER AS day, range % 5 = 0 AS flag, (range + 2e18 * 8)::UBIGINT AS unsigned,
  CASE WHEN range % 4 > 0 THEN range(range % 4 - 1) END AS list, {a: range, b: [{c: 'x'}, NULL]} AS struct,
  MAP {range: 'v'} AS map, md5(range::TEXT)::UUID AS id FROM range(12000)`;

test.each([
  'COMPRESSION snappy',
  'COMPRESSION zstd, PARQUET_VERSION v2',
  'COMPRESSION lz4_raw, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 1',
  'COMPRESSION gzip',
])('what DuckDB writes with %s reads alike on several threads', async (options) => {
  const [db, duckdb] = [await database('SET parallel_threshold = 0', { threads: 3 }), await reference()];
  const path = join(temporaryFolder(), 'a.parquet');
  await duckdb.exec(`COPY (${VARIED}) TO '${path}' (ROW_GROUP_SIZE 4096, ${options})`);
  await expectSameValues(db, duckdb, path);
});

test('row groups are skipped by their statistics, and only those without a match', async () => {
  const path = join(temporaryFolder(), 'a.parquet');
  const db = await database(`CREATE TABLE t AS SELECT range::INTEGER AS k, (range * 0.01)::DECIMAL(20,2) - 5 AS price,
      'a long common start é' || lpad(range::TEXT, 4, '0') AS note, lpad(range::TEXT, 4, '0') AS code, DATE '2020-01-01' + range AS day,
      CASE WHEN range = 5 THEN 'NaN'::DOUBLE ELSE range END AS x, CASE WHEN range >= 900 THEN range END AS late FROM range(1000);
    COPY t TO '${path}' (ROW_GROUP_SIZE 100)`);
  for (const [condition, skipped] of [
    ['k = 100', 9],
    ['k < 100', 9],
    ['k > 899 OR k < 0', 0],
    ['k >= 99 AND k <= 100', 8],
    ['k IN (5, 505)', 8],
    ['price > 3.99', 9],
    ['price <= -4', 8],
    ["code >= '0899'", 8],
    ["note = 'a long common start é0999'", 0],
    ["day = '2020-01-02'", 9],
    ['x > 5000', 0],
    ['x < 100', 9],
    ['late IS NULL', 1],
    ['late > 0', 9],
  ]) {
    const sql = `FROM '${path}' WHERE ${condition}`;
    expect(await rowsOf(db, sql)).toEqual(await rowsOf(db, `FROM t WHERE ${condition}`));
    const plan = (await rowsOf(db, `EXPLAIN ANALYZE ${sql}`)).join();
    expect(Number(/skipped (\d+) of 10/.exec(plan)?.[1] ?? 0), condition).toBe(skipped);
  }
});

test('a column that a query does not use is not read', async () => {
  const path = join(temporaryFolder(), 'a.parquet');
  const db = await database(`COPY (SELECT range::TEXT AS spoilt, range AS k FROM range(1000)) TO '${path}'`);
  writeFileSync(path, readFileSync(path).fill(255, 4, 100));
  expect(await rowsOf(db, `SELECT sum(k) FROM '${path}'`)).toEqual([[499500]]);
  await expect(db.query(`FROM '${path}'`)).rejects.toThrow(/column "spoilt", it is damaged/);
});

test.each(['parquet', 'arrow', 'arrows'])('a damaged .%s file gives rows or a clear error', async (extension) => {
  const [db, duckdb] = [await database('', { memoryLimit: '100MB' }), await reference()];
  const [source, path] = ['a.parquet', `b.${extension}`].map((name) => join(temporaryFolder(), name));
  await duckdb.exec(`COPY (${VARIED} LIMIT 40) TO '${source}' (PARQUET_VERSION v2)`);
  if (extension !== 'parquet') await db.exec(`COPY (FROM '${source}') TO '${path}'`);
  const whole = readFileSync(extension === 'parquet' ? source : path);
  const before = await rowsOf(db, `FROM '${source}'`);
  const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(changes, async (bytes) => {
    const damaged = Buffer.from(whole);
    for (const [position, byte] of bytes) damaged[position] = byte;
    writeFileSync(path, damaged);
    expect(
      await db.query(`FROM '${path}'`).then(
        () => 'rows',
        (error) => `${error.code} ${error.message}`,
      ),
    ).not.toMatch(/^XX000/);
    expect(db.memoryUsed).toBe(0);
  });
  await fc.assert(property, { seed: 3, numRuns: 200, unbiased: true });
  expect(await rowsOf(db, `FROM '${source}'`)).toEqual(before);
});
