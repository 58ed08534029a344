import { setTimeout } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { typed } from '../dist/index.js';
import { database, rowsOf, temporaryFile } from './support/fixtures.js';

const ENDLESS = 'SELECT sum(range % 7) FROM range(1000000000000)';

test('a template has parameters only, and an array is a list', async () => {
  const db = await database('CREATE TABLE t AS SELECT range AS k FROM range(5)');
  expect((await db.sql`SELECT ${"'; DROP TABLE t; --"} AS s, k FROM t WHERE k IN ${[1, 9]}`).rows).toEqual([
    { s: "'; DROP TABLE t; --", k: 1 },
  ]);
  for (const [condition, keys] of [
    ['IN (?, 4)', [1, 2, 4]],
    ['= ANY (?)', [1, 2]],
    ['<> ALL (?)', [0, 3, 4]],
    ['NOT IN ?', [0, 3, 4]],
  ])
    expect((await rowsOf(db, `FROM t WHERE k ${condition}`, [[1, 2]])).flat()).toEqual(keys);
  expect(await rowsOf(db, 'FROM t WHERE k IN ?', [[]])).toEqual([]);
  await expect(db.sql`SELECT '${1}'`).rejects.toMatchObject({ code: '42P02' });
  await expect(db.sql`SELECT ${[1]}`).rejects.toThrow(/list of an IN/);
});

describe('a stream', () => {
  test('holds one batch at a time, and nothing once it is left', async () => {
    const db = await database('', { memoryLimit: '4MB' });
    let seen = 0;
    for await (const { rows } of db.stream("SELECT range AS k, 'row ' || range AS s FROM range(1000000000000)", [], {
      batchSize: 1000,
    })) {
      expect([rows.length, rows[0].k]).toEqual([1000, seen]);
      if ((seen += 1000) === 300_000) break;
    }
    expect(db.memoryUsed).toBe(0);
  });

  test('keeps its snapshot while the connection goes on', async () => {
    const db = await database(
      'SET row_group_size = 64; BEGIN; CREATE TEMP TABLE t AS SELECT range AS k FROM range(500)',
    );
    const keys = [];
    for await (const batch of db.stream('FROM t', [], { batchSize: 100 })) {
      if (keys.push(...batch.arrays().flat()) === 100) await db.exec('ROLLBACK');
      await db.exec('CREATE OR REPLACE TABLE t AS SELECT -range AS k FROM range(500)');
    }
    expect(keys).toEqual([...Array(500).keys()]);
  });

  test('has columns without rows, final types, and an error if its connection closes', async () => {
    const db = await database();
    const first = async (sql) => {
      for await (const { columns } of db.stream(sql)) return columns;
      return undefined;
    };
    expect(await first('SELECT 1 AS k LIMIT 0')).toEqual([{ name: 'k', type: 'INTEGER' }]);
    expect(await first(`FROM '${temporaryFile('a.csv', `k\n${'1\n'.repeat(300000)}x`)}'`)).toEqual([
      { name: 'k', type: 'TEXT' },
    ]);
    const batches = db.stream('FROM range(100000)');
    await batches.next();
    await db.close();
    await expect(batches.next()).rejects.toMatchObject({ code: '08003' });
  });
});

describe('a transaction callback', () => {
  const insert = (target, k) => target.query('INSERT INTO t VALUES (?)', [k]);

  test('commits, rolls back, and nests', async () => {
    const db = await database('CREATE TABLE t (k INTEGER)');
    const failing = (k) => async (tx) => {
      await insert(tx, k);
      throw new RangeError('no');
    };
    await expect(db.transaction(failing(1))).rejects.toThrow(RangeError);
    const leaked = await db.transaction(async (tx) => {
      await tx.transaction(failing(2)).catch(() => undefined);
      await tx.transaction((inner) => insert(inner, 3));
      void insert(tx, 4);
      return tx;
    });
    expect([db.inTransaction, await rowsOf(db, 'FROM t')]).toEqual([false, [[3], [4]]]);
    await expect(insert(leaked, 5)).rejects.toThrow(/has ended/);
  });

  test('lets no outside statement in', async () => {
    const db = await database('CREATE TABLE t (k INTEGER)');
    const rolledBack = db.transaction(async (tx) => {
      await insert(tx, 1);
      await setTimeout(20);
      throw new Error(String(await rowsOf(tx, 'FROM t')));
    });
    const outside = Promise.all([insert(db, 2), rowsOf(db, 'FROM t')]);
    await expect(rolledBack).rejects.toThrow(/^1$/);
    expect((await outside)[1]).toEqual([[2]]);
  });

  test('that waits for its own connection gets an error in the end', async () => {
    const db = await database();
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => vi.useRealTimers());
    const stuck = db.transaction(() => db.query('SELECT 1')).catch((error) => error);
    await vi.advanceTimersByTimeAsync(11_000);
    expect(await stuck).toMatchObject({ code: '55P03' });
    expect(db.inTransaction).toBe(false);
  });
});

describe('data', () => {
  test('in objects gets the types of all its values', async () => {
    const db = await database('', { decimals: 'string' });
    const at = new Date('2024-01-02T03:04:05.678Z');
    const first = JSON.parse('{"__proto__": 1, "x": 1, "n": 1, "huge": 1, "s": "é"}');
    await db.register('t', [
      first,
      { x: 0.5, n: 2n ** 60n, huge: 10n ** 30n, constructor: true, at, bytes: new Uint8Array([1]), tags: ['a'] },
    ]);
    const { columns, rows } = await db.query('FROM t');
    expect(columns.map(({ type }) => type).join()).toBe(
      'BIGINT,DOUBLE,BIGINT,DECIMAL(38,0),TEXT,BOOLEAN,TIMESTAMP,BLOB,TEXT',
    );
    expect(rows.map(Object.values)).toEqual([
      [1, 1, 1, '1', 'é', null, null, null, null],
      [null, 0.5, 2n ** 60n, String(10n ** 30n), null, true, at, new Uint8Array([1]), '["a"]'],
    ]);
    expect(Object.getPrototypeOf(rows[0])).toBe(Object.prototype);
  });

  test('in columns keeps its widths, also on a read-only connection', async () => {
    const db = await database('', { readOnly: true });
    await db.register('t', {
      a: new Uint8Array([9, 200]).subarray(1),
      b: new Float32Array([0.5]),
      c: new BigInt64Array([-1n]),
      d: ['x'],
    });
    const result = await db.query('FROM t');
    expect([result.columns.map(({ type }) => type).join(), result.arrays()]).toEqual([
      'SMALLINT,REAL,BIGINT,TEXT',
      [[200, 0.5, -1, 'x']],
    ]);
  });

  test.each([
    [[{ k: 1 }, { k: 'x' }], /row 1 of the column "k"/],
    [{ k: [1], v: [] }, /has 0 values/],
    [[{ k: () => 1 }], /cannot hold/],
    [[1], /row 0 is not an object/],
    [[{ kk: 1 }], /did you mean "k"/],
    [[{ k: 1 }, { k: 1 }], /would occur twice/],
  ])('like %j is refused whole', async (data, message) => {
    const db = await database('CREATE TABLE t (k INTEGER PRIMARY KEY, v TEXT)');
    await expect(db.append('t', data)).rejects.toThrow(message);
    expect(await rowsOf(db, 'FROM t')).toEqual([]);
  });

  test('is appended in order, with casts and defaults', async () => {
    const db = await database("CREATE TABLE t (id SERIAL, price DECIMAL(9,2), day DATE, note TEXT DEFAULT 'none')", {
      threads: 3,
    });
    const rows = Array.from({ length: 300_000 }, (_, i) => ({ day: '2024-02-29', price: i / 4 }));
    expect([await db.append('t', rows), await db.append('t', [])]).toEqual([300_000, 0]);
    expect(
      await rowsOf(db, "SELECT count(*) FROM t WHERE price * 4 = id - 1 AND day = '2024-02-29' AND note = 'none'"),
    ).toEqual([[300_000]]);
  });

  test('comes back alike whether a result has one row or many', async () => {
    const db = await database();
    const values =
      "SELECT n, (n / 1000)::DECIMAL(18,0) * 0.001, (n % 99999)::INTEGER, DATE '2000-01-01' + n % 9999, TIMESTAMP '1970-01-01' + n / 99 * INTERVAL '1 us'";
    const numbers = [31n, 32n, 52n, 53n, 59n].flatMap((bits) =>
      [-1n, 0n, 1n].flatMap((step) => [2n ** bits + step, step - 2n ** bits]),
    );
    await db.register('t', { n: numbers });
    const singly = await Promise.all(numbers.map((n) => rowsOf(db, `${values} FROM t WHERE n = ?`, [n])));
    expect(await rowsOf(db, `${values} FROM t`)).toEqual(singly.flat());
  });
});

describe('a JavaScript function', () => {
  test('is called for each row that has its arguments, whatever the threads', async () => {
    const db = await database('SET parallel_threshold = 0', { threads: 3 });
    let calls = 0;
    db.createFunction('next_id', { args: [], returns: 'BIGINT' }, () => ++calls);
    db.createFunction('Label', { args: ['DATE', 'DOUBLE'], returns: 'TEXT' }, (day, x) =>
      x > 1 ? undefined : `${day}/${x}`,
    );
    for (let run = 1; run <= 3; run++)
      expect(await rowsOf(db, 'SELECT max(next_id()) FROM range(50000)')).toEqual([[run * 50000]]);
    expect(await rowsOf(db, "SELECT label('2024-01-02', 1), label('2024-01-02', 2), label(NULL, 1)")).toEqual([
      ['2024-01-02/1', null, null],
    ]);
    await expect((await database()).query('SELECT next_id()')).rejects.toMatchObject({ code: '42883' });
  });

  test('fails its statement clearly', async () => {
    const db = await database();
    const define = (body, name = 'f', returns = 'SMALLINT') => db.createFunction(name, { args: [], returns }, body);
    for (const [body, code] of [
      [() => JSON.parse('{'), '38000'],
      [() => 1e6, '22003'],
      [() => new Date(), '42804'],
      [async () => 1, '22023'],
    ]) {
      define(body);
      await expect(db.query('SELECT f()')).rejects.toMatchObject({ code });
    }
    expect(() => define(() => 1, 'upper')).toThrow(/built in/);
    expect(() => define(() => 1, 'f', 'INTEGR')).toThrow(/INTEGR/i);
  });
});

test('a timeout covers the wait for the turn too', async () => {
  const db = await database();
  const [running, waiting] = [db.query(ENDLESS, [], { timeoutMs: 200 }), db.query('SELECT 1', [], { timeoutMs: 10 })];
  await expect(Promise.race([running, waiting])).rejects.toThrow('longer than 10 ms');
  await expect(running).rejects.toMatchObject({ code: '57014' });
  await expect(db.query('SELECT 1', [], { timeout: 5 })).rejects.toThrow('did you mean "timeoutMs"');
});

test('a long query reports rising progress', async () => {
  const db = await database();
  const [controller, fractions] = [new AbortController(), []];
  const onProgress = ({ fraction }) => fractions.push(fraction) === 3 && controller.abort();
  await expect(db.query(ENDLESS, [], { signal: controller.signal, onProgress })).rejects.toMatchObject({
    code: '57014',
  });
  expect(0 < fractions[0] && fractions[0] < fractions[2] && fractions[2] < 0.1).toBe(true);
});

test('a connection is disposable', async () => {
  const db = await database();
  await db[Symbol.asyncDispose]();
  await expect(db.query('SELECT 1')).rejects.toMatchObject({ code: '08003' });
});

test('a typed parameter is cast, and a cached plan notices its type', async () => {
  const db = await database();
  const half = await db.prepare('SELECT 7 / ? AS half');
  const halves = [];
  for (const two of [2, 2, 2, typed(2, 'DOUBLE'), typed('2', 'INTEGER'), typed(null, 'INTEGER')])
    halves.push((await half.query([two])).rows[0].half);
  expect(halves).toEqual([3, 3, 3, 3.5, 3, null]);
  await expect(half.query([typed(true, 'DATE')])).rejects.toMatchObject({ code: '42804' });
  await expect(half.query([typed('two', 'DECIMAL')])).rejects.toMatchObject({ code: '22P02' });
});

test('a callback cannot end its transaction by a statement', async () => {
  const db = await database('CREATE TABLE t (k INTEGER)');
  for (const end of ['COMMIT', 'ROLLBACK'])
    await expect(
      db.transaction((tx) => tx.exec(`INSERT INTO t VALUES (1); ${end}; INSERT INTO t VALUES (2)`)),
    ).rejects.toMatchObject({ code: '2D000' });
  expect((await db.query('FROM t')).rows).toEqual([]);
});

test('a function whose promise rejects fails only its statement', async () => {
  const db = await database();
  db.createFunction('late', { args: [], returns: 'INTEGER' }, () => Promise.reject(new Error('too late')));
  await expect(db.query('SELECT late()')).rejects.toThrow('returned a promise');
});

test('register shows no SQL of its own in an error', async () => {
  const db = await database('CREATE TABLE t (k INTEGER)');
  const error = await db.register('t', [{ k: 1 }]).catch((failure) => failure);
  expect([error.code, error.line, error.message.includes('\n')]).toEqual(['42P07', undefined, false]);
});
