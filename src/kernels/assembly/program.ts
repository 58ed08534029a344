// The dynamic program of parsimonious aggregation, for one run of n rows. Cell m of row k of its matrix is the least error
// of making k rows out of the first k + m, by m merges. Counting merges is diagonal pruning: a row has no more cells than
// merges are allowed. The last row has a single cell.
// A cell needs the row above only as far as its own place, so threads take rows in turn and follow each other closely.
import { envelopeCells } from './envelope-method';
import { field, setField, setFloatField } from './scalars';
import { lastCell, scanCells } from './scan-method';
import { rowOf } from './series';
import { extendPaths, followPath } from './split-graph';
import { Method, PassField, ProgramField, SeriesField, TallyField } from './temporal-abi';

/** In place of the number of ready cells, once the row has its paths too. */
const FINISHED: u32 = u32.MAX_VALUE;

// @inline
function errorsOf(program: usize, row: usize): usize {
  const place = row % field(program, ProgramField.ErrorRows);
  return field(program, ProgramField.Errors) + ((place * field(program, ProgramField.Width)) << 3);
}

// @inline
function readyOf(program: usize, row: usize): usize {
  return field(program, ProgramField.Ready) + (row << 2);
}

// @inline
function cellsOf(program: usize, row: usize): usize {
  return min(field(program, ProgramField.Merges), field(program, ProgramField.Count) - row) + 1;
}

/** For the sizes from `least` to `most`. To give starts, those must be one. */
export function startProgram(program: usize, first: usize, count: usize, least: usize, most: usize): void {
  setField(program, ProgramField.First, first);
  setField(program, ProgramField.Count, count);
  setField(program, ProgramField.Merges, count - least);
  setField(program, ProgramField.LastRow, most);
  const cells = cellsOf(program, 1);
  for (let i: usize = 0; i < cells; i++) store<f64>(errorsOf(program, 0) + (i << 3), i ? Infinity : 0);
  memory.fill(readyOf(program, 1), 0, most << 2);
  store<u32>(readyOf(program, 0), FINISHED);
  if (field(program, ProgramField.Starts)) memory.fill(field(program, ProgramField.Paths), 0, cells << 2);
}

export function startRow(program: usize, pass: usize, row: usize): void {
  const rooms = field(program, ProgramField.Rooms);
  const prices = field(program, ProgramField.Prices);
  setField(pass, PassField.Rooms, rooms && rooms + ((field(program, ProgramField.First) + row - 1) << 3));
  if (rooms) setFloatField(pass, PassField.Allowance, load<f64>(prices, 8) - load<f64>(prices) * <f64>(row - 1));
  setField(pass, PassField.Row, row);
  setField(pass, PassField.Cell, 0);
  setField(pass, PassField.Count, 0);
}

function finishRow(program: usize, pass: usize, row: usize, cells: usize): void {
  const first = field(program, ProgramField.First) + row - 1;
  const series = field(program, ProgramField.Series);
  const last = errorsOf(program, row) + ((cells - 1) << 3);
  const curves = field(program, ProgramField.Curves);
  if (row == field(program, ProgramField.LastRow)) {
    const dimensions = field(series, SeriesField.Dimensions);
    const split = lastCell(pass, rowOf(series, first), dimensions, errorsOf(program, row - 1), cells - 1, last);
    if (!curves) followPath(program, split, cells, first);
  } else if (!curves && row > 1) {
    extendPaths(program, field(pass, PassField.Splits), cells, first);
  }
  if (curves && row + cells - 1 == field(program, ProgramField.Count))
    store<f64>(curves + (first << 3), load<f64>(last));
}

/** Cell i ends with row `first` + i of the series. */
export function computeCells(
  program: usize,
  pass: usize,
  first: usize,
  before: usize,
  after: usize,
  limit: usize,
  effort: usize,
): void {
  const series = field(program, ProgramField.Series);
  if (field(program, ProgramField.Method) == Method.Envelope)
    envelopeCells(pass, rowOf(series, first), before, after, limit, effort);
  else scanCells(pass, rowOf(series, first), field(series, SeriesField.Dimensions), before, after, limit, effort);
}

/** Works on the pass's row for about `effort` candidates, or as far as the row above allows. Returns whether it is finished. */
export function advanceRow(program: usize, pass: usize, effort: usize): bool {
  const row = field(pass, PassField.Row);
  const cells = cellsOf(program, row);
  const ready = atomic.load<u32>(readyOf(program, row - 1));
  const limit = ready == FINISHED ? cells : min<usize>(ready, cells - 1);
  const from = field(pass, PassField.Cell);
  if (from == limit) return false;
  const first = field(program, ProgramField.First) + row - 1;
  if (row == field(program, ProgramField.LastRow)) setField(pass, PassField.Cell, limit);
  else computeCells(program, pass, first, errorsOf(program, row - 1), errorsOf(program, row), limit, effort);

  const to = field(pass, PassField.Cell);
  atomic.add<u64>(field(program, ProgramField.Tally) + TallyField.Cells, to - from);
  if (to == cells) finishRow(program, pass, row, cells);
  atomic.store<u32>(readyOf(program, row), to == cells ? FINISHED : <u32>to);
  return to == cells;
}
