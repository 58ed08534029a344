// A block as the file has it: a list of parts, each compressed as integers or as bytes. What lies between the parts is
// zero when it is read, so no stray memory reaches the file.
import type { Arena } from '../../kernels/arena.js';
import { Encoding, SegmentField } from '../../kernels/assembly/abi.js';
import { setWord, wordAt } from '../../kernels/records.js';
import { kernels, readU32 } from '../../kernels/runtime.js';

/** A width of 0 is for bytes. */
export type Part = readonly [offset: number, bytes: number, width: number];

/** The part itself, and how many bytes it has become. */
const PART_HEADER = 16;

export function segmentParts(segment: number, rows: number): Part[] {
  const field = (name: SegmentField): number => readU32(segment + name);
  const [encoding, width]: [Encoding, number] = [field(SegmentField.Encoding), field(SegmentField.Width)];
  const [validity, offsets] = [field(SegmentField.Validity), field(SegmentField.Offsets)];
  const areIntegers = encoding === Encoding.Packed || encoding === Encoding.Dictionary;
  const parts: Part[] = [
    [0, SegmentField.Data, 0],
    [SegmentField.Data, rows * width, areIntegers ? width : 0],
    [validity, offsets > validity ? Math.ceil(rows / 8) : 0, 0],
  ];
  if (encoding === Encoding.Strings || encoding === Encoding.Dictionary) {
    const strings = encoding === Encoding.Strings ? rows : field(SegmentField.Entries);
    parts.push([offsets, (strings + 1) * 4, 4], [field(SegmentField.Bytes), wordAt(segment + offsets, strings), 0]);
  }
  return parts.filter(([, bytes]) => bytes > 0);
}

function compress(address: number, bytes: number, out: number, arena: Arena): number {
  const bits = Math.min(Math.max(Math.ceil(Math.log2(bytes)), 4), 16);
  return kernels.compressBytes(address, bytes, arena.allocateZeroed(4 * 2 ** bits), bits, out) >>> 0;
}

export function encodeBlock(block: number, parts: readonly Part[], arena: Arena): { address: number; bytes: number } {
  const address = arena.allocate(parts.reduce((room, [, bytes]) => room + Math.ceil(bytes * 1.01) + 64, 0));
  let end = address;
  for (const [offset, bytes, width] of parts) {
    const out = end + PART_HEADER;
    const size = width
      ? kernels.packIntegers(width, block + offset, bytes / width, out) >>> 0
      : compress(block + offset, bytes, out, arena);
    for (const [i, word] of [offset, bytes, width, size].entries()) setWord(end, i, word);
    kernels.fillBytes(out + size, 0, 3);
    end = out + Math.ceil(size / 4) * 4;
  }
  return { address, bytes: end - address };
}

/** Whether it was well formed. */
export function decodeBlock(address: number, stored: number, block: number, blockBytes: number): boolean {
  let filled = 0;
  for (let next = address; next < address + stored;) {
    const [offset, bytes, width, size] = [wordAt(next, 0), wordAt(next, 1), wordAt(next, 2), wordAt(next, 3)];
    const input = next + PART_HEADER;
    if (offset < filled || offset + bytes > blockBytes || input + size > address + stored) return false;
    kernels.fillBytes(block + filled, 0, offset - filled);
    const isWhole = width
      ? [1, 2, 4, 8].includes(width) && kernels.unpackIntegers(width, input, size, block + offset, bytes / width)
      : kernels.expandBytes(input, size, block + offset, bytes);
    if (!isWhole) return false;
    filled = offset + bytes;
    next = input + Math.ceil(size / 4) * 4;
  }
  kernels.fillBytes(block + filled, 0, blockBytes - filled);
  return true;
}
