import { describe, expect, test } from 'vitest';
import { connect, PleatError } from '../dist/index.js';
import { database, node, rowsOf } from './support/fixtures.js';

const ENDLESS = 'SELECT count(*) FROM range(1000000000000) WHERE range % 1000 < 0';

const EVERY_TYPE = `CREATE TABLE t AS SELECT true AS a, 1::TINYINT AS b, 0.1::REAL AS c, 0.1e0 AS d, 9007199254740991 AS e,
  -9007199254740993 AS f, 12.345 AS g, 'zwölf' AS h, x'00ff' AS i, DATE '0099-02-03' AS j, TIME '04:05:06.7' AS k,
  INTERVAL '1 month -2 hours' AS l, TIMESTAMP '1969-12-31 23:59:59.999' AS m, NULL::INTEGER AS n`;

describe('results', () => {
  test('have columns, rows, arrays and a count, and outlive their connection', async () => {
    const db = await connect();
    await db.exec('CREATE TABLE t (k INTEGER, v VARCHAR(5)); INSERT INTO t VALUES (1, NULL)');
    const result = await db.query('SELECT k, v, k + 0.5 AS k FROM t WHERE k = ?', [1]);
    expect(await db.query('UPDATE t SET k = 2')).toMatchObject({ rowCount: 1, columns: [], rows: [] });
    await db.close();
    expect(result.columns.map(({ name, type }) => `${name} ${type}`)).toEqual([
      'k INTEGER',
      'v VARCHAR(5)',
      'k DECIMAL(12,1)',
    ]);
    expect(result.rows).toEqual([{ k: 1, v: null, k_1: 1.5 }]);
    expect(result.arrays()).toEqual([[1, null, 1.5]]);
    expect(result.rowCount).toBe(1);
  });

  test('give each type its JavaScript value', async () => {
    expect(await rowsOf(await database(EVERY_TYPE), 'FROM t')).toEqual([
      [
        ...[
          true,
          1,
          Math.fround(0.1),
          0.1,
          9007199254740991,
          -9007199254740993n,
          12.345,
          'zwölf',
          Uint8Array.of(0, 255),
        ],
        ...['0099-02-03', '04:05:06.7', 'P1MT-2H', new Date(-1), null],
      ],
    ]);
    const exact = await database(EVERY_TYPE, { bigints: 'always', decimals: 'string', timestamps: 'string' });
    expect(await rowsOf(exact, 'SELECT e, g, m FROM t')).toEqual([
      [9007199254740991n, '12.345', '1969-12-31T23:59:59.999Z'],
    ]);
  });

  test.each([{}, { bigints: 'always', decimals: 'string', timestamps: 'string' }])(
    'bind back with %j',
    async (options) => {
      const db = await database(EVERY_TYPE, options);
      const [row] = (await db.query('FROM t')).rows;
      await db.query(`INSERT INTO t VALUES (${Object.keys(row).map(() => '?')})`, Object.values(row));
      const conditions = Object.keys(row).map((name) => `${name} IS NOT DISTINCT FROM :${name}`);
      expect((await db.query(`FROM t WHERE ${conditions.join(' AND ')}`, row)).rows).toEqual([row, row]);
    },
  );

  test('treat __proto__ as a column', async () => {
    const [row] = (await (await database()).query('SELECT NULL AS __proto__')).rows;
    expect(Object.entries(row)).toEqual([['__proto__', null]]);
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
  });
});

describe('parameters', () => {
  test('are of one style, and are copied when the call is made', async () => {
    const [db, values] = [await database(), [1]];
    const pending = rowsOf(db, 'SELECT ?', values);
    values[0] = 2;
    expect(await pending).toEqual([[1]]);
    await expect(db.query('SELECT ?, $1', [1])).rejects.toThrow(/must all be/);
  });

  test('are values, never SQL', async () => {
    expect(await rowsOf(await database(), 'SELECT $2, $1 LIMIT $3', ["'; --", 2.5, 1])).toEqual([[2.5, "'; --"]]);
  });

  test.each([
    ['SELECT ?, ?', [1], '42P02'],
    ['SELECT ?', [1, 2], '42P02'],
    ['SELECT :constructor', {}, '42P02'],
    ['SELECT ?', [undefined], '22023'],
    ['SELECT ?', [{}], '22023'],
    ['SELECT ?', [new Date(NaN)], '22008'],
    ['SELECT ?', ['\ud800'], '22021'],
    ['SELECT ?; SELECT 2', [1], '42601'],
  ])('are refused in %s with %o', async (sql, parameters, code) => {
    await expect((await database()).query(sql, parameters)).rejects.toMatchObject({ code });
  });
});

describe('a connection', () => {
  test('points at the fault in SQL text, and runs nothing of a script with a syntax error', async () => {
    const db = await database();
    const error = await db.exec('CREATE TABLE t (k INTEGER);\nSELECT 1 +* 2').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PleatError);
    expect(error).toMatchObject({ code: '42601', line: 2, column: 11 });
    expect(error.message).toMatch(/expected an expression but found "\*".*\n {2}SELECT 1 \+\* 2\n {12}\^$/);
    await expect(db.query('FROM t')).rejects.toMatchObject({ code: '42P01' });
  });

  test('runs overlapping calls in order, and closes after them', async () => {
    const db = await connect();
    const calls = [
      db.exec('CREATE TABLE t AS FROM range(300000)'),
      db.exec('nonsense'),
      db.query('DELETE FROM t'),
      db.close(),
    ];
    const outcomes = await Promise.allSettled(calls);
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled', 'fulfilled']);
    expect(outcomes[2].value.rowCount).toBe(300000);
    await expect(db.query('SELECT 1')).rejects.toMatchObject({ code: '08003' });
  });

  test('shares the workers with other connections', async () => {
    const sql = 'SELECT count(DISTINCT range % 100003), sum(range) FROM range(2000000)';
    const connections = await Promise.all([1, 2, 3].map(() => database('', { threads: 3 })));
    for (const rows of await Promise.all(connections.map((db) => rowsOf(db, sql))))
      expect(rows).toEqual([[100003, 1999999000000]]);
  });

  test('refuses bad options, and writes when read-only', async () => {
    await expect(connect(undefined, { thread: 2 })).rejects.toThrow('did you mean "threads"');
    await expect(connect(undefined, { memoryLimit: 'much' })).rejects.toMatchObject({ code: '22023' });
    await expect(database('CREATE TABLE t (k INTEGER)', { readOnly: true })).rejects.toMatchObject({ code: '25006' });
  });

  test('does not keep the process alive when it is idle', async () => {
    const script = `import { connect } from './dist/index.js';
      const db = await connect(undefined, { threads: 3 });
      console.log((await db.query('SET parallel_threshold = 0; SELECT count(*) AS n FROM range(1000000)')).rows[0].n);`;
    expect(await node(['--input-type=module', '-e', script])).toEqual({ stdout: '1000000\n', stderr: '', status: 0 });
  });
});

describe.each([1, 3])('on %i threads', (threads) => {
  test.each([
    ['a scan', ENDLESS],
    ['a join that gives nothing', 'FROM range(2000) a, range(3000000) b WHERE a.range + b.range < 0'],
    ['a write', `INSERT INTO t ${ENDLESS}`],
  ])('a signal cancels %s', async (_, sql) => {
    const db = await database('CREATE TABLE t (k BIGINT)', { threads });
    await expect(db.query(sql, [], { signal: AbortSignal.timeout(100) })).rejects.toMatchObject({ code: '57014' });
    await expect(db.exec('DROP TABLE t', { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: '57014' });
    expect(await rowsOf(db, 'SELECT count(*) FROM t')).toEqual([[0]]);
    expect(db.memoryUsed).toBe(0);
  });

  test.each([
    'SELECT count(DISTINCT range * 7) FROM range(50000000)',
    'SELECT count(*) FROM range(5000000) a JOIN range(5000000) b USING (range)',
    'FROM range(5000000) ORDER BY 1 DESC',
    'CREATE TABLE t AS SELECT range * range FROM range(50000000)',
  ])('without spilling, the memory limit stops %s, and all memory comes back', async (sql) => {
    const db = await database("SET spill = 'off'", { threads, memoryLimit: '20MB' });
    await expect(db.query(sql)).rejects.toMatchObject({
      code: '53200',
      message: expect.stringContaining('memory_limit'),
    });
    expect(db.memoryUsed).toBe(0);
    expect(await rowsOf(db, 'FROM range(5000000) ORDER BY 1 DESC LIMIT 1')).toEqual([[4999999]]);
  });

  test('the first bad row is the one reported', async () => {
    const db = await database('SET parallel_threshold = 0', { threads });
    await expect(db.query('SELECT range::SMALLINT FROM range(900000)')).rejects.toThrow(/^32768 is out/);
  });
});

test.each([
  "SELECT max('a text too long to be inline ' || lpad(range::TEXT, 7, '0')) FROM range(500000)",
  'SELECT EXISTS (FROM range(20000000))',
  'FROM range(20000000) LIMIT 1 OFFSET 19000000',
])('%s needs little memory', async (sql) => {
  const db = await database('', { memoryLimit: '4MB', threads: 1 });
  expect((await db.query(sql)).rowCount).toBe(1);
});
