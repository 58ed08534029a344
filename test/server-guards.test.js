// What the server refuses, and what a bad or slow client cannot do to the others.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { pleat, temporaryFolder } from './support/fixtures.js';
import { arraysOf, psql, startServer } from './support/server.js';
import { skipFor } from './support/shared-data.js';
import { bind, describe, execute, int32, message, parse, query, SYNC, Wire } from './support/wire.js';

const startup = (version = 3 << 16) => message('', int32(version), 'user', 'pleat', '');
const TLS_REQUEST = message('', int32(80877103));

/** A place is free only once the server has seen its client go. */
async function whenFree(connect) {
  return connect().catch(async (error) => {
    expect(error.code).toBe('53300');
    await setTimeout(50);
    return whenFree(connect);
  });
}

test('only the right user, database and password get in', async (context) => {
  const server = await startServer([], 'pa\u00adss\u00a0wo\u0308rd');
  for (const [wrong, code] of [
    [{ password: 'guess' }, '28P01'],
    [{ user: 'postgres' }, '28P01'],
    [{ database: 'other' }, '3D000'],
  ])
    await expect(server.connect(wrong)).rejects.toMatchObject({ code });
  expect(await arraysOf(await server.connect(), 'SELECT current_user')).toEqual([['pleat']]);
  expect(await psql(context, server, 'SELECT 1')).toMatchObject({ status: 0 });
  expect(await psql(context, server, 'SELECT 1', { env: { PGPASSWORD: 'guess' } })).toMatchObject({ status: 2 });
});

test('without PLEAT_PASSWORD it makes one, and it listens on loopback', async () => {
  const server = await startServer([], '');
  const [, password] = /the password is (\w{32})\n/.exec(server.notes);
  expect(server.notes).toContain('@127.0.0.1:');
  expect(await arraysOf(await server.connect({ password }), 'SELECT 1')).toEqual([[1]]);
});

test('malformed messages end their own connection, and no other', async () => {
  const server = await startServer();
  const bystander = await server.connect();
  await bystander.query('BEGIN; CREATE TABLE t AS SELECT 1 AS k');
  const opening = (text) => message('p', 'SCRAM-SHA-256', int32(text.length), Buffer.from(text));
  for (const [bytes, answers] of [
    [[Buffer.from('GET / HTTP/1.1\r\n\r\n')], ['E 54000']],
    [[int32(3)], ['E 08P01']],
    [[startup(2 << 16)], ['E 0A000']],
    [[message('', int32(3 << 16), Buffer.from('user'))], ['E 08P01']],
    [
      [startup(), query('SELECT 1')],
      ['R', 'E 08P01'],
    ],
    [
      [startup((3 << 16) + 2), opening('p=tls-server-end-point,,n=,r=abc')],
      ['v', 'R', 'E 08P01'],
    ],
    [
      [startup(), opening('n,,n=,r=abc'), message('p', Buffer.from(`c=biws,r=abc,p=${'A'.repeat(43)}=`))],
      ['R', 'R', 'E 08P01'],
    ],
  ])
    expect(await (await Wire.open(server.address)).ask(...bytes)).toEqual([...answers, 'closed']);
  for (const [bytes, code] of [
    [message('?'), '08P01'],
    [message('Q', Buffer.from('no end')), '08P01'],
    [message('B', '', '', int32(-1)), '08P01'],
    [describe('X', ''), '08P01'],
    [Buffer.concat([Buffer.from('Q'), int32(16_000_001)]), '54000'],
  ])
    expect(await (await Wire.logIn(server.address)).ask(bytes)).toEqual([`E ${code}`, 'closed']);
  expect(await (await Wire.logIn(server.address)).ask(message('Q', Buffer.of(0xff, 0)))).toEqual(['E 22021', 'Z I']);
  await bystander.query('COMMIT');
  expect(await arraysOf(bystander, 'FROM t')).toEqual([[1]]);
});

test('damaged messages never give an internal error', async () => {
  const [server, random] = [await startServer(), new Random(1)];
  const sql = `SELECT $1::numeric, E'\\x41', $2 = ANY ('{1,2}'::int[]), oid::regclass, (ARRAY[1])[1] FROM pg_am, unnest('{a}') u`;
  const sound = [
    parse('', sql, [1700, 23]),
    bind('', '', [Buffer.alloc(8), int32(1)], [1]),
    describe('P', ''),
    execute(''),
  ];
  let wire = await Wire.logIn(server.address);
  expect(await wire.ask(...sound, SYNC)).toContain('C SELECT 3');
  for (let round = 0; round < 600; round++) {
    const messages = sound.map((bytes) => Buffer.from(bytes));
    const damaged = messages[random.pick([0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3])];
    for (let left = random.between(1, 2); left > 0; left--)
      damaged[random.between(5, damaged.length - 1)] = random.pick([0, 1, 255, ...Buffer.from(`'"$()[]:,. `)]);
    const answers = await wire.ask(...messages, SYNC);
    expect(answers, damaged.toString()).not.toContain('E XX000');
    if (answers.at(-1) === 'closed') wire = await Wire.logIn(server.address);
  }
});

test('connections, logins and what a client keeps have limits', async () => {
  const server = await startServer(['--max-connections', '2', '--login-timeout', '3']);
  const silent = await Wire.open(server.address);
  const [first, wire] = [await server.connect(), await Wire.logIn(server.address)];
  await expect(server.connect()).rejects.toMatchObject({ code: '53300' });
  expect(await silent.ask()).toEqual(['E 57014', 'closed']);
  await first.end();
  const crowd = await Promise.all(Array.from({ length: 110 }, () => Wire.open(server.address)));
  expect(await arraysOf(await whenFree(server.connect), 'SELECT 1')).toEqual([[1]]);
  expect(await crowd[0].ask()).toEqual(['E 53300', 'closed']);
  const portals = Array.from({ length: 257 }, (_, i) => bind(`p${i}`, ''));
  expect((await wire.ask(parse('', 'SELECT 1'), ...portals, SYNC)).slice(-3)).toEqual(['2', 'E 54000', 'Z I']);
  const long = (name) => parse(name, `SELECT '${'x'.repeat(12e6)}'`);
  expect(await wire.ask(long('a'), long('b'), long('c'), SYNC)).toEqual(['1', '1', 'E 54000', 'Z I']);
});

test('a client that vanishes or stalls has its transaction rolled back', async () => {
  const server = await startServer(['--idle-timeout', '2', '--max-connections', '2']);
  const watcher = await server.connect();
  await watcher.query('CREATE TABLE t (k BIGINT)');
  const logIn = () => whenFree(() => Wire.logIn(server.address));
  const stalled = await logIn();
  await stalled.ask(query('BEGIN; INSERT INTO t VALUES (1)'));
  expect(await stalled.ask()).toEqual(['E 25P03', 'closed']);
  // This write has the turn of all writers, until the server sees that its client has gone.
  const vanishing = (await logIn()).send(query('INSERT INTO t SELECT sum(range % 7) FROM range(1000000000000)'));
  await setTimeout(300);
  vanishing.socket.destroy();
  await watcher.query('INSERT INTO t VALUES (2)');
  (await logIn()).send(query('BEGIN; INSERT INTO t VALUES (3); FROM range(1000000000000)'));
  await logIn();
  expect(await arraysOf(watcher, 'FROM t')).toEqual([['2']]);
});

test('a client that sends without reading costs bounded memory', async (context) => {
  const server = await startServer();
  const status = `/proc/${server.pid}/status`;
  if (!existsSync(status)) skipFor(context, "needs Linux's /proc");
  const megabytes = () => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]) / 1000;
  const [wire, before] = [await Wire.logIn(server.address), megabytes()];
  const flood = Buffer.concat(
    Array(10_000).fill(query(`SELECT repeat('x', 1000) FROM range(1000000000000) -- ${'.'.repeat(1000)}`)),
  );
  for (let i = 0; i < 30; i++) wire.socket.write(flood);
  await setTimeout(3000);
  expect(megabytes() - before).toBeLessThan(100);
  expect(await arraysOf(await server.connect(), 'SELECT 1')).toEqual([[1]]);
});

test('clients reach no file outside the allowed folder', async () => {
  const outer = temporaryFolder();
  const folder = join(outer, 'open');
  mkdirSync(folder);
  for (const path of [join(outer, 'closed.csv'), join(folder, 'in.csv')]) writeFileSync(path, 'k\n1\n');
  symlinkSync(outer, join(folder, 'up'));
  symlinkSync(join(outer, 'closed.csv'), join(folder, 'link.txt'));
  await expect((await (await startServer()).connect()).query(`FROM '${folder}/in.csv'`)).rejects.toMatchObject({
    code: '42501',
  });
  const client = await (await startServer(['--allow-files', folder])).connect();
  await client.query("COPY (SELECT k + 1 AS k FROM 'in.csv') TO 'out.csv'");
  expect(await arraysOf(client, "FROM '*.csv'")).toEqual([['1'], ['2']]);
  for (const path of [
    '../closed.csv',
    `${outer}/closed.csv`,
    'link.txt',
    'up/closed.csv',
    'up/new.csv',
    '../*.csv',
    '*/closed.csv',
  ])
    await expect(client.query(`FROM '${path}'`), path).rejects.toMatchObject({ code: '42501' });
  for (const path of ['../new.csv', 'up/new.csv', 'link.txt'])
    await expect(client.query(`COPY (SELECT 2) TO '${path}'`), path).rejects.toMatchObject({ code: '42501' });
});

test('a stopped server keeps what was committed, and a read-only one changes nothing', async () => {
  const folder = temporaryFolder();
  const file = join(folder, 'a.pleat');
  const server = await startServer([file]);
  const wire = await Wire.logIn(server.address);
  await wire.ask(query('CREATE TABLE t AS SELECT 1 AS k; COMMIT; BEGIN; INSERT INTO t VALUES (2)'));
  const [status, parting] = await Promise.all([server.stop(), wire.ask()]);
  expect([status, parting]).toEqual([0, ['E 57P01', 'closed']]);
  const reader = await Wire.logIn((await startServer([file, '--read-only', '--allow-files', folder])).address);
  for (const [sql, code] of [
    ['DELETE FROM t', '25006'],
    ['BEGIN READ WRITE; DROP TABLE t', '25006'],
    ["ROLLBACK; COPY t TO 'out.csv'", '42501'],
  ])
    expect(await reader.ask(query(sql))).toContain(`E ${code}`);
  expect(await reader.copyIn('COPY t FROM STDIN', '3\n')).toEqual(['E 25006', 'Z I']);
  expect(await reader.ask(query('FROM t'))).toEqual(['T', 'D 1', 'C SELECT 1', 'Z I']);
});

test('TLS is offered with a certificate, and can be required', async (context) => {
  const folder = temporaryFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1,DNS:localhost';
  await promisify(execFile)('openssl', [...request.split(' '), '-out', cert, '-keyout', key]).catch(() =>
    skipFor(context, 'needs openssl'),
  );
  const server = await startServer(['--tls-cert', cert, '--tls-key', key, '--require-tls']);
  const client = await server.connect({ ssl: { ca: readFileSync(cert) } });
  expect((await client.query('FROM range(100000)')).rowCount).toBe(100_000);
  const env = { PGSSLMODE: 'verify-full', PGSSLROOTCERT: cert };
  expect((await psql(context, server, '\\conninfo', { env })).stdout).toContain('SSL connection');
  await expect(server.connect()).rejects.toMatchObject({ code: '28000' });
  expect(await (await Wire.open(server.address)).ask(TLS_REQUEST, startup())).toEqual(['E 08P01', 'closed']);
  await expect((await startServer()).connect({ ssl: true })).rejects.toThrow('does not support SSL');
  expect(await pleat(['serve', '--port', '0', '--tls-cert', cert])).toMatchObject({ status: 2 });
  expect((await pleat(['serve', '--port', String(server.port)])).stderr).toContain('already in use');
});
