// The primitives that belong to no family: the functions computed in TypeScript, hashes and random numbers.
import { kernels } from '../../kernels/runtime.js';
import { type Literal, operand } from '../../planner/expression.js';
import { computationOf } from '../../planner/functions/scalar-functions.js';
import { defined } from '../../types/errors.js';
import { type Implementation, strict, valueWise } from './evaluator.js';
import { constantPattern } from './regex.js';

const library: Implementation = (expr, compiler) => {
  const key = (operand(expr) as Literal).value as string;
  const [compute, call] = [defined(computationOf(key)), { ...expr, args: expr.args.slice(1) }];
  return constantPattern(key, call, compute, compiler) ?? valueWise((args) => compute(...args))(call, compiler);
};

const placeholder: Implementation = (expr, compiler) => compiler.narrow(operand(expr, 1));

const hash = strict((args, count, result) => {
  kernels.fillBytes(result.data, 0, count * 8);
  for (const vector of args) if (vector) kernels.mixHashes(vector.lane, vector.data, count, result.data);
});

export const LIBRARY = { library, foreign: library, placeholder, hash, random: valueWise(() => Math.random()) };
