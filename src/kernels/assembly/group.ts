// Group tables, which map keys to rows of aggregate states. Each thread fills its own; they are
// merged without copying any row.
import { findSlot, KEYS_AT_ONCE, keysEqual, makeSlot, slotHash, touchCandidates } from './keys';
import { at, isValid, keepText, put } from './scalars';

// @inline
function findGroupsOf(
  keys: usize,
  hashes: usize,
  count: usize,
  words: usize,
  texts: usize,
  slots: usize,
  shift: u32,
  fresh: usize,
  stride: usize,
  arena: usize,
  out: usize,
): usize {
  const keyBytes = (words << 3) + (texts << 4);
  let next = fresh;
  for (let i: usize = 0; i < count; i++) {
    if (i % KEYS_AT_ONCE == 0)
      touchCandidates(
        slots,
        shift,
        keys,
        hashes + (i << 2),
        min(KEYS_AT_ONCE, count - i),
        words,
        texts,
        out + (i << 2),
      );
    const key = keys + i * keyBytes;
    const hash = <u32>at(hashes, i);
    const slot = findSlot(slots, shift, hash, key, words, texts);
    if (!load<u64>(slot)) {
      for (let j: usize = 0; j < keyBytes; j += 8) store<u64>(next + j, load<u64>(key + j));
      for (let j = words << 3; j < keyBytes; j += 16) keepText(next + j, arena);
      store<u64>(slot, makeSlot(hash, next));
      next += stride;
    }
    put(out, i, load<usize>(slot));
  }
  return (next - fresh) / stride;
}

/** Finds each key's row. New groups take the zeroed rows at `fresh`; returns how many did. */
export function findGroups(
  keys: usize,
  hashes: usize,
  count: usize,
  words: usize,
  texts: usize,
  slots: usize,
  shift: u32,
  fresh: usize,
  stride: usize,
  arena: usize,
  out: usize,
): i32 {
  if (words == 1 && texts == 0)
    return <i32>findGroupsOf(keys, hashes, count, 1, 0, slots, shift, fresh, stride, arena, out);
  return <i32>findGroupsOf(keys, hashes, count, words, texts, slots, shift, fresh, stride, arena, out);
}

export function rehash(from: usize, capacity: usize, slots: usize, shift: u32): void {
  const mask = u32.MAX_VALUE >> shift;
  for (let i: usize = 0; i < capacity; i++) {
    const slot = load<u64>(from + (i << 3));
    if (!slot) continue;
    let index = slotHash(slot) >> shift;
    while (load<u64>(slots + ((<usize>index) << 3))) index = (index + 1) & mask;
    store<u64>(slots + ((<usize>index) << 3), slot);
  }
}

/** codes = codes * size + (value - lowest), where NULL is the last of the `size` digits. */
export function appendIntDigit(
  values: usize,
  validity: usize,
  count: usize,
  lowest: i64,
  size: usize,
  codes: usize,
): void {
  if (validity) {
    for (let i: usize = 0; i < count; i++) {
      const digit = isValid(validity, i) ? <usize>(load<i64>(values + (i << 3)) - lowest) : size - 1;
      put(codes, i, at(codes, i) * size + digit);
    }
    return;
  }
  for (let i: usize = 0; i < count; i += 4) {
    const lowWords = v128.shuffle<i32>(v128.load(values + (i << 3)), v128.load(values + (i << 3), 16), 0, 2, 4, 6);
    const shifted = i32x4.mul(v128.load(codes + (i << 2)), i32x4.splat(<i32>size));
    v128.store(codes + (i << 2), i32x4.add(shifted, i32x4.sub(lowWords, i32x4.splat(<i32>lowest))));
  }
}

/** The same for dictionary codes. */
export function appendCodeDigit(digits: usize, validity: usize, count: usize, size: usize, codes: usize): void {
  if (validity) {
    for (let i: usize = 0; i < count; i++)
      put(codes, i, at(codes, i) * size + (isValid(validity, i) ? at(digits, i) : size - 1));
    return;
  }
  for (let i: usize = 0; i < count << 2; i += 16) {
    v128.store(codes + i, i32x4.add(i32x4.mul(v128.load(codes + i), i32x4.splat(<i32>size)), v128.load(digits + i)));
  }
}

/** Finds each code's row in an array. Lists the input rows that started a group, and counts them. */
export function findDirectGroups(
  codes: usize,
  count: usize,
  slots: usize,
  fresh: usize,
  stride: usize,
  starters: usize,
  out: usize,
): i32 {
  let started: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const code = at(codes, i);
    const found = at(slots, code);
    const row = select<usize>(found, fresh + started * stride, found != 0);
    put(slots, code, row);
    put(starters, started, i);
    started += usize(found == 0);
    put(out, i, row);
  }
  return <i32>started;
}

/** The same in a hash table. Different codes get different hashes, which replace them, so no key is compared. */
export function findCodedGroups(
  codes: usize,
  count: usize,
  seed: u32,
  slots: usize,
  shift: u32,
  fresh: usize,
  stride: usize,
  starters: usize,
  out: usize,
): i32 {
  for (let i: usize = 0; i < count << 2; i += 16) {
    const mixed = i32x4.mul(i32x4.add(v128.load(codes + i), i32x4.splat(seed * 0x632be5ab)), i32x4.splat(0x9e3779b1));
    v128.store(codes + i, i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 15)), i32x4.splat(0x85ebca6b)));
  }
  let started: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    if (i % KEYS_AT_ONCE == 0)
      touchCandidates(slots, shift, 0, codes + (i << 2), min(KEYS_AT_ONCE, count - i), 0, 0, out + (i << 2));
    const hash = <u32>at(codes, i);
    const slot = findSlot(slots, shift, hash, 0, 0, 0);
    if (!load<u64>(slot)) {
      store<u64>(slot, makeSlot(hash, fresh + started * stride));
      put(starters, started++, i);
    }
    put(out, i, load<usize>(slot));
  }
  return <i32>started;
}

/** Looks codes up in a cache of rows. Returns whether all were there. */
export function findCachedGroups(codes: usize, count: usize, cache: usize, out: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const row = at(cache, at(codes, i));
    if (!row) return false;
    put(out, i, row);
  }
  return true;
}

/** Lists the first row of each code that the cache lacks, and that code. The caller must then fill their places. */
export function listUncached(codes: usize, count: usize, cache: usize, selection: usize, missing: usize): i32 {
  let size: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const code = at(codes, i);
    if (at(cache, code)) continue;
    put(cache, code, 1);
    put(selection, size, i);
    put(missing, size++, code);
  }
  return <i32>size;
}

/** Copies the slots whose hash lies in [first, last] to `out`, unless that is 0, and counts them. */
export function collectSlots(slots: usize, shift: u32, first: u32, last: u32, out: usize): i32 {
  const mask = u32.MAX_VALUE >> shift;
  const start = first >> shift;
  let found: usize = 0;
  for (let index = start; index <= start + mask; index++) {
    const slot = load<u64>(slots + ((<usize>(index & mask)) << 3));
    if (!slot && index >= last >> shift) break;
    if (out) store<u64>(out + (found << 3), slot);
    found += usize(slot != 0) & usize(slotHash(slot) - first <= last - first);
  }
  return <i32>found;
}

/**
 * Adds collected slots to a table indexed by the hash's low bits. A row whose key is there already
 * is paired with the row to combine it into. Returns the number of pairs.
 */
export function mergeSlots(
  incoming: usize,
  count: usize,
  words: usize,
  texts: usize,
  slots: usize,
  mask: u32,
  targets: usize,
  sources: usize,
): i32 {
  let pairs: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const entry = load<u64>(incoming + (i << 3));
    for (let index = slotHash(entry) & mask; ; index = (index + 1) & mask) {
      const slot = load<u64>(slots + ((<usize>index) << 3));
      if (!slot) {
        store<u64>(slots + ((<usize>index) << 3), entry);
        break;
      }
      if (slotHash(slot) == slotHash(entry) && keysEqual(<usize>slot, <usize>entry, words, texts)) {
        put(targets, pairs, <usize>slot);
        put(sources, pairs++, <usize>entry);
        break;
      }
    }
  }
  return <i32>pairs;
}

/** Merges one array of rows into another, and pairs the rows of codes that both have. */
export function mergeDirectSlots(slots: usize, incoming: usize, count: usize, targets: usize, sources: usize): i32 {
  let pairs: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    if ((i & 3) == 0 && !v128.any_true(v128.load(incoming + (i << 2)))) {
      i += 3;
      continue;
    }
    const target = at(slots, i);
    const source = at(incoming, i);
    put(slots, i, select<usize>(target, source, target != 0));
    put(targets, pairs, target);
    put(sources, pairs, source);
    pairs += usize(target != 0) & usize(source != 0);
  }
  return <i32>pairs;
}
