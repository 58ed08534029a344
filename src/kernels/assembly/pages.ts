// Rows on their way to a temporary file and back. A page has its rows, and then their long texts; while it is away, a
// text's address is its offset in the page. `texts` lists where a row has views, and `rows` the addresses of rows.
import { INLINE_TEXT_BYTES, Lane } from './abi';
import { at, copyBytes, finishHash, laneWidth, mix, mixText, put, textLength } from './scalars';

/** Gives each row one of 2^bits partitions, by the fields whose lanes and offsets `keys` lists, and counts them. */
export function assignPartitions(
  rows: usize,
  count: usize,
  keys: usize,
  keyCount: usize,
  seed: u32,
  bits: u32,
  partitions: usize,
  sizes: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    let hash = mix(0x2545f4914f6cdd1d, <u64>seed);
    for (let key: usize = 0; key < keyCount; key++) {
      const lane = <i32>at(keys, 2 * key);
      const value = at(rows, i) + at(keys, 2 * key + 1);
      if (lane == Lane.Text) hash = mixText(hash, value);
      else hash = mix(hash, lane == Lane.Bool ? <u64>load<u8>(value) : load<u64>(value));
      if (lane != Lane.Text && laneWidth(lane) == 16) hash = mix(hash, load<u64>(value, 8));
    }
    const partition = <usize>(finishHash(mix(hash, 0)) >> (32 - bits));
    store<u8>(partitions + i, <u8>partition);
    put(sizes, partition, at(sizes, partition) + 1);
  }
}

/** `cursors` has the start of each partition in `out`, and gets its end. */
export function listByPartition(rows: usize, count: usize, partitions: usize, cursors: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const partition = <usize>load<u8>(partitions + i);
    put(out, at(cursors, partition), at(rows, i));
    put(cursors, partition, at(cursors, partition) + 1);
  }
}

// @inline
function longBytes(view: usize): usize {
  return textLength(view) > <usize>INLINE_TEXT_BYTES ? textLength(view) : 0;
}

/** How many rows fill a page of `capacity`, and at least one. Their bytes go to the word at `out`. */
export function measurePage(
  rows: usize,
  count: usize,
  stride: usize,
  texts: usize,
  textCount: usize,
  capacity: usize,
  out: usize,
): u32 {
  let taken: usize = 0;
  let bytes: usize = 0;
  for (; taken < count && bytes < capacity; taken++) {
    bytes += stride;
    for (let text: usize = 0; text < textCount; text++) bytes += longBytes(at(rows, taken) + at(texts, text));
  }
  store<usize>(out, bytes);
  return <u32>taken;
}

export function packPage(rows: usize, count: usize, stride: usize, texts: usize, textCount: usize, page: usize): void {
  let end = count * stride;
  for (let i: usize = 0; i < count; i++) {
    const row = at(rows, i);
    const copy = page + i * stride;
    for (let word: usize = 0; word < stride; word += 8) store<u64>(copy + word, load<u64>(row + word));
    for (let text: usize = 0; text < textCount; text++) {
      const view = copy + at(texts, text);
      if (!longBytes(view)) continue;
      copyBytes(page + end, load<usize>(view, 8), textLength(view));
      store<usize>(view, end, 8);
      end += textLength(view);
    }
  }
}

export function unpackTexts(page: usize, count: usize, stride: usize, offset: usize): void {
  for (let view = page + offset, end = view + count * stride; view < end; view += stride)
    if (longBytes(view)) store<usize>(view, load<usize>(view, 8) + page, 8);
}
