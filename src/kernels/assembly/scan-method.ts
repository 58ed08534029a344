// A row of the error matrix by trying every candidate, two at a time, for any number of dimensions.
// The early break is made for good: once a candidate's error reaches that of starting afresh, which has one merged row
// fewer to pay for, no later row can make it the best. About n / k candidates are left in row k.
import { errorLimit, freshError, reserveItems, setCell, skipCells } from './candidates';
import { field, setField } from './scalars';
import { PassField } from './temporal-abi';

// A pair of candidates has these fields, with a lane for each.
const ERROR: usize = 0;
const DURATION: usize = 16;
const SPLIT: usize = 32;
const MEANS: usize = 48;
/** Dropping candidates costs more than trying them, so it is done only at every so many cells. */
const PRUNING_PERIOD: usize = 32;

// @inline
function laneAt(items: usize, index: usize, pairBytes: usize): usize {
  return items + (index >> 1) * pairBytes + ((index & 1) << 3);
}

function keepBelow(items: usize, count: usize, pairBytes: usize, bar: f64): usize {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const from = laneAt(items, i, pairBytes);
    const to = laneAt(items, kept, pairBytes);
    kept += usize(load<f64>(from, ERROR) < bar);
    for (let offset: usize = 0; offset < pairBytes; offset += 16) store<f64>(to + offset, load<f64>(from + offset));
  }
  return kept;
}

// @inline
function setCandidate(lane: usize, pairBytes: usize, error: f64, split: usize): void {
  for (let offset = DURATION; offset < pairBytes; offset += 16) store<f64>(lane + offset, 0);
  store<f64>(lane, error, ERROR);
  store<u64>(lane, split, SPLIT);
}

/** Adds a row to every candidate. Stores the least error at `out`, and gives its split point. */
// @inline
function extend(items: usize, count: usize, dimensions: usize, row: usize, out: usize): usize {
  const pairBytes = MEANS + (dimensions << 4);
  const added = v128.load64_splat(row);
  let least = f64x2.splat(Infinity);
  let splits = i64x2.splat(0);
  for (let pair = items, end = items + ((count + 1) >> 1) * pairBytes; pair < end; pair += pairBytes) {
    const duration = v128.load(pair, DURATION);
    const longer = f64x2.add(duration, added);
    const share = f64x2.div(duration, longer);
    let squares = f64x2.splat(0);
    for (let d: usize = 0; d < dimensions; d++) {
      const distance = f64x2.sub(v128.load(pair + (d << 4), MEANS), v128.load64_splat(row + (d << 3), 8));
      squares = f64x2.add(squares, f64x2.mul(distance, distance));
      v128.store(pair + (d << 4), f64x2.mul(distance, share), MEANS);
    }
    const error = f64x2.add(v128.load(pair, ERROR), f64x2.mul(squares, f64x2.mul(added, share)));
    v128.store(pair, error, ERROR);
    v128.store(pair, longer, DURATION);
    splits = v128.bitselect(v128.load(pair, SPLIT), splits, f64x2.lt(error, least));
    least = f64x2.pmin(least, error);
  }
  const isSecond = f64x2.extract_lane(least, 1) < f64x2.extract_lane(least, 0);
  store<f64>(out, select(f64x2.extract_lane(least, 1), f64x2.extract_lane(least, 0), isSecond));
  return <usize>select(i32x4.extract_lane(splits, 2), i32x4.extract_lane(splits, 0), isSecond);
}

/** Computes cells before `limit` until about `effort` candidates have been tried. Cell i ends with row i of `rows`. */
export function scanCells(
  pass: usize,
  rows: usize,
  dimensions: usize,
  before: usize,
  after: usize,
  limit: usize,
  effort: usize,
): void {
  const pairBytes = MEANS + (dimensions << 4);
  let count = field(pass, PassField.Count);
  let cell = field(pass, PassField.Cell);
  let visits: usize = 0;
  for (; cell < limit && visits < effort; cell++) {
    if (count == 0 && (cell = skipCells(pass, before, after, cell, limit)) == limit) break;
    const afresh = freshError(pass, before, cell);
    const bar = errorLimit(pass, cell);
    const items = reserveItems(pass, (count >> 1) + 2, pairBytes);
    if (cell % PRUNING_PERIOD == 0) count = keepBelow(items, count, pairBytes, min(afresh, bar));
    if (afresh <= bar) setCandidate(laneAt(items, count++, pairBytes), pairBytes, afresh, cell);
    if (count & 1) setCandidate(laneAt(items, count, pairBytes), pairBytes, Infinity, 0);
    const row = rows + cell * ((dimensions + 1) << 3);
    const out = after + (cell << 3);
    let split: usize;
    if (dimensions == 1) split = extend(items, count, 1, row, out);
    else if (dimensions == 2) split = extend(items, count, 2, row, out);
    else split = extend(items, count, dimensions, row, out);
    setCell(pass, after, cell, load<f64>(out), split);
    visits += count;
  }
  setField(pass, PassField.Count, count);
  setField(pass, PassField.Cell, cell);
  setField(pass, PassField.Visits, field(pass, PassField.Visits) + visits);
}

/** The one cell that the last row needs, from the nearest split point back until the merged row alone costs too much. */
export function lastCell(pass: usize, rows: usize, dimensions: usize, before: usize, cell: usize, out: usize): usize {
  const stride = (dimensions + 1) << 3;
  const means = field(pass, PassField.Scratch) - 8;
  memory.fill(means + 8, 0, dimensions << 3);
  let duration = load<f64>(rows + cell * stride);
  let error: f64 = 0;
  let least = load<f64>(before + (cell << 3));
  let best = cell;
  for (let split = cell; split-- > 0 && error < least;) {
    const added = load<f64>(rows + split * stride);
    const share = duration / (duration + added);
    for (let d: usize = 8; d < stride; d += 8) {
      const distance = load<f64>(means + d) + load<f64>(rows + (split + 1) * stride + d);
      error += distance * distance * added * share;
      store<f64>(means + d, distance * share);
    }
    duration += added;
    if (load<f64>(before + (split << 3)) + error >= least) continue;
    least = load<f64>(before + (split << 3)) + error;
    best = split;
  }
  store<f64>(out, least);
  return best;
}
