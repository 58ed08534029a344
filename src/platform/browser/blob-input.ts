// Blobs as the files that SQL reads.
import { checkExpansion, type InputFile, type SeekableFile } from '../files.js';
import { explaining } from './failures.js';
import { gunzip } from './gunzip.js';

const TYPICAL_GZIP_RATIO = 4;
/** A blob cannot be read into given memory, so this bounds the copy. */
const MOST_BYTES_AT_ONCE = 1 << 24;

export function seekableBlob(path: string, blob: Blob): SeekableFile {
  return {
    size: blob.size,
    readAt: (target, position) =>
      explaining('read', path, async () => {
        const part = blob.slice(position, position + target.length);
        for (let done = 0; done < part.size; done += MOST_BYTES_AT_ONCE)
          target.set(new Uint8Array(await part.slice(done, done + MOST_BYTES_AT_ONCE).arrayBuffer()), done);
        return part.size;
      }),
    close: () => Promise.resolve(),
  };
}

function zippedInput(path: string, blob: Blob): InputFile {
  const chunks = gunzip(path, blob);
  let pending: Uint8Array | undefined = new Uint8Array();
  let expanded = 0;
  return {
    estimatedBytes: blob.size * TYPICAL_GZIP_RATIO,
    read: (target) =>
      explaining('read', path, async () => {
        let filled = 0;
        while (pending && filled < target.length) {
          const part = pending.subarray(0, target.length - filled);
          checkExpansion(path, blob.size, (expanded += part.length));
          target.set(part, filled);
          filled += part.length;
          pending = part.length < pending.length ? pending.subarray(part.length) : (await chunks.next()).value;
        }
        return filled;
      }),
    async close() {
      await chunks.return(undefined);
    },
  };
}

export async function blobInput(path: string, blob: Blob): Promise<InputFile> {
  const file = seekableBlob(path, blob);
  const magic = new Uint8Array(2);
  await file.readAt(magic, 0);
  if (magic[0] === 0x1f && magic[1] === 0x8b) return zippedInput(path, blob);
  let position = 0;
  return {
    estimatedBytes: blob.size,
    read: (target) => file.readAt(target, (position += target.length) - target.length),
    close: () => file.close(),
  };
}
