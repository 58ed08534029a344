import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

/** Far above any script, and below the longest string that JavaScript can hold. */
const MOST_BYTES = 500_000_000;

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ERR_BUFFER_TOO_LARGE: 'it unpacks to more than 500 MB',
  ERR_ENCODING_INVALID_ENCODED_DATA: 'it is not UTF-8; save it as UTF-8',
};

function decode(stored: Uint8Array): string {
  const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? gunzipSync(stored, { maxOutputLength: MOST_BYTES }) : stored;
  const mark = String.fromCharCode(...bytes.subarray(0, 2));
  const encoding = mark === '\xff\xfe' ? 'utf-16le' : mark === '\xfe\xff' ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}

/** A file, or for `-` standard input. It may be gzipped, and UTF-16 if it has a byte-order mark. */
export async function readText(path: string): Promise<string> {
  try {
    return decode(await (path === '-' ? buffer(process.stdin) : readFile(path)));
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new Error(
      `cannot read ${path === '-' ? 'standard input' : JSON.stringify(path)}: ${CAUSES[code] ?? message}`,
      { cause },
    );
  }
}
