import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../dist/index.js';
import { openReference } from './support/duckdb.js';
import { database, rowsOf, temporaryFolder } from './support/fixtures.js';

const EXACT = { bigints: 'always', decimals: 'string', timestamps: 'string' };
const integer = (bits) => fc.bigInt({ min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n });
const digits = (count, scale) =>
  fc.bigInt({ min: 1n - 10n ** count, max: 10n ** count - 1n }).map((n) => `${n}e-${scale}`);
const moment = fc
  .tuple(fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }), fc.nat(999))
  .map(([date, micros]) => date.toISOString().replace('Z', String(micros).padStart(3, '0')));

const VALUES = {
  BOOLEAN: fc.boolean(),
  TINYINT: integer(8n),
  SMALLINT: integer(16n),
  INTEGER: integer(32n),
  BIGINT: integer(64n),
  REAL: fc.float().map((x) => x + 0),
  DOUBLE: fc.double().map((x) => x + 0),
  'DECIMAL(6,3)': digits(6n, 3),
  'DECIMAL(18,2)': digits(18n, 2),
  'DECIMAL(38,30)': digits(38n, 30),
  TEXT: fc.string({ unit: fc.constantFrom(...'ab1 ,;\t"\'\\\n\r\0\x1f\ufeffé日😀'), maxLength: 20 }),
  BLOB: fc.uint8Array({ maxLength: 20 }),
  DATE: moment.map((text) => text.slice(0, 10)),
  TIME: moment.map((text) => text.slice(11)),
  TIMESTAMP: moment,
  INTERVAL: fc.tuple(integer(12n), integer(12n), integer(48n)).map(([m, d, us]) => `${m} months ${d} days ${us} us`),
};
const TYPES = Object.keys(VALUES);
const COLUMNS = TYPES.map((type, i) => `c${i} ${type}`).join();
const ROWS = fc.array(fc.tuple(...Object.values(VALUES).map((values) => fc.option(values))), {
  maxLength: 40,
  size: 'max',
});

async function fill(db, rows) {
  await db.exec(`CREATE OR REPLACE TABLE t (${COLUMNS}); CREATE OR REPLACE TABLE back (${COLUMNS})`);
  const tuple = `(${TYPES.map(() => '?').join()})`;
  if (rows.length > 0) await db.query(`INSERT INTO t VALUES ${rows.map(() => tuple).join()}`, rows.flat());
}

test.each(['csv', 'tsv.gz', 'json', 'jsonl', 'parquet', 'arrow', 'arrows.gz'])(
  'every type goes through .%s and back',
  async (extension) => {
    const db = await database('SET vector_size = 16', EXACT);
    const path = join(temporaryFolder(), `a.${extension}`);
    const property = fc.asyncProperty(ROWS, async (rows) => {
      await fill(db, rows);
      expect((await db.query(`COPY t TO '${path}'`)).rowCount).toBe(rows.length);
      await db.exec(`COPY back FROM '${path}'`);
      expect(await rowsOf(db, 'FROM back')).toEqual(await rowsOf(db, 'FROM t'));
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  },
);

test('every type goes through an Arrow table and back', async () => {
  const db = await database('', EXACT);
  await fill(db, fc.sample(ROWS, { seed: 2, numRuns: 5 }).flat());
  const result = await db.query('FROM t');
  await db.register('copy', await result.toArrow());
  const copy = await db.query('FROM copy');
  expect([copy.columns, copy.arrays()]).toEqual([result.columns, result.arrays()]);
});

test.each(['csv', 'json', 'jsonl', 'parquet'])('DuckDB reads back .%s', async (extension) => {
  const [db, duckdb] = [await database('', EXACT), await openReference()];
  onTestFinished(() => duckdb.close());
  const [ours, theirs] = [`a.${extension}`, 'b.parquet'].map((name) => join(temporaryFolder(), name));
  await fill(db, fc.sample(ROWS, { seed: 3, numRuns: 5 }).flat());
  // It reads JSON's numbers through doubles.
  if (extension.startsWith('json')) await db.exec('UPDATE t SET c8 = c7, c9 = NULL');
  await db.exec(`COPY t TO '${ours}'`);
  // It spells intervals, and blobs in text, in its own way.
  const columns = COLUMNS.replace(extension === 'parquet' ? /INTERVAL/ : /INTERVAL|BLOB/g, 'TEXT');
  const options = { csv: "(HEADER, ALLOW_QUOTED_NULLS false, DELIMITER ',')", json: '(ARRAY true)' }[extension] ?? '';
  await duckdb.exec(`CREATE TABLE t (${columns}); COPY t FROM '${ours}' ${options}; COPY t TO '${theirs}'`);
  await db.exec(`COPY back FROM '${theirs}'`);
  expect(await rowsOf(db, 'FROM back')).toEqual(await rowsOf(db, 'FROM t'));
});

describe('text', () => {
  async function written(query, name, options = '') {
    const path = join(temporaryFolder(), name);
    await (await database()).exec(`COPY (${query}) TO '${path}' ${options}`);
    return readFileSync(path, 'utf8');
  }

  test('CSV tells NULL from empty text, and takes a dialect', async () => {
    const query = `SELECT NULL AS a, '' AS b, 'x"y' AS "c,d"`;
    expect(await written(query, 'a.csv')).toBe('a,b,"c,d"\n,"","x""y"\n');
    expect(await written(query, 'a.txt', "(DELIMITER '|', HEADER false, NULL 'NA', ESCAPE '\\')")).toBe(
      'NA|""|"x\\"y"\n',
    );
  });

  test('CSV can keep text from becoming a formula, and leaves numbers alone', async () => {
    const query = `SELECT '=1+1' AS "@a", '+1' AS b, '-x' AS c, -1 AS d, 'a=b' AS e`;
    expect(await written(query, 'a.csv', '(ESCAPE_FORMULAS)')).toBe(`"'@a",b,c,d,e\n"'=1+1","'+1","'-x",-1,a=b\n`);
  });

  test('JSON is valid, whatever the values', async () => {
    const query = `SELECT range AS "a""b", 'NaN'::DOUBLE AS x, true AS t, NULL AS n FROM range(2)`;
    const rows = [0, 1].map((k) => ({ 'a"b': k, x: 'NaN', t: true, n: null }));
    expect(JSON.parse(await written(query, 'a.json'))).toEqual(rows);
    expect(
      (await written(query, 'a.jsonl'))
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual(rows);
    expect(JSON.parse(await written(`${query} LIMIT 0`, 'a.json'))).toEqual([]);
  });
});

describe('the file', () => {
  test.each(['csv', 'parquet'])('stays as it was if the query fails (%s)', async (extension) => {
    const folder = temporaryFolder();
    const path = join(folder, `a.${extension}`);
    writeFileSync(path, 'before');
    const copy = (await database()).exec(`COPY (SELECT (range / 10)::SMALLINT FROM range(400000)) TO '${path}'`);
    await expect(copy).rejects.toMatchObject({ code: '22003' });
    expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([[`a.${extension}`], 'before']);
  });

  test('may be the one that the query reads, but no database', async () => {
    const [stored, path] = ['a.pleat', 'a.csv'].map((name) => join(temporaryFolder(), name));
    const db = await connect(stored);
    onTestFinished(() => db.close());
    await db.exec(`COPY (SELECT 1 AS k) TO '${path}'; COPY (SELECT k + 1 AS k FROM '${path}') TO '${path}'`);
    expect(readFileSync(path, 'utf8')).toBe('k\n2\n');
    await expect(db.exec(`COPY (SELECT 1) TO '${stored}'`)).rejects.toThrow(/it is a Pleat database/);
    await expect(db.exec(`COPY (SELECT 1) TO '${path}x/a.csv'`)).rejects.toThrow(/no such folder/);
  });

  test('leaves no draft for long, even if its writer is killed', async () => {
    const folder = temporaryFolder();
    const child = spawn(process.execPath, ['dist/cli.js', '-c', `COPY (FROM range(10000000000)) TO '${folder}/a.csv'`]);
    onTestFinished(() => child.kill());
    await expect.poll(() => readdirSync(folder), { timeout: 20_000 }).toHaveLength(1);
    child.kill('SIGKILL');
    await once(child, 'close');
    await database(`COPY (SELECT 1) TO '${folder}/b.csv'`);
    expect(readdirSync(folder)).toEqual(['b.csv']);
  });

  test('is out of reach without file access', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'a.csv'), 'k\n1\n');
    const db = await database('CREATE TABLE t (k INTEGER)', { fileAccess: false });
    const readers = ['csv', 'json', 'parquet', 'arrow', 'transactions'].map(
      (format) => `FROM read_${format}('%/a.csv')`,
    );
    for (const sql of [
      ...readers,
      "FROM '%/*.csv'",
      "COPY t FROM '%/a.csv'",
      "COPY t TO '%/b.csv'",
      "DESCRIBE '%/a.csv'",
    ])
      await expect(db.exec(sql.replace('%', folder)), sql).rejects.toMatchObject({ code: '42501' });
    expect(readdirSync(folder)).toEqual(['a.csv']);
  });
});
