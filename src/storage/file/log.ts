// The write-ahead log, a region of the file with a record for each commit since the last checkpoint. A record is synced
// before the next is written, so only the last can be torn.
import type { DatabaseHandle } from '../../platform/storage.js';
import { checksumOf } from './checksum.js';
import type { Header } from './header.js';

/** The checksum, of all that follows it; the salt; and the length of the text. */
const RECORD_HEADER = 16;
const SALT_AT = 8;
const LENGTH_AT = 12;
const ALIGNMENT = 8;

function sizeOf(length: number): number {
  return RECORD_HEADER + Math.ceil(length / ALIGNMENT) * ALIGNMENT;
}

export class Log {
  /** Where the next record goes, from the start of the region. */
  end = 0;

  constructor(
    private readonly handle: DatabaseHandle,
    private readonly header: Header,
  ) {}

  /** Undefined if a record is missing before another, which no crash can cause. */
  replay(): unknown[] | undefined {
    const region = this.readFrom(0);
    const records: unknown[] = [];
    for (let text; (text = this.textAt(region, this.end, 0)); this.end += sizeOf(text.length))
      records.push(JSON.parse(new TextDecoder().decode(text)));
    for (let offset = this.end + ALIGNMENT; offset < region.byteLength; offset += ALIGNMENT)
      if (this.textAt(region, offset, 0)) return undefined;
    return records;
  }

  /** Whether another process has added a record. */
  hasGrown(): boolean {
    const start = this.readFrom(this.end, RECORD_HEADER);
    if (start.byteLength < RECORD_HEADER || start.getUint32(SALT_AT, true) !== this.header.salt) return false;
    return this.textAt(this.readFrom(this.end, sizeOf(start.getUint32(LENGTH_AT, true))), 0, this.end) !== undefined;
  }

  /** Undefined if there is no room for it. */
  recordOf(value: unknown): Uint8Array | undefined {
    const text = new TextEncoder().encode(JSON.stringify(value));
    if (this.end + sizeOf(text.length) > this.header.log[1]) return undefined;
    const record = new Uint8Array(sizeOf(text.length));
    const view = new DataView(record.buffer);
    view.setUint32(SALT_AT, this.header.salt, true);
    view.setUint32(LENGTH_AT, text.length, true);
    record.set(text, RECORD_HEADER);
    view.setBigUint64(0, BigInt(checksumOf(record.subarray(SALT_AT, RECORD_HEADER + text.length), this.end)), true);
    return record;
  }

  /** At the end, which stays where it is. */
  write(bytes: Uint8Array): void {
    this.handle.write(bytes, this.header.log[0] + this.end);
  }

  /** Makes sure that what a failed `write` has left is no record. */
  erase(): void {
    this.write(new Uint8Array(RECORD_HEADER));
  }

  private readFrom(offset: number, most = Infinity): DataView {
    const [position, size] = this.header.log;
    const bytes = new Uint8Array(Math.min(size - offset, most));
    this.handle.read(bytes, position + offset);
    return new DataView(bytes.buffer);
  }

  /** `view` starts at `base` in the region. A record's place there seeds its checksum. */
  private textAt(view: DataView, offset: number, base: number): Uint8Array | undefined {
    if (offset + RECORD_HEADER > view.byteLength || view.getUint32(offset + SALT_AT, true) !== this.header.salt)
      return undefined;
    const end = offset + RECORD_HEADER + view.getUint32(offset + LENGTH_AT, true);
    if (end > view.byteLength) return undefined;
    const bytes = new Uint8Array(view.buffer);
    const isWhole =
      Number(view.getBigUint64(offset, true)) === checksumOf(bytes.subarray(offset + SALT_AT, end), base + offset);
    return isWhole ? bytes.subarray(offset + RECORD_HEADER, end) : undefined;
  }
}
