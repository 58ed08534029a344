// The fields of a client's message.
import { isUtf8 } from 'node:buffer';
import { PleatError, SqlState } from '../../types/errors.js';
import { malformed } from './faults.js';

export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  throw new PleatError(SqlState.characterNotInRepertoire, 'the text is not UTF-8');
}

export class Body {
  private position = 0;

  constructor(readonly all: Buffer) {}

  bytes(length: number): Buffer {
    if (length < 0 || length > this.all.length - this.position) throw malformed('it ends before its fields do');
    return this.all.subarray(this.position, (this.position += length));
  }

  letter(): string {
    return this.bytes(1).toString('latin1');
  }

  uint16(): number {
    return this.bytes(2).readUInt16BE();
  }

  int32(): number {
    return this.bytes(4).readInt32BE();
  }

  /** Up to a zero byte. */
  string(): string {
    const end = this.all.indexOf(0, this.position);
    if (end < 0) throw malformed('a string has no end');
    return decodeText(this.bytes(end + 1 - this.position).subarray(0, -1));
  }

  /** After its length, which is -1 for NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  /** After their number. */
  list<T>(item: () => T): T[] {
    const items = [];
    for (let left = this.uint16(); left > 0; left--) items.push(item());
    return items;
  }

  end(): void {
    if (this.position < this.all.length) throw malformed('it goes on after its last field');
  }
}
