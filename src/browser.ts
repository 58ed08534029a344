// `pleatdb/browser`: how a page gives files to SQL, and gets them back.
import { explaining } from './platform/browser/failures.js';
import { blobAt, registered, storeAt } from './platform/browser/files.js';
import { removeStored } from './platform/browser/opfs.js';
import { plainPath } from './platform/browser/paths.js';
import { PleatError, SqlState } from './types/errors.js';

/** A `File` is a `Blob`. Text is taken as UTF-8. */
export type FileContents = Blob | ArrayBuffer | ArrayBufferView | string;

function checkPath(path: unknown): void {
  // Node may import this entry, as it does when it renders a page, but its SQL reads the disk.
  if (!('isSecureContext' in globalThis))
    throw new PleatError(SqlState.featureNotSupported, 'pleatdb/browser needs a browser; in Node, SQL reads the disk');
  if (typeof path !== 'string') throw new PleatError(SqlState.invalidParameterValue, 'the path must be a string');
}

function blobOf(contents: unknown): Blob {
  if (contents instanceof Blob) return contents;
  if (typeof contents === 'string' || contents instanceof ArrayBuffer) return new Blob([contents]);
  if (ArrayBuffer.isView(contents))
    return new Blob([new Uint8Array(contents.buffer, contents.byteOffset, contents.byteLength).slice()]);
  const hint = contents instanceof Response ? '; use await response.blob()' : '';
  throw new PleatError(SqlState.invalidParameterValue, `the contents must be a File, a Blob, bytes or text${hint}`);
}

/** Lets this thread's connections read the contents under that path. A blob is not copied, and nothing is stored. */
export function registerFile(path: string, contents: FileContents): void {
  checkPath(path);
  registered.set(plainPath(path), blobOf(contents));
}

/** Stores the contents in OPFS, in place of any file of that path. */
export async function saveFile(path: string, contents: FileContents): Promise<void> {
  checkPath(path);
  await storeAt(path, blobOf(contents).stream());
}

/** A registered or stored file, such as one that COPY has written. A stored one is readable until it changes. */
export async function getFile(path: string): Promise<Blob> {
  checkPath(path);
  return blobAt(path);
}

/** Forgets the registered file of that path, or if there is none, deletes the stored one. */
export async function removeFile(path: string): Promise<void> {
  checkPath(path);
  if (!registered.delete(plainPath(path))) await explaining('remove', path, () => removeStored(path));
}
