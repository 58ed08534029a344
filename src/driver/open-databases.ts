// The databases of this process. Connections to one file share its `Database`, and the last to go closes it.
import type { Platform } from '../platform/platform.js';
import type { DatabaseHandle } from '../platform/storage.js';
import { Database } from '../storage/database.js';
import type { Pace } from '../storage/file/database-file.js';
import { emptyDatabase } from '../storage/file/header.js';
import { PleatError, SqlState } from '../types/errors.js';

export interface Lease {
  readonly database: Database;
  release(): Promise<void>;
}

export interface OpeningOptions {
  readonly readOnly: boolean;
  readonly memoryLimit: number;
  readonly tempDirectory?: string;
  readonly pace: Pace;
}

interface Shared {
  readonly database: Database;
  readonly handles: DatabaseHandle[];
  isLocked: boolean;
  users: number;
}

const byIdentity = new Map<string, Shared>();
let lastChange: Promise<unknown> = Promise.resolve();

/** So that a file is never opened while it is being closed. */
function inTurn<T>(change: () => Promise<T>): Promise<T> {
  const done = lastChange.then(change);
  lastChange = done.catch(() => undefined);
  return done;
}

async function attach({ database }: Shared, path: string, handle: DatabaseHandle, readOnly: boolean): Promise<void> {
  if (!readOnly && !(await handle.lock())) {
    const message = `${JSON.stringify(path)} is open for writing in another process or thread; close it there, or open it read-only`;
    throw new PleatError(SqlState.objectInUse, message);
  }
  if (!readOnly && handle.size() === 0) {
    handle.write(emptyDatabase(), 0);
    await handle.sync();
  }
  await database.attach(path, handle, !readOnly);
}

async function leave(shared: Shared, identity: string, pace: Pace): Promise<void> {
  if (--shared.users > 0) return;
  byIdentity.delete(identity);
  try {
    await shared.database.checkpoint(pace);
  } catch (error) {
    // Every commit is in the log, so a checkpoint that fails loses nothing.
    if (!(error instanceof PleatError)) throw error;
  } finally {
    shared.database.close();
    await Promise.all(shared.handles.map((handle) => handle.close()));
  }
}

async function openFile(platform: Platform, path: string, options: OpeningOptions): Promise<Lease> {
  const { readOnly, memoryLimit, pace, tempDirectory = readOnly ? undefined : platform.folderOf(path) } = options;
  const handle = await platform.openDatabase(path, readOnly ? undefined : emptyDatabase());
  const { identity } = handle;
  const shared = byIdentity.get(identity) ?? {
    database: new Database(memoryLimit, tempDirectory),
    handles: [],
    isLocked: false,
    users: 0,
  };
  try {
    if (shared.users === 0 || (!readOnly && !shared.isLocked)) {
      await attach(shared, path, handle, readOnly);
      shared.handles.push(handle);
      shared.isLocked = !readOnly;
    }
  } catch (error) {
    if (shared.users === 0) shared.database.close();
    throw error;
  } finally {
    if (!shared.handles.includes(handle)) await handle.close();
  }
  shared.users++;
  byIdentity.set(identity, shared);
  return { database: shared.database, release: () => inTurn(() => leave(shared, identity, pace)) };
}

export async function leaseDatabase(
  platform: Platform,
  path: string | undefined,
  options: OpeningOptions,
): Promise<Lease> {
  if (path !== undefined) return inTurn(() => openFile(platform, path, options));
  const database = new Database(options.memoryLimit, options.tempDirectory);
  return {
    database,
    release: () => {
      database.close();
      return Promise.resolve();
    },
  };
}
