// `pleat serve` on loopback, with clients for it. All of them end with the test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { ROOT } from './fixtures.js';
import { programFolder } from './postgres.js';
import { skipFor } from './shared-data.js';

export const PASSWORD = 'a test of its own';

export async function pgClient(address) {
  const client = new pg.Client(address);
  // A test that ends a connection sees that in the call that fails.
  client.on('error', () => undefined);
  onTestFinished(() => client.connection.stream.destroy());
  await client.connect();
  return client;
}

export async function arraysOf(client, sql, values) {
  return (await client.query({ text: sql, values, rowMode: 'array' })).rows;
}

export async function startServer(args = [], password = PASSWORD) {
  const child = spawn(process.execPath, ['dist/cli.js', 'serve', '--port', '0', ...args], {
    cwd: ROOT,
    env: { ...process.env, PLEAT_PASSWORD: password },
  });
  const exited = once(child, 'close');
  const stop = async (signal = 'SIGTERM') => {
    child.kill(signal);
    return (await exited)[0];
  };
  onTestFinished(() => stop('SIGKILL'));
  let notes = '';
  const port = await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      const [, found] = /Listening on .*:(\d+)\//.exec((notes += chunk)) ?? [];
      if (found) resolve(Number(found));
    });
    exited.then(() => reject(new Error(notes)));
  });
  const address = { host: '127.0.0.1', port, user: 'pleat', database: 'pleat', password };
  return { port, notes, address, stop, pid: child.pid, connect: (more) => pgClient({ ...address, ...more }) };
}

/** Starts psql on a script. `done` gives what it has printed. */
export function startPsql(context, { address }, script, { flags = [], env = {} } = {}) {
  const folder = programFolder() ?? skipFor(context, "needs psql (Debian's package postgresql)");
  const target = `postgresql://pleat@${address.host}:${address.port}/pleat`;
  const child = spawn(join(folder, 'psql'), [target, '--no-psqlrc', ...flags], {
    env: { PGPASSWORD: address.password, LC_ALL: 'C', PGCLIENTENCODING: 'UTF8', ...env },
  });
  onTestFinished(() => child.kill());
  child.stdin.on('error', () => undefined).end(script);
  const outputs = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { child, done: outputs.then(([stdout, stderr, [status]]) => ({ stdout, stderr, status })) };
}

export function psql(...args) {
  return startPsql(...args).done;
}
