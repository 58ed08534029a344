// Reads finished aggregates from the states of groups.
import { Arithmetic, Comparison, Lane, NO_ROW } from '../../kernels/assembly/abi.js';
import { laneWidth } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { flatVector, type Vector, type Workspace } from '../../kernels/vector.js';
import { outOfRange } from '../../types/cast-value.js';
import { floatPowerOfTen } from '../../types/decimal.js';
import type { SqlType } from '../../types/sql-type.js';
import { constant } from '../expressions/constant.js';
import { type AggregateResult, PREFERENCES, type State } from './states.js';

type Reader = (rows: number, count: number) => Vector;

function plainReader({ kind, offset, lane, bytes }: State, workspace: Workspace): Reader {
  const result = workspace.buffer(kind === 'count' ? Lane.Int : lane);
  const width = laneWidth(result.lane);
  return (rows, count) => {
    if (kind === 'count_hashes') kernels.finishSketches(rows, offset, bytes, count, result.data);
    else kernels.loadField(width, rows, offset, count, result.data);
    if (!(kind in PREFERENCES)) return result.vector(0);
    kernels.loadField(1, rows, offset + width, count, result.validity);
    return result.vector(kernels.countSet(result.validity, count) === count ? 0 : result.validity);
  };
}

function covarianceReader({ offset }: State, lostDegrees: number, workspace: Workspace): Reader {
  const result = workspace.buffer(Lane.Float);
  return (rows, count) => {
    kernels.finishCovariances(rows, offset, lostDegrees, count, result.data, result.validity);
    return result.vector(kernels.countSet(result.validity, count) === count ? 0 : result.validity);
  };
}

function quantileReader(
  { offset, lane }: State,
  { fraction, isContinuous }: NonNullable<AggregateResult['quantile']>,
  workspace: Workspace,
): Reader {
  const result = workspace.buffer(lane);
  const scratch = workspace.arena.child();
  return (rows, count) => {
    const room = scratch.allocate(kernels.quantileScratchBytes(rows, offset, count));
    kernels.finishQuantiles(
      lane === Lane.Float,
      isContinuous,
      fraction,
      rows,
      offset,
      count,
      room,
      result.data,
      result.validity,
    );
    scratch.reset();
    return result.vector(kernels.countSet(result.validity, count) === count ? 0 : result.validity);
  };
}

/** Sums that are never NULL: as doubles, or exact in the narrowest lane that holds them. */
function sumReader({ kind, offset }: State, type: SqlType, workspace: Workspace): Reader {
  const [floats, wide, narrow] = [
    workspace.buffer(Lane.Float),
    workspace.buffer(Lane.Wide),
    workspace.buffer(Lane.Int),
  ];
  return (rows, count) => {
    if (kind === 'float sum') {
      kernels.finishFloatSums(rows, offset, count, floats.data);
      return floats.vector(0);
    }
    const tooLong = kernels.finishExactSums(rows, offset, count, wide.data) !== NO_ROW;
    if (!tooLong && kernels.narrow(wide.data, 0, count, narrow.data) === NO_ROW) return narrow.vector(0);
    if (tooLong || type.kind === 'bigint') throw outOfRange('the sum', type);
    return wide.vector(0);
  };
}

export function resultReader(result: AggregateResult, type: SqlType, workspace: Workspace): Reader {
  const { state, countOffset, meanScale, lostDegrees, quantile } = result;
  if (quantile) return quantileReader(state, quantile, workspace);
  if (lostDegrees !== undefined) return covarianceReader(state, lostDegrees, workspace);
  if (state.kind !== 'exact sum' && state.kind !== 'float sum') return plainReader(state, workspace);
  const readSums = sumReader(state, type, workspace);
  if (countOffset === undefined) return readSums;
  const zeros = constant(0n, Lane.Int, workspace);
  const scales = constant(floatPowerOfTen(meanScale ?? 0), Lane.Float, workspace);
  const counts = workspace.buffer(Lane.Int);
  const [totals, divisors, means] = [0, 1, 2].map(() => workspace.values(8)) as [number, number, number];
  return (rows, count) => {
    const sums = readSums(rows, count);
    kernels.loadField(8, rows, countOffset, count, counts.data);
    kernels.compare(Comparison.NotEqual, Lane.Int, counts.data, zeros({ count }).data, count, counts.validity);
    const validity = kernels.countSet(counts.validity, count) === count ? 0 : counts.validity;
    if (meanScale === undefined) return flatVector(sums.lane, sums.data, validity);
    // One division of two whole numbers rounds only once.
    if (sums.lane === Lane.Int) kernels.intsToFloats(sums.data, 1, count, totals);
    else if (sums.lane === Lane.Wide) kernels.widesToFloats(sums.data, 1, count, totals);
    kernels.intsToFloats(counts.data, 1, count, means);
    kernels.floatArithmetic(Arithmetic.Multiply, means, scales({ count }).data, 0, count, divisors);
    kernels.floatArithmetic(
      Arithmetic.Divide,
      sums.lane === Lane.Float ? sums.data : totals,
      divisors,
      0,
      count,
      means,
    );
    return flatVector(Lane.Float, means, validity);
  };
}
