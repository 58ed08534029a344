// Text files as UTF-8 without a byte-order mark, however they were saved.
import type { Files, InputFile } from '../../platform/files.js';
import { SqlState } from '../../types/errors.js';
import { unreadable } from '../file-errors.js';
import type { Encoding } from '../file-options.js';

type Read = InputFile['read'];
type Decode = (bytes: Uint8Array, isLast: boolean) => Uint8Array;

export interface TextInput extends InputFile {
  /** Undefined where nothing tells, and the bytes are given as they are. */
  readonly encoding: Encoding | undefined;
}

const BYTES_AT_ONCE = 1 << 18;
const PROBED_BYTES = 64;
const MARKS: readonly (readonly [Encoding, readonly number[]])[] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const OTHER_FORMATS: readonly (readonly [string, string])[] = [
  ['PAR1\x15', 'a Parquet file; use read_parquet'],
  ['ARROW1\0', 'an Arrow file; use read_arrow'],
  ['PK\x03\x04', 'a ZIP archive or a workbook; unpack it, or save it as CSV'],
  ['\xd0\xcf\x11\xe0', 'a workbook; save it as CSV'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard; unpack it first'],
  ['\xff\xfe\0\0', 'UTF-32; save it as UTF-8'],
  ['\0\0\xfe\xff', 'UTF-32; save it as UTF-8'],
];
/** The characters from 0x80 to 0x9f. Some versions of Node decode them as Latin-1. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const encoder = new TextEncoder();

function windowsDecoder(): Decode {
  const spellings = Array.from({ length: 128 }, (_, i) =>
    encoder.encode(WINDOWS_EXTRAS[i] ?? String.fromCharCode(128 + i)),
  );
  const decoded = new Uint8Array(BYTES_AT_ONCE * 3);
  return (bytes) => {
    let length = 0;
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i] ?? 0;
      if (byte < 128) decoded[length++] = byte;
      else for (const part of spellings[byte - 128] ?? []) decoded[length++] = part;
    }
    return decoded.subarray(0, length);
  };
}

function utf16Decoder(encoding: Encoding, path: string): Decode {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (bytes, isLast) => {
    try {
      return encoder.encode(decoder.decode(bytes, { stream: !isLast }));
    } catch {
      const problem = 'it is marked as UTF-16, but is damaged or in another encoding';
      throw unreadable(path, problem, SqlState.characterNotInRepertoire);
    }
  };
}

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

function transcoded(read: Read, decode: Decode): Read {
  const stored = new Uint8Array(BYTES_AT_ONCE);
  let pending: Uint8Array = new Uint8Array();
  let hasEnded = false;
  return async (target) => {
    let filled = 0;
    while (filled < target.length && (pending.length > 0 || !hasEnded)) {
      if (pending.length === 0) {
        const length = await read(stored);
        hasEnded = length < stored.length;
        pending = decode(stored.subarray(0, length), hasEnded);
      }
      const part = pending.subarray(0, target.length - filled);
      target.set(part, filled);
      filled += part.length;
      pending = pending.subarray(part.length);
    }
    return filled;
  };
}

/** Without a mark, UTF-16 shows in the zero that is half of each ASCII character. */
function unmarkedUtf16(start: Uint8Array): Encoding | undefined {
  const [even = 0, odd = 0] = [0, 1].map((side) => start.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (Math.max(even, odd) < Math.max(start.length / 4, 2) || Math.min(even, odd) > 1) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** A byte-order mark overrules `given`. */
export async function openTextFile(path: string, files: Files, given?: Encoding): Promise<TextInput> {
  const file = await files.openFile(path);
  try {
    const buffer = new Uint8Array(PROBED_BYTES);
    const start = buffer.subarray(0, await file.read(buffer));
    const other = OTHER_FORMATS.find(([magic]) => String.fromCharCode(...start).startsWith(magic));
    if (other) throw unreadable(path, `it is ${other[1]}`);
    const [marked, mark = []] = MARKS.find(([, bytes]) => bytes.every((byte, i) => start[i] === byte)) ?? [];
    const encoding = marked ?? given ?? unmarkedUtf16(start);
    const read = prefixed(start.subarray(mark.length), (target) => file.read(target));
    const isUtf16 = encoding === 'utf-16le' || encoding === 'utf-16be';
    const decode = isUtf16 ? utf16Decoder(encoding, path) : encoding === 'windows-1252' && windowsDecoder();
    return {
      encoding,
      estimatedBytes: isUtf16 ? file.estimatedBytes / 2 : file.estimatedBytes,
      read: decode ? transcoded(read, decode) : read,
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    throw error;
  }
}
