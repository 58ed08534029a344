import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { connect } from '../../dist/index.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A database that closes with the test. */
export async function database(setUp = '', options = {}) {
  const db = await connect(undefined, options);
  onTestFinished(() => db.close());
  await db.exec(setUp);
  return db;
}

export async function rowsOf(db, sql, parameters) {
  return (await db.query(sql, parameters)).arrays();
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'pleat-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function temporaryFile(name, contents) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, contents);
  return path;
}

export async function node(args, input = '') {
  const child = spawn(process.execPath, args, { cwd: ROOT });
  onTestFinished(() => child.kill());
  child.stdin.end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { stdout, stderr, status };
}

export function pleat(args, input) {
  return node(['dist/cli.js', ...args], input);
}
