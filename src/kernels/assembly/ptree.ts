// Logic on P-trees. A working set is a tree of plain leaves that these change in place. The roots' masks settle every pure leaf, so the
// time follows the leaves that are mixed in the tree and still alive in the set.
import { LEAF_BYTES, LEAF_ROWS, LeafEntry, LinkField, MOST_LINKS, TreeField } from './ptree-abi';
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
  for (let i: usize = 0; i < <usize>LEAF_BYTES; i += 64) {
    v128.store(words + i, value);
    v128.store(words + i, value, 16);
    v128.store(words + i, value, 32);
    v128.store(words + i, value, 48);
  }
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

export function clearSet(set: usize): void {
  setMasks(set, 0, 0);
}

/** The words of a mixed leaf. A list of positions is spelt out in `room`. */
// @inline
function plainWords(tree: usize, leaf: u64, room: usize): usize {
  const entry = entryOf(tree, leaf);
  const stored = tree + (entry >> LeafEntry.Bits);
  if (!(entry & LeafEntry.Count)) return stored;
  fillLeaf(room, i8x16.splat(entry & LeafEntry.ListsZeros ? -1 : 0));
  for (let i: usize = 0; i < (entry & LeafEntry.Count); i++) {
    const position = <usize>load<u16>(stored + (i << 1));
    store<u8>(room + (position >> 3), load<u8>(room + (position >> 3)) ^ u8(1 << u8(position & 7)));
  }
  return room;
}

/** Folds the links, from the last to the first, a cache line at a time and in registers. Tells whether any row is left. */
// @inline
function narrowLeaf(out: usize, links: usize, end: usize, last: v128): bool {
  let any = i8x16.splat(0);
  for (let at: usize = 0; at < <usize>LEAF_BYTES; at += 64) {
    const own = out + at;
    if (
      !v128.any_true(
        v128.or(v128.or(v128.load(own), v128.load(own, 16)), v128.or(v128.load(own, 32), v128.load(own, 48))),
      )
    )
      continue;
    let a = last;
    let b = last;
    let c = last;
    let d = last;
    for (let link = end; link > links;) {
      link -= LinkField.Size;
      const words = load<usize>(link, LinkField.Words) + at;
      const flip = v128.load32_splat(link, LinkField.Flip);
      if (load<bool>(link, LinkField.IsOr)) {
        a = v128.or(a, v128.xor(v128.load(words), flip));
        b = v128.or(b, v128.xor(v128.load(words, 16), flip));
        c = v128.or(c, v128.xor(v128.load(words, 32), flip));
        d = v128.or(d, v128.xor(v128.load(words, 48), flip));
      } else {
        a = v128.and(a, v128.xor(v128.load(words), flip));
        b = v128.and(b, v128.xor(v128.load(words, 16), flip));
        c = v128.and(c, v128.xor(v128.load(words, 32), flip));
        d = v128.and(d, v128.xor(v128.load(words, 48), flip));
      }
    }
    any = v128.or(any, v128.or(narrowWord(own, a), narrowWord(own + 16, b)));
    any = v128.or(any, v128.or(narrowWord(own + 32, c), narrowWord(own + 48, d)));
  }
  return v128.any_true(any);
}

// @inline
function narrowWord(address: usize, kept: v128): v128 {
  const word = v128.and(v128.load(address), kept);
  v128.store(address, word);
  return word;
}

/**
 * Keeps the rows that pass a chain such as t₃ AND (NOT t₂ OR (t₁ AND true)), over the `count` trees from `trees` on, the last one outermost.
 * Tree i is followed by OR if bit i of `ors` is set, and negated if that of `nots` is. Tells whether any row is left. `scratch` has
 * CHAIN_BYTES.
 */
export function keepChain(set: usize, trees: usize, count: i32, ors: u64, nots: u64, scratch: usize): bool {
  let ones = onesOf(set);
  let mixed = mixedOf(set);
  let pure = ones | mixed;
  let undecided: u64 = 0;
  for (let i = count - 1; i >= 0 && pure; i--) {
    const tree = trees + i * TreeField.Size;
    undecided |= pure & mixedOf(tree);
    pure &= ~mixedOf(tree);
    const passing = (nots >> i) & 1 ? ~onesOf(tree) : onesOf(tree);
    const isOr = <bool>((ors >> i) & 1);
    if (!isOr) {
      ones &= ~pure | passing;
      mixed &= ~pure | passing;
    }
    pure &= isOr ? ~passing : passing;
  }
  for (; undecided; undecided &= undecided - 1) {
    const leaf = ctz(undecided);
    const bit = (<u64>1) << leaf;
    let end = scratch;
    let passesInTheEnd = true;
    for (let i = count - 1; i >= 0; i--) {
      const tree = trees + i * TreeField.Size;
      const isOr = <bool>((ors >> i) & 1);
      const isNegated = <bool>((nots >> i) & 1);
      if (mixedOf(tree) & bit) {
        store<usize>(
          end,
          plainWords(tree, leaf, scratch + MOST_LINKS * LinkField.Size + i * LEAF_BYTES),
          LinkField.Words,
        );
        store<i32>(end, isNegated ? -1 : 0, LinkField.Flip);
        store<bool>(end, isOr, LinkField.IsOr);
        end += LinkField.Size;
      } else if ((((onesOf(tree) & bit) != 0) != isNegated) == isOr) {
        passesInTheEnd = isOr;
        break;
      }
    }
    if (ones & bit) fillLeaf(wordsOf(set, leaf), i8x16.splat(-1));
    ones &= ~bit;
    mixed = narrowLeaf(wordsOf(set, leaf), scratch, end, i8x16.splat(passesInTheEnd ? -1 : 0))
      ? mixed | bit
      : mixed & ~bit;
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
