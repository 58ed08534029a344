// OPFS lets one thread at a time open a file, even to read it. So a file is locked as it is opened, and this thread's
// handles share it. The driver opens and closes one at a time.
import { SqlState } from '../../types/errors.js';
import type { DatabaseHandle } from '../storage.js';
import { seekableBlob } from './blob-input.js';
import { canOpenDirectly, type OpenFile, openDirectly } from './direct-file.js';
import { cannot, explaining } from './failures.js';
import { FileImage, readPages } from './file-image.js';
import { registered } from './files.js';
import { openMirrored } from './mirrored-file.js';
import { checkOpfs } from './opfs.js';
import { plainPath } from './paths.js';

const opened = new Map<string, { readonly file: OpenFile; users: number }>();
let registeredOpenings = 0;

async function openRegistered(path: string, blob: Blob, isForWriting: boolean): Promise<DatabaseHandle> {
  const refuse = (): never => {
    const reason = 'it is a registered file; open it with readOnly: true, or store it with saveFile';
    throw cannot('write', path, SqlState.insufficientPrivilege, reason);
  };
  if (isForWriting) refuse();
  const source = seekableBlob(path, blob);
  const image = new FileImage(await readPages(blob.size, (page, position) => source.readAt(page, position)), blob.size);
  return {
    // The name may since have been given to another blob.
    identity: `registered:${++registeredOpenings}`,
    size: () => image.size(),
    read: (target, position) => image.read(target, position),
    write: refuse,
    truncate: refuse,
    sync: refuse,
    lock: refuse,
    close: () => Promise.resolve(),
  };
}

/** A new file is empty at first. The driver fills it, as it does any empty one. */
async function openStored(path: string, create: boolean): Promise<DatabaseHandle> {
  checkOpfs();
  const identity = `opfs:${plainPath(path)}`;
  const open = canOpenDirectly() ? openDirectly : openMirrored;
  const shared = opened.get(identity) ?? { file: await open(path, create), users: 0 };
  shared.users++;
  opened.set(identity, shared);
  return {
    ...shared.file,
    identity,
    lock: () => Promise.resolve(true),
    async close() {
      if (--shared.users > 0) return;
      opened.delete(identity);
      await shared.file.close();
    },
  };
}

export function openDatabase(path: string, initial?: Uint8Array): Promise<DatabaseHandle> {
  return explaining('open', path, () => {
    const blob = registered.get(plainPath(path));
    return blob ? openRegistered(path, blob, initial !== undefined) : openStored(path, initial !== undefined);
  });
}
