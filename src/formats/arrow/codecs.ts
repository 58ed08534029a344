// Arrow's library leaves compression to its users.
import { compressionRegistry, CompressionType } from 'apache-arrow';
import { decompressZstd } from 'hyparquet-compressors';
import { SqlState } from '../../types/errors.js';
import { formatSize } from '../../types/settings.js';
import { damaged, DataFault } from '../file-errors.js';

const MAX_BUFFER_BYTES = 2_000_000_000;
const LZ4_MAGIC = 0x184d2204;

/** The library cuts off the size that stands before each compressed buffer. */
function outputFor({ buffer, byteOffset }: Uint8Array): Uint8Array {
  const size = new DataView(buffer).getBigUint64(byteOffset - 8, true);
  if (size <= MAX_BUFFER_BYTES) return new Uint8Array(Number(size));
  throw new DataFault(`a buffer expands to more than ${formatSize(MAX_BUFFER_BYTES)}`, SqlState.programLimitExceeded);
}

/** A block may repeat bytes of those before it, which is why no block decoder at hand will do. */
function expandLz4Block(block: Uint8Array, out: Uint8Array, start: number): number {
  let [next, written] = [0, start];
  const lengthFrom = (first: number): number => {
    let length = first;
    for (let more = first === 15 ? 255 : 0; more === 255; length += more) more = block[next++] ?? 0;
    return length;
  };
  while (next < block.length) {
    const token = block[next++] ?? 0;
    const literals = lengthFrom(token >> 4);
    if (next + literals > block.length || written + literals > out.length) throw damaged('an LZ4 block is wrong');
    for (const end = next + literals; next < end;) out[written++] = block[next++] ?? 0;
    if (next === block.length) break;
    const distance = (block[next++] ?? 0) | ((block[next++] ?? 0) << 8);
    const end = written + lengthFrom(token & 15) + 4;
    if (distance === 0 || distance > written || end > out.length) throw damaged('an LZ4 block is wrong');
    for (; written < end; written++) out[written] = out[written - distance] ?? 0;
  }
  return written;
}

function expandLz4Frame(frame: Uint8Array): Uint8Array {
  const out = outputFor(frame);
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const flags = view.getUint8(4);
  let [next, written] = [7 + (flags & 8) + (flags & 1) * 4, 0];
  for (let header; (header = view.getInt32(next, true)) !== 0;) {
    const block = frame.subarray(next + 4, next + 4 + (header & 0x7fffffff));
    if (header < 0) out.set(block, written);
    written = header < 0 ? written + block.length : expandLz4Block(block, out, written);
    next += 4 + block.length + (flags & 16 ? 4 : 0);
  }
  if (view.getUint32(0, true) !== LZ4_MAGIC || written !== out.length) throw damaged('an LZ4 frame is wrong');
  return out;
}

/** It leaves alone any that the application has registered. */
export function registerCodecs(): void {
  const decoders = [
    [CompressionType.LZ4_FRAME, expandLz4Frame],
    [CompressionType.ZSTD, (bytes: Uint8Array) => decompressZstd(bytes, outputFor(bytes))],
  ] as const;
  for (const [type, decode] of decoders) {
    const known = compressionRegistry.get(type);
    if (!known?.decode) compressionRegistry.set(type, { ...known, decode });
  }
}
