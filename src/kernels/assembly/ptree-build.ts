// Slices a sealed segment into P-trees.
import { Encoding, SegmentField } from './abi';
import { LEAF_BYTES, LEAF_ROWS, LeafEntry, MOST_LISTED, TreeField } from './ptree-abi';
import { header, part, segmentValues, segmentWidth } from './segment';

function listPositions(words: usize, count: usize, flip: u64, out: usize): void {
  let next = out;
  for (let first: usize = 0; first < count; first += 64) {
    for (let word = load<u64>(words + (first >> 3)) ^ flip; word; word &= word - 1) {
      const position = first + <usize>ctz(word);
      if (position < count) store<u16>(next, <u16>position);
      next += 2;
    }
  }
}

/** Compresses a bitmap that is 0 past its rows. Its directory and leaves go to `out`, and their end is returned. */
function writeTree(root: usize, bitmap: usize, rows: usize, out: usize): usize {
  let ones: u64 = 0;
  let mixed: u64 = 0;
  const counts = bitmap + ((rows + LEAF_ROWS - 1) / LEAF_ROWS) * LEAF_BYTES;
  for (let leaf: usize = 0; leaf * LEAF_ROWS < rows; leaf++) {
    let count: usize = 0;
    for (let i: usize = 0; i < <usize>LEAF_BYTES; i += 8)
      count += <usize>popcnt(load<u64>(bitmap + leaf * LEAF_BYTES + i));
    store<usize>(counts + (leaf << 2), count);
    if (count == min<usize>(LEAF_ROWS, rows - leaf * LEAF_ROWS)) ones |= (<u64>1) << leaf;
    else if (count) mixed |= (<u64>1) << leaf;
  }
  store<u64>(root + TreeField.Ones, ones);
  store<u64>(root + TreeField.Mixed, mixed);
  store<usize>(root + TreeField.Directory, out - root);
  let entry = out;
  let end = out + ((<usize>popcnt(mixed)) << 2);
  for (; mixed; mixed &= mixed - 1) {
    const leaf = <usize>ctz(mixed);
    const size = min<usize>(LEAF_ROWS, rows - leaf * LEAF_ROWS);
    const count = load<usize>(counts + (leaf << 2));
    const listed = min(count, size - count);
    const isList = listed <= <usize>MOST_LISTED;
    if (isList) listPositions(bitmap + leaf * LEAF_BYTES, size, listed == count ? 0 : u64.MAX_VALUE, end);
    else memory.copy(end, bitmap + leaf * LEAF_BYTES, LEAF_BYTES);
    const kind = isList ? listed | (listed == count ? 0 : LeafEntry.ListsZeros) : 0;
    store<usize>(entry, ((end - root) << LeafEntry.Bits) | kind);
    entry += 4;
    end += isList ? (listed * 2 + 3) & ~3 : LEAF_BYTES;
  }
  return end;
}

/**
 * Writes `bits` + 1 roots to `roots`, and what hangs on them from `out` on, which must be zeroed. Returns the end. `scratch` has two
 * bytes for each row of whole leaves.
 */
export function buildTrees(segment: usize, rows: usize, bits: usize, scratch: usize, roots: usize, out: usize): usize {
  const padded = ((rows + LEAF_ROWS - 1) / LEAF_ROWS) * LEAF_ROWS;
  const plane = scratch;
  const valid = plane + padded;
  const bitmap = valid + (padded >> 2);
  memory.fill(scratch, 0, 2 * padded);
  if (header(segment, SegmentField.HasNulls)) memory.copy(valid, part(segment, SegmentField.Validity), (rows + 7) >> 3);
  else memory.fill(valid, 255, (rows + 7) >> 3);
  store<u8>(valid + (rows >> 3), load<u8>(valid + (rows >> 3)) & u8((1 << u8(rows & 7)) - 1));
  let end = writeTree(roots, valid, rows, out);
  const width = segmentWidth(segment);
  const values = segmentValues(segment, 0);
  const isPacked = header(segment, SegmentField.Encoding) == Encoding.Packed;
  const least = isPacked ? load<u64>(segment + SegmentField.Min) - load<u64>(segment + SegmentField.Base) : 0;
  for (let bit: usize = 0; bit < bits; bit++) {
    if ((bit & 7) == 0) {
      for (let row: usize = 0; row < rows; row++)
        store<u8>(plane + row, <u8>((load<u64>(values + row * width) - least) >> (<u64>bit)));
    }
    for (let row: usize = 0; row < padded; row += 16) {
      const slice = i8x16.bitmask(i8x16.shl(v128.load(plane + row), 7 - <i32>(bit & 7)));
      store<u16>(bitmap + (row >> 3), (<u16>slice) & load<u16>(valid + (row >> 3)));
    }
    end = writeTree(roots + (bit + 1) * TreeField.Size, bitmap, rows, end);
  }
  return end;
}
