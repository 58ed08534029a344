// Text files as UTF-8, however they were saved. A byte-order mark tells UTF-16.
import type { InputFile } from '../platform/files.js';
import type { Platform } from '../platform/platform.js';
import { PleatError, SqlState } from '../types/errors.js';

type Read = InputFile['read'];

const BYTES_AT_ONCE = 1 << 18;

/** Reads `first`, and then on from `rest`. */
function prefixed(first: Uint8Array, rest: Read): Read {
  let pending = first;
  return async (target) => {
    const length = Math.min(pending.length, target.length);
    target.set(pending.subarray(0, length));
    pending = pending.subarray(length);
    return length + (await rest(target.subarray(length)));
  };
}

function transcoded(read: Read, encoding: string, path: string): Read {
  const [decoder, encoder] = [new TextDecoder(encoding, { fatal: true }), new TextEncoder()];
  const stored = new Uint8Array(BYTES_AT_ONCE);
  let [pending, hasEnded] = [new Uint8Array(), false];
  const decode = (length: number): string => {
    try {
      return decoder.decode(stored.subarray(0, length), { stream: !hasEnded });
    } catch (cause) {
      const message = `cannot read ${JSON.stringify(path)}: it is marked as UTF-16, but is damaged or in another encoding`;
      throw new PleatError(SqlState.characterNotInRepertoire, message, undefined, { cause });
    }
  };
  return async (target) => {
    let filled = 0;
    while (filled < target.length && (pending.length > 0 || !hasEnded)) {
      if (pending.length === 0) {
        const length = await read(stored);
        hasEnded = length < stored.length;
        pending = encoder.encode(decode(length));
      }
      const part = pending.subarray(0, target.length - filled);
      target.set(part, filled);
      filled += part.length;
      pending = pending.subarray(part.length);
    }
    return filled;
  };
}

export async function openTextFile(path: string, platform: Platform): Promise<InputFile> {
  const file = await platform.openFile(path);
  const buffer = new Uint8Array(2);
  const length = await file.read(buffer).catch(async (error: unknown) => {
    await file.close();
    throw error;
  });
  const start = buffer.subarray(0, length);
  const encoding = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[start.join()];
  const read = prefixed(start, (target) => file.read(target));
  return {
    estimatedBytes: encoding ? file.estimatedBytes / 2 : file.estimatedBytes,
    read: encoding ? transcoded(read, encoding, path) : read,
    close: () => file.close(),
  };
}
