// Integers in as few bits as their neighbours allow. Each run of 1,024 has a byte with its bits, a 64-bit base, and its
// distances from that base: those of its values or, if the byte's top bit is set, those of the steps between them.

const RUN: usize = 1024;
const HEADER: usize = 9;
const OF_STEPS: u8 = 0x80;

/** Beyond 56, a value might not lie within one load. */
function bitsFor(spread: u64): usize {
  const bits = <usize>(64 - clz<u64>(spread));
  return bits > 56 ? 64 : bits;
}

function pack<T>(values: usize, count: usize, out: usize): usize {
  let written = out;
  let before: i64 = 0;
  for (let start: usize = 0; start < count; start += RUN) {
    const end = min(start + RUN, count);
    let low = i64.MAX_VALUE;
    let high = i64.MIN_VALUE;
    let lowStep = low;
    let highStep = high;
    for (let i = start, previous = before; i < end; i++) {
      const value = <i64>load<T>(values + i * sizeof<T>());
      low = min(low, value);
      high = max(high, value);
      lowStep = min(lowStep, value - previous);
      highStep = max(highStep, value - previous);
      previous = value;
    }
    const ofSteps = bitsFor(<u64>(highStep - lowStep)) < bitsFor(<u64>(high - low));
    const bits = bitsFor(<u64>(ofSteps ? highStep - lowStep : high - low));
    const base = ofSteps ? lowStep : low;
    store<u8>(written, (<u8>bits) | (ofSteps ? OF_STEPS : 0));
    store<i64>(written, base, 1);
    written += HEADER;
    let pending: u64 = 0;
    let filled: usize = 0;
    for (let i = start; i < end; i++) {
      const value = <i64>load<T>(values + i * sizeof<T>());
      pending |= (<u64>(value - base - (ofSteps ? before : 0))) << (<u64>filled);
      before = value;
      filled += bits;
      store<u64>(written, pending);
      written += filled >> 3;
      pending = filled == 64 ? 0 : pending >> (<u64>(filled & ~7));
      filled &= 7;
    }
    written += usize(filled > 0);
  }
  return written - out;
}

function unpack<T>(input: usize, length: usize, values: usize, count: usize): bool {
  let next = input;
  let value: i64 = 0;
  for (let start: usize = 0; start < count; start += RUN) {
    const size = min(RUN, count - start);
    const bits = <usize>(load<u8>(next) & ~OF_STEPS);
    const carried: i64 = load<u8>(next) & OF_STEPS ? -1 : 0;
    const base = load<i64>(next, 1);
    const packed = next + HEADER;
    next = packed + ((size * bits + 7) >> 3);
    if (next > input + length) return false;
    const mask: u64 = bits == 64 ? u64.MAX_VALUE : ((<u64>1) << (<u64>bits)) - 1;
    let out = values + start * sizeof<T>();
    for (let bit: usize = 0, end = out + size * sizeof<T>(); out < end; out += sizeof<T>(), bit += bits) {
      value = (value & carried) + base + <i64>((load<u64>(packed + (bit >> 3)) >> (<u64>(bit & 7))) & mask);
      store<T>(out, <T>value);
    }
  }
  return true;
}

/** `out` needs room for the values, a hundredth more, and 32 bytes. Gives how many bytes it took. */
export function packIntegers(width: usize, values: usize, count: usize, out: usize): u32 {
  if (width == 1) return <u32>pack<u8>(values, count, out);
  if (width == 2) return <u32>pack<u16>(values, count, out);
  return <u32>(width == 4 ? pack<u32>(values, count, out) : pack<u64>(values, count, out));
}

/** Whether the input was long enough. */
export function unpackIntegers(width: usize, input: usize, length: usize, values: usize, count: usize): bool {
  if (width == 1) return unpack<u8>(input, length, values, count);
  if (width == 2) return unpack<u16>(input, length, values, count);
  return width == 4 ? unpack<u32>(input, length, values, count) : unpack<u64>(input, length, values, count);
}
