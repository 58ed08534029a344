// The arithmetic operators. Bounds on the operands spare most overflow checks, and keep most wide
// decimals in 64 bits.
import { Arithmetic, Lane, NO_ROW } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { valueAt, type Vector } from '../../kernels/vector.js';
import { type Call, operand } from '../../planner/expression.js';
import { outOfRange } from '../../types/cast-value.js';
import type { PleatError } from '../../types/errors.js';
import { formatLiteral } from '../../types/format-value.js';
import { isFloat } from '../../types/sql-type.js';
import { type Compiler, type Evaluator, fallback, type Implementation, valueWise } from './evaluator.js';
import { checkCalendarRange } from './temporal.js';

/** Safely below 2^63, whatever the rounding of a bound. */
export const INT_LIMIT = 9.2e18;

/** The vector's bound, measured if the one that it carries is not below `wanted`. */
export function boundOf(vector: Vector, count: number, wanted: number): number {
  // Asking for the data of a stored vector decodes it.
  return vector.bound < wanted ? vector.bound : Math.min(vector.bound, kernels.magnitude(vector.data, count));
}

function overflow(expr: Call, operands: readonly Vector[], row: number): PleatError {
  const shown = operands.map((vector, i) => {
    const { type } = operand(expr, i);
    return formatLiteral(valueAt(vector, type, row), type);
  });
  return outOfRange(shown.join(` ${expr.name} `), expr.type);
}

function operandsOf(expr: Call, compiler: Compiler): readonly [Evaluator, Evaluator] {
  return [compiler.narrow(operand(expr, 0)), compiler.narrow(operand(expr, 1))];
}

function floatOperator(operation: Arithmetic): Implementation {
  return (expr, compiler) => {
    const [left, right] = operandsOf(expr, compiler);
    const result = compiler.workspace.buffer(Lane.Float);
    return (batch) => {
      const { count } = batch;
      const [a, b] = [left(batch), right(batch)];
      let validity = result.jointValidity([a, b], count);
      if (operation === Arithmetic.Divide)
        kernels.clearWhereZero(b.data, count, (validity = result.ownValidity(validity, count)));
      const row = kernels.floatArithmetic(operation, a.data, b.data, validity, count, result.data);
      if (row !== NO_ROW) throw overflow(expr, [a, b], row);
      return result.vector(validity);
    };
  };
}

function wideOperator(operation: Arithmetic): Implementation {
  return (expr, compiler) => {
    const operands = operandsOf(expr, compiler).map((evaluate) => ({
      evaluate,
      widened: compiler.workspace.buffer(Lane.Wide),
    }));
    const result = compiler.workspace.buffer(Lane.Wide);
    return (batch) => {
      const [a, b] = operands.map(({ evaluate, widened }) => {
        const vector = evaluate(batch);
        if (vector.lane === Lane.Wide) return vector;
        kernels.widen(vector.data, batch.count, widened.data);
        return widened.vector(vector.validity);
      }) as [Vector, Vector];
      const validity = result.jointValidity([a, b], batch.count);
      const row = kernels.wideArithmetic(operation, a.data, b.data, validity, batch.count, result.data);
      if (row !== NO_ROW) throw overflow(expr, [a, b], row);
      return result.vector(validity);
    };
  };
}

function exactOperator(operation: Arithmetic): Implementation {
  const combine = (a: number, b: number): number => (operation === Arithmetic.Multiply ? a * b : a + b);
  return (expr, compiler) => {
    const [left, right] = operandsOf(expr, compiler);
    const wide = fallback(wideOperator(operation), expr, compiler);
    const result = compiler.workspace.buffer(Lane.Int);
    return (batch) => {
      const { count } = batch;
      const [a, b] = [left(batch), right(batch)];
      if (a.lane === Lane.Wide || b.lane === Lane.Wide) return wide(batch);
      const validity = result.jointValidity([a, b], count);
      kernels.intArithmetic(operation, a.data, b.data, count, result.data);
      let bound = combine(a.bound, b.bound);
      if (!(bound < INT_LIMIT)) bound = combine(boundOf(a, count, 2 ** 31), boundOf(b, count, 2 ** 31));
      const row =
        bound < INT_LIMIT ? NO_ROW : kernels.firstOverflow(operation, a.data, b.data, result.data, validity, count);
      if (row === NO_ROW) return checkCalendarRange(result.vector(validity, bound), count, expr.type);
      if (laneOf(expr.type) === Lane.Wide) return wide(batch);
      throw overflow(expr, [a, b], row);
    };
  };
}

const wideRemainder = valueWise<[bigint, bigint]>(([a, b]) => (b === 0n ? null : a % b));
const floatRemainder = valueWise<[number, number]>(([a, b]) => (b === 0 ? null : a % b));

function exactDivision(operation: Arithmetic): Implementation {
  return (expr, compiler) => {
    const [left, right] = operandsOf(expr, compiler);
    // Decimals are divided as doubles, so only a remainder has wide operands.
    const wide = fallback(wideRemainder, expr, compiler);
    const result = compiler.workspace.buffer(Lane.Int);
    return (batch) => {
      const { count } = batch;
      const [a, b] = [left(batch), right(batch)];
      if (a.lane === Lane.Wide || b.lane === Lane.Wide) return wide(batch);
      const validity = result.ownValidity(result.jointValidity([a, b], count), count);
      const row = kernels.intDivision(operation, a.data, b.data, count, result.data, validity);
      if (row !== NO_ROW) throw overflow(expr, [a, b], row);
      return result.vector(kernels.countSet(validity, count) === count ? 0 : validity, a.bound);
    };
  };
}

function byType(exact: Implementation, float: Implementation): Implementation {
  return (expr, compiler) => (isFloat(expr.type) ? float : exact)(expr, compiler);
}

export const ARITHMETIC = {
  '+': byType(exactOperator(Arithmetic.Add), floatOperator(Arithmetic.Add)),
  '-': byType(exactOperator(Arithmetic.Subtract), floatOperator(Arithmetic.Subtract)),
  '*': byType(exactOperator(Arithmetic.Multiply), floatOperator(Arithmetic.Multiply)),
  '/': byType(exactDivision(Arithmetic.Divide), floatOperator(Arithmetic.Divide)),
  '%': byType(exactDivision(Arithmetic.Modulo), floatRemainder),
};
