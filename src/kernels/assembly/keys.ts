// A key starts its row: `words` 8-byte words that compare as bits, then `texts` views.
// A slot of a hash table is a 32-bit hash above a row's address, and 0 when empty. Its home is given
// by the hash's top bits, and collisions go to the next slot.
import { at, finishHash, mix, mixText, put, textBytes, textEqual } from './scalars';

/** So many keys are looked up together. With more, their pages would not stay in the processor's address cache. */
export const KEYS_AT_ONCE: usize = 256;

// @inline
export function hashKey(key: usize, words: usize, texts: usize, seed: u32): u32 {
  let hash = <u64>seed * 0xd6e8feb86659fd93;
  for (let i: usize = 0; i < words; i++) hash = mix(hash, load<u64>(key + (i << 3)));
  for (let i: usize = 0; i < texts; i++) hash = mixText(hash, key + (words << 3) + (i << 4));
  return finishHash(hash);
}

// @inline
export function keysEqual(a: usize, b: usize, words: usize, texts: usize): bool {
  const fixed = words << 3;
  for (let i: usize = 0; i < fixed; i += 8) if (load<u64>(a + i) != load<u64>(b + i)) return false;
  for (let i = fixed; i < fixed + (texts << 4); i += 16) if (!textEqual(a + i, b + i)) return false;
  return true;
}

// @inline
export function makeSlot(hash: u32, row: usize): u64 {
  return ((<u64>hash) << 32) | (<u64>row);
}

// @inline
export function slotHash(slot: u64): u32 {
  return <u32>(slot >> 32);
}

/** The address of the slot that holds `key`, or of the empty one where it belongs. */
// @inline
export function findSlot(slots: usize, shift: u32, hash: u32, key: usize, words: usize, texts: usize): usize {
  const mask = u32.MAX_VALUE >> shift;
  let index = hash >> shift;
  while (true) {
    const slot = load<u64>(slots + ((<usize>index) << 3));
    if (!slot || (slotHash(slot) == hash && keysEqual(<usize>slot, key, words, texts))) break;
    index = (index + 1) & mask;
  }
  return slots + ((<usize>index) << 3);
}

/**
 * In a table beyond the cache, this fetches what `findSlot` will read: home slots, then their rows, then those rows' texts. A loop
 * without branches lets the misses overlap. It overwrites `scratch`, a word for each key.
 */
export function touchCandidates(
  slots: usize,
  shift: u32,
  keys: usize,
  hashes: usize,
  count: usize,
  words: usize,
  texts: usize,
  scratch: usize,
): void {
  if (shift >= 17) return;
  const mask = u32.MAX_VALUE >> shift;
  for (let i: usize = 0; i < count; i++) put(scratch, i, load<usize>(slots + ((at(hashes, i) >> shift) << 3)));
  if (words + texts == 0) return;
  let sum: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const hash = <u32>at(hashes, i);
    const home = load<u64>(slots + ((<usize>(hash >> shift)) << 3));
    const next = load<u64>(slots + ((<usize>(((hash >> shift) + 1) & mask)) << 3));
    const slot = select<u64>(home, next, slotHash(home) == hash);
    // Where there is no candidate, the first key stands in.
    put(scratch, i, select<usize>(<usize>slot, keys, usize(slotHash(slot) == hash) & usize(slot != 0)));
  }
  for (let i: usize = 0; i < count; i++) sum += load<usize>(at(scratch, i) + (words << 3) - (texts ? 0 : 8));
  for (let text = words << 3; text < (words << 3) + (texts << 4); text += 16) {
    for (let i: usize = 0; i < count; i++) {
      const view = at(scratch, i) + text;
      const length = load<usize>(view);
      sum += <usize>load<u8>(textBytes(view)) + <usize>load<u8>(textBytes(view) + length);
    }
  }
  put(scratch, 0, sum);
}

export function hashKeys(
  keys: usize,
  stride: usize,
  words: usize,
  texts: usize,
  seed: u32,
  count: usize,
  out: usize,
): void {
  if (words == 1 && texts == 0)
    for (let i: usize = 0; i < count; i++) put(out, i, hashKey(keys + i * stride, 1, 0, seed));
  else for (let i: usize = 0; i < count; i++) put(out, i, hashKey(keys + i * stride, words, texts, seed));
}
