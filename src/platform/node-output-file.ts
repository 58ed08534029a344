// A file is written under a temporary name beside its own, and renamed once it is whole.
import { createHash, randomBytes } from 'node:crypto';
import { access, constants, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { PleatError, SqlState } from '../types/errors.js';
import type { OutputFile } from './files.js';
import { explainingFailure } from './node-file-errors.js';

const compress = promisify(gzip);

/** The id of a process means something only on its own machine. */
const DRAFT = `.pleat-${createHash('sha256').update(hostname()).digest('hex').slice(0, 8)}-`;

function isRunning(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** The drafts of processes that died while they wrote. */
async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const owner = name.startsWith(DRAFT) ? /^(\d+)-[\da-f]{16}\.tmp$/.exec(name.slice(DRAFT.length))?.[1] : undefined;
    if (owner && !isRunning(Number(owner))) await rm(join(folder, name), { force: true }).catch(() => undefined);
  }
}

/** The file that a path leads to, and the permissions that its successor inherits. */
async function targetOf(path: string): Promise<{ target: string; mode?: number }> {
  const status = await stat(path).catch(() => undefined);
  if (!status) return { target: path };
  if (!status.isFile()) {
    const reason = status.isDirectory() ? 'it is a folder' : 'it is not an ordinary file';
    throw new PleatError(SqlState.wrongObjectType, `cannot write ${JSON.stringify(path)}: ${reason}`);
  }
  await access(path, constants.W_OK);
  return { target: await realpath(path), mode: status.mode & 0o777 };
}

export async function replaceFile(path: string, zipped: boolean): Promise<OutputFile> {
  const writing = <T>(action: () => Promise<T>): Promise<T> => explainingFailure('write', path, action);
  const { target, mode } = await writing(() => targetOf(path));
  const temporary = join(dirname(target), `${DRAFT}${process.pid}-${randomBytes(8).toString('hex')}.tmp`);
  await removeAbandoned(dirname(target));
  const handle = await writing(() => open(temporary, 'wx', mode));
  return {
    // Each write is a gzip member of its own, which every reader joins.
    write: (bytes) => writing(async () => handle.writeFile(zipped ? await compress(bytes) : bytes)),
    commit: () =>
      writing(async () => {
        if (mode !== undefined) await handle.chmod(mode);
        await handle.sync();
        await handle.close();
        await rename(temporary, target);
      }),
    async discard() {
      await handle.close().catch(() => undefined);
      await rm(temporary, { force: true }).catch(() => undefined);
    },
  };
}
