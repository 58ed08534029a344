// The library trusts the lengths of the lists in Arrow's metadata, so a damaged one would fill the memory. These walk the
// FlatBuffers first. The numbers are those of fields in Message.fbs, Schema.fbs and File.fbs.
import type { InputFile, SeekableFile } from '../../platform/files.js';
import { damaged } from '../file-errors.js';

const MAX_METADATA_BYTES = 64_000_000;
const BYTES_AT_ONCE = 1 << 20;
const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
const BLOCK_BYTES = 24;
/** The footer's length, and the mark. */
const TAIL_BYTES = 10;

class Walk {
  readonly view: DataView;
  /** Damage can make the lists share entries, so all of them together must fit. */
  private room: number;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.room = bytes.length;
  }

  /** 0 if it is absent. */
  field(table: number, number: number): number {
    if (!table) return 0;
    const layout = table - this.view.getInt32(table, true);
    const offset =
      4 + 2 * number < this.view.getInt16(layout, true) ? this.view.getInt16(layout + 4 + 2 * number, true) : 0;
    return offset && table + offset;
  }

  follow(position: number): number {
    return position + this.view.getInt32(position, true);
  }

  child(table: number, number: number): number {
    const position = this.field(table, number);
    return position && this.follow(position);
  }

  /** The positions of a list's entries. */
  list(table: number, number: number, width = 4): number[] {
    const start = this.child(table, number);
    const length = start && this.view.getUint32(start, true);
    if ((this.room -= length * width) < 0) throw damaged('a list is longer than its message');
    return Array.from({ length }, (_, i) => start + 4 + i * width);
  }

  fields(table: number, children: number): void {
    this.list(table, children + 1);
    for (const entry of this.list(table, children)) this.fields(this.follow(entry), 5);
  }
}

/** Returns the length of its body. */
function checkMessage(metadata: Uint8Array, expected?: number): number {
  const walk = new Walk(metadata);
  const message = walk.follow(0);
  const [kindAt, header, lengthAt] = [walk.field(message, 1), walk.child(message, 2), walk.field(message, 3)];
  const kind = kindAt && walk.view.getUint8(kindAt);
  if (kind !== (expected ?? kind)) throw damaged('a message is of the wrong kind');
  walk.list(message, 4);
  if (kind === SCHEMA) walk.fields(header, 1);
  const batch = kind === RECORD_BATCH ? header : kind === DICTIONARY_BATCH ? walk.child(header, 1) : 0;
  for (const number of [1, 2, 4]) walk.list(batch, number, 8);
  return lengthAt && Number(walk.view.getBigInt64(lengthAt, true));
}

type Take = (length: number) => Promise<Uint8Array>;

function taking(read: (target: Uint8Array) => Promise<number>): Take {
  return async (length) => {
    if (!(length >= 0 && length <= MAX_METADATA_BYTES)) throw damaged('a message has an impossible length');
    const bytes = new Uint8Array(length);
    if ((await read(bytes)) < length) throw damaged('it ends too soon');
    return bytes;
  };
}

/** After a mark of four bytes. */
function metadataLength(prefix: Uint8Array): number {
  const view = new DataView(prefix.buffer);
  if (view.getInt32(0) !== -1) throw damaged('a message has no mark');
  return view.getInt32(4, true);
}

/** The bytes of a stream, of which `first` has the first eight. */
export async function* checkedStream(first: Uint8Array, file: InputFile): AsyncGenerator<Uint8Array> {
  const take = taking((target) => file.read(target));
  for (let prefix = first, length; (length = metadataLength(prefix)) !== 0;) {
    const metadata = await take(length);
    let left = checkMessage(metadata);
    yield* [prefix, metadata];
    for (; left > 0; left -= BYTES_AT_ONCE) yield await take(Math.min(left, BYTES_AT_ONCE));
    prefix = new Uint8Array(8);
    if ((await file.read(prefix)) === 0) return;
  }
}

export async function checkFile(file: SeekableFile): Promise<void> {
  const takeAt = (position: number, length: number): Promise<Uint8Array> => {
    if (!(position >= 0 && position <= file.size)) throw damaged('a part lies outside the file');
    return taking((target) => file.readAt(target, position))(length);
  };
  const tail = await takeAt(file.size - TAIL_BYTES, TAIL_BYTES);
  if (String.fromCharCode(...tail.subarray(4)) !== 'ARROW1') throw damaged('it has no footer');
  const length = new DataView(tail.buffer).getInt32(0, true);
  const walk = new Walk(await takeAt(file.size - TAIL_BYTES - length, length));
  const footer = walk.follow(0);
  walk.fields(walk.child(footer, 1), 1);
  walk.list(footer, 4);
  // The footer's lists of these have the same numbers as their kinds.
  for (const kind of [DICTIONARY_BATCH, RECORD_BATCH]) {
    for (const block of walk.list(footer, kind, BLOCK_BYTES)) {
      const position = Number(walk.view.getBigInt64(block, true));
      const body = checkMessage(await takeAt(position + 8, metadataLength(await takeAt(position, 8))), kind);
      if (position + body > file.size) throw damaged('a part lies outside the file');
    }
  }
}
