// The server's messages, gathered until they are sent.
import { asPleatError } from '../../driver/call-options.js';
import { unplacedMessage } from '../../types/errors.js';
import { ChangedResult, PlacedError } from './faults.js';

const USUAL_BYTES = 16_384;
/** Up to here, a loop is quicker than a call into the runtime. */
const SHORT_TEXT = 32;

export class Output {
  length = 0;
  private buffer = Buffer.allocUnsafe(USUAL_BYTES);
  /** Where the length of the message under way goes; 0 between messages. */
  private start = 0;

  begin(type: string): this {
    this.letter(type);
    this.start = this.length;
    return this.int32(0);
  }

  end(): void {
    this.buffer.writeInt32BE(this.length - this.start, this.start);
    this.start = 0;
  }

  letter(letter: string): this {
    this.room(1)[this.length++] = letter.charCodeAt(0);
    return this;
  }

  int16(value: number): this {
    this.length = this.room(2).writeUInt16BE(value & 0xffff, this.length);
    return this;
  }

  int32(value: number): this {
    this.length = this.room(4).writeInt32BE(value | 0, this.length);
    return this;
  }

  bytes(value: string | Uint8Array): this {
    if (typeof value !== 'string') {
      this.room(value.length).set(value, this.length);
      this.length += value.length;
    } else if (value.length > SHORT_TEXT || !this.ascii(value)) {
      this.length += this.room(Buffer.byteLength(value)).write(value, this.length);
    }
    return this;
  }

  /** A zero byte ends it, so it cannot hold one. */
  string(text: string): this {
    return this.bytes(text.replaceAll('\0', '\ufffd')).letter('\0');
  }

  /** After its length. */
  value(value: string | Uint8Array | null): this {
    const start = this.int32(-1).length;
    if (value !== null) this.bytes(value).buffer.writeInt32BE(this.length - start, start - 4);
    return this;
  }

  /** An ErrorResponse, or a NoticeResponse for a warning. */
  report(severity: 'FATAL' | 'ERROR' | 'WARNING', error: unknown): void {
    const known = asPleatError(error);
    const fields = { S: severity, V: severity, C: known.code, M: unplacedMessage(known) };
    // The error may have come in the middle of a message.
    if (this.start > 0) this.length = this.start - 1;
    this.begin(severity === 'WARNING' ? 'N' : 'E');
    for (const [letter, text] of Object.entries(fields)) this.letter(letter).string(text);
    if (known instanceof ChangedResult) this.letter('R').string(known.routine);
    if (known instanceof PlacedError) this.letter('P').string(String(known.position));
    this.letter('\0').end();
  }

  take(): Buffer {
    const { buffer, length } = this;
    this.length = 0;
    if (buffer.length === USUAL_BYTES) return Buffer.from(buffer.subarray(0, length));
    this.buffer = Buffer.allocUnsafe(USUAL_BYTES);
    return buffer.subarray(0, length);
  }

  private ascii(text: string): boolean {
    const buffer = this.room(text.length);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127) return false;
      buffer[this.length + i] = code;
    }
    this.length += text.length;
    return true;
  }

  private room(bytes: number): Buffer {
    if (this.length + bytes <= this.buffer.length) return this.buffer;
    const larger = Buffer.allocUnsafe(Math.max(this.length + bytes, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.length);
    return (this.buffer = larger);
  }
}
