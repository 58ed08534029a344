// Standard input as a file. A statement reads a file more than once, so the input is first copied to one without a name.
import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { PleatError, SqlState } from '../types/errors.js';
import { explainingFailure } from './node-file-errors.js';

let copy: Promise<FileHandle> | undefined;

export function isStandardInput(path: string): boolean {
  return path === '/dev/stdin' || path === '/dev/fd/0';
}

async function spool(): Promise<FileHandle> {
  const path = join(tmpdir(), `pleat-${randomBytes(8).toString('hex')}.tmp`);
  const handle = await explainingFailure('write', path, () => open(path, 'wx+', 0o600));
  try {
    await rm(path);
    for await (const chunk of process.stdin as AsyncIterable<Uint8Array>)
      await explainingFailure('write', path, () => handle.writeFile(chunk));
    return handle;
  } catch (error) {
    await handle.close();
    throw error;
  }
}

/** Every reader shares the handle, which stays open until the process ends. */
export function openStandardInput(): Promise<FileHandle> {
  if (copy) return copy;
  const refuse = (reason: string): Promise<never> =>
    Promise.reject(new PleatError(SqlState.objectNotInPrerequisiteState, `cannot read standard input: ${reason}`));
  if (isatty(0)) return refuse('it is a terminal, and no pipe or file');
  if (process.stdin.readableDidRead) return refuse('it has been read already; if it holds the SQL, use -c or -f');
  return (copy = spool());
}
