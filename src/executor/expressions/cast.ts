// Casts of vectors. Kernels do the common ones; a vector that they decline, as any with a bad value
// is, goes value by value through `castValue`.
import { Arithmetic, Lane, NO_ROW, Rounding, TextFormat } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, Workspace } from '../../kernels/vector.js';
import { castCanFail } from '../../planner/coercion.js';
import { operand } from '../../planner/expression.js';
import { MICROS_PER_DAY } from '../../types/calendar.js';
import { castValue, saturate } from '../../types/cast-value.js';
import { floatPowerOfTen } from '../../types/decimal.js';
import { PleatError } from '../../types/errors.js';
import * as types from '../../types/sql-type.js';
import { isExact, isFloat, isInteger, scaleOf, type SqlType } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import { boundOf, INT_LIMIT } from './arithmetic.js';
import { constant } from './constant.js';
import { fallback, type Implementation, valueWise } from './evaluator.js';
import { textParser } from './parse-text.js';

/** Undefined if it declines the vector. */
type Conversion = (vector: Vector, count: number) => Vector | undefined;

function multiplying(factor: bigint, workspace: Workspace): Conversion {
  const factors = constant(factor, Lane.Int, workspace);
  const result = workspace.buffer(Lane.Int);
  return (vector, count) => {
    const bound = boundOf(vector, count, INT_LIMIT / Number(factor)) * Number(factor);
    if (bound >= INT_LIMIT) return undefined;
    kernels.intArithmetic(Arithmetic.Multiply, vector.data, factors({ count }).data, count, result.data);
    return result.vector(vector.validity, bound);
  };
}

function dividing(divisor: bigint, rounding: Rounding, workspace: Workspace): Conversion {
  const result = workspace.buffer(Lane.Int);
  return ({ data, validity, bound }, count) => {
    kernels.divideByConstant(data, divisor, rounding, count, result.data);
    return result.vector(validity, bound / Number(divisor) + 1);
  };
}

function multiplyingWide(factor: bigint, workspace: Workspace): Conversion {
  const factors = constant(factor, Lane.Wide, workspace);
  const [widened, result] = [workspace.buffer(Lane.Wide), workspace.buffer(Lane.Wide)];
  return ({ lane, data, validity }, count) => {
    if (lane === Lane.Int) kernels.widen(data, count, widened.data);
    const values = lane === Lane.Int ? widened.data : data;
    const row = kernels.wideArithmetic(
      Arithmetic.Multiply,
      values,
      factors({ count }).data,
      validity,
      count,
      result.data,
    );
    return row === NO_ROW ? result.vector(validity) : undefined;
  };
}

/** Declines what `convert` gives if it does not fit the exact type `to`. */
function checking(convert: Conversion, to: SqlType): Conversion {
  const [least, greatest] = types.exactRange(to);
  return (given, count) => {
    const vector = given.lane === Lane.Wide ? undefined : convert(given, count);
    if (!vector || greatest >= 2n ** 63n - 1n || vector.bound < 0.99 * Number(greatest)) return vector;
    return kernels.firstOutside(vector.data, vector.validity, count, least, greatest) === NO_ROW ? vector : undefined;
  };
}

function rescaling(digits: number, workspace: Workspace): Conversion {
  if (digits === 0) return (vector) => vector;
  if (Math.abs(digits) > types.MAX_NARROW_PRECISION) return () => undefined;
  const factor = types.powerOfTen(Math.abs(digits));
  return digits > 0 ? multiplying(factor, workspace) : dividing(factor, Rounding.Nearest, workspace);
}

function exactToExact(from: SqlType, to: SqlType, workspace: Workspace): Conversion {
  const digits = scaleOf(to) - scaleOf(from);
  const narrow = checking(rescaling(digits, workspace), to);
  // The wide kernel checks for 38 digits, and for no fewer.
  const isChecked = types.asDecimal(to).precision === types.MAX_PRECISION || !castCanFail(from, to);
  if (digits < 0 || laneOf(to) !== Lane.Wide || !isChecked) return narrow;
  let wide: Conversion | undefined;
  return (vector, count) =>
    narrow(vector, count) ?? (wide ??= multiplyingWide(types.powerOfTen(digits), workspace))(vector, count);
}

function exactToDouble(scale: number, workspace: Workspace): Conversion {
  const result = workspace.buffer(Lane.Float);
  return ({ lane, data, validity }, count) => {
    if (lane === Lane.Int) kernels.intsToFloats(data, floatPowerOfTen(scale), count, result.data);
    else kernels.widesToFloats(data, floatPowerOfTen(scale), count, result.data);
    return result.vector(validity);
  };
}

function floatToInteger(workspace: Workspace): Conversion {
  const result = workspace.buffer(Lane.Int);
  return ({ data, validity }, count) =>
    kernels.floatsToInts(data, validity, count, result.data) === NO_ROW ? result.vector(validity) : undefined;
}

function formatting(from: SqlType, workspace: Workspace): Conversion {
  const format =
    from.kind === 'date' ? TextFormat.Date : from.kind === 'timestamp' ? TextFormat.Timestamp : TextFormat.Decimal;
  const result = workspace.buffer(Lane.Text);
  return ({ lane, data, validity }, count) => {
    if (lane !== Lane.Int) return undefined;
    kernels.formatValues(format, data, scaleOf(from), count, result.freshText().address, result.data);
    return result.vector(validity);
  };
}

function conversion(from: SqlType, to: SqlType, workspace: Workspace): Conversion {
  if (isExact(from) && isExact(to)) return exactToExact(from, to, workspace);
  if (isExact(from) && to.kind === 'double') return exactToDouble(scaleOf(from), workspace);
  if (isFloat(from) && isInteger(to)) return checking(floatToInteger(workspace), to);
  if (from.kind === 'date' && to.kind === 'timestamp') return multiplying(MICROS_PER_DAY, workspace);
  if (from.kind === 'timestamp' && to.kind === 'date') return dividing(MICROS_PER_DAY, Rounding.Down, workspace);
  const hasKernel = isExact(from) || from.kind === 'date' || from.kind === 'timestamp';
  if (hasKernel && to.kind === 'text' && to.length === undefined) return formatting(from, workspace);
  const isUnchanged = from.kind === to.kind || (from.kind === 'real' && to.kind === 'double');
  return (vector) => (isUnchanged ? vector : undefined);
}

function cast(castOne: typeof castValue): Implementation {
  const general = valueWise<[Value]>(([value], expr) => castOne(value, operand(expr).type, expr.type));
  return (expr, compiler) => {
    const [from, to] = [operand(expr).type, expr.type];
    const evaluate = compiler.narrow(operand(expr));
    const convert =
      from.kind === 'text'
        ? textParser(to, (text) => castOne(text, from, to), compiler.workspace)
        : conversion(from, to, compiler.workspace);
    const declined = fallback(general, expr, compiler);
    return (batch) => convert(evaluate(batch), batch.count) ?? declined(batch);
  };
}

function castOrNull(value: Value, from: SqlType, to: SqlType): Value {
  try {
    return castValue(value, from, to);
  } catch (error) {
    if (error instanceof PleatError) return null;
    throw error;
  }
}

export const CASTS = { cast: cast(castValue), try_cast: cast(castOrNull), saturate: cast(saturate) };
