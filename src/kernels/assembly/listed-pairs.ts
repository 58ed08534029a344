// The heavy part of a product as the device gives it. A list has a word for each row and one more, which say where in it
// the row's pairs start; a pair is a column and a count.
import { ChannelField, LIGHT, ProductField, RowsField } from './abi';
import { at, field, put } from './scalars';

/** For each row, the least heavy count with which a pair can still reach `minimum`. Weights make a light key unbounded. */
export function leastHeavyCounts(
  matrix: usize,
  first: usize,
  last: usize,
  places: usize,
  minimum: usize,
  hasWeights: bool,
  out: usize,
): void {
  const offsets = field(matrix, RowsField.Offsets);
  for (let row = first; row < last; row++) {
    let light: usize = 0;
    for (let i = at(offsets, row); minimum > 1 && i < at(offsets, row + 1); i++)
      light += usize(at(places, at(field(matrix, RowsField.Indexes), i)) == LIGHT);
    put(out, row - first, light >= minimum || (light && hasWeights) ? 1 : minimum - light);
  }
}

/** As `addTileRow`. */
export function addListedRow(product: usize, row: usize, reached: usize, before: usize): usize {
  const counters = field(product, ProductField.Counters);
  const inList = row - field(product, ProductField.FirstListedRow);
  let size = before;
  for (let lists = field(product, ProductField.Lists); load<usize>(lists); lists += 4) {
    const list = load<usize>(lists);
    for (let i = at(list, inList), end = at(list, inList + 1); i < end; i += 2) {
      const column = at(list, i);
      const light = at(counters, column);
      put(counters, column, light + at(list, i + 1));
      if (reached && !light) put(reached, size++, column);
      for (let j: usize = 0; j < field(product, ProductField.ChannelCount); j++) {
        const channel = field(product, ProductField.Channels) + j * ChannelField.Size * 4;
        const sum = field(channel, ChannelField.Sums) + (column << 3);
        store<i64>(sum, load<i64>(sum) + <i64>at(list, i + 1));
      }
    }
  }
  return size;
}
