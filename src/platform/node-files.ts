import { type FileHandle, open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { PleatError, SqlState } from '../types/errors.js';
import type { Files, InputFile } from './files.js';

const TYPICAL_GZIP_RATIO = 4;

const CAUSES: Readonly<Record<string, readonly [SqlState, string]>> = {
  ENOENT: [SqlState.undefinedFile, 'there is no such file'],
  EACCES: [SqlState.insufficientPrivilege, 'permission denied'],
  EISDIR: [SqlState.wrongObjectType, 'it is a folder'],
  ESPIPE: [SqlState.wrongObjectType, 'it is a pipe, not a file'],
  Z_BUF_ERROR: [SqlState.badCopyFileFormat, 'the gzip data is cut short'],
  Z_DATA_ERROR: [SqlState.badCopyFileFormat, 'the gzip data is damaged'],
};

async function explainingFailure<T>(path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const [state, reason] = CAUSES[code] ?? [SqlState.ioError, message];
    throw new PleatError(state, `cannot read ${JSON.stringify(path)}: ${reason}`, undefined, { cause });
  }
}

/** Writes some bytes to `target`, and returns how many: 0 at the end. */
type ReadSome = (target: Uint8Array) => Promise<number>;

function plainReader(handle: FileHandle): ReadSome {
  return async (target) => (await handle.read(target, 0, Math.min(target.length, 2 ** 30), null)).bytesRead;
}

function gzipReader(handle: FileHandle): ReadSome {
  const source = handle.createReadStream({ autoClose: false, highWaterMark: 1 << 18 });
  // The iterator reports the errors.
  const chunks = pipeline(source, createGunzip({ chunkSize: 1 << 20 }), () => undefined)[
    Symbol.asyncIterator
  ]() as AsyncIterator<Uint8Array, undefined>;
  let pending: Uint8Array = new Uint8Array();
  return async (target) => {
    if (pending.length === 0) pending = (await chunks.next()).value ?? pending;
    const length = Math.min(pending.length, target.length);
    target.set(pending.subarray(0, length));
    pending = pending.subarray(length);
    return length;
  };
}

async function openFile(path: string): Promise<InputFile> {
  const handle = await explainingFailure(path, () => open(path));
  try {
    const { size } = await handle.stat();
    const { buffer: magic } = await explainingFailure(path, () => handle.read(new Uint8Array(2), 0, 2, 0));
    const zipped = magic[0] === 0x1f && magic[1] === 0x8b;
    const readSome = zipped ? gzipReader(handle) : plainReader(handle);
    const read = async (target: Uint8Array): Promise<number> => {
      let filled = 0;
      for (let last = -1; last !== 0 && filled < target.length; filled += last)
        last = await readSome(target.subarray(filled));
      return filled;
    };
    return {
      estimatedBytes: zipped ? size * TYPICAL_GZIP_RATIO : size,
      read: (target) => explainingFailure(path, () => read(target)),
      close: () => handle.close(),
    };
  } catch (error) {
    await handle.close();
    throw error;
  }
}

export const nodeFiles: Files = { openFile };
