import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';
import { sharedData } from './support/shared-data.js';

async function read(contents, options = '', name = 'a.csv') {
  const db = await database();
  const result = await db.query(`FROM read_csv(?${options})`, [temporaryFile(name, contents)]);
  return [result.columns.map(({ name, type }) => `${name} ${type}`).join(), ...result.arrays()];
}

describe('detection', () => {
  test('finds the header and the narrowest types that lose nothing', async () => {
    const text =
      'n,x,day,at,ok,zip,note\n1,1.5,2024-02-29,2024-01-02 03:04:05,true,01234,\n-2,2,,2024-01-03,FALSE,99999,""\n';
    expect(await read(text)).toEqual([
      'n BIGINT,x DOUBLE,day DATE,at TIMESTAMP,ok BOOLEAN,zip TEXT,note TEXT',
      [1, 1.5, '2024-02-29', new Date('2024-01-02T03:04:05Z'), true, '01234', null],
      [-2, 2, null, new Date('2024-01-03T00:00:00Z'), false, '99999', ''],
    ]);
  });

  test('keeps as text the digits that a double would lose', async () => {
    expect(await read('x\n0.12345678901234567891\n')).toEqual(['x TEXT', ['0.12345678901234567891']]);
  });

  test('finds that there is no header', async () => {
    expect(await read('1|a|\n2|b|\n')).toEqual(['column0 BIGINT,column1 TEXT', [1, 'a'], [2, 'b']]);
  });

  test.each([
    ['a byte-order mark and CRLF', '\ufeffk,v\r\n1,"a,b"\r\n2,é\r\n'],
    ['CR and no last line end', 'k,v\r1,"a,b"\r2,é'],
    ['semicolons and blank lines', '\nk;v\n\n1;a,b\n2;é\n\n'],
    ['UTF-16', Buffer.from('\ufeffk,v\n1,"a,b"\n2,é\n', 'utf16le')],
    ['big-endian UTF-16', Buffer.from('\ufeffk,v\n1,"a,b"\n2,é\n', 'utf16le').swap16()],
    ['tabs', 'k\tv\n1\ta,b\n2\té\n'],
    ['Windows-1252', Buffer.from('k,v\n1,"a,b"\n2,é\n', 'latin1')],
    ['a title', 'Sales report, 2024\nmade on Monday\n\nk|v\n1|a,b\n2|é\n'],
    ["Excel's sep= line and padded title", 'sep=;\nReport;\n;\nk;v\n1;a,b\n2;é\n'],
    ['gzip', gzipSync('k,v\n1,"a,b"\n2,é\n')],
  ])('reads %s like a clean file', async (_, contents) => {
    expect(await read(contents)).toEqual(['k BIGINT,v TEXT', [1, 'a,b'], [2, 'é']]);
  });

  test.each([
    ['007,a\n12,b\n13,c', 'column0 TEXT,column1 TEXT', 3],
    ['1,ann,NA\n2,bob,3.5\n3,cy,4', 'column0 BIGINT,column1 TEXT,column2 TEXT', 3],
    ['country,2020,2021\nDE,1,2', 'country TEXT,2020 BIGINT,2021 BIGINT', 1],
    ['Sales, by region\n\nid,name\n1,a', 'id BIGINT,name TEXT', 1],
    ['Sales,,\nid,name,n\n1,a,2', 'id BIGINT,name TEXT,n BIGINT', 1],
    ['name,,\nann,,\nbob,x,y\ncy,1,z', 'name TEXT,column1 TEXT,column2 TEXT', 3],
    ['path\nplain\nother\na|b\nc|d', 'path TEXT', 4],
    ['ip,n\n192.168.100.200,1\n10.100.200.100,2', 'ip TEXT,n BIGINT', 2],
  ])('tells title, header and rows apart in %j', async (contents, columns, count) => {
    const [found, ...rows] = await read(contents);
    expect([found, rows.length]).toEqual([columns, count]);
  });

  test('names repeated and empty columns', async () => {
    expect((await read('a,,A,a\n1,2,3,4\n'))[0]).toBe('a BIGINT,column1 BIGINT,A_1 BIGINT,a_2 BIGINT');
  });

  test.each([
    'day;x\n13.02.2024;1.234,5\n01.03.2024;-0,25',
    'day,x\n2/13/2024,"1,234.50"\n3/1/2024,-.25',
    'day|x\n13/02/24|1234,5\n01/03/24|-0,25',
    'day\tx\nFeb 13, 2024\t1234.5\n1-Mar-2024\t-0.25',
  ])('reads the dates and numbers of %j', async (contents) => {
    expect(await read(contents)).toEqual(['day DATE,x DOUBLE', ['2024-02-13', 1234.5], ['2024-03-01', -0.25]]);
  });

  test.each([
    [
      'k,day\n1,03/04/2025\n2,05/06/2025',
      /line 2, column "day": "03\/04\/2025" may.*date_order/,
      "date_order => 'dmy'",
      '2025-04-03',
    ],
    ['k;x\n1;1.234\n2;5.678', /"1.234" may.*decimal_separator/, "decimal_separator => ','", 1234],
  ])('asks about %j', async (contents, message, option, value) => {
    await expect(read(contents)).rejects.toThrow(message);
    expect((await read(contents, `, ${option}`))[1]).toEqual([1, value]);
  });

  test('decodes UTF-16 across chunks, and refuses it where it is damaged', async () => {
    const bytes = Buffer.from(`\ufeffk,v\n${'1,a😀\n'.repeat(100_000)}`, 'utf16le');
    expect((await read(bytes)).filter(([, v]) => v === 'a😀')).toHaveLength(100_000);
    await expect(read(bytes.subarray(0, -3))).rejects.toThrow(/marked as UTF-16, but is damaged/);
  });

  test('gives way to options', async () => {
    const options = ", delimiter => ':', header => false, quote => '~', nullstr => 'NA', all_varchar => true";
    expect(await read('k:v\n1:~a:b~\nNA:2', options)).toEqual([
      'column0 TEXT,column1 TEXT',
      ['k', 'v'],
      ['1', 'a:b'],
      [null, '2'],
    ]);
  });
});

describe('COPY', () => {
  async function load(contents) {
    const db = await database('CREATE TABLE t (k INTEGER, n INTEGER)');
    await db.exec(`COPY t FROM '${temporaryFile('a.csv', contents)}'`);
    return rowsOf(db, 'FROM t');
  }

  test('takes no rows for a title', async () => {
    const db = await database('CREATE TABLE t (name TEXT, room TEXT)');
    expect((await db.query(`COPY t FROM '${temporaryFile('a.csv', 'ann,\nbob,lobby\ncy,12\n')}'`)).rowCount).toBe(3);
  });

  test.each(['Report\n\nk,n\n1,2', 'K,n\n1,2', 'key,number\n1,2', '1,2'])(
    'finds the header, if any, of %j',
    async (contents) => {
      expect(await load(contents)).toEqual([[1, 2]]);
    },
  );

  test.each([
    ['n,k\n1,2', /the header has the columns in another order/],
    ['x,1\n1,2', /line 1, column "k".*HEADER/],
  ])('neither drops nor misreads the first row of %j', async (contents, message) => {
    await expect(load(contents)).rejects.toThrow(message);
  });
});

describe('a bad file', () => {
  const good = '1,"two\nlines"\n'.repeat(30000);

  test.each([
    [
      'a bad value',
      `${good}x7,a\n${good}y,b\n`,
      '22P02',
      /a\.csv", line 60001, column "k": "x7" is not a valid INTEGER/,
    ],
    ['a number too large', `${good}3000000000,a\n`, '22003', /line 60001, column "k": "3000000000" is out of range/],
    ['a text too long', `${good}1,far too long a text\n`, '22001', /line 60001, column "v"/],
    ['a missing value', `${good},a\n`, '23502', /line 60001, column "k"/],
    ['too many fields', `${good}1,a,b\n`, '22P04', /line 60001: expected 2 fields .* found 3 in "1,a,b"/],
    ['an open quote', `${good}1,"a\n`, '22P04', /line 60001, column 2: the quoted field has no closing quote/],
    ['cut-off gzip', gzipSync(good + good).subarray(0, 900), '22P04', /cut short/],
  ])('with %s is reported, and nothing is loaded', async (_, contents, code, message) => {
    const setUp = 'SET parallel_threshold = 0; CREATE TABLE t (k INTEGER NOT NULL, v VARCHAR(10))';
    const db = await database(setUp, { threads: 3, memoryLimit: '12MB' });
    const copy = db.exec(`COPY t FROM '${temporaryFile('a.csv', contents)}'`);
    await expect(copy).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
    expect(await rowsOf(db, 'SELECT count(*) FROM t')).toEqual([[0]]);
    expect(db.memoryUsed).toBe(0);
  });

  test('can have its bad rows set aside', async () => {
    const path = temporaryFile('a.csv', `k,v\n${good}x7,a\n2,a,b\n${good},c\n3,"d"e\n4,f\n`);
    const db = await database('SET parallel_threshold = 0; CREATE TABLE t (k INTEGER NOT NULL, v TEXT)', {
      threads: 3,
      memoryLimit: '12MB',
    });
    expect((await db.query(`COPY t FROM '${path}' (REJECTS_TABLE 'bad')`)).rowCount).toBe(60001);
    expect(await rowsOf(db, 'SELECT file = ?, line, column_name, text FROM bad', [path])).toEqual([
      [true, 60002, 'k', 'x7,a'],
      [true, 60003, null, '2,a,b'],
      [true, 120004, 'k', ',c'],
      [true, 120005, null, '3,"d"e'],
    ]);
    expect(await rowsOf(db, "SELECT count(k) FROM read_csv(?, rejects_table => 'seen')", [path])).toEqual([[60002]]);
    expect(await rowsOf(db, 'SELECT line FROM seen')).toEqual([[60003], [120005]]);
    await db.exec(`COPY t FROM '${path}' (REJECTS_TABLE 'seen'); CREATE TEMP TABLE mine AS SELECT 1 AS k`);
    expect(await rowsOf(db, 'FROM seen EXCEPT ALL FROM bad')).toEqual([]);
    for (const name of ['mine', 'bad'])
      await expect(db.query('FROM read_csv(?, rejects_table => ?)', [path, name])).rejects.toThrow(
        /name another rejects_table/,
      );
  });

  test('with a field past the limit, or that expands without end, is refused', async () => {
    await expect(read(`k,v\n1,"${'x'.repeat(65e6)}`)).rejects.toThrow(/longer than 64MB/);
    const bomb = Buffer.concat(Array(20).fill(gzipSync('1\n'.repeat(5e6))));
    const counting = (await database()).query(`SELECT count(*) FROM '${temporaryFile('a.csv.gz', bomb)}'`);
    await expect(counting).rejects.toThrow(/expands to more than/);
  });
});

describe('a late value', () => {
  test.each([
    ['1', '1.5', 'DOUBLE', 1.5],
    ['', '9', 'BIGINT', 9],
    ['1', '007', 'TEXT', '007'],
    ['1', '12345678901234567890', 'TEXT', '12345678901234567890'],
    ['2024-01-01', '2024-01-01 10:00:00', 'TIMESTAMP', new Date('2024-01-01T10:00Z')],
    ['01/02/2024', '02/13/2024', 'DATE', '2024-02-13'],
    ['plain text', Buffer.from([0x80]), 'TEXT', '€'],
  ])('after %s, %s widens the column to %s', async (early, late, type, value) => {
    const rows = await read(
      Buffer.concat([`k\n${`${early}\n`.repeat(200000)}`, late].map((part) => Buffer.from(part))),
    );
    expect([rows[0], rows.length, rows.at(-1)]).toEqual([`k ${type}`, 200002, [value]]);
  });

  test('can be looked for, and loaded', async () => {
    const path = temporaryFile('a.csv', `k\n${'1\n'.repeat(200000)}x\n`);
    const db = await database(`CREATE TABLE t AS FROM '${path}'`);
    expect(await rowsOf(db, `SELECT count(*), (SELECT count(*) FROM '${path}' WHERE k = 'x') FROM t`)).toEqual([
      [200001, 1],
    ]);
  });
});

test('the files of csv-spectrum read to their expected rows', async (context) => {
  const root = sharedData(context, 'csv-spectrum');
  const db = await database();
  const names = readdirSync(`${root}/csvs`);
  expect(names.length).toBeGreaterThan(10);
  for (const name of names) {
    const { rows } = await db.query('FROM read_csv(?, all_varchar => true)', [`${root}/csvs/${name}`]);
    const expected = readFileSync(`${root}/json/${name.replace('.csv', '.json')}`, 'utf8');
    // A checkout may have turned the CSV file's CRLF into LF.
    const hasReturns = readFileSync(`${root}/csvs/${name}`).includes('\r');
    expect(rows, name).toEqual(JSON.parse(hasReturns ? expected : expected.replaceAll('\\r', '')));
  }
});

test('any bytes give rows or a clear error', async () => {
  const path = temporaryFile('a.csv', '');
  const db = await database();
  const piece = fc.constantFrom(...',;\t|"\n\n\r a1.-/\0\xe9\xff#', '""', '2024-01-02', '1,5', 'sep=;', '\xef\xbb\xbf');
  const options = fc.constantFrom(
    '',
    ', ignore_errors => true',
    ', null_padding => true',
    ", rejects_table => 'bad'",
    ', skip => 1',
  );
  const property = fc.asyncProperty(
    fc.array(piece, { maxLength: 60, size: 'max' }),
    options,
    async (pieces, option) => {
      writeFileSync(path, pieces.join(''), 'latin1');
      const outcome = await db.query(`FROM read_csv(?${option})`, [path]).then(
        () => 'rows',
        (error) => `${error.code} ${error.message}`,
      );
      expect(outcome).toMatch(/^(rows|22(?!00G))/);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a file larger than the memory limit is streamed', async () => {
  const path = temporaryFile('a.csv', `k,v\n${'7,some text to fill the file\n'.repeat(600000)}`);
  const db = await database('', { threads: 2, memoryLimit: '6MB' });
  expect(await rowsOf(db, `SELECT count(*), sum(k) FROM '${path}'`)).toEqual([[600000, 4200000]]);
});

test('any fields read back in order, wherever the chunks are cut', async () => {
  const path = temporaryFile('a.csv', '');
  const db = await database('SET parallel_threshold = 0; SET vector_size = 64', { threads: 3, memoryLimit: '4MB' });
  const field = fc.option(fc.string({ unit: fc.constantFrom(...'ab ,"\n\ré日'), maxLength: 30 }));
  const write = (text) => (text === null ? '' : /^$|^"|[,\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const records = fc.array(fc.tuple(field, field), { minLength: 20 });
  const property = fc.asyncProperty(records, fc.constantFrom('\n', '\r\n', '\r'), async (some, lineEnd) => {
    const rows = Array.from({ length: 150 }, () => some).flat();
    writeFileSync(path, rows.map((row) => row.map(write).join() + lineEnd).join(''));
    const sql = "FROM read_csv(?, delimiter => ',', header => false, all_varchar => true)";
    await db.exec(`CREATE OR REPLACE TABLE t (a TEXT, b TEXT); COPY t FROM '${path}' (DELIMITER ',', HEADER false)`);
    expect(JSON.stringify(await rowsOf(db, 'FROM t'))).toBe(JSON.stringify(rows));
    expect(JSON.stringify(await rowsOf(db, sql, [path]))).toBe(JSON.stringify(rows));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
