// The triangles of three relations (x, y), (y, z) and (x, z). For each x, its z values are marked. A light y has its
// own z values looked up among the marks. A heavy y has a bit row, in which those of x are looked up, or which is
// multiplied with theirs if that is less work. No entry (x, y) costs more than the shorter list, once y is heavy.
import { RowsField, TriangleField } from './abi';
import { countSharedBits } from './bit-matrix';
import { at, bitAt, bitInByte, field, put, setField, weightAt } from './scalars';

const MOST_STEPS: usize = 1 << 20;

/** A mark is the entry plus 1. */
function markRow(job: usize, start: usize, end: usize, isSet: bool): void {
  const values = field(field(job, TriangleField.Closing), RowsField.Indexes);
  for (let i = start; i < end; i++) {
    const z = at(values, i);
    const byte = field(job, TriangleField.MarkBits) + (z >> 3);
    put(field(job, TriangleField.Marks), z, isSet ? i + 1 : 0);
    store<u8>(byte, isSet ? load<u8>(byte) | bitInByte(z) : 0);
  }
}

/** Lists each z that closes a triangle, with the product of its two multiplicities. Gives their number. */
function closeTriangles(job: usize, row: usize, start: usize, end: usize, zs: usize, counts: usize): usize {
  const second = field(job, TriangleField.Second);
  const from = at(field(second, RowsField.Offsets), row);
  const to = at(field(second, RowsField.Offsets), row + 1);
  const weights = field(job, TriangleField.ClosingWeights);
  const secondWeights = field(job, TriangleField.SecondWeights);
  const marks = field(job, TriangleField.Marks);
  const probes = row < field(job, TriangleField.HeavyRows) && end - start < to - from;
  const values = field(probes ? field(job, TriangleField.Closing) : second, RowsField.Indexes);
  const bits = field(job, TriangleField.Bits) + ((row * field(job, TriangleField.Vectors)) << 4);
  let found: usize = 0;
  for (let i = probes ? start : from, last = probes ? end : to; i < last; i++) {
    put(zs, found, i);
    found += probes ? <usize>bitAt(bits, at(values, i)) : usize(at(marks, at(values, i)) != 0);
  }
  for (let i: usize = 0; i < found; i++) {
    const z = at(values, at(zs, i));
    const own = probes ? 1 : weightAt<i64>(secondWeights, at(zs, i));
    store<i64>(counts + (i << 3), own * weightAt<i64>(weights, at(marks, z) - 1));
    put(zs, i, z);
  }
  return found;
}

/**
 * Stages the triangles of the first relation's rows up to `last`, until there are `wanted`. `scratch` has room for a
 * list of z values. Gives the number staged, or -1 if a count needs more than 63 bits.
 */
export function findTriangles(job: usize, last: usize, wanted: usize, scratch: usize): i32 {
  const first = field(job, TriangleField.First);
  const second = field(job, TriangleField.Second);
  const closing = field(job, TriangleField.Closing);
  const vectors = field(job, TriangleField.Vectors);
  const zs = field(job, TriangleField.OutZ);
  const counts = field(job, TriangleField.OutCounts);
  const mayMultiply = !zs && !field(job, TriangleField.ClosingWeights);
  let row = field(job, TriangleField.Row);
  let entry = field(job, TriangleField.Entry);
  let staged: usize = 0;
  let steps: usize = 0;
  while (row < last && staged < wanted && steps < MOST_STEPS) {
    const x = at(field(first, RowsField.Ids), row);
    const closingRow = at(field(closing, RowsField.Ranks), x);
    const start = at(field(closing, RowsField.Offsets), closingRow);
    const end = at(field(closing, RowsField.Offsets), closingRow + 1);
    const rowEnd = at(field(first, RowsField.Offsets), row + 1);
    markRow(job, start, end, true);
    // Marking a long row again must not outweigh what a call gives.
    for (; entry < rowEnd && staged < max(wanted, end - start) && steps < 8 * MOST_STEPS; entry++) {
      const y = at(field(first, RowsField.Indexes), entry);
      const secondRow = at(field(second, RowsField.Ranks), y);
      const degree =
        at(field(second, RowsField.Offsets), secondRow + 1) - at(field(second, RowsField.Offsets), secondRow);
      let found: usize = 1;
      if (mayMultiply && secondRow < field(job, TriangleField.HeavyRows) && vectors < min(degree, end - start)) {
        const bits = field(job, TriangleField.Bits) + ((secondRow * vectors) << 4);
        store<i64>(counts + (staged << 3), <i64>countSharedBits(bits, field(job, TriangleField.MarkBits), vectors));
      } else {
        found = closeTriangles(job, secondRow, start, end, zs ? zs + (staged << 2) : scratch, counts + (staged << 3));
      }
      if (!zs) {
        let total: i64 = 0;
        for (let i = staged; i < staged + found; i++) total += load<i64>(counts + (i << 3));
        store<i64>(counts + (staged << 3), total);
        found = usize(total != 0);
      }
      const weight = weightAt<i64>(field(job, TriangleField.FirstWeights), entry);
      for (const stop = staged + found; staged < stop; staged++) {
        const count = load<i64>(counts + (staged << 3));
        if (weight > 1 && count > i64.MAX_VALUE / weight) return -1;
        store<i64>(counts + (staged << 3), count * weight);
        put(field(job, TriangleField.OutX), staged, x);
        put(field(job, TriangleField.OutY), staged, y);
      }
      steps += degree + 1;
    }
    markRow(job, start, end, false);
    if (entry == rowEnd) row++;
  }
  setField(job, TriangleField.Row, row);
  setField(job, TriangleField.Entry, entry);
  return <i32>staged;
}
