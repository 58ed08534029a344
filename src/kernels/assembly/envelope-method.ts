// A row of the error matrix by functional pruning (Rigaill's pDPA), for one dimension. As a function of the value that the
// last merged row takes, each candidate's error is a parabola, and every further row adds the same to all of them. So only
// the candidates on their lower envelope can ever be the best: about log n of them, unless the values are smooth.
import { errorLimit, freshError, reserveItems, setCell, skipCells, spareItems } from './candidates';
import { field, setField } from './scalars';
import { PassField } from './temporal-abi';

// The envelope is a list of pieces from left to right. Like the mean, `RIGHT` is measured from the latest row's value.
const RIGHT: usize = 0;
const ERROR: usize = 8;
const DURATION: usize = 16;
const MEAN: usize = 24;
const SPLIT: usize = 32;
const PIECE_BYTES: usize = 40;

// @inline
function writePiece(piece: usize, right: f64, error: f64, duration: f64, mean: f64, split: usize): void {
  store<f64>(piece, right, RIGHT);
  store<f64>(piece, error, ERROR);
  store<f64>(piece, duration, DURATION);
  store<f64>(piece, mean, MEAN);
  store<usize>(piece, split, SPLIT);
}

/** Computes cells before `limit` until about `effort` pieces have been tried. Cell i ends with row i of `rows`. */
export function envelopeCells(
  pass: usize,
  rows: usize,
  before: usize,
  after: usize,
  limit: usize,
  effort: usize,
): void {
  let count = field(pass, PassField.Count);
  let cell = field(pass, PassField.Cell);
  let visits: usize = 0;
  for (; cell < limit && visits < effort; cell++) {
    if (count == 0 && (cell = skipCells(pass, before, after, cell, limit)) == limit) break;
    const bar = min(freshError(pass, before, cell), errorLimit(pass, cell));
    const afresh = bar < freshError(pass, before, cell) ? Infinity : bar;
    const added = load<f64>(rows + (cell << 4));
    const step = load<f64>(rows + (cell << 4), 8);
    const pieces = reserveItems(pass, 2 * count + 1, PIECE_BYTES);
    const spare = spareItems(pass);
    let out = spare;
    let least = afresh;
    let best = cell;
    // Each piece keeps the part in which it is below the bar. What lies between the kept parts goes to the new candidate.
    let left = -Infinity;
    let covered = -Infinity;
    for (let piece = pieces, end = pieces + count * PIECE_BYTES; piece < end; piece += PIECE_BYTES) {
      const duration = load<f64>(piece, DURATION);
      const mean = load<f64>(piece, MEAN);
      const slack = bar - load<f64>(piece, ERROR);
      let low = left;
      let high = (left = load<f64>(piece, RIGHT));
      if (duration * (low - mean) * (low - mean) > slack || duration * (high - mean) * (high - mean) > slack) {
        if (slack <= 0) continue;
        const radius = sqrt(slack / duration);
        if (low < mean - radius) low = mean - radius;
        if (high > mean + radius) high = mean + radius;
        if (low >= high) continue;
      }
      if (low > covered) {
        writePiece(out, low - step, afresh, added, 0, cell);
        out += PIECE_BYTES;
      }
      covered = high;
      const share = duration / (duration + added);
      const distance = mean - step;
      const error = load<f64>(piece, ERROR) + distance * distance * added * share;
      writePiece(out, high - step, error, duration + added, distance * share, load<usize>(piece, SPLIT));
      out += PIECE_BYTES;
      if (error < least) {
        least = error;
        best = load<usize>(piece, SPLIT);
      }
    }
    if (covered < Infinity) {
      writePiece(out, Infinity, afresh, added, 0, cell);
      out += PIECE_BYTES;
    }
    setCell(pass, after, cell, least, best);
    setField(pass, PassField.Items, spare);
    setField(pass, PassField.Spare, pieces);
    count = least < Infinity ? (out - spare) / PIECE_BYTES : 0;
    visits += count;
  }
  setField(pass, PassField.Count, count);
  setField(pass, PassField.Cell, cell);
  setField(pass, PassField.Visits, field(pass, PassField.Visits) + visits);
}
