// Moves an accumulator from frame to frame. Where it can take values back, or the frame only grows, each row is added once.
import { laneOf, readValue } from '../../kernels/lanes.js';
import type { Workspace } from '../../kernels/vector.js';
import type { Column } from '../../planner/expression.js';
import type { WindowCall } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { Value } from '../../types/value.js';
import { type Accumulator, ACCUMULATORS, distinctly } from './accumulators.js';
import { isNullIn, type Stretch } from './stretch.js';
import type { WindowReader } from './window-function.js';

function valuesOf(column: Column | undefined, stretch: Stretch): (position: number) => Value {
  if (!column) return () => true;
  const field = stretch.fieldOf(column);
  return (position) => {
    const row = stretch.rowAt(position);
    return isNullIn(row, field) ? null : readValue(column.type, field.lane, row + field.offset);
  };
}

export function accumulatedAggregate(call: WindowCall, stretch: Stretch, workspace: Workspace): WindowReader {
  const { name, args, distinct, once } = call;
  const [valueAt, secondAt, filterAt] = [
    valuesOf(args[0], stretch),
    valuesOf(args[1], stretch),
    valuesOf(call.filter, stretch),
  ];
  const fresh = (): Accumulator =>
    distinct ? distinctly(defined(ACCUMULATORS[name])()) : defined(ACCUMULATORS[name])();
  const frames = stretch.frames(call.frame);
  let accumulator = fresh();
  let [from, to] = [0, 0];

  function visit(position: number, action: 'add' | 'remove'): void {
    const [value, second] = [valueAt(position), secondAt(position) ?? (name === 'string_agg' ? '' : null)];
    const counts = (value !== null && second !== null) || name === 'first' || name === 'last';
    if (counts && filterAt(position) === true) accumulator[action]?.(value, second);
  }

  function resultAt(position: number): Value {
    if (once && stretch.partitions.start(position) < position) return null;
    const start = frames.start(position);
    const end = Math.max(frames.end(position), start);
    if (start < from || end < to || (start > from && (start >= to || !accumulator.remove)))
      [accumulator, from, to] = [fresh(), start, start];
    while (from < start) visit(from++, 'remove');
    while (to < end) visit(to++, 'add');
    return accumulator.result();
  }

  const result = workspace.buffer(laneOf(call.column.type));
  return (start, count) => result.fill(count, (i) => resultAt(start + i));
}
