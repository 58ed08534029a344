// Checks the periods of rows, and gives their ends as ticks or as the numbers of spans.
import { Lane, NO_ROW } from '../../kernels/assembly/abi.js';
import { kernels, readU32 } from '../../kernels/runtime.js';
import { flatVector, valueAt, type Vector, type Workspace } from '../../kernels/vector.js';
import type { Periods } from '../../optimizer/physical-plan.js';
import { columnsOf } from '../../planner/expression.js';
import { columnsMadeBy, columnsTakenBy, type Spans } from '../../planner/temporal/temporal-plan.js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { formatLiteral } from '../../types/format-value.js';
import { type Batch, RowSelector, vectorOf } from '../batch.js';
import { constant } from '../expressions/constant.js';
import type { Operator, Spec } from '../stage.js';

export interface PeriodsSpec extends Spec<'periods'>, Omit<Periods, 'input'> {}

const MOST_SPANS = 100_000_000n;

function faultIn({ shown }: PeriodsSpec, batch: Batch, row: number, code: SqlState, problem: string): PleatError {
  const values = shown.map((column) => {
    const value = valueAt(vectorOf(batch, column), column.type, row);
    return `${column.name} = ${typeof value === 'string' ? quoted(value) : formatLiteral(value, column.type)}`;
  });
  return new PleatError(code, `${problem}, in the row with ${values.join(', ')}`);
}

export function periodsOperator(spec: PeriodsSpec, workspace: Workspace): Operator {
  const { start, end, closed, spans, time, other, leaving } = spec;
  const node = { ...spec, input: undefined };
  const made = columnsOf(columnsMadeBy(node));
  const passed = spec.outputs.filter(({ id }) => !made.has(id));
  const selector = new RowSelector(workspace, columnsOf([...passed, ...columnsTakenBy(node)]).values());
  const selection = workspace.list();
  const [firsts, lasts] = [workspace.buffer(Lane.Int), workspace.buffer(Lane.Int)];
  const [arrives, leaves] = [constant(0n, Lane.Int, workspace), constant(1n, Lane.Int, workspace)];

  function withPeriods(batch: Batch): Batch {
    const [starts, ends] = [vectorOf(batch, start), vectorOf(batch, end)];
    const count = kernels.selectPeriods(
      starts.data,
      starts.validity,
      ends.data,
      ends.validity,
      closed,
      batch.count,
      selection,
    );
    if (count >= 0) return selector.select(batch, selection, count);
    const row = -1 - count;
    if (valueAt(ends, end.type, row) !== 2n ** 63n - 1n)
      throw faultIn(spec, batch, row, SqlState.dataException, 'a period ends before it starts');
    const problem = 'a closed period cannot end at the greatest BIGINT (an open end is NULL)';
    throw faultIn(spec, batch, row, SqlState.numericValueOutOfRange, problem);
  }

  function ticksOf(batch: Batch): [Vector, Vector] {
    const [starts, ends] = [vectorOf(batch, start), vectorOf(batch, end)];
    if (closed) kernels.addToInts(ends.data, 1n, batch.count, lasts.data);
    return [flatVector(Lane.Int, starts.data, 0), closed ? lasts.vector(ends.validity) : ends];
  }

  function spansOf(batch: Batch, { origin, step, ticksPerDay }: Spans): [Vector, Vector] {
    const { count } = batch;
    const [starts, ends] = [vectorOf(batch, start), vectorOf(batch, end)];
    if (ends.validity && kernels.selectWhere(ends.validity, 0, count, selection) > 0) {
      const problem = 'EVERY would never end, because a period has no end (give it one with coalesce)';
      throw faultIn(spec, batch, readU32(selection), SqlState.dataException, problem);
    }
    kernels.spanNumbers(starts.data, origin, step, ticksPerDay, count, firsts.data);
    kernels.addToInts(ends.data, closed ? 0n : -1n, count, lasts.data);
    kernels.spanNumbers(lasts.data, origin, step, ticksPerDay, count, lasts.data);
    const row = kernels.firstOfTooManySpans(firsts.data, lasts.data, MOST_SPANS, count);
    if (row !== NO_ROW) {
      const problem = `a period covers more than ${MOST_SPANS.toLocaleString('en-US')} spans of EVERY`;
      throw faultIn(spec, batch, row, SqlState.programLimitExceeded, problem);
    }
    kernels.addToInts(lasts.data, 1n, count, lasts.data);
    return [firsts.vector(0), lasts.vector(0)];
  }

  let pending: Batch[] = [];
  return {
    open(input) {
      const batch = withPeriods(input);
      const { count } = batch;
      pending = [];
      if (count === 0) return;
      const [starts, ends] = spans ? spansOf(batch, spans) : ticksOf(batch);
      const event = (at: Vector, otherAt: Vector, kind: Vector): Batch => {
        const columns = new Map(batch.columns).set(time.id, at).set(other.id, otherAt);
        return { count, columns: leaving ? columns.set(leaving.id, kind) : columns };
      };
      pending.push(event(starts, ends, arrives(batch)));
      if (leaving) pending.push(event(ends, starts, leaves(batch)));
    },
    next: () => pending.shift(),
  };
}
