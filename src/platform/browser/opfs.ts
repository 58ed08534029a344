// The origin private file system, where a site keeps files that only it can see.
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { FolderEntry } from '../files.js';
import { partsOf, plainPath } from './paths.js';

export function hasOpfs(): boolean {
  return (navigator as { storage?: Partial<StorageManager> }).storage?.getDirectory !== undefined;
}

export function checkOpfs(): void {
  if (hasOpfs()) return;
  const reason = isSecureContext ? 'this browser has no OPFS' : 'OPFS needs a page on HTTPS or localhost';
  throw new PleatError(SqlState.featureNotSupported, `files cannot be stored: ${reason}`);
}

async function folderAt(parts: readonly string[], create: boolean): Promise<FileSystemDirectoryHandle> {
  checkOpfs();
  let folder = await navigator.storage.getDirectory();
  for (const part of parts) folder = await folder.getDirectoryHandle(part, { create });
  return folder;
}

async function placeOf(path: string, create: boolean): Promise<[folder: FileSystemDirectoryHandle, name: string]> {
  const parts = plainPath(path).split('/');
  return [await folderAt(parts.slice(0, -1), create), defined(parts.at(-1))];
}

/** With `create`, missing folders are made too. */
export async function storedFile(path: string, create: boolean): Promise<FileSystemFileHandle> {
  const [folder, name] = await placeOf(path, create);
  return folder.getFileHandle(name, { create });
}

export async function removeStored(path: string): Promise<void> {
  const [folder, name] = await placeOf(path, false);
  // It refuses a folder.
  await folder.getFileHandle(name);
  await folder.removeEntry(name);
}

/** The browser writes to a file of its own, and swaps that in when the stream ends. */
export async function store(path: string, contents: ReadableStream): Promise<void> {
  const existing = await storedFile(path, false).catch(() => undefined);
  const file = existing ?? (await storedFile(path, true));
  try {
    await contents.pipeTo(await file.createWritable());
  } catch (error) {
    if (!existing) await removeStored(path).catch(() => undefined);
    throw error;
  }
}

export async function listStored(path: string): Promise<FolderEntry[]> {
  const entries: FolderEntry[] = [];
  if (!hasOpfs()) return entries;
  try {
    const folder = (await folderAt(partsOf(path), false)) as unknown as AsyncIterable<[string, FileSystemHandle]>;
    for await (const [name, { kind }] of folder) entries.push({ name, kind: kind === 'file' ? 'file' : 'folder' });
  } catch (error) {
    if (!['NotFoundError', 'TypeMismatchError', 'SecurityError'].includes((error as Error).name)) throw error;
  }
  return entries;
}
