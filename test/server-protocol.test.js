// The protocol message by message. Where PostgreSQL is at hand, it is the reference.
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { startPostgres } from './support/postgres.js';
import { arraysOf, pgClient, startServer } from './support/server.js';
import { bind, describe, execute, message, parse, query, SYNC, Wire } from './support/wire.js';

const TABLE = `CREATE TABLE t (b BOOLEAN, s SMALLINT, i INTEGER, l BIGINT, n DECIMAL(30,6), r REAL, f DOUBLE PRECISION, v VARCHAR(40),
  x BYTEA, d DATE, c TIME, m TIMESTAMP, p INTERVAL)`;

async function bothServers(context) {
  const postgres = await startPostgres(context);
  return [postgres.address, (await startServer()).address];
}

async function bothWires(context) {
  return Promise.all((await bothServers(context)).map((address) => Wire.logIn(address)));
}

function randomRows(count) {
  const random = new Random(5);
  const signed = (most) => random.pick([0, 1, -1, random.between(-most, most)]);
  const clock = () =>
    `${random.between(0, 23)}:${random.between(10, 59)}:0${random.between(0, 9)}${random.pick(['', '.5', '.000001'])}`;
  const day = () =>
    `${String(random.between(1, 9999)).padStart(4, '0')}-0${random.between(1, 9)}-${random.between(10, 28)}`;
  const float = () => random.pick(['NaN', 'Infinity', '-Infinity', '-0', signed(4000) / 8]);
  const makers = [
    () => random.chance(0.5),
    ...[2 ** 15 - 1, 2 ** 31 - 1, 2 ** 52].map((most) => () => signed(most)),
    () =>
      `${signed(2 ** 50)}${'0'.repeat(random.between(0, 8))}.${random.pick(['0', '5', '0001', '000001', '123456'])}`,
    float,
    float,
    () =>
      Array.from({ length: random.between(0, 4) }, () =>
        random.pick([...'a ,"\\\t\n\r|é😀', '\\N', '\\.', 'NULL']),
      ).join(''),
    () => `\\x${random.pick(['', '00', 'ff5c22'])}`,
    day,
    clock,
    () => `${day()} ${clock()}`,
    () => `${signed(40)} months ${signed(40)} days ${random.pick('+-')}${random.pick(['0:00:00', clock()])}`,
  ];
  const rowOf = () => makers.map((make) => (random.chance(0.1) ? 'NULL' : `'${make()}'`));
  return [makers.map(() => 'NULL'), ...Array.from({ length: count }, rowOf)].map((row) => `(${row})`).join();
}

test("values are byte for byte PostgreSQL's, as results, as parameters and in each format of COPY", async (context) => {
  const [theirs, ours] = await bothWires(context);
  await theirs.ask(query(`${TABLE}; INSERT INTO t VALUES ${randomRows(300)}`));
  await ours.ask(query(TABLE));
  const read = (wire, format) =>
    wire.values(parse('', 'SELECT * FROM t'), bind('', '', [], [], [format]), execute(''), SYNC);
  const shown = (rows) => rows.map((row) => row.map((value) => value?.toString('latin1')));
  const expected = [await read(theirs, 0), await read(theirs, 1)];
  expect(expected[0]).toHaveLength(301);
  for (const format of [0, 1]) {
    const insert = parse('', `INSERT INTO t VALUES (${expected[0][0].map((_, i) => `$${i + 1}`)})`);
    await ours.ask(query('TRUNCATE t'));
    await ours.ask(insert, ...expected[format].flatMap((row) => [bind('', '', row, [format]), execute('')]), SYNC);
    expect([await read(ours, 0), await read(ours, 1)].map(shown)).toEqual(expected.map(shown));
  }
  const formats = [
    '',
    'BINARY',
    'CSV HEADER',
    "(DELIMITER '|', NULL 'NULL', HEADER)",
    `(FORMAT csv, QUOTE '|', ESCAPE '\\', NULL 'a')`,
  ];
  for (const [i, format] of formats.entries()) {
    const data = await theirs.copyOut(`COPY t TO STDOUT ${format}`);
    await ours.ask(query('TRUNCATE t'));
    expect(await ours.copyIn(`COPY t FROM STDIN ${format}`, data, 1 + 6 * i)).toEqual(['C COPY 301', 'Z I']);
    expect((await ours.copyOut(`COPY t TO STDOUT ${format}`)).toString('latin1')).toBe(data.toString('latin1'));
  }
});

test('transactions, portals and cursors answer as those of PostgreSQL do', async (context) => {
  const [theirs, ours] = await bothWires(context);
  const insert = (value) => [bind('', 'insert', [value]), execute('')];
  const ROWS = 'SELECT k FROM generate_series(1, 5) k';
  const steps = [
    ...[
      '',
      ';',
      'CREATE TABLE t (k INTEGER PRIMARY KEY, v TEXT)',
      'COMMIT',
      'INSERT INTO t (k) VALUES (1); INSERT INTO t (k) VALUES (1)',
    ],
    ...[
      'SELECT count(*) FROM t',
      'INSERT INTO t (k) VALUES (1); BEGIN; INSERT INTO t (k) VALUES (2)',
      'BEGIN',
      'SAVEPOINT a',
      'SELECT nothing',
    ],
    ...[
      'SELECT 1',
      'ROLLBACK TO a',
      'UPDATE t SET v = k RETURNING v',
      'END',
      'BEGIN; DELETE FROM t; SELECT * FROM nothing',
      'COMMIT',
    ],
    ...[
      'BEGIN READ ONLY; DELETE FROM t',
      'ABORT',
      'BEGIN; SET TRANSACTION READ ONLY; SHOW transaction_read_only; ROLLBACK',
    ],
    ...[
      "BEGIN; SET application_name = 'gone'; ROLLBACK; SHOW application_name",
      "SET application_name TO 'kept'",
      'RESET ALL',
    ],
    ...[
      `DECLARE c CURSOR FOR ${ROWS}`,
      `BEGIN; DECLARE c CURSOR FOR ${ROWS}; DECLARE h CURSOR WITH HOLD FOR SELECT k FROM t ORDER BY k`,
    ],
    ...[
      'DELETE FROM t; FETCH 2 FROM c; MOVE c; FETCH ALL IN c; FETCH c',
      'COMMIT',
      'FETCH c',
      'BEGIN; FETCH h; ROLLBACK; FETCH 9 h; CLOSE h',
    ],
    `BEGIN; SAVEPOINT s; SET application_name = 'gone'; DECLARE h CURSOR WITH HOLD FOR ${ROWS}; ROLLBACK TO s; COMMIT`,
    ...['SHOW application_name', 'FETCH h', 'TRUNCATE t CONTINUE IDENTITY'],
    [parse('', 'SELECT $1::timestamptz, $2::timestamp = ANY ($3::date[])'), describe('S', ''), SYNC],
    [
      parse('insert', 'INSERT INTO t VALUES ($1, NULL)'),
      describe('S', 'insert'),
      ...insert('7'),
      ...insert('7'),
      ...insert('8'),
      SYNC,
    ],
    [...insert('7'), ...insert('8'), SYNC],
    [...insert('x'), SYNC],
    [parse('insert', 'SELECT 1'), SYNC],
    [bind('', 'nothing'), SYNC],
    [bind('', 'insert'), SYNC],
    [parse('', 'SELECT 1; SELECT 2'), SYNC],
    [parse('', ''), bind('', ''), describe('P', ''), execute(''), SYNC],
    [parse('', 'SELECT v || $1, $2::date FROM t WHERE k = $3 OR k = ANY ($4) LIMIT $5'), describe('S', ''), SYNC],
    [parse('rows', ROWS), bind('p', 'rows'), execute('p', 2), execute('p', 2), execute('p', 2), execute('p'), SYNC],
    [execute('p'), SYNC],
    'BEGIN',
    [bind('p', 'rows'), execute('p', 1), SYNC],
    [bind('q', 'rows'), execute('q', 3), execute('p', 1), message('C', Buffer.from('P'), 'q'), SYNC],
    ...[
      'FETCH p',
      'COMMIT',
      'DEALLOCATE rows',
      'DEALLOCATE rows',
      'DISCARD ALL',
      'SELECT k FROM t ORDER BY k',
      'DROP TABLE t',
    ],
  ];
  for (const step of steps) {
    const messages = typeof step === 'string' ? [query(step)] : step;
    expect(await ours.ask(...messages), messages.join()).toEqual(await theirs.ask(...messages));
  }
});

test("PostgreSQL's spellings mean the same", async (context) => {
  const clients = await Promise.all((await bothServers(context)).map((address) => pgClient(address)));
  for (const client of clients)
    await client.query(
      `CREATE TABLE public.t (k INTEGER, v TEXT, n NUMERIC(12,6)); INSERT INTO t VALUES (1, 'ab', 0.123456), (2, NULL, 7), (3, 'A''c', -1)`,
    );
  for (const sql of [
    String.raw`SELECT E'a\'\n\x41\101\u00e9\\''', $$it's$$, $a$ $$ $a$ /* one /* within */ another */, 'pg_catalog.x ~~ $1'`,
    `SELECT v ~~ 'a%'::text, v !~~* 'a%', v OPERATOR(pg_catalog.~) '^A' COLLATE pg_catalog."C", v OPERATOR(pg_catalog.~~) '%c' FROM public.t ORDER BY k`,
    `SELECT k = ANY ('{1,NULL}'::integer[]), k <> ALL (ARRAY[2, 3]), k > ANY (ARRAY[2, 5]), v = ANY ('{"A''c", ab }'), k = ANY ('{}'::int[]) FROM t ORDER BY k`,
    `SELECT n::numeric, -k::numeric, (k + n)::pg_catalog.numeric, '1.23456789'::numeric, CAST(t.n AS numeric), CASE WHEN k = 1 THEN n END::numeric FROM t ORDER BY k`,
    `SELECT sum(n) FILTER (WHERE k > 1)::numeric, pg_catalog.count(*)::int::bpchar, min(v COLLATE "C")::name FROM t`,
    `SELECT '1.5'::text::numeric = 1.5, 0.1::float8::numeric + 0.2::float8::numeric = 0.3, "position"('abc', 'c'), 1 = ANY ((SELECT 1) LIMIT 1)`,
    'SELECT count(*) AS pg_rows FROM generate_series(1, abs(1000), 2) g WHERE EXISTS (SELECT 1 FROM pg_class)',
    'WITH version (a) AS (VALUES (1), (2)) SELECT percentile_cont(0.5::float8) WITHIN GROUP (ORDER BY a) FROM version',
    `SELECT x, u FROM generate_series(1, 2) x, unnest(ARRAY['a', 'b']) u ORDER BY 1, 2`,
    `SELECT attname, format_type(atttypid, atttypmod), attrelid::regclass::text FROM pg_attribute WHERE attrelid = 'public.t'::regclass AND attnum > 0 ORDER BY attnum`,
  ]) {
    const [theirs, ours] = await Promise.all(clients.map((client) => arraysOf(client, sql).catch((error) => [error])));
    expect(theirs[0]).toBeInstanceOf(Array);
    expect(ours.map(String), sql).toEqual(theirs.map(String));
  }
});

test('what the server cannot do is refused by name', async () => {
  const client = await (await startServer()).connect();
  for (const [sql, words] of [
    ['SELECT ARRAY[1, 2]', 'an array'],
    ['BEGIN ISOLATION LEVEL SERIALIZABLE', 'SERIALIZABLE'],
    ['DECLARE c SCROLL CURSOR FOR SELECT 1', 'SCROLL'],
    ['FETCH BACKWARD 1 FROM c', 'forward'],
    ["SET client_encoding = 'LATIN1'", 'client_encoding cannot be'],
    ["SET memory_limit = '1MB'", 'memory_limit'],
    ['SET threads = 999', 'threads'],
    [`SELECT 'a' COLLATE "de_DE"`, 'syntax error'],
    [`SELECT ${'('.repeat(100_000)}`, 'nest more than'],
    [`SELECT 1${'::int'.repeat(200_000)}`, 'too large'],
    [`SELECT 1 = ANY ('{${'1,'.repeat(7e6)}1}'::int[])`, 'tokens'],
    ['SELECT 1 FROM range(1) FOR UPDATE', 'locking rows'],
    [`SELECT ${'quote_ident('.repeat(40)}'a'${')'.repeat(40)}`, 'too large'],
  ])
    await expect(client.query(sql), sql.slice(0, 50)).rejects.toThrow(words);
  await expect(client.query('SELECT 1 = ANY ($1)', [Array(250_001).fill(1)])).rejects.toThrow('250000 elements');
});

test('a statement whose columns have changed type is refused, not misread', async () => {
  const wire = await Wire.logIn((await startServer()).address);
  await wire.ask(query('CREATE TABLE t AS SELECT 1 AS k'));
  await wire.ask(parse('s', 'FROM t'), describe('S', 's'), SYNC);
  await wire.ask(query('ALTER TABLE t ALTER k TYPE TEXT'));
  expect(await wire.ask(bind('', 's', [], [], [1]), execute(''), SYNC)).toEqual(['2', 'E 0A000', 'Z I']);
});

test('a COPY that fails stores nothing, and the connection goes on', async () => {
  const wire = await Wire.logIn((await startServer()).address);
  await wire.ask(query('CREATE TABLE t (k INTEGER PRIMARY KEY, v TEXT)'));
  for (const [format, data, code] of [
    ['', '1\ta\n2\n', '22P04'],
    ['', '1\ta\nx\tb\n', '22P02'],
    ['', '1\ta\n\tb\n', '22P02'],
    ['', '1,500\ta\n', '22P02'],
    ['', '1\ta\n1\tb\n', '23505'],
    ['', Buffer.from('1\t\xff\n', 'latin1'), '22021'],
    ['CSV', '1,"open\n', '22P04'],
    ['CSV', `1,"${'x'.repeat(33e6)}`, '54000'],
    ['BINARY', 'not what it should be', '22P04'],
  ])
    expect(await wire.copyIn(`COPY t FROM STDIN ${format}`, data, 65_536), String(data).slice(0, 20)).toEqual([
      `E ${code}`,
      'Z I',
    ]);
  await wire.send(query('COPY t FROM STDIN')).read('G');
  expect(await wire.ask(message('d', Buffer.from('1\ta\n')), message('f', 'never mind'))).toEqual(['E 57014', 'Z I']);
  expect(await wire.copyIn('COPY t FROM STDIN', '')).toEqual(['C COPY 0', 'Z I']);
  expect(await wire.copyIn('COPY t (v, k) FROM STDIN CSV', '"",1\r\n,2')).toEqual(['C COPY 2', 'Z I']);
  expect(await wire.ask(query('SELECT k, v IS NULL FROM t'))).toEqual(['T', 'D 1|f', 'D 2|t', 'C SELECT 2', 'Z I']);
});

test.each(['\n', '\r\n', '\r'])(
  'COPY reads lines that end in %j, with a byte-order mark and blank lines',
  async (end) => {
    const wire = await Wire.logIn((await startServer()).address);
    await wire.ask(query('CREATE TABLE t (k INTEGER, v TEXT)'));
    for (const format of ["(DELIMITER ',')", 'CSV'])
      expect(await wire.copyIn(`COPY t FROM STDIN ${format}`, ['\ufeff1,a', '', '2,b', ' ', ''].join(end), 1)).toEqual([
        'C COPY 2',
        'Z I',
      ]);
    expect(await wire.ask(query('SELECT DISTINCT * FROM t ORDER BY k'))).toEqual([
      'T',
      'D 1|a',
      'D 2|b',
      'C SELECT 2',
      'Z I',
    ]);
  },
);

test('a write with RETURNING is stored exactly if the client is told so', async () => {
  const wire = await Wire.logIn((await startServer()).address);
  await wire.ask(query('CREATE TABLE t (k INTEGER, v TEXT)'));
  await wire.ask(parse('s', 'INSERT INTO t (k) VALUES (1) RETURNING *'), describe('S', 's'), SYNC);
  await wire.ask(query('ALTER TABLE t ADD more INTEGER; SET statement_timeout = 1500'));
  expect(await wire.ask(bind('', 's', [], [], [1, 0]), execute(''), SYNC)).toEqual(['2', 'E 0A000', 'Z I']);
  // The time runs out while the rows wait to be read.
  wire.send(query("INSERT INTO t (k) FROM range(5000) RETURNING repeat('x', 4000)"));
  await setTimeout(2000);
  const [tag] = (await wire.ask()).slice(-2);
  const [, count] = await wire.ask(query('SELECT count(*) FROM t'));
  expect(['C INSERT 0 5000, D 5000', 'E 57014, D 0']).toContain(`${tag}, ${count}`);
});
