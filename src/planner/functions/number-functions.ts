import { outOfRange } from '../../types/cast-value.js';
import { absolute } from '../../types/decimal.js';
import { PleatError, SqlState } from '../../types/errors.js';
import * as types from '../../types/sql-type.js';
import { BIGINT, BOOLEAN, DOUBLE, INTEGER } from '../../types/sql-type.js';
import { castTo, compare, convertsImplicitly, decimalTypeOf, isStringLiteral, numberLiteral } from '../coercion.js';
import { call, type Expr, literal, withValue } from '../expression.js';
import { arithmetic, asNumber, convertsToNumber } from '../operators.js';
import { comparable } from '../plan-builder.js';
import type { PrimitiveName } from '../primitives.js';
import { caseOf } from './conditional-functions.js';
import { define, type Definition, fixed, type Form, generic } from './definition.js';
import { computed } from './library.js';

function rounding(name: 'round' | 'trunc' | 'floor' | 'ceil', usage: string): Form {
  return generic(usage, ([given, ...rest]) => {
    const digits = rest.at(0) ?? literal(0n, BIGINT);
    if (!convertsToNumber(given) || !convertsImplicitly(digits, BIGINT)) return undefined;
    const value = asNumber(given);
    const places = castTo(digits, BIGINT);
    if (types.isFloat(value.type)) return call(name, [castTo(value, DOUBLE), places], DOUBLE);
    if (value.type.kind !== 'decimal') return call(name, [value, places], BIGINT);
    const { precision, scale } = value.type;
    const isKnown = places.kind === 'literal' && typeof places.value === 'bigint';
    const kept = isKnown ? Math.max(0, Math.min(scale, Number(places.value))) : scale;
    return call(name, [value, places], types.decimal(precision - scale + kept + 1, kept));
  });
}

function ofNumber(build: (value: Expr) => Expr): Form {
  return generic('number', ([value]) => (convertsToNumber(value) ? build(asNumber(value)) : undefined));
}

function asExact(value: Expr): Expr {
  if (isStringLiteral(value)) return asExact(numberLiteral(value.value.trim()));
  const isKnown = types.isExact(value.type) || value.type.kind === 'null';
  return castTo(value, isKnown ? decimalTypeOf(value) : types.decimal(types.MAX_PRECISION, 15));
}

function sign(given: Expr): Expr {
  const [minus, zero, plus] = [-1n, 0n, 1n].map((value) => literal(value, INTEGER)) as [Expr, Expr, Expr];
  return withValue(given, (value) =>
    caseOf(
      [compare('<', value, zero), compare('=', value, zero), compare('>', value, zero)],
      [minus, zero, plus, literal(null, INTEGER)],
    ),
  );
}

function doubles(name: PrimitiveName, count: number): Form {
  return fixed(Array<types.SqlType>(count).fill(DOUBLE), (...args) => call(name, args, DOUBLE));
}

/** A result that is not finite, from arguments that are, is an error. */
function real(key: string, compute: (...args: number[]) => number): Form {
  return computed(key, Array<types.SqlType>(compute.length).fill(DOUBLE), DOUBLE, (...args: number[]) => {
    const result = compute(...args);
    if (Number.isFinite(result) || !args.every(Number.isFinite)) return result;
    throw new PleatError(
      SqlState.invalidParameterValue,
      `${key.split(' ')[0] ?? key}(${args.join(', ')}) has no finite value`,
    );
  });
}

function integers(name: string, summary: string, compute: (...args: bigint[]) => bigint | null): Definition {
  const checked = (...args: bigint[]): bigint | null => {
    const result = compute(...args);
    if (result === null || BigInt.asIntN(64, result) === result) return result;
    throw outOfRange(`${name}(${args.join(', ')})`, BIGINT);
  };
  return define(name, summary, computed(name, Array<types.SqlType>(compute.length).fill(BIGINT), BIGINT, checked));
}

function gcd(a: bigint, b: bigint): bigint {
  return b === 0n ? absolute(a) : gcd(b, a % b);
}

function bits(name: PrimitiveName, count: number): Form {
  return fixed(Array<types.SqlType>(count).fill(BIGINT), (...args) => call(name, args, BIGINT));
}

function widthBucket(value: number, low: number, high: number, count: bigint): bigint {
  if (count < 1n || low === high || Number.isNaN(value) || !Number.isFinite(high - low))
    throw new PleatError(
      SqlState.invalidParameterValue,
      'width_bucket needs a number, two different finite bounds and a positive count',
    );
  const position = (Number(count) * (value - low)) / (high - low);
  return position < 0 ? 0n : BigInt(Math.floor(Math.min(position, Number(count)))) + 1n;
}

const ANGLE_FUNCTIONS = [
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'asinh',
  'acosh',
  'atanh',
] as const;

/** Tells the calls of random() apart, so that no two are taken for the same expression. */
let randomCalls = 0n;

export const NUMBER_FUNCTIONS = [
  define(
    'abs',
    'The absolute value.',
    ofNumber((value) => call('abs', [value], types.isInteger(value.type) ? BIGINT : value.type)),
  ),
  define(
    'to_decimal',
    'As a DECIMAL: an exact number with all its digits, and any other or text with 15 after the point.',
    generic('value', ([value]) => asExact(value)),
  ),
  define('sign', '-1, 0 or 1.', ofNumber(sign)),
  define(
    'mod',
    'The remainder, with the sign of the dividend; `%`.',
    generic('number, number', ([a, b]) => arithmetic('%', a, b)),
  ),
  define('round', 'Rounds, with halves away from zero.', rounding('round', 'number, [digits]')),
  define('trunc', 'Rounds towards zero.', rounding('trunc', 'number, [digits]')),
  define('floor', 'Rounds down.', rounding('floor', 'number')),
  define('ceil ceiling', 'Rounds up.', rounding('ceil', 'number')),
  define('sqrt', 'The square root.', doubles('sqrt', 1)),
  define('cbrt', 'The cube root.', real('cbrt', Math.cbrt)),
  define('power pow', 'The first number to the power of the second; `^`.', doubles('power', 2)),
  define('exp', 'e to a power.', doubles('exp', 1)),
  define('ln', 'The natural logarithm.', doubles('ln', 1)),
  define(
    'log',
    'The logarithm to base 10, or to the base given first.',
    real('log', Math.log10),
    real('log base', (base, x) => (base > 0 ? Math.log2(x) / Math.log2(base) : NaN)),
  ),
  define('log10', 'The logarithm to base 10.', real('log10', Math.log10)),
  define('log2', 'The logarithm to base 2.', real('log2', Math.log2)),
  ...ANGLE_FUNCTIONS.map((name) => define(name, 'Angles are in radians.', real(name, Math[name].bind(Math)))),
  define(
    'cot',
    'Angles are in radians.',
    real('cot', (x) => 1 / Math.tan(x)),
  ),
  define('atan2', 'The angle of the point (y, x).', real('atan2', Math.atan2)),
  define(
    'degrees',
    'From radians.',
    real('degrees', (x) => (x / Math.PI) * 180),
  ),
  define(
    'radians',
    'From degrees.',
    real('radians', (x) => (x / 180) * Math.PI),
  ),
  define(
    'pi',
    'π.',
    fixed([], () => literal(Math.PI, DOUBLE)),
  ),
  define(
    'random',
    'A new number in [0, 1) for each row.',
    fixed([], () => call('random', [literal(randomCalls++, BIGINT)], DOUBLE)),
  ),
  define('isnan', 'Whether it is NaN.', computed('isnan', [DOUBLE], BOOLEAN, Number.isNaN)),
  define(
    'isfinite',
    'Whether it is neither NaN nor infinite.',
    computed('isfinite', [DOUBLE], BOOLEAN, Number.isFinite),
  ),
  define(
    'width_bucket',
    'Which of so many equal buckets between two bounds holds a value; 0 is before the first.',
    computed('width_bucket', [DOUBLE, DOUBLE, DOUBLE, BIGINT], BIGINT, widthBucket),
  ),
  integers('div', 'The quotient, truncated.', (a, b) => (b === 0n ? null : a / b)),
  integers('gcd', 'The greatest common divisor.', gcd),
  integers('lcm', 'The least common multiple.', (a, b) => (a * b === 0n ? 0n : absolute(a * b) / gcd(a, b))),
  define('bitand', '`&`.', bits('bitand', 2)),
  define('bitor', '`|`.', bits('bitor', 2)),
  define('xor', 'Exclusive or of the bits.', bits('xor', 2)),
  define('shift_left', '`<<`.', bits('shift_left', 2)),
  define('shift_right', '`>>`.', bits('shift_right', 2)),
  define('bit_count', 'How many of the 64 bits are set.', bits('bit_count', 1)),
  define(
    'hash',
    'A BIGINT that is the same for equal values of one type. It may change between versions.',
    generic('value', ([value]) => call('hash', [comparable(value)], BIGINT)),
  ),
  define('normal_cdf', 'The share of the standard normal distribution below a value.', doubles('normal_cdf', 1)),
  define('normal_quantile', 'Its inverse, for a share strictly between 0 and 1.', doubles('normal_quantile', 1)),
];
