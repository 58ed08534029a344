// SQL's aggregates, each as an expression over a few basic ones. They serve groups and windows alike.
import { PleatError, SqlState } from '../../types/errors.js';
import {
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  isFloat,
  isNumeric,
  MAX_PRECISION,
  type SqlType,
  TEXT,
} from '../../types/sql-type.js';
import { castTo, convertsImplicitly } from '../coercion.js';
import { allOf, call, type Expr, literal, not, withValue, isCall, operand } from '../expression.js';
import { asNumber, convertsToNumber } from '../operators.js';
import { comparable } from '../plan-builder.js';
import type { AggregateName, Covariance, OrderedAggregateName } from '../primitives.js';
import { onlyWhere } from './conditional-functions.js';
import { define, type Definition, type Form, generic } from './definition.js';

/** Gives the value of a basic aggregate over the call's rows. */
export type Aggregator = (name: AggregateName | OrderedAggregateName, args: readonly Expr[], type: SqlType) => Expr;

const double = (value: number): Expr => literal(value, DOUBLE);
const divide = (a: Expr, b: Expr): Expr => call('/', [a, b], DOUBLE);
const multiply = (a: Expr, b: Expr): Expr => call('*', [a, b], DOUBLE);
const sqrt = (value: Expr): Expr => call('sqrt', [value], DOUBLE);

function sumType(type: SqlType): SqlType {
  return isFloat(type) ? DOUBLE : type.kind === 'decimal' ? decimal(MAX_PRECISION, type.scale) : BIGINT;
}

function choice(name: Parameters<Aggregator>[0], usage = 'value'): Form<Aggregator> {
  return generic(usage, (args, aggregate: Aggregator) => aggregate(name, args, args[0].type));
}

function ofBooleans(build: (value: Expr, aggregate: Aggregator) => Expr): Form<Aggregator> {
  return generic('condition', ([value], aggregate: Aggregator) =>
    convertsImplicitly(value, BOOLEAN) ? build(castTo(value, BOOLEAN), aggregate) : undefined,
  );
}

function ofNumbers(build: (value: Expr, aggregate: Aggregator) => Expr): Form<Aggregator> {
  return generic('number', ([value], aggregate: Aggregator) =>
    convertsToNumber(value) ? build(asNumber(value), aggregate) : undefined,
  );
}

function variance(name: Covariance, finish = (value: Expr): Expr => value): Form<Aggregator> {
  return ofNumbers((value, aggregate) => finish(aggregate(name, [value], DOUBLE)));
}

/** Gives a basic aggregate of the rows in which neither y nor x is NULL. */
type OverPairs = (name: Covariance | 'avg', ...of: ('x' | 'y')[]) => Expr;

function ofPairs(names: string, summary: string, build: (over: OverPairs) => Expr): Definition<Aggregator> {
  const form = generic('y, x', (args, aggregate: Aggregator) => {
    if (!args.every(convertsToNumber)) return undefined;
    const known = allOf(args.map((arg) => not(call('is_null', [arg]))));
    const [y, x] = args.map((arg) => onlyWhere(known, asNumber(arg))) as [Expr, Expr];
    return build((name, ...of) =>
      aggregate(
        name,
        of.map((axis) => (axis === 'x' ? x : y)),
        DOUBLE,
      ),
    );
  });
  return define(names, summary, form);
}

const slope = (over: OverPairs): Expr => divide(over('covar_pop', 'x', 'y'), over('covar_pop', 'x'));

/** From the slope, so that equal variances give exactly 1. Rounding must not take it beyond that. */
function correlation(over: OverPairs): Expr {
  return withValue(multiply(slope(over), sqrt(divide(over('covar_pop', 'x'), over('covar_pop', 'y')))), (value) => {
    const isAbove = allOf([call('<', [double(1), value]), call('<', [value, double(2)])]);
    return call('case', [isAbove, double(1), call('<', [value, double(-1)]), double(-1), value], DOUBLE);
  });
}

function quantile(value: Expr, given: Expr, continuous: boolean, aggregate: Aggregator): Expr | undefined {
  if (!convertsImplicitly(given, DOUBLE) || (continuous && !convertsToNumber(value))) return undefined;
  const fraction = castTo(isCall(given, 'cast') && given.type.kind === 'double' ? operand(given) : given, DOUBLE);
  if (
    fraction.kind !== 'literal' ||
    typeof fraction.value !== 'number' ||
    !(fraction.value >= 0 && fraction.value <= 1)
  )
    throw new PleatError(SqlState.invalidParameterValue, 'the fraction of a quantile must be a constant from 0 to 1');
  if (!continuous) return aggregate('quantile_disc', [value, fraction], value.type);
  return aggregate('quantile_cont', [castTo(asNumber(value), DOUBLE), fraction], DOUBLE);
}

function quantileForm(continuous: boolean): Form<Aggregator> {
  return generic(`${continuous ? 'number' : 'value'}, fraction`, ([value, fraction], aggregate: Aggregator) =>
    quantile(value, fraction, continuous, aggregate),
  );
}

export const AGGREGATE_FUNCTIONS: readonly Definition<Aggregator>[] = [
  define(
    'count',
    'The number of rows for `count(*)`, or of values.',
    generic('[value]', (args, aggregate: Aggregator) => aggregate('count', args.map(comparable), BIGINT)),
  ),
  define(
    'count_if',
    'The number of rows for which it is true.',
    ofBooleans((value, aggregate) => aggregate('count', [onlyWhere(value, value)], BIGINT)),
  ),
  define(
    'approx_count_distinct',
    'The number of distinct values or combinations, by HyperLogLog. The standard error is 0.8% without GROUP BY, and 4.6% with it.',
    generic('value, ...', (args, aggregate: Aggregator) =>
      aggregate('count_hashes', [call('hash', args.map(comparable), BIGINT)], BIGINT),
    ),
  ),
  define(
    'sum',
    'Exact for integers and decimals, and compensated for doubles.',
    ofNumbers((value, aggregate) => aggregate('sum', [value], sumType(value.type))),
  ),
  define(
    'total',
    'The sum as a DOUBLE, and 0 for no values.',
    ofNumbers((value, aggregate) =>
      call('coalesce', [aggregate('sum', [castTo(value, DOUBLE)], DOUBLE), double(0)], DOUBLE),
    ),
  ),
  define(
    'avg mean',
    'The mean, a DOUBLE.',
    ofNumbers((value, aggregate) => aggregate('avg', [value], DOUBLE)),
  ),
  define('min', 'The least value.', choice('min')),
  define('max', 'The greatest value.', choice('max')),
  define('any_value', 'Some value that is not NULL.', choice('any_value')),
  define('first', "The first row's value, even if it is NULL.", choice('first')),
  define('last', "The last row's value, even if it is NULL.", choice('last')),
  define(
    'arg_min min_by',
    'The value in the row with the least key, of the rows where neither is NULL.',
    choice('arg_min', 'value, key'),
  ),
  define('arg_max max_by', 'The same for the greatest key.', choice('arg_max', 'value, key')),
  define(
    'bool_and every',
    'Whether it is true in every row.',
    ofBooleans((value, aggregate) => aggregate('min', [value], BOOLEAN)),
  ),
  define(
    'bool_or',
    'Whether it is true in some row.',
    ofBooleans((value, aggregate) => aggregate('max', [value], BOOLEAN)),
  ),
  define(
    'string_agg group_concat listagg',
    'The values as one text, with a separator that is a comma by default.',
    generic('value, [separator]', ([value, ...rest], aggregate: Aggregator) =>
      aggregate('string_agg', [castTo(value, TEXT), castTo(rest.at(0) ?? literal(',', TEXT), TEXT)], TEXT),
    ),
  ),
  define(
    'median',
    'The middle value; for numbers a DOUBLE, between the two in the middle.',
    generic('value', ([value], aggregate: Aggregator) =>
      quantile(value, double(0.5), isNumeric(value.type), aggregate),
    ),
  ),
  define(
    'quantile_cont percentile_cont',
    'The interpolated quantile; also `percentile_cont(f) WITHIN GROUP (ORDER BY x)`.',
    quantileForm(true),
  ),
  define('quantile_disc quantile percentile_disc', 'The first value at or past the fraction.', quantileForm(false)),
  define('mode', 'The most frequent value, and of several the least.', choice('mode')),
  define('var_samp variance', 'The variance of a sample.', variance('covar_samp')),
  define('var_pop', 'The variance of a population.', variance('covar_pop')),
  define('stddev_samp stddev', 'The standard deviation of a sample.', variance('covar_samp', sqrt)),
  define('stddev_pop', 'The standard deviation of a population.', variance('covar_pop', sqrt)),
  ofPairs('covar_samp', 'The covariance of a sample.', (over) => over('covar_samp', 'x', 'y')),
  ofPairs('covar_pop', 'The covariance of a population.', (over) => over('covar_pop', 'x', 'y')),
  ofPairs('corr', "Pearson's correlation.", correlation),
  ofPairs('regr_slope', 'The slope of the least-squares line.', slope),
  ofPairs('regr_intercept', 'Its value at x = 0.', (over) =>
    call('-', [over('avg', 'y'), multiply(slope(over), over('avg', 'x'))], DOUBLE),
  ),
];
