// The states of statistical aggregates. They follow the conventions of aggregates.ts.
import { at, isValid, laneWidth, mix, mixText, orderWord } from './scalars';
import { Lane } from './abi';

// A co-moment is a count, two means and the sum of the products of deviations, updated after Welford and combined after
// Chan. The means are measured from the first values, so that large ones cost no precision.
const MEAN_X: usize = 8;
const MEAN_Y: usize = 16;
const MOMENT: usize = 24;
const FIRST_X: usize = 32;
const FIRST_Y: usize = 40;

// @inline
function addMoments(state: usize, count: f64, firstX: f64, firstY: f64, meanX: f64, meanY: f64, moment: f64): void {
  const before = load<f64>(state);
  if (before == 0) {
    store<f64>(state, firstX, FIRST_X);
    store<f64>(state, firstY, FIRST_Y);
  }
  const share = count / (before + count);
  const dx = firstX - load<f64>(state, FIRST_X) + meanX - load<f64>(state, MEAN_X);
  const dy = firstY - load<f64>(state, FIRST_Y) + meanY - load<f64>(state, MEAN_Y);
  store<f64>(state, before + count);
  store<f64>(state, load<f64>(state, MEAN_X) + dx * share, MEAN_X);
  store<f64>(state, load<f64>(state, MEAN_Y) + dy * share, MEAN_Y);
  store<f64>(state, load<f64>(state, MOMENT) + moment + dx * (before * share) * dy, MOMENT);
}

export function updateMoments(rows: usize, offset: usize, xs: usize, ys: usize, mask: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    if (isValid(mask, i))
      addMoments(at(rows, i) + offset, 1, load<f64>(xs + (i << 3)), load<f64>(ys + (i << 3)), 0, 0, 0);
  }
}

export function combineMoments(targets: usize, sources: usize, offset: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const source = at(sources, i) + offset;
    if (load<f64>(source) == 0) continue;
    addMoments(
      at(targets, i) + offset,
      load<f64>(source),
      load<f64>(source, FIRST_X),
      load<f64>(source, FIRST_Y),
      load<f64>(source, MEAN_X),
      load<f64>(source, MEAN_Y),
      load<f64>(source, MOMENT),
    );
  }
}

export function finishCovariances(
  rows: usize,
  offset: usize,
  lost: f64,
  count: usize,
  out: usize,
  validity: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const freedom = load<f64>(at(rows, i) + offset) - lost;
    store<f64>(out + (i << 3), load<f64>(at(rows, i) + offset, MOMENT) / max<f64>(freedom, 1));
    store<u8>(validity + i, u8(freedom > 0));
  }
}

/** Mixes each value into its row's 64-bit hash. */
export function mixHashes(lane: i32, values: usize, count: usize, hashes: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = values + i * laneWidth(lane);
    let hash = load<u64>(hashes + (i << 3)) + 1;
    if (lane == Lane.Text) hash = mixText(hash, value);
    else if (lane == Lane.Wide) hash = mix(mix(hash, load<u64>(value)), load<u64>(value, 8));
    else hash = mix(hash, orderWord(lane, value));
    store<u64>(hashes + (i << 3), mix(mix(0, hash), 0));
  }
}

// A HyperLogLog sketch has 2^bits registers of a byte.

export function updateSketches(rows: usize, offset: usize, bits: u64, hashes: usize, mask: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const hash = load<u64>(hashes + (i << 3));
    const register = at(rows, i) + offset + <usize>(hash >> (64 - bits));
    const rank = <u8>clz<u64>((hash << bits) | 1) + 1;
    if (isValid(mask, i) && rank > load<u8>(register)) store<u8>(register, rank);
  }
}

export function combineSketches(targets: usize, sources: usize, offset: usize, registers: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    for (let j = offset; j < offset + registers; j += 16)
      v128.store(at(targets, i) + j, i8x16.max_u(v128.load(at(targets, i) + j), v128.load(at(sources, i) + j)));
  }
}

/** What the empty registers count for in Ertl's estimator, which needs no separate rule for small sets. */
function emptyShare(fraction: f64): f64 {
  let sum = fraction;
  for (let power = fraction * fraction, weight = 1.0; power * weight > 1e-12; power *= power, weight *= 2)
    sum += power * weight;
  return sum;
}

export function finishSketches(rows: usize, offset: usize, registers: usize, count: usize, out: usize): void {
  const size = <f64>registers;
  for (let i: usize = 0; i < count; i++) {
    let empty: f64 = 0;
    let sum: f64 = 0;
    for (let j: usize = 0; j < registers; j++) {
      const rank = <u64>load<u8>(at(rows, i) + offset + j);
      if (rank == 0) empty++;
      else sum += reinterpret<f64>((1023 - rank) << 52);
    }
    const estimate = empty == size ? 0 : (0.7213475 * size * size) / (sum + size * emptyShare(empty / size));
    store<i64>(out + (i << 3), <i64>nearest<f64>(estimate));
  }
}
