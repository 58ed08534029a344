// Feeds batches to aggregate states, and combines the states of two threads.
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels, readI64, readU32, writeI64 } from '../../kernels/runtime.js';
import type { Vector } from '../../kernels/vector.js';
import { outOfRange } from '../../types/cast-value.js';
import { defined, type PleatError } from '../../types/errors.js';
import { decimal, DOUBLE, MAX_PRECISION } from '../../types/sql-type.js';
import type { Batch } from '../batch.js';
import { boundOf, INT_LIMIT } from '../expressions/arithmetic.js';
import { type Compiler, compilePartial, truthMask } from '../expressions/evaluator.js';
import { PREFERENCES, type State } from './states.js';

/** `rows` lists the group of each row of the batch. */
export type Updater = (batch: Batch, rows: number) => void;

function sumOverflow({ kind }: State): PleatError {
  return outOfRange('the sum', kind === 'float sum' ? DOUBLE : decimal(MAX_PRECISION, 0));
}

/** Where all rows have one group, a vector is added up first. Returns false where that does not apply. */
function updateWhole({ kind, offset }: State, values: Vector | undefined, row: number, count: number): boolean {
  const validity = values?.validity;
  if (kind === 'count') {
    writeI64(row + offset, readI64(row + offset) + BigInt(validity ? kernels.countSet(validity, count) : count));
    return true;
  }
  const limit = INT_LIMIT / count;
  if (kind !== 'exact sum' || values?.lane !== Lane.Int || validity || boundOf(values, count, limit) >= limit)
    return false;
  kernels.addVectorToSum(row + offset, values.data, count);
  return true;
}

function updateEach(state: State, values: Vector | undefined, rows: number, count: number, arena: number): void {
  const { kind, offset } = state;
  if (kind === 'count') {
    kernels.updateCounts(rows, offset, values?.validity ?? 0, count);
    return;
  }
  const { lane, data, validity } = defined(values);
  if (kind !== 'exact sum' && kind !== 'float sum') {
    kernels.updateChoices(lane, PREFERENCES[kind], rows, offset, data, validity, count, arena);
  } else if (lane === Lane.Int) {
    kernels.updateIntSums(rows, offset, data, validity, count);
  } else if (
    !(lane === Lane.Wide ? kernels.updateWideSums : kernels.updateFloatSums)(rows, offset, data, validity, count)
  ) {
    throw sumOverflow(state);
  }
}

/** Long text that a state keeps goes to `arena`. */
export function stateUpdater(state: State, compiler: Compiler, hasOneGroup: boolean, arena: number): Updater {
  const { kind, argument, filter } = state;
  const update = (values: Vector | undefined, rows: number, count: number): void => {
    if (!hasOneGroup || !updateWhole(state, values, readU32(rows), count))
      updateEach(state, values, rows, count, arena);
  };
  if (!filter) {
    const evaluate = argument && (kind in PREFERENCES ? compiler.exact(argument) : compiler.narrow(argument));
    return (batch, rows) => {
      update(evaluate?.(batch), rows, batch.count);
    };
  }
  const { workspace } = compiler;
  const test = compiler.exact(filter);
  const evaluate = argument && compilePartial(argument, compiler);
  const [scratch, selection, selectedRows] = [workspace.buffer(Lane.Bool), workspace.list(), workspace.list()];
  return (batch, rows) => {
    const count = kernels.selectWhere(truthMask(test(batch), batch.count, scratch), 1, batch.count, selection);
    if (count === 0) return;
    kernels.gather(4, rows, selection, count, selectedRows);
    update(evaluate?.(batch, selection, count), selectedRows, count);
  };
}

/** Adds the states of the listed source rows to those of the listed targets. */
export function combineStates(states: readonly State[], targets: number, sources: number, count: number): void {
  for (const state of states) {
    const { kind, offset, lane } = state;
    if (kind === 'count') {
      kernels.combineCounts(targets, sources, offset, count);
    } else if (kind !== 'exact sum' && kind !== 'float sum') {
      kernels.combineChoices(lane, PREFERENCES[kind], targets, sources, offset, count);
    } else {
      const combine = kind === 'exact sum' ? kernels.combineExactSums : kernels.combineFloatSums;
      if (!combine(targets, sources, offset, count)) throw sumOverflow(state);
    }
  }
}
