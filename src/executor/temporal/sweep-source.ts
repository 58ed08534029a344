// Gives the stretches of a sweep with their aggregates. `kernels/assembly/sweep.ts` says how threads share it.
import type { Arena } from '../../kernels/arena.js';
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import {
  LONG_SUM_BYTES,
  Measure,
  MeasureField,
  NO_FIELD,
  StretchField,
  SWEEP_SCRATCH_BYTES,
  SweepField,
} from '../../kernels/assembly/temporal-abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { wordAt, writeRecord, writeWords } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, Workspace } from '../../kernels/vector.js';
import type { Sweep } from '../../optimizer/physical-plan.js';
import type { ColumnId } from '../../planner/expression.js';
import { isCovariance, LOST_DEGREES } from '../../planner/primitives.js';
import type { SweepCall } from '../../planner/temporal/temporal-plan.js';
import { outOfRange } from '../../types/cast-value.js';
import { defined } from '../../types/errors.js';
import { scaleOf } from '../../types/sql-type.js';
import { NO_ROWS } from '../batch.js';
import { layOutRows, type RowField } from '../rows/row-layout.js';
import { columnLoader, fieldOf } from '../sort/sorted-input.js';
import type { Source, Spec } from '../stage.js';
import { describeEvents, type SortedEvents } from './sorted-events.js';

export interface SweepSourceSpec extends Spec<'sweep'>, SortedEvents, Pick<Sweep, 'calls' | 'counted'> {}

/** How many events one step handles. */
const EFFORT = 16_384;

const KINDS: Record<SweepCall['name'], Measure> = {
  count: Measure.Count,
  sum: Measure.Sum,
  avg: Measure.Mean,
  covar_pop: Measure.Covariance,
  covar_samp: Measure.Covariance,
  min: Measure.Least,
  max: Measure.Greatest,
};

function stateFor(kind: Measure, events: number, arena: Arena): number {
  if (kind === Measure.Least || kind === Measure.Greatest) return arena.allocate((events / 2) * 4);
  return kind === Measure.Count ? 0 : arena.allocateZeroed((kind === Measure.Covariance ? 3 : 1) * LONG_SUM_BYTES);
}

function describeMeasure(
  events: SortedEvents,
  call: Omit<SweepCall, 'column'>,
  out: RowField | undefined,
  arena: Arena,
): number[] {
  const { name, args, counted } = call;
  const factors = isCovariance(name) && args.length === 1 ? [...args, ...args] : args;
  const [first, second] = factors.map((arg) => fieldOf(events, arg));
  return Object.assign(new Array<number>(MeasureField.Size).fill(0), {
    [MeasureField.Kind]: KINDS[name],
    [MeasureField.Lane]: first?.lane,
    [MeasureField.Offset]: first?.offset,
    [MeasureField.NullOffset]: first?.nullOffset ?? NEVER_NULL,
    [MeasureField.SecondLane]: second?.lane,
    [MeasureField.SecondOffset]: second?.offset,
    [MeasureField.Counted]: counted ? fieldOf(events, counted).offset : NO_FIELD,
    [MeasureField.Scale]: factors.reduce((digits, { type }) => digits + scaleOf(type), 0),
    [MeasureField.LostDegrees]: isCovariance(name) ? LOST_DEGREES[name] : 0,
    [MeasureField.OutLane]: out?.lane,
    [MeasureField.OutOffset]: out?.offset,
    [MeasureField.OutNullOffset]: out?.nullOffset,
    [MeasureField.State]: stateFor(KINDS[name], events.count, arena),
  });
}

export function sweepSource(spec: SweepSourceSpec, morselRows: number, workspace: Workspace): Source {
  const { calls, start, end, passed } = spec;
  const { arena, vectorSize } = workspace;
  const shapes = calls.map(({ column, name }) => ({ lane: laneOf(column.type), nullable: name !== 'count' }));
  const { keys: values, words, texts, reserved: tail, stride } = layOutRows(shapes, StretchField.Size, []);
  const measures = [
    describeMeasure(spec, { name: 'count', args: [], counted: spec.counted }, undefined, arena),
    ...calls.map((call, i) => describeMeasure(spec, call, values[i], arena)),
  ];
  const sweep = writeRecord(arena, {
    ...describeEvents(spec),
    [SweepField.Measures]: writeWords(arena, measures.flat()),
    [SweepField.MeasureCount]: measures.length,
    [SweepField.Scratch]: arena.allocateZeroed(SWEEP_SCRATCH_BYTES),
    [SweepField.OutWords]: words,
    [SweepField.OutTexts]: texts,
    [SweepField.Tail]: tail,
    [SweepField.Stride]: stride,
    [SweepField.Open]: arena.allocateZeroed(stride),
  });
  const fields = new Map<ColumnId, RowField>([
    ...calls.map(({ column }, i) => [column.id, defined(values[i])] as const),
    [start.id, { lane: Lane.Int, offset: tail + StretchField.Start, nullOffset: NEVER_NULL }],
    [end.id, { lane: Lane.Int, offset: tail + StretchField.End, nullOffset: tail + StretchField.EndIsNull }],
  ]);
  const loadMade = columnLoader({ fields }, [start, end, ...calls.map(({ column }) => column)], workspace);
  const loadPassed = columnLoader(spec, passed, workspace);
  const [rows, list, events] = [workspace.values(stride), workspace.list(), workspace.list()];
  kernels.sequence(rows, stride, vectorSize, list);

  let [from, to, goesOn] = [0, 0, false];
  return {
    open(morsel) {
      [from, to, goesOn] = [morsel * morselRows, Math.min((morsel + 1) * morselRows, spec.count), true];
      kernels.skipPartitions(sweep, from);
    },
    next() {
      if (!goesOn) return undefined;
      goesOn = kernels.sweepEvents(sweep, from, to, rows, vectorSize, EFFORT) === 1;
      const overflowed = calls[wordAt(sweep, SweepField.Overflow) - 1];
      if (overflowed) throw outOfRange('the sum', overflowed.column.type);
      const count = wordAt(sweep, SweepField.Given);
      if (count === 0) return NO_ROWS;
      const columns = new Map<ColumnId, Vector>();
      loadMade(list, count, columns);
      if (passed.length > 0) kernels.loadField(4, list, tail + StretchField.Event, count, events);
      loadPassed(events, count, columns);
      return { count, columns };
    },
  };
}
