// LZ4's block format: each sequence is a token, some literal bytes, and a copy of earlier output.
import { at, put } from './scalars';

const LEAST_MATCH: usize = 4;
const WINDOW: usize = 0xffff;
/** The format wants literals at the end, and no match to start near it. */
const LAST_LITERALS: usize = 5;
const LAST_MATCH: usize = 12;

function writeLength(out: usize, length: usize): usize {
  if (length < 15) return out;
  const full = (length - 15) / 255;
  memory.fill(out, 255, full);
  store<u8>(out + full, <u8>((length - 15) % 255));
  return out + full + 1;
}

// @inline
function copyForward(to: usize, from: usize, length: usize): void {
  for (let i: usize = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

// @inline
function writeLiterals(out: usize, literals: usize, length: usize, matchCode: usize): usize {
  store<u8>(out, <u8>((min<usize>(length, 15) << 4) | min<usize>(matchCode, 15)));
  const start = length < 15 ? out + 1 : writeLength(out + 1, length);
  copyForward(start, literals, length);
  return start + length;
}

/** Of six bytes, because in text the longer matches are the ones that pay. */
// @inline
function slotOf(bytes: usize, bits: u32): usize {
  return <usize>(((load<u64>(bytes) << 16) * 0x9e3779b185ebca87) >> (64 - <u64>bits));
}

/** `table` has 2^bits zeroed words, and `out` room for `length + length / 255 + 32` bytes. Gives how many it took. */
export function compressBytes(bytes: usize, length: usize, table: usize, bits: u32, out: usize): u32 {
  const end = bytes + length;
  let written = out;
  let literals = bytes;
  for (let next = bytes + 1; next + LAST_MATCH <= end;) {
    const slot = slotOf(next, bits);
    let match = bytes + at(table, slot);
    put(table, slot, next - bytes);
    if (next - match > WINDOW || load<u32>(match) != load<u32>(next)) {
      // The longer nothing matches, the less is tried.
      next += 1 + ((next - literals) >> 6);
      continue;
    }
    let size = LEAST_MATCH;
    const most = end - LAST_LITERALS - next;
    for (let same: usize = 8; same == 8 && size < most; size += same)
      same = <usize>(ctz<u64>(load<u64>(match + size) ^ load<u64>(next + size)) >> 3);
    size = min(size, most);
    for (; next > literals && match > bytes && load<u8>(next - 1) == load<u8>(match - 1); size++) {
      next--;
      match--;
    }
    written = writeLiterals(written, literals, next - literals, size - LEAST_MATCH);
    store<u16>(written, <u16>(next - match));
    written = size - LEAST_MATCH < 15 ? written + 2 : writeLength(written + 2, size - LEAST_MATCH);
    literals = next += size;
    put(table, slotOf(next - 2, bits), next - 2 - bytes);
  }
  return <u32>(writeLiterals(written, literals, end - literals, 0) - out);
}

/** Whether the input was well formed, and gave exactly `length` bytes. It writes nothing beyond them. */
export function expandBytes(input: usize, inputLength: usize, out: usize, length: usize): bool {
  const inputEnd = input + inputLength;
  const end = out + length;
  let next = input;
  let written = out;
  while (next < inputEnd) {
    const token = <usize>load<u8>(next++);
    let size = token >> 4;
    for (let more: usize = size == 15 ? 255 : 0; more == 255 && next < inputEnd; size += more) more = load<u8>(next++);
    if (size > inputEnd - next || size > end - written) return false;
    if (size <= 16 && end - written >= 16) v128.store(written, v128.load(next));
    else memory.copy(written, next, size);
    written += size;
    next += size;
    if (next + 2 > inputEnd) break;
    const distance = <usize>load<u16>(next);
    next += 2;
    size = token & 15;
    for (let more: usize = size == 15 ? 255 : 0; more == 255 && next < inputEnd; size += more) more = load<u8>(next++);
    size += LEAST_MATCH;
    if (distance == 0 || distance > written - out || size > end - written) return false;
    if (distance >= 16 && size + 16 <= end - written) copyForward(written, written - distance, size);
    else for (let i: usize = 0; i < size; i++) store<u8>(written + i, load<u8>(written + i - distance));
    written += size;
  }
  return written == end;
}
