// The index of one row group: where each of 2^bits buckets starts, then the entries of all buckets. A bucket is
// given by a hash's top bits. An entry has its row above the hash's low bits, and a bucket's rows are in order.
import { at, put } from './scalars';

const TAG_BITS: usize = 15;
const TAG_MASK: usize = (1 << TAG_BITS) - 1;

/** `index` is zeroed, and has room for 2^bits + 1 + count words. */
export function buildHashIndex(hashes: usize, count: usize, bits: usize, index: usize): void {
  const buckets = (<usize>1) << bits;
  for (let row: usize = 0; row < count; row++)
    put(index, at(hashes, row) >> (32 - bits), at(index, at(hashes, row) >> (32 - bits)) + 1);
  put(index, 0, at(index, 0) + buckets + 1);
  for (let bucket: usize = 1; bucket <= buckets; bucket++)
    put(index, bucket, at(index, bucket) + at(index, bucket - 1));
  for (let row = count; row-- > 0;) {
    const bucket = at(hashes, row) >> (32 - bits);
    put(index, bucket, at(index, bucket) - 1);
    put(index, at(index, bucket), (row << TAG_BITS) | (at(hashes, row) & TAG_MASK));
  }
}

/** Lists the rows that may have one of the hashes, and counts them. It gives up at `capacity`. */
export function searchHashIndex(
  index: usize,
  bits: usize,
  hashes: usize,
  count: usize,
  capacity: usize,
  out: usize,
): i32 {
  let found: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const hash = at(hashes, i);
    const bucket = hash >> (32 - bits);
    for (let entry = at(index, bucket); entry < at(index, bucket + 1) && found < capacity; entry++)
      if (((at(index, entry) ^ hash) & TAG_MASK) == 0) put(out, found++, at(index, entry) >> TAG_BITS);
  }
  return <i32>found;
}
