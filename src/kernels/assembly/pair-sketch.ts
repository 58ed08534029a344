// The k least hashes of the pairs of a join-project (Amossen, Campagna and Pagh). A pair's hash is h1(a) - h2(c) modulo
// 2^64. With each key's values sorted by hash, one merge finds the pairs below the bound, and never sees the others.
import { RowsField, SketchField } from './abi';
import { at, field, put, setField } from './scalars';

// @inline
function scramble(seed: u64, index: usize): u64 {
  let x = seed + (<u64>index + 1) * 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// @inline
function wordAt(list: usize, i: usize): u64 {
  return load<u64>(list + (i << 3));
}

/**
 * Draws `count` of `rows` rows in a random order, and gives them rising hashes, one from each equal stretch. Every
 * row's hash is uniform, and the order by hash comes without a sort.
 */
export function drawHashes(rows: usize, count: usize, seed: u32, order: usize, hashes: usize): void {
  const stream = scramble(<u64>seed, 0);
  const stretch = u64.MAX_VALUE / <u64>count;
  for (let i: usize = 0; i < rows; i++) put(order, i, i);
  for (let i: usize = 0; i < count; i++) {
    const other = i + <usize>(scramble(stream, 2 * i) % <u64>(rows - i));
    const row = at(order, other);
    put(order, other, at(order, i));
    put(order, i, row);
    store<u64>(hashes + (i << 3), <u64>i * stretch + (scramble(stream, 2 * i + 1) % stretch));
  }
}

/** Moves the least `k` values to the front, with the greatest of them last. */
function selectLeast(list: usize, count: usize, k: usize): void {
  let low: usize = 0;
  let high = count - 1;
  while (low < high) {
    const pivot = wordAt(list, low + <usize>(scramble(<u64>low, high) % <u64>(high - low)));
    let i = low - 1;
    let j = high + 1;
    while (true) {
      do i++;
      while (wordAt(list, i) < pivot);
      do j--;
      while (wordAt(list, j) > pivot);
      if (i >= j) break;
      const value = wordAt(list, i);
      store<u64>(list + (i << 3), wordAt(list, j));
      store<u64>(list + (j << 3), value);
    }
    if (k - 1 <= j) high = j;
    else low = j + 1;
  }
}

/** Whether the hash is new to the table, which holds it plus 1. */
// @inline
function enter(slots: usize, bits: u64, hash: u64): bool {
  const mask = ((<usize>1) << (<usize>bits)) - 1;
  let index = <usize>((hash * 0x9e3779b97f4a7c15) >> (64 - bits));
  while (wordAt(slots, index) && wordAt(slots, index) != hash + 1) index = (index + 1) & mask;
  const isNew = !wordAt(slots, index);
  store<u64>(slots + (index << 3), hash + 1);
  return isNew;
}

/** Keeps only the k least hashes, if there are as many, and lowers the bound to the greatest of them. */
export function trimSketch(sketch: usize): void {
  const size = field(sketch, SketchField.Size);
  const list = field(sketch, SketchField.List);
  const bits = field(sketch, SketchField.SlotBits);
  if (field(sketch, SketchField.Count) < size) return;
  selectLeast(list, field(sketch, SketchField.Count), size);
  setField(sketch, SketchField.Count, size);
  store<u64>(sketch + SketchField.Bound * 4, wordAt(list, size - 1));
  memory.fill(field(sketch, SketchField.Slots), 0, 8 << bits);
  for (let i: usize = 0; i < size; i++) enter(field(sketch, SketchField.Slots), <u64>bits, wordAt(list, i));
}

/** Adds the pairs of the keys [first, last). Both matrices list, for each key, positions in their rising hashes. */
export function sketchPairs(
  sketch: usize,
  left: usize,
  leftHashes: usize,
  right: usize,
  rightHashes: usize,
  first: usize,
  last: usize,
): void {
  const slots = field(sketch, SketchField.Slots);
  const bits = <u64>field(sketch, SketchField.SlotBits);
  const leftOffsets = field(left, RowsField.Offsets);
  const rightOffsets = field(right, RowsField.Offsets);
  let bound = load<u64>(sketch + SketchField.Bound * 4);
  for (let key = first; key < last; key++) {
    const values = field(left, RowsField.Indexes) + (at(leftOffsets, key) << 2);
    const size = at(leftOffsets, key + 1) - at(leftOffsets, key);
    let least: usize = 0;
    for (let j = at(rightOffsets, key); j < at(rightOffsets, key + 1); j++) {
      const subtracted = wordAt(rightHashes, at(field(right, RowsField.Indexes), j));
      while (least < size && wordAt(leftHashes, at(values, least)) < subtracted) least++;
      for (let i = least; i < least + size; i++) {
        const hash = wordAt(leftHashes, at(values, i < size ? i : i - size)) - subtracted;
        if (hash >= bound) break;
        if (!enter(slots, bits, hash)) continue;
        const count = field(sketch, SketchField.Count);
        store<u64>(field(sketch, SketchField.List) + (count << 3), hash);
        setField(sketch, SketchField.Count, count + 1);
        if (count + 1 < 2 * field(sketch, SketchField.Size)) continue;
        trimSketch(sketch);
        bound = load<u64>(sketch + SketchField.Bound * 4);
      }
    }
  }
}
