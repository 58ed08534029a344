// A database file in OPFS, read and written in place. Only a dedicated worker can do that.
import { SqlState } from '../../types/errors.js';
import type { DatabaseHandle } from '../storage.js';
import { cannot, explained, explaining, type Verb } from './failures.js';
import { storedFile } from './opfs.js';
import { plainPath } from './paths.js';

/** A file that nobody else has open. */
export type OpenFile = Omit<DatabaseHandle, 'identity' | 'lock'>;

/** The page before a reload may take a moment to let go. */
const PATIENCE_MILLISECONDS = 1000;
const RETRY_MILLISECONDS = 25;

export function canOpenDirectly(): boolean {
  return 'FileSystemSyncAccessHandle' in globalThis;
}

/** Gives the way to unlock. The browser unlocks too when this thread ends, however that happens. */
function lock(path: string): Promise<() => Promise<void>> {
  return new Promise((resolve, reject) => {
    const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
    const hold = (): Promise<void> =>
      new Promise((release) => {
        resolve(async () => {
          release();
          await held;
        });
      });
    const held = navigator.locks.request(`pleatdb:${plainPath(path)}`, { signal }, hold);
    held.catch((cause: unknown) => {
      const reason = 'it is open in another tab or worker; close it there';
      reject(signal.aborted ? cannot('open', path, SqlState.objectInUse, reason) : explained('open', path, cause));
    });
  });
}

/** A thread that has ended may lose its lock before its handle. */
async function accessTo(file: FileSystemFileHandle): Promise<FileSystemSyncAccessHandle> {
  for (let waited = 0; ; waited += RETRY_MILLISECONDS) {
    try {
      return await file.createSyncAccessHandle();
    } catch (error) {
      if ((error as Error).name !== 'NoModificationAllowedError' || waited >= PATIENCE_MILLISECONDS) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
  }
}

function fileOver(access: FileSystemSyncAccessHandle, path: string, unlock: () => Promise<void>): OpenFile {
  const trying = <T>(verb: Verb, action: () => T): T => {
    try {
      return action();
    } catch (cause) {
      throw explained(verb, path, cause);
    }
  };
  return {
    size: () => trying('read', () => access.getSize()),
    read: (target, at) => trying('read', () => access.read(target, { at })),
    write(bytes, at) {
      // A disk that fills up may show as a wrong count, not as an error.
      if (trying('write', () => access.write(bytes, { at })) !== bytes.length)
        throw cannot('write', path, SqlState.diskFull, "the browser's storage for this site is full");
    },
    truncate(size) {
      trying('write', () => {
        access.truncate(size);
      });
    },
    sync: () => explaining('write', path, () => Promise.resolve().then(access.flush.bind(access))),
    close() {
      access.close();
      return unlock();
    },
  };
}

export function openDirectly(path: string, create: boolean): Promise<OpenFile> {
  return explaining('open', path, async () => {
    const file = await storedFile(path, create);
    const unlock = await lock(path);
    try {
      return fileOver(await accessTo(file), path, unlock);
    } catch (error) {
      await unlock();
      throw error;
    }
  });
}
