import type { ColumnChunk } from '../../storage/column-chunk.js';

/** Turns rows into the bytes of a file. What it returns is good until its next call. */
export interface Encoder {
  /** How many rows it likes at a time. */
  readonly rows: number;
  encode(chunks: readonly ColumnChunk[]): readonly Uint8Array[];
  finish(): readonly Uint8Array[];
}

/** Bytes that are put together one piece after another. */
export class ByteBuilder {
  bytes = new Uint8Array(1 << 16);
  length = 0;

  reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const grown = new Uint8Array(Math.max(2 * this.bytes.length, this.length + more));
    grown.set(this.bytes);
    this.bytes = grown;
  }

  add(source: Uint8Array, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes } = this;
    let { length } = this;
    for (let i = start; i < end; i++) bytes[length++] = source[i] ?? 0;
    this.length = length;
  }

  /** Adds bytes, each that has one as its replacement. */
  addEscaped(source: Uint8Array, start: number, end: number, replacements: readonly (Uint8Array | undefined)[]): void {
    let plain = start;
    for (let i = start; i < end; i++) {
      const replacement = replacements[source[i] ?? 0];
      if (!replacement) continue;
      this.add(source, plain, i);
      this.add(replacement);
      plain = i + 1;
    }
    this.add(source, plain, end);
  }

  take(): Uint8Array[] {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return [taken];
  }
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}
