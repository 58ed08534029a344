// SQL's scalar functions: each checks its arguments and gives an expression of primitives.
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { timeUnit } from '../types/interval.js';
import { didYouMean, foldName } from '../types/names.js';
import * as types from '../types/sql-type.js';
import { BIGINT, BLOB, BOOLEAN, DATE, DOUBLE, type SqlType, TEXT, TIMESTAMP, typeName } from '../types/sql-type.js';
import { AGGREGATE_FUNCTIONS } from './aggregate-functions.js';
import { asCondition, castTo, compare, convertsImplicitly, isStringLiteral, unify } from './coercion.js';
import { call, type Expr, literal } from './expression.js';
import { arithmetic, asNumber, convertsToNumber } from './operators.js';
import type { PrimitiveName } from './primitives.js';

interface ScalarFunction {
  /** The arguments, for errors. */
  readonly usage: string;
  /** Undefined if the arguments do not fit. */
  bind(args: readonly Expr[]): Expr | undefined;
}

type Build = (...args: Expr[]) => Expr;

/** A function with fixed parameter types, of which the first `required` must be given. */
function fixed(parameters: readonly SqlType[], build: Build, required = parameters.length): ScalarFunction {
  return {
    usage: parameters.map((type, i) => (i < required ? typeName(type) : `[${typeName(type)}]`)).join(', '),
    bind(args) {
      const typed = parameters.flatMap((type, i) =>
        args[i] && convertsImplicitly(args[i], type) ? [castTo(args[i], type)] : [],
      );
      return typed.length === args.length && args.length >= required ? build(...typed) : undefined;
    },
  };
}

function primitive(
  name: PrimitiveName,
  parameters: readonly SqlType[],
  type: SqlType,
  required?: number,
): ScalarFunction {
  return fixed(parameters, (...args) => call(name, args, type), required);
}

function either(...forms: ScalarFunction[]): ScalarFunction {
  return {
    usage: forms.map(({ usage }) => usage).join(') or ('),
    bind: (args) => forms.reduce<Expr | undefined>((bound, form) => bound ?? form.bind(args), undefined),
  };
}

/** A function that looks at its arguments' types itself. */
function generic(
  usage: string,
  least: number,
  most: number,
  build: (...args: Expr[]) => Expr | undefined,
): ScalarFunction {
  return { usage, bind: (args) => (args.length >= least && args.length <= most ? build(...args) : undefined) };
}

function ofOneType(name: 'coalesce' | 'least' | 'greatest'): ScalarFunction {
  return {
    usage: 'value, ...',
    bind(args) {
      const { type, exprs } = unify(args, name);
      return args.length > 0 ? call(name, exprs, type) : undefined;
    },
  };
}

export function caseOf(conditions: readonly Expr[], results: readonly Expr[], place = 'CASE'): Expr {
  const { type, exprs } = unify(results, place);
  return call(
    'case',
    exprs.flatMap((result, i) => (conditions[i] ? [asCondition(conditions[i], place), result] : [result])),
    type,
  );
}

function rounding(name: 'round' | 'trunc' | 'floor' | 'ceil', most: number): ScalarFunction {
  return generic(most > 1 ? 'number, [digits]' : 'number', 1, most, (given, digits: Expr = literal(0n, BIGINT)) => {
    if (!convertsToNumber(given) || !convertsImplicitly(digits, BIGINT)) return undefined;
    const value = asNumber(given);
    const places = castTo(digits, BIGINT);
    if (types.isFloat(value.type)) return call(name, [castTo(value, DOUBLE), places], DOUBLE);
    if (value.type.kind !== 'decimal') return call(name, [value, places], BIGINT);
    const { precision, scale } = value.type;
    const kept =
      places.kind === 'literal' && typeof places.value === 'bigint'
        ? Math.max(0, Math.min(scale, Number(places.value)))
        : scale;
    return call(name, [value, places], types.decimal(precision - scale + kept + 1, kept));
  });
}

function like(fold: (text: Expr) => Expr): ScalarFunction {
  return fixed(
    [TEXT, TEXT, TEXT],
    (text, pattern, escape: Expr = literal('\\', TEXT)) => call('like', [fold(text), fold(pattern), fold(escape)]),
    2,
  );
}

const DATE_PARTS = ['year', 'quarter', 'month', 'day', 'dow', 'doy'];
const TIME_PARTS = ['hour', 'minute', 'second', 'microsecond'];

function partName(part: string, known: readonly string[]): string {
  const name = timeUnit(part) ?? foldName(part);
  if (known.includes(name)) return name;
  throw new PleatError(SqlState.invalidParameterValue, `${quoted(part)} is not one of ${known.join(', ')}`);
}

function datePart(part: string, value: Expr): Expr | undefined {
  const isTime = value.type.kind === 'time';
  if (!isTime && !convertsImplicitly(value, TIMESTAMP)) return undefined;
  const name = partName(part, isTime ? TIME_PARTS : [...DATE_PARTS, ...TIME_PARTS]);
  const type = DATE_PARTS.includes(name) ? DATE : isTime ? value.type : TIMESTAMP;
  return call('date_part', [literal(name, TEXT), castTo(value, type)], BIGINT);
}

function dateTrunc(part: Expr, value: Expr): Expr | undefined {
  if (!isStringLiteral(part) || !convertsImplicitly(value, TIMESTAMP)) return undefined;
  const name = partName(part.value, ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second']);
  return call('date_trunc', [literal(name, TEXT), castTo(value, TIMESTAMP)], TIMESTAMP);
}

const NULL = literal(null, types.NULL_TYPE);
const length = either(primitive('length', [TEXT], BIGINT), primitive('octet_length', [BLOB], BIGINT));
const substring = primitive('substring', [TEXT, BIGINT, BIGINT], TEXT, 2);
const power = primitive('power', [DOUBLE, DOUBLE], DOUBLE);

const FUNCTIONS = new Map<string, ScalarFunction>(
  Object.entries({
    coalesce: ofOneType('coalesce'),
    ifnull: generic('value, value', 2, 2, (...args) => ofOneType('coalesce').bind(args)),
    least: ofOneType('least'),
    greatest: ofOneType('greatest'),
    nullif: generic('value, value', 2, 2, (a, b) => caseOf([compare('=', a, b)], [NULL, a])),
    if: generic('condition, value, value', 3, 3, (condition, a, b) => caseOf([condition], [a, b], 'if')),
    typeof: generic('value', 1, 1, ({ type }) => literal(typeName(type), TEXT)),

    abs: generic('number', 1, 1, (value) =>
      convertsToNumber(value)
        ? call('abs', [asNumber(value)], types.isInteger(asNumber(value).type) ? BIGINT : value.type)
        : undefined,
    ),
    mod: generic('number, number', 2, 2, (a, b) => arithmetic('%', a, b)),
    round: rounding('round', 2),
    trunc: rounding('trunc', 2),
    floor: rounding('floor', 1),
    ceil: rounding('ceil', 1),
    ceiling: rounding('ceil', 1),
    sqrt: primitive('sqrt', [DOUBLE], DOUBLE),
    exp: primitive('exp', [DOUBLE], DOUBLE),
    ln: primitive('ln', [DOUBLE], DOUBLE),
    power,
    pow: power,

    like: like((text) => text),
    ilike: like((text) => call('lower', [text], TEXT)),
    length,
    char_length: length,
    octet_length: either(primitive('octet_length', [TEXT], BIGINT), primitive('octet_length', [BLOB], BIGINT)),
    substring,
    substr: substring,
    strpos: primitive('strpos', [TEXT, TEXT], BIGINT),
    starts_with: fixed([TEXT, TEXT], (...args) =>
      call('=', [call('strpos', args, BIGINT), literal(1n, BIGINT)], BOOLEAN),
    ),
    upper: primitive('upper', [TEXT], TEXT),
    lower: primitive('lower', [TEXT], TEXT),
    trim: primitive('trim', [TEXT, TEXT], TEXT, 1),
    ltrim: primitive('ltrim', [TEXT, TEXT], TEXT, 1),
    rtrim: primitive('rtrim', [TEXT, TEXT], TEXT, 1),
    replace: primitive('replace', [TEXT, TEXT, TEXT], TEXT),
    concat: {
      usage: 'value, ...',
      bind: (args) =>
        args.length > 0
          ? call(
              'concat',
              args.map((arg) => castTo(arg, TEXT)),
              TEXT,
            )
          : undefined,
    },

    date_part: generic("'part', date or time", 2, 2, (part, value) =>
      isStringLiteral(part) ? datePart(part.value, value) : undefined,
    ),
    date_trunc: generic("'unit', date or timestamp", 2, 2, dateTrunc),
    ...Object.fromEntries(
      ['year', 'quarter', 'month', 'day', 'hour', 'minute', 'second'].map((part) => [
        part,
        generic('date or time', 1, 1, (value) => datePart(part, value)),
      ]),
    ),
  } satisfies Record<string, ScalarFunction>),
);

export function bindFunction(name: string, args: readonly Expr[]): Expr {
  const definition = FUNCTIONS.get(foldName(name));
  if (!definition) {
    const hint = didYouMean(name, [...AGGREGATE_FUNCTIONS.keys(), ...FUNCTIONS.keys()]);
    throw new PleatError(SqlState.undefinedFunction, `there is no function ${quoted(name)}${hint}`);
  }
  const bound = definition.bind(args);
  if (bound) return bound;
  const given = args.map(({ type }) => typeName(type)).join(', ');
  throw new PleatError(SqlState.undefinedFunction, `${foldName(name)} takes (${definition.usage}), not (${given})`);
}
