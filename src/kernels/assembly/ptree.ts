// Logic on P-trees. A working set is a tree of plain leaves that these change in place. The roots' masks settle every pure leaf, so the
// time follows the leaves that are mixed in the tree and still alive in the set.
import { LEAF_BYTES, LEAF_ROWS, LeafEntry, TreeField } from './ptree-abi';
import { bitAt } from './scalars';

// @inline
function onesOf(tree: usize): u64 {
  return load<u64>(tree + TreeField.Ones);
}

// @inline
function mixedOf(tree: usize): u64 {
  return load<u64>(tree + TreeField.Mixed);
}

// @inline
function setMasks(set: usize, ones: u64, mixed: u64): void {
  store<u64>(set + TreeField.Ones, ones);
  store<u64>(set + TreeField.Mixed, mixed);
  store<usize>(set + TreeField.Directory, 0);
}

// @inline
function wordsOf(set: usize, leaf: u64): usize {
  return set + TreeField.Size + <usize>leaf * LEAF_BYTES;
}

/** Of a mixed leaf. */
// @inline
function entryOf(tree: usize, leaf: u64): usize {
  const directory = load<usize>(tree + TreeField.Directory);
  if (!directory) return (wordsOf(tree, leaf) - tree) << LeafEntry.Bits;
  return load<usize>(tree + directory + ((<usize>popcnt(mixedOf(tree) & (((<u64>1) << leaf) - 1))) << 2));
}

// @inline
function fillLeaf(words: usize, value: v128): void {
  for (let i: usize = 0; i < <usize>LEAF_BYTES; i += 16) v128.store(words + i, value);
}

// @inline
function sumOfBytes(counts: v128): i32 {
  const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts));
  return (
    i32x4.extract_lane(sums, 0) +
    i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3)
  );
}

/** The bits that two leaves share. No byte of the sum passes 128. */
// @inline
function countShared(a: usize, b: usize): i32 {
  let counts = i8x16.splat(0);
  for (let i: usize = 0; i < <usize>LEAF_BYTES; i += 16)
    counts = i8x16.add(counts, i8x16.popcnt(v128.and(v128.load(a + i), v128.load(b + i))));
  return sumOfBytes(counts);
}

/** The rows from `first`, which starts a leaf, up to `end`, without those in the bitmap `deleted`. */
export function beginSet(set: usize, first: usize, end: usize, deleted: usize): void {
  let ones: u64 = 0;
  let mixed: u64 = 0;
  for (let start = first; start < end; start += LEAF_ROWS) {
    const leaf = <u64>(start / LEAF_ROWS);
    let all = u64.MAX_VALUE;
    let any: u64 = all;
    if (deleted || start + LEAF_ROWS > end) {
      any = 0;
      for (let row = start; row < start + LEAF_ROWS; row += 64) {
        let word: u64 = row >= end ? 0 : end - row >= 64 ? u64.MAX_VALUE : ((<u64>1) << u64(end - row)) - 1;
        if (deleted && word) word &= ~load<u64>(deleted + (row >> 3));
        store<u64>(wordsOf(set, 0) + (row >> 3), word);
        all &= word;
        any |= word;
      }
    }
    if (all == u64.MAX_VALUE) ones |= (<u64>1) << leaf;
    else if (any) mixed |= (<u64>1) << leaf;
  }
  setMasks(set, ones, mixed);
}

export function copySet(to: usize, from: usize): void {
  setMasks(to, onesOf(from), mixedOf(from));
  for (let left = mixedOf(from); left; left &= left - 1)
    for (let i: usize = 0; i < <usize>LEAF_BYTES; i += 16)
      v128.store(wordsOf(to, ctz(left)) + i, v128.load(wordsOf(from, ctz(left)) + i));
}

/** Every row of the leaves in which `from` has any. */
export function coverSet(to: usize, from: usize): void {
  setMasks(to, onesOf(from) | mixedOf(from), 0);
}

export function clearSet(set: usize): void {
  setMasks(set, 0, 0);
}

/** Keeps the words of `from` where `tree ^ flip` has a 1 or `guard` a 0. The flags are constants. Tells whether any is left. */
// @inline
function narrowLeaf(out: usize, isFull: bool, tree: usize, flip: v128, isGuarded: bool, guard: usize): bool {
  let any = i8x16.splat(0);
  for (let i: usize = 0; i < <usize>LEAF_BYTES; i += 16) {
    let kept = v128.xor(v128.load(tree + i), flip);
    if (isGuarded) kept = v128.or(kept, v128.not(v128.load(guard + i)));
    if (!isFull) kept = v128.and(kept, v128.load(out + i));
    v128.store(out + i, kept);
    any = v128.or(any, kept);
  }
  return v128.any_true(any);
}

/**
 * Drops the rows whose bit in `tree` is not `wanted`; with a `guard`, only those that are in that set too. Tells whether any row is left.
 * `scratch` has room for a leaf.
 */
export function keepBit(set: usize, tree: usize, wanted: bool, guard: usize, scratch: usize): bool {
  const failing = wanted ? ~(onesOf(tree) | mixedOf(tree)) : onesOf(tree);
  const guardOnes = guard ? onesOf(guard) : u64.MAX_VALUE;
  const guardMixed = guard ? mixedOf(guard) : 0;
  let ones = onesOf(set) & ~(failing & guardOnes);
  let mixed = mixedOf(set) & ~(failing & guardOnes);
  const flip = i8x16.splat(wanted ? 0 : -1);
  for (let left = (ones | mixed) & (failing | mixedOf(tree)) & (guardOnes | guardMixed); left; left &= left - 1) {
    const leaf = ctz(left);
    const bit = (<u64>1) << leaf;
    // A pure leaf that fails is an empty list of the other kind.
    const entry: usize = failing & bit ? (wanted ? 0 : <usize>LeafEntry.ListsZeros) : entryOf(tree, leaf);
    let words = tree + (entry >> LeafEntry.Bits);
    if (failing & bit || entry & LeafEntry.Count) {
      fillLeaf(scratch, i8x16.splat(entry & LeafEntry.ListsZeros ? -1 : 0));
      for (let i: usize = 0; i < (entry & LeafEntry.Count); i++) {
        const position = <usize>load<u16>(words + (i << 1));
        store<u8>(scratch + (position >> 3), load<u8>(scratch + (position >> 3)) ^ u8(1 << u8(position & 7)));
      }
      words = scratch;
    }
    const out = wordsOf(set, leaf);
    let isAlive: bool;
    if (!(guardMixed & bit))
      isAlive =
        ones & bit ? narrowLeaf(out, true, words, flip, false, 0) : narrowLeaf(out, false, words, flip, false, 0);
    else if (ones & bit) isAlive = narrowLeaf(out, true, words, flip, true, wordsOf(guard, leaf));
    else isAlive = narrowLeaf(out, false, words, flip, true, wordsOf(guard, leaf));
    ones &= ~bit;
    mixed = isAlive ? mixed | bit : mixed & ~bit;
  }
  setMasks(set, ones, mixed);
  return (ones | mixed) != 0;
}

/** The rows of the set that have a 1 in the tree, which may be the set itself. */
export function countOnes(set: usize, tree: usize): i32 {
  let total = <i32>popcnt(onesOf(set) & onesOf(tree)) * LEAF_ROWS;
  for (let left = mixedOf(set) & onesOf(tree); left; left &= left - 1)
    total += countShared(wordsOf(set, ctz(left)), wordsOf(set, ctz(left)));
  for (let left = (onesOf(set) | mixedOf(set)) & mixedOf(tree); left; left &= left - 1) {
    const leaf = ctz(left);
    const entry = entryOf(tree, leaf);
    const stored = tree + (entry >> LeafEntry.Bits);
    const own: usize = (onesOf(set) >> leaf) & 1 ? 0 : wordsOf(set, leaf);
    const listed = entry & LeafEntry.Count;
    if (!listed) {
      total += countShared(own ? own : stored, stored);
      continue;
    }
    let hits = own ? 0 : <i32>listed;
    for (let i: usize = 0; own && i < listed; i++) hits += <i32>bitAt(own, load<u16>(stored + (i << 1)));
    total += entry & LeafEntry.ListsZeros ? (own ? countShared(own, own) : LEAF_ROWS) - hits : hits;
  }
  return total;
}

/** Makes the set's words a bitmap of the rows from `first` up to `end`. Tells whether their leaves have any. */
export function flattenSet(set: usize, first: usize, end: usize): bool {
  let any: u64 = 0;
  for (let leaf = <u64>(first / LEAF_ROWS); <usize>leaf * LEAF_ROWS < end; leaf++) {
    any |= ((onesOf(set) | mixedOf(set)) >> leaf) & 1;
    if (!((mixedOf(set) >> leaf) & 1)) fillLeaf(wordsOf(set, leaf), i8x16.splat(-(<i8>((onesOf(set) >> leaf) & 1))));
  }
  return any != 0;
}
