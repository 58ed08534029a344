// A gzip file may be several members in a row, as those that Pleat writes in Node are. DecompressionStream takes only
// one, and does not say where it ended. So the file is cut wherever a header seems to start, and a cut that leaves its
// member unfinished is passed over on a second try.
import { SqlState } from '../../types/errors.js';
import { cannot } from './failures.js';

/** All that a piece expands to is held at once, and that can be 1,000 times as much. */
const PIECE_BYTES = 1 << 16;
const BYTES_AT_ONCE = 1 << 20;
const HEADER_BYTES = 10;
/** Compressed data looks like a header about once in 200 GB. */
const MOST_FALSE_HEADERS = 4;

interface Member {
  readonly start: number;
  /** Known once all of it has been read. */
  end?: number;
}

function isHeader(bytes: Uint8Array, at: number): boolean {
  if (bytes[at + 1] !== 0x8b || bytes[at + 2] !== 8) return false;
  const [flags = 255, effort = 255, system = 254] = [bytes[at + 3], bytes[at + 8], bytes[at + 9]];
  return flags < 32 && [0, 2, 4].includes(effort) && (system < 20 || system === 255);
}

/** The bytes up to the next header but `passed`. */
async function* piecesOf(blob: Blob, member: Member, passed: number): AsyncGenerator<Uint8Array, undefined> {
  // Reads grow, since members may be tiny.
  for (let position = member.start, size = PIECE_BYTES; ; position += size, size = Math.min(size * 2, BYTES_AT_ONCE)) {
    const bytes = new Uint8Array(await blob.slice(position, position + size + HEADER_BYTES).arrayBuffer());
    let cut = bytes.indexOf(0x1f, position === member.start ? 1 : 0);
    while (cut >= 0 && cut < size && !(isHeader(bytes, cut) && passed-- === 0)) cut = bytes.indexOf(0x1f, cut + 1);
    const length = Math.min(cut < 0 ? bytes.length : cut, size);
    if (length < size) member.end = position + length;
    for (let at = 0; at < length; at += PIECE_BYTES) yield bytes.subarray(at, Math.min(at + PIECE_BYTES, length));
    if (length < size) return;
  }
}

async function* expand(pieces: AsyncIterator<Uint8Array, undefined>): AsyncGenerator<Uint8Array, undefined> {
  const packed = new ReadableStream({
    async pull(controller) {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const reader = packed.pipeThrough<Uint8Array>(new DecompressionStream('gzip')).getReader();
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

export async function* gunzip(path: string, blob: Blob): AsyncGenerator<Uint8Array, undefined> {
  for (let start = 0, passed = 0, given = 0; start < blob.size;) {
    const member: Member = { start };
    try {
      let seen = 0;
      for await (const bytes of expand(piecesOf(blob, member, passed))) {
        const fresh = bytes.subarray(Math.max(given - seen, 0));
        [seen, given] = [seen + bytes.length, given + fresh.length];
        if (fresh.length > 0) yield fresh;
      }
      [start, passed, given] = [member.end ?? blob.size, 0, 0];
    } catch (error) {
      // Bad data is a TypeError; any other is a failure to read.
      if (!(error instanceof TypeError)) throw error;
      if ((member.end ?? blob.size) === blob.size || ++passed > MOST_FALSE_HEADERS)
        throw cannot('read', path, SqlState.badCopyFileFormat, 'the gzip data is damaged or cut short', error);
    }
  }
}
