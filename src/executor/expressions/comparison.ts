import { Comparison } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { call } from '../../planner/expression.js';
import { type Implementation, overValues, strict } from './evaluator.js';

function comparison(kind: Comparison, mirrored = false): Implementation {
  return strict(([a, b], count, result) => {
    kernels.compare(kind, a.lane, (mirrored ? b : a).data, (mirrored ? a : b).data, count, result.data);
  });
}

const notDistinct: Implementation = ({ args }, compiler) =>
  overValues(
    args,
    (...pair) =>
      call('coalesce', [
        call('=', pair),
        call(
          'and',
          pair.map((value) => call('is_null', [value])),
        ),
      ]),
    compiler,
  );

export const COMPARISONS = {
  '=': comparison(Comparison.Equal),
  '<>': comparison(Comparison.NotEqual),
  '<': comparison(Comparison.Less),
  '<=': comparison(Comparison.LessOrEqual),
  '>': comparison(Comparison.Less, true),
  '>=': comparison(Comparison.LessOrEqual, true),
  not_distinct: notDistinct,
};
