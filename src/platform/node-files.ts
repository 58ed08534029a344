import type { Dirent } from 'node:fs';
import { type FileHandle, open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import {
  checkExpansion,
  type Files,
  type FolderEntry,
  type InputFile,
  type OutputFile,
  type SeekableFile,
} from './files.js';
import { explainingFailure } from './node-file-errors.js';
import { isStandardInput, openStandardInput } from './node-standard-input.js';

const TYPICAL_GZIP_RATIO = 4;
const MOST_BYTES_AT_ONCE = 2 ** 30;

/** Writes some bytes to `target`, and returns how many: 0 at the end. */
type ReadSome = (target: Uint8Array) => Promise<number>;

function fill(path: string, target: Uint8Array, readSome: ReadSome): Promise<number> {
  return explainingFailure('read', path, async () => {
    let filled = 0;
    for (let last = -1; last !== 0 && filled < target.length; filled += last)
      last = await readSome(target.subarray(filled));
    return filled;
  });
}

/** It keeps a position of its own, since readers may share a handle. */
function plainReader(handle: FileHandle, start = 0): ReadSome {
  let position = start;
  return async (target) => {
    const { bytesRead } = await handle.read(target, 0, Math.min(target.length, MOST_BYTES_AT_ONCE), position);
    position += bytesRead;
    return bytesRead;
  };
}

async function* chunksOf(readSome: ReadSome): AsyncGenerator<Uint8Array> {
  for (;;) {
    const chunk = new Uint8Array(1 << 18);
    const length = await readSome(chunk);
    if (length === 0) return;
    yield chunk.subarray(0, length);
  }
}

function gzipReader(handle: FileHandle, path: string, size: number): ReadSome {
  const source = Readable.from(chunksOf(plainReader(handle)), { highWaterMark: 1 });
  // The iterator reports the errors.
  const chunks = pipeline(source, createGunzip({ chunkSize: 1 << 20 }), () => undefined)[
    Symbol.asyncIterator
  ]() as AsyncIterator<Uint8Array, undefined>;
  let pending: Uint8Array = new Uint8Array();
  let expanded = 0;
  return async (target) => {
    if (pending.length === 0) pending = (await chunks.next()).value ?? pending;
    const length = Math.min(pending.length, target.length);
    checkExpansion(path, size, (expanded += length));
    target.set(pending.subarray(0, length));
    pending = pending.subarray(length);
    return length;
  };
}

/** The file stays open unless `use` fails. */
function opening<T>(
  path: string,
  use: (handle: FileHandle, size: number, close: () => Promise<void>) => T | Promise<T>,
): Promise<T> {
  return explainingFailure('read', path, async () => {
    const isShared = isStandardInput(path);
    const handle = await (isShared ? openStandardInput() : open(path));
    const close = (): Promise<void> => (isShared ? Promise.resolve() : handle.close());
    try {
      return await use(handle, (await handle.stat()).size, close);
    } catch (error) {
      await close();
      throw error;
    }
  });
}

function openFile(path: string): Promise<InputFile> {
  return opening(path, async (handle, size, close) => {
    const { buffer: magic } = await handle.read(new Uint8Array(2), 0, 2, 0);
    const zipped = magic[0] === 0x1f && magic[1] === 0x8b;
    const readSome = zipped ? gzipReader(handle, path, size) : plainReader(handle);
    return {
      estimatedBytes: zipped ? size * TYPICAL_GZIP_RATIO : size,
      read: (target) => fill(path, target, readSome),
      close,
    };
  });
}

/** Reads a plain file that stays open. */
export async function readOpenFile(path: string, handle: FileHandle): Promise<InputFile> {
  const [{ size }, readSome] = [await handle.stat(), plainReader(handle)];
  return { estimatedBytes: size, read: (target) => fill(path, target, readSome), close: () => Promise.resolve() };
}

function openSeekable(path: string): Promise<SeekableFile> {
  return opening(path, (handle, size, close) => ({
    size,
    readAt: (target, position) => fill(path, target, plainReader(handle, position)),
    close,
  }));
}

async function kindOf(folder: string, entry: Dirent): Promise<FolderEntry['kind']> {
  if (!entry.isSymbolicLink()) return entry.isDirectory() ? 'folder' : 'file';
  const target = await stat(join(folder, entry.name)).catch(() => undefined);
  return target?.isDirectory() ? 'linked folder' : 'file';
}

function listFolder(path: string): Promise<FolderEntry[]> {
  return explainingFailure('read', path, async () => {
    const entries = await readdir(path, { withFileTypes: true }).catch((error: unknown) => {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
      throw error;
    });
    return Promise.all(entries.map(async (entry) => ({ name: entry.name, kind: await kindOf(path, entry) })));
  });
}

async function replaceFile(path: string, gzip: boolean): Promise<OutputFile> {
  return (await import('./node-output-file.js')).replaceFile(path, gzip);
}

export const nodeFiles: Files = { openFile, openSeekable, listFolder, replaceFile };
