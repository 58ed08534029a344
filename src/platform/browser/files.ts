// The files that SQL names in a browser: those that the page has handed over, and behind them those in OPFS.
import { SqlState } from '../../types/errors.js';
import type { Files, FolderEntry, OutputFile } from '../files.js';
import { blobInput, seekableBlob } from './blob-input.js';
import { cannot, explaining } from './failures.js';
import { checkOpfs, hasOpfs, listStored, store, storedFile } from './opfs.js';
import { partsOf, plainPath } from './paths.js';

/** By plain path. */
export const registered = new Map<string, Blob>();

export function blobAt(path: string): Promise<Blob> {
  return explaining('read', path, async () => {
    const blob = registered.get(plainPath(path));
    if (blob) return blob;
    try {
      return await (await storedFile(path, false)).getFile();
    } catch (error) {
      if (hasOpfs() && !['NotFoundError', 'SecurityError'].includes((error as Error).name)) throw error;
      throw cannot('read', path, SqlState.undefinedFile, 'there is no such file; hand it over with registerFile');
    }
  });
}

/** It takes the place of a registered file too, which would otherwise hide it. */
export function storeAt(path: string, contents: ReadableStream): Promise<void> {
  return explaining('write', path, async () => {
    await store(path, contents);
    registered.delete(plainPath(path));
  });
}

function listFolder(path: string): Promise<FolderEntry[]> {
  return explaining('read', path, async () => {
    const prefix = [...partsOf(path), ''].join('/');
    const handed = [...registered.keys()]
      .filter((key) => key.startsWith(prefix))
      .map((key): FolderEntry => {
        const [name = '', ...rest] = key.slice(prefix.length).split('/');
        return { name, kind: rest.length > 0 ? 'folder' : 'file' };
      });
    return [...handed, ...(await listStored(path))];
  });
}

/** The parts wait as blobs, which a browser can move to disk, because OPFS shows a file as soon as it is begun. */
function outputFile(path: string, zipped: boolean): OutputFile {
  checkOpfs();
  plainPath(path);
  const parts: Blob[] = [];
  return {
    // A blob refuses shared memory.
    write: (bytes) => Promise.resolve(void parts.push(new Blob([bytes.slice()]))),
    commit() {
      const contents = new Blob(parts.splice(0)).stream();
      return storeAt(path, zipped ? contents.pipeThrough(new CompressionStream('gzip')) : contents);
    },
    discard: () => Promise.resolve(void parts.splice(0)),
  };
}

export const browserFiles: Files = {
  openFile: async (path) => blobInput(path, await blobAt(path)),
  openSeekable: async (path) => seekableBlob(path, await blobAt(path)),
  listFolder,
  replaceFile: (path, zipped) => Promise.resolve().then(() => outputFile(path, zipped)),
};
