// Join tables. Build rows with equal keys form a chain through the address at their `link` offset;
// a byte after that address says whether the row has found a partner. Threads link rows at once.
// Rows are linked from the last to the first, so that a chain has them in their own order.
import { NEVER_NULL } from './abi';
import { findSlot, hashKeys, KEYS_AT_ONCE, keysEqual, makeSlot, slotHash, touchCandidates } from './keys';
import { at, put } from './scalars';

const MATCHED: usize = 4;

// @inline
export function isNullField(row: usize, nullOffset: i32): bool {
  return nullOffset != NEVER_NULL && load<u8>(row + <usize>nullOffset) != 0;
}

/** Links rows into an array indexed by key. Returns whether some key occurred twice. */
export function linkDirect(
  rows: usize,
  stride: usize,
  count: usize,
  nullOffset: i32,
  link: usize,
  lowest: i64,
  heads: usize,
): bool {
  let repeats: u32 = 0;
  for (let row = rows + (count - 1) * stride; row >= rows; row -= stride) {
    if (isNullField(row, nullOffset)) continue;
    const next = atomic.xchg<u32>(heads + ((<usize>(load<i64>(row) - lowest)) << 2), <u32>row);
    if (next) store<u32>(row + link, next);
    repeats |= next;
  }
  return repeats != 0;
}

/** Links rows into a hash table. `hashes` has room for two words a row. Returns whether some key occurred twice. */
export function linkHashed(
  rows: usize,
  stride: usize,
  count: usize,
  words: usize,
  texts: usize,
  seed: u32,
  link: usize,
  slots: usize,
  shift: u32,
  hashes: usize,
): bool {
  const mask = u32.MAX_VALUE >> shift;
  let repeats = false;
  hashKeys(rows, stride, words, texts, seed, count, hashes);
  // An atomic instruction waits for its cache miss alone, so plain loads fetch the home slots first.
  for (let i: usize = 0; i < count; i++) put(hashes, count + i, load<usize>(slots + ((at(hashes, i) >> shift) << 3)));
  for (let i = count; i-- > 0;) {
    const row = rows + i * stride;
    const hash = <u32>at(hashes, i);
    let index = hash >> shift;
    while (true) {
      const address = slots + ((<usize>index) << 3);
      const slot = atomic.load<u64>(address);
      if (slot && (slotHash(slot) != hash || !keysEqual(<usize>slot, row, words, texts))) {
        index = (index + 1) & mask;
        continue;
      }
      if (slot) {
        store<u32>(row + link, <u32>slot);
        repeats = true;
      }
      if (atomic.cmpxchg<u64>(address, slot, makeSlot(hash, row)) == slot) break;
    }
  }
  return repeats;
}

/** Finds each key's chain, or 0. `heads` has `span` entries and an empty one after them. */
export function probeDirect(keys: usize, count: usize, lowest: i64, span: usize, heads: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const index = <u64>(load<i64>(keys + (i << 3)) - lowest);
    put(out, i, at(heads, <usize>min<u64>(index, <u64>span)));
  }
}

export function probeHashed(
  keys: usize,
  stride: usize,
  hashes: usize,
  count: usize,
  words: usize,
  texts: usize,
  slots: usize,
  shift: u32,
  out: usize,
): void {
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
    put(out, i, load<usize>(findSlot(slots, shift, <u32>at(hashes, i), keys + i * stride, words, texts)));
  }
}

/** Drops the chains of the rows whose byte in `mask` is `unwanted`. */
export function dropChains(chains: usize, mask: usize, unwanted: u8, count: usize): void {
  for (let i: usize = 0; i < count; i++)
    put(chains, i, select<usize>(0, at(chains, i), load<u8>(mask + i) == unwanted));
}

export function hasChain(chains: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<bool>(out + i, at(chains, i) != 0);
}

/** Lists the pairs of probe row and build row where no chain is longer than one. */
export function pairUnique(chains: usize, count: usize, probeRows: usize, buildRows: usize): i32 {
  let pairs: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = at(chains, i);
    put(probeRows, pairs, i);
    put(buildRows, pairs, row);
    pairs += usize(row != 0);
  }
  return <i32>pairs;
}

/** Lists up to `capacity` pairs from probe row `from` on, `quota` at most for each, and leaves the rest in `chains`. */
export function pairChains(
  chains: usize,
  from: usize,
  count: usize,
  link: usize,
  quota: usize,
  capacity: usize,
  probeRows: usize,
  buildRows: usize,
): i32 {
  let pairs: usize = 0;
  for (let i = from; i < count && pairs < capacity; i++) {
    let row = at(chains, i);
    for (const full = min(pairs + quota, capacity); row && pairs < full; row = load<usize>(row + link)) {
      put(probeRows, pairs, i);
      put(buildRows, pairs++, row);
    }
    put(chains, i, row);
  }
  return <i32>pairs;
}

export function flagRows(rows: usize, count: usize, link: usize): void {
  for (let i: usize = 0; i < count; i++) {
    // Reading first keeps the cache line shared between threads.
    if (!load<u8>(at(rows, i) + link, MATCHED)) store<u8>(at(rows, i) + link, 1, MATCHED);
  }
}

/** Flags whole chains, each only once. */
export function flagChains(chains: usize, count: usize, link: usize): void {
  for (let i: usize = 0; i < count; i++) {
    for (let row = at(chains, i); row && !load<u8>(row + link, MATCHED); row = load<usize>(row + link)) {
      store<u8>(row + link, 1, MATCHED);
    }
  }
}

/** Keeps the listed rows whose flag is `matched`, and returns how many remain. */
export function keepFlagged(rows: usize, count: usize, link: usize, matched: u8, out: usize): i32 {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = at(rows, i);
    put(out, kept, row);
    kept += usize(load<u8>(row + link, MATCHED) == matched);
  }
  return <i32>kept;
}
