// Feeds batches to aggregate states, and combines the states of two threads.
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels, readU32 } from '../../kernels/runtime.js';
import { StoredVector, type Vector } from '../../kernels/vector.js';
import { castTo } from '../../planner/coercion.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import { DOUBLE } from '../../types/sql-type.js';
import type { Batch } from '../batch.js';
import { boundOf, INT_LIMIT } from '../expressions/arithmetic.js';
import { type Compiler, compilePartial, truthMask } from '../expressions/evaluator.js';
import { PREFERENCES, type State } from './states.js';

/** `rows` lists the group of each row of the batch. */
export type Updater = (batch: Batch, rows: number) => void;

function sumOverflow({ kind }: State): PleatError {
  return new PleatError(
    SqlState.numericValueOutOfRange,
    `the sum is out of range: it needs more than ${kind === 'float sum' ? 'a DOUBLE' : '128 bits'}`,
  );
}

/** Where all rows have one group, a vector is added up first. Returns false where that does not apply. */
function updateWhole({ kind, offset }: State, values: Vector | undefined, row: number, count: number): boolean {
  const validity = values?.validity;
  if (kind === 'count') {
    kernels.addToCount(row + offset, validity ? kernels.countSet(validity, count) : count);
    return true;
  }
  if (kind === 'float sum' && values && !validity)
    return kernels.addVectorToFloatSum(row + offset, values.data, count) === 1;
  const limit = INT_LIMIT / count;
  if (kind !== 'exact sum' || values?.lane !== Lane.Int || validity || boundOf(values, count, limit) >= limit)
    return false;
  if (!(values instanceof StoredVector && values.decoder.addUp(values.rows, row + offset)))
    kernels.addVectorToSum(row + offset, values.data, count);
  return true;
}

/** A co-moment's second values are NULL where its first ones are. */
function updateEach(state: State, inputs: readonly Vector[], rows: number, count: number, arena: number): void {
  const { kind, offset } = state;
  if (kind === 'count') {
    kernels.updateCounts(rows, offset, inputs[0]?.validity ?? 0, count);
    return;
  }
  const { lane, data, validity } = defined(inputs[0]);
  if (kind === 'co_moment') {
    kernels.updateMoments(rows, offset, data, inputs[1]?.data ?? data, validity, count);
  } else if (kind === 'values') {
    kernels.collectValues(lane === Lane.Float, rows, offset, data, validity, count, arena);
  } else if (kind === 'count_hashes') {
    kernels.updateSketches(rows, offset, BigInt(Math.log2(state.bytes)), data, validity, count);
  } else if (kind !== 'exact sum' && kind !== 'float sum') {
    kernels.updateChoices(lane, PREFERENCES[kind], rows, offset, data, validity, count, arena);
  } else if (lane === Lane.Int) {
    kernels.updateIntSums(rows, offset, data, validity, count);
  } else {
    const update = lane === Lane.Wide ? kernels.updateWideSums : kernels.updateFloatSums;
    if (!update(rows, offset, data, validity, count)) throw sumOverflow(state);
  }
}

/** Long text that a state keeps goes to `arena`, unless that is 0. */
export function stateUpdater(state: State, compiler: Compiler, hasOneGroup: boolean, arena: number): Updater {
  const { kind, filter } = state;
  const given = [state.argument, state.second].filter((arg) => arg !== undefined);
  const args = kind === 'co_moment' ? given.map((arg) => castTo(arg, DOUBLE)) : given;
  const update = (inputs: readonly Vector[], rows: number, count: number): void => {
    if (!hasOneGroup || !updateWhole(state, inputs[0], readU32(rows), count))
      updateEach(state, inputs, rows, count, arena);
  };
  if (!filter) {
    const evaluators = args.map((arg) => (kind in PREFERENCES ? compiler.exact(arg) : compiler.narrow(arg)));
    return (batch, rows) => {
      update(
        evaluators.map((evaluate) => evaluate(batch)),
        rows,
        batch.count,
      );
    };
  }
  const { workspace } = compiler;
  const test = compiler.exact(filter);
  const evaluators = args.map((arg) => compilePartial(arg, compiler));
  const [scratch, selection, selectedRows] = [workspace.buffer(Lane.Bool), workspace.list(), workspace.list()];
  return (batch, rows) => {
    const count = kernels.selectWhere(truthMask(test(batch), batch.count, scratch), 1, batch.count, selection);
    if (count === 0) return;
    kernels.gather(4, rows, selection, count, selectedRows);
    update(
      evaluators.map((evaluate) => evaluate(batch, selection, count)),
      selectedRows,
      count,
    );
  };
}

/** Adds the states of the listed source rows to those of the listed targets, in the order of the lists. Text is as above. */
export function combineStates(
  states: readonly State[],
  targets: number,
  sources: number,
  count: number,
  arena = 0,
): void {
  for (const state of states) {
    const { kind, offset, lane } = state;
    if (kind === 'count') {
      kernels.combineCounts(targets, sources, offset, count);
    } else if (kind === 'co_moment') {
      kernels.combineMoments(targets, sources, offset, count);
    } else if (kind === 'values') {
      kernels.combineValues(targets, sources, offset, count, arena);
    } else if (kind === 'count_hashes') {
      kernels.combineSketches(targets, sources, offset, state.bytes, count);
    } else if (kind !== 'exact sum' && kind !== 'float sum') {
      kernels.combineChoices(lane, PREFERENCES[kind], targets, sources, offset, count, arena);
    } else {
      const combine = kind === 'exact sum' ? kernels.combineExactSums : kernels.combineFloatSums;
      if (!combine(targets, sources, offset, count)) throw sumOverflow(state);
    }
  }
}
