// Joins on one or two inequalities, in time near the size of the result. Values are order words, inverted where
// needed so that a build row must have its first word at most, and its second at least, the probe row's.
// The rows with one key are sorted by the first word, so a search finds those that pass it. A tree of maxima over the
// second word then leads from one row that passes both to the next.
import { isNullField } from './join';
import { at, laneWidth, orderWord, put } from './scalars';

/** Writes the words of a field of the listed rows, or `forNull`. */
export function fieldWords(
  lane: i32,
  rows: usize,
  offset: usize,
  nullOffset: i32,
  inversion: i64,
  forNull: i64,
  count: usize,
  out: usize,
): void {
  for (let i: usize = 0; i < count; i++)
    store<i64>(
      out + (i << 3),
      isNullField(at(rows, i), nullOffset) ? forNull : orderWord(lane, at(rows, i) + offset) ^ inversion,
    );
}

export function vectorWords(lane: i32, values: usize, inversion: i64, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++)
    store<i64>(out + (i << 3), orderWord(lane, values + i * laneWidth(lane)) ^ inversion);
}

/** Node n has the children 2n and 2n + 1. Of the `leaves`, a power of two, the first `count` are filled. */
export function buildMaxima(tree: usize, leaves: usize, count: usize): void {
  for (let node = leaves + count; node < leaves << 1; node++) store<i64>(tree + (node << 3), i64.MIN_VALUE);
  for (let node = leaves - 1; node > 0; node--)
    store<i64>(tree + (node << 3), max(load<i64>(tree + (node << 4)), load<i64>(tree + (node << 4), 8)));
}

/** Stores each listed row's position in the list at `offset`. */
export function numberRows(rows: usize, count: usize, offset: usize): void {
  for (let i: usize = 0; i < count; i++) store<usize>(at(rows, i) + offset, i);
}

/** For each probe row with a chain, the positions [cursor, limit) of the rows with its key that pass the first test. */
export function findRanges(
  chains: usize,
  bars: usize,
  count: usize,
  positionOffset: usize,
  starts: usize,
  ends: usize,
  words: usize,
  cursors: usize,
  limits: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    if (!at(chains, i)) continue;
    const position = load<usize>(at(chains, i) + positionOffset);
    let low = at(starts, position);
    let high = at(ends, position);
    put(cursors, i, low);
    while (low < high) {
      const middle = (low + high) >> 1;
      if (load<i64>(words + (middle << 3)) <= load<i64>(bars + (i << 3))) low = middle + 1;
      else high = middle;
    }
    put(limits, i, low);
  }
}

/** The first position from `from` on whose word is at least `bar`, or `leaves`. */
function nextAtLeast(tree: usize, leaves: usize, from: usize, bar: i64): usize {
  let node = leaves + from;
  while (load<i64>(tree + (node << 3)) < bar) {
    node = (node + 1) >> ctz(node + 1);
    if (node == 1) return leaves;
  }
  while (node < leaves) node = (node << 1) + usize(load<i64>(tree + (node << 4)) < bar);
  return node - leaves;
}

/** Like `pairChains`. Without a `tree` there is no second test. A chain is dropped once its range is used up. */
export function pairRanges(
  chains: usize,
  cursors: usize,
  limits: usize,
  bars: usize,
  tree: usize,
  leaves: usize,
  rows: usize,
  from: usize,
  count: usize,
  quota: usize,
  capacity: usize,
  probeRows: usize,
  buildRows: usize,
): i32 {
  let pairs: usize = 0;
  for (let i = from; i < count && pairs < capacity; i++) {
    if (!at(chains, i)) continue;
    const limit = at(limits, i);
    let cursor = at(cursors, i);
    for (const full = min(pairs + quota, capacity); pairs < full && cursor < limit; cursor++) {
      if (tree) cursor = nextAtLeast(tree, leaves, cursor, load<i64>(bars + (i << 3)));
      if (cursor >= limit) break;
      put(probeRows, pairs, i);
      put(buildRows, pairs++, at(rows, cursor));
    }
    put(cursors, i, cursor);
    if (cursor >= limit) put(chains, i, 0);
  }
  return <i32>pairs;
}
