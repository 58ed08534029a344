// The standard normal distribution.
import { NO_ROW } from '../../kernels/assembly/abi.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { strict } from './evaluator.js';

export const NORMAL = {
  normal_cdf: strict(([values], count, result) => {
    kernels.normalShares(values.data, count, result.data);
  }),
  normal_quantile: strict(([shares], count, result, validity) => {
    const row = kernels.normalQuantiles(shares.data, validity, count, result.data);
    if (row === NO_ROW) return;
    const share = String(heap.f64[(shares.data >>> 3) + row]);
    throw new PleatError(SqlState.invalidParameterValue, `normal_quantile(${share}) is not defined`);
  }),
};
