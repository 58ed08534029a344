// Bounds that rule out most of the error matrix. Let a merged row have a price, and let B(i) be the least sum of errors and
// prices for the rows of a run from i on, in any number of merged rows. That takes one pass, like a row of the matrix. A
// known reduction costs some slack more than the B(0) of all runs together, and the optimum costs no more than it does. So
// a cell for k merged rows before row i is of use only if its error + k · price <= B(0) - B(i) + slack.
import { computeCells } from './program';
import { field, setField, setFloatField } from './scalars';
import { rowBytes, rowOf } from './series';
import { PassField, ProgramField, SeriesField, TallyField } from './temporal-abi';

/** The same rows from the last to the first, and upside down, which changes no error. */
export function mirrorSeries(series: usize, out: usize): void {
  const count = field(series, SeriesField.Count);
  for (let i: usize = 0; i < count; i++) {
    store<f64>(rowOf(out, i), load<f64>(rowOf(series, count - 1 - i)));
    for (let d: usize = 8; d < rowBytes(series); d += 8)
      store<f64>(rowOf(out, i) + d, i ? load<f64>(rowOf(series, count - i) + d) : 0);
  }
}

/** The program has the mirrored series, and a row of errors with a cell more than the run has rows. */
export function startBounds(program: usize, pass: usize, first: usize, count: usize): void {
  setField(program, ProgramField.First, first);
  setField(program, ProgramField.Count, count);
  store<f64>(field(program, ProgramField.Errors), 0);
  setField(pass, PassField.Cell, 0);
  setField(pass, PassField.Count, 0);
  setFloatField(pass, PassField.Price, load<f64>(field(program, ProgramField.Prices)));
}

/** Returns true once the run's rooms are written. B(0) goes to the run's first place in `Curves`. */
export function advanceBounds(program: usize, pass: usize, effort: usize): bool {
  const first = field(program, ProgramField.First);
  const count = field(program, ProgramField.Count);
  const costs = field(program, ProgramField.Errors);
  const mirrored = field(field(program, ProgramField.Series), SeriesField.Count) - first - count;
  const from = field(pass, PassField.Cell);
  computeCells(program, pass, mirrored, costs, costs + 8, count, effort);
  atomic.add<u64>(field(program, ProgramField.Tally) + TallyField.Cells, field(pass, PassField.Cell) - from);
  if (field(pass, PassField.Cell) < count) return false;
  const whole = load<f64>(costs + (count << 3));
  store<f64>(field(program, ProgramField.Curves) + (first << 3), whole);
  for (let i: usize = 0; i < count; i++)
    store<f64>(field(program, ProgramField.Rooms) + ((first + i) << 3), whole - load<f64>(costs + ((count - i) << 3)));
  return true;
}
