import { Comparison } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { call, operand } from '../../planner/expression.js';
import { type Implementation, strict } from './evaluator.js';

function comparison(kind: Comparison, mirrored = false): Implementation {
  return strict(([a, b], count, result) => {
    kernels.compare(kind, a.lane, (mirrored ? b : a).data, (mirrored ? a : b).data, count, result.data);
  });
}

const notDistinct: Implementation = (expr, compiler) => {
  const [a, b] = [operand(expr, 0), operand(expr, 1)];
  const bothNull = call('and', [call('is_null', [a]), call('is_null', [b])]);
  return compiler.exact(call('coalesce', [call('=', [a, b]), bothNull]));
};

export const COMPARISONS = {
  '=': comparison(Comparison.Equal),
  '<>': comparison(Comparison.NotEqual),
  '<': comparison(Comparison.Less),
  '<=': comparison(Comparison.LessOrEqual),
  '>': comparison(Comparison.Less, true),
  '>=': comparison(Comparison.LessOrEqual, true),
  not_distinct: notDistinct,
};
