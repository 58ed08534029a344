// Rounding, absolute values and the functions of doubles.
import { Lane, Rounding } from '../../kernels/assembly/abi.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { type Call, operand } from '../../planner/expression.js';
import { outOfRange } from '../../types/cast-value.js';
import { absolute, floatPowerOfTen, floorDivide, formatDecimal, rescale } from '../../types/decimal.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { exactRange, isFloat, MAX_NARROW_PRECISION, powerOfTen, scaleOf } from '../../types/sql-type.js';
import { boundOf, INT_LIMIT } from './arithmetic.js';
import { fallback, type Implementation, strict, valueWise } from './evaluator.js';

/** Past this many digits either side of the point, no number has anything to round. */
const MOST_PLACES = 400;

function checked(unscaled: bigint, { type }: Call): bigint {
  const [least, greatest] = exactRange(type);
  if (unscaled < least || unscaled > greatest) throw outOfRange(formatDecimal(unscaled, scaleOf(type)), type);
  return unscaled;
}

const wideAbs = valueWise<[bigint]>(([value], expr) => checked(absolute(value), expr));

const abs: Implementation = (expr, compiler) => {
  const evaluate = compiler.narrow(operand(expr));
  const wide = fallback(wideAbs, expr, compiler);
  const result = compiler.workspace.buffer(isFloat(expr.type) ? Lane.Float : Lane.Int);
  return (batch) => {
    const vector = evaluate(batch);
    if (vector.lane === Lane.Float) kernels.floatAbs(vector.data, batch.count, result.data);
    else if (vector.lane === Lane.Int && boundOf(vector, batch.count, INT_LIMIT) < INT_LIMIT)
      kernels.intAbs(vector.data, batch.count, result.data);
    else return wide(batch);
    return result.vector(vector.validity, vector.bound);
  };
};

interface Direction {
  readonly kernel: Rounding;
  readonly ofFloat: (value: number) => number;
  /** Drops `digits` digits. */
  readonly ofExact: (value: bigint, digits: number) => bigint;
}

function clampPlaces(places: bigint): number {
  return Math.max(-MOST_PLACES, Math.min(Number(places), MOST_PLACES));
}

function roundFloat(value: number, places: number, round: Direction['ofFloat']): number {
  const factor = floatPowerOfTen(Math.abs(places));
  const shifted = places < 0 ? value / factor : value * factor;
  if (!(Math.abs(shifted) < 2 ** 53)) return value;
  if (round(shifted) === 0) return 0;
  return places < 0 ? round(shifted) * factor : round(shifted) / factor;
}

function rounding({ kernel, ofFloat, ofExact }: Direction): Implementation {
  const floats = valueWise<[number, bigint]>(([value, places]) => roundFloat(value, clampPlaces(places), ofFloat));
  const wholes = strict(([values], count, result) => {
    kernels.floatToWhole(kernel, values.data, count, result.data);
  });
  const exacts = valueWise<[bigint, bigint]>(([value, places], expr) => {
    const scale = scaleOf(operand(expr).type);
    const kept = Math.min(clampPlaces(places), scale);
    return checked(rescale(ofExact(value, scale - kept), kept, scaleOf(expr.type)), expr);
  });
  return (expr, compiler) => {
    const places = operand(expr, 1);
    const isToWhole = places.kind === 'literal' && places.value === 0n && kernel !== Rounding.Nearest;
    if (isFloat(expr.type)) return (isToWhole ? wholes : floats)(expr, compiler);
    const scale = scaleOf(operand(expr).type);
    const dropped = scale - scaleOf(expr.type);
    const kept = places.kind === 'literal' && typeof places.value === 'bigint' ? Number(places.value) : NaN;
    if (Math.min(kept, scale) !== scaleOf(expr.type) || dropped > MAX_NARROW_PRECISION) return exacts(expr, compiler);
    const evaluate = compiler.narrow(operand(expr));
    const wide = fallback(exacts, expr, compiler);
    const result = compiler.workspace.buffer(Lane.Int);
    return (batch) => {
      const { lane, data, validity, bound } = evaluate(batch);
      if (lane === Lane.Wide) return wide(batch);
      kernels.divideByConstant(data, powerOfTen(dropped), kernel, batch.count, result.data);
      return result.vector(validity, bound);
    };
  };
}

/** A result that is not finite, from arguments that are, is an error. */
function ofDoubles(compute: (a: number, b: number) => number): Implementation {
  return (expr, compiler) =>
    strict(([a, second], count, result, validity) => {
      const b = expr.args.length > 1 ? second : a;
      const [xs, ys, out] = [a.data >>> 3, b.data >>> 3, result.data >>> 3];
      const { f64, u8 } = heap;
      for (let row = 0; row < count; row++) {
        const [x = 0, y = 0] = [f64[xs + row], f64[ys + row]];
        const value = (f64[out + row] = compute(x, y));
        if (Number.isFinite(value) || !Number.isFinite(x) || !Number.isFinite(y)) continue;
        if (validity && u8[validity + row] === 0) continue;
        const shown = `${expr.name}(${[x, y].slice(0, expr.args.length).join(', ')})`;
        if (value === Infinity && x !== 0) throw outOfRange(shown, expr.type);
        throw new PleatError(SqlState.invalidParameterValue, `${shown} is not defined`);
      }
    })(expr, compiler);
}

export const MATH = {
  abs,
  round: rounding({
    kernel: Rounding.Nearest,
    ofFloat: (value) => Math.sign(value) * Math.round(Math.abs(value)),
    ofExact: (value, digits) => rescale(value, digits, 0),
  }),
  floor: rounding({
    kernel: Rounding.Down,
    ofFloat: Math.floor,
    ofExact: (value, digits) => floorDivide(value, powerOfTen(digits)),
  }),
  ceil: rounding({
    kernel: Rounding.Up,
    ofFloat: Math.ceil,
    ofExact: (value, digits) => -floorDivide(-value, powerOfTen(digits)),
  }),
  trunc: rounding({
    kernel: Rounding.TowardZero,
    ofFloat: Math.trunc,
    ofExact: (value, digits) => value / powerOfTen(digits),
  }),
  sqrt: ofDoubles(Math.sqrt),
  exp: ofDoubles(Math.exp),
  ln: ofDoubles(Math.log),
  power: ofDoubles(Math.pow),
};
