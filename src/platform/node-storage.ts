import * as fs from 'node:fs';
import { type FileHandle, link, open, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { PleatError, SqlState } from '../types/errors.js';
import { lockFile } from './node-lock.js';
import type { DatabaseHandle, Storage, TemporaryFiles } from './storage.js';

/** Node reads and writes less than 2 GiB at a time. */
const MOST_AT_ONCE = 2 ** 30;

const CAUSES: Readonly<Record<string, readonly [SqlState, string]>> = {
  ENOENT: [SqlState.undefinedFile, 'there is no such file or folder'],
  ENOTDIR: [SqlState.undefinedFile, 'there is no such folder'],
  EACCES: [SqlState.insufficientPrivilege, 'permission denied'],
  EROFS: [SqlState.insufficientPrivilege, 'the disk is read-only'],
  EISDIR: [SqlState.wrongObjectType, 'it is a folder'],
  ENOSPC: [SqlState.diskFull, 'the disk is full'],
  EDQUOT: [SqlState.diskFull, 'the disk quota is used up'],
  EFBIG: [SqlState.diskFull, 'the file has reached the largest size allowed'],
};

function failure(deed: string, cause: unknown): PleatError {
  if (cause instanceof PleatError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const [state, reason] = CAUSES[code] ?? [SqlState.ioError, message];
  return new PleatError(state, `cannot ${deed}: ${reason}`, undefined, { cause });
}

function trying<T>(deed: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw failure(deed, cause);
  }
}

function readAll(file: number, target: Uint8Array, position: number): number {
  let done = 0;
  for (let last = -1; last !== 0 && done < target.length; done += last)
    last = fs.readSync(file, target, done, Math.min(target.length - done, MOST_AT_ONCE), position + done);
  return done;
}

function writeAll(file: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += fs.writeSync(file, bytes, done, Math.min(bytes.length - done, MOST_AT_ONCE), position + done);
}

function uniqueSuffix(): string {
  return `${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
}

async function withFile(path: string, flags: string, use: (file: FileHandle) => Promise<void>): Promise<void> {
  const file = await open(path, flags);
  await use(file).finally(() => file.close());
}

/** A link, unlike a rename, never replaces what another process has just created. */
async function createWhole(path: string, contents: Uint8Array): Promise<void> {
  const draft = `${path}.${uniqueSuffix()}`;
  try {
    await withFile(draft, 'wx', (file) => file.writeFile(contents).then(() => file.sync()));
    await link(draft, path).catch(() => (fs.existsSync(path) ? undefined : rename(draft, path)));
  } finally {
    await rm(draft, { force: true });
  }
  if (process.platform !== 'win32') await withFile(dirname(path), 'r', (folder) => folder.sync());
}

async function openHandle(path: string, initial?: Uint8Array): Promise<DatabaseHandle> {
  const name = JSON.stringify(path);
  if (initial && !fs.existsSync(path)) await createWhole(path, initial);
  if (!fs.statSync(path).isFile())
    throw new PleatError(SqlState.wrongObjectType, `cannot open ${name}: it is not a file`);
  const file = await open(path, initial ? 'r+' : 'r');
  const { dev, ino } = fs.fstatSync(file.fd, { bigint: true });
  const identity = `${dev}-${ino}`;
  let unlock: (() => Promise<void>) | undefined;
  const rejecting =
    (deed: string) =>
    (cause: unknown): never => {
      throw failure(`${deed} ${name}`, cause);
    };
  return {
    identity,
    size: () => trying(`read ${name}`, () => fs.fstatSync(file.fd).size),
    read: (target, position) => trying(`read ${name}`, () => readAll(file.fd, target, position)),
    write(bytes, position) {
      trying(`write ${name}`, () => {
        writeAll(file.fd, bytes, position);
      });
    },
    truncate(size) {
      trying(`write ${name}`, () => {
        fs.ftruncateSync(file.fd, size);
      });
    },
    sync: () => file.datasync().catch(rejecting('write')),
    lock: async () => (unlock = await lockFile(path, identity).catch(rejecting('lock'))) !== undefined,
    close: () => file.close().finally(() => unlock?.()),
  };
}

const temporaryFiles: TemporaryFiles = {
  create: (folder = tmpdir()) =>
    trying(`create a temporary file in ${JSON.stringify(folder)}`, () => {
      const path = join(folder, `.pleat-${uniqueSuffix()}`);
      const file = fs.openSync(path, 'wx+', 0o600);
      fs.unlinkSync(path);
      return file;
    }),
  read(file, target, position) {
    trying('read a temporary file', () => {
      if (readAll(file, target, position) < target.length) throw new Error('it ends too soon');
    });
  },
  write(file, bytes, position) {
    trying('write a temporary file', () => {
      writeAll(file, bytes, position);
    });
  },
  close: fs.closeSync,
};

export const nodeStorage: Storage = {
  openDatabase: (path, initial) =>
    openHandle(path, initial).catch((cause: unknown) => {
      throw failure(`open ${JSON.stringify(path)}`, cause);
    }),
  folderOf: (path) => dirname(resolve(path)),
  temporaryFiles,
};
