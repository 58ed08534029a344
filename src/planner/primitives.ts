// The operations that the executor implements, with what the optimizer may assume of each.
// SQL's functions and operators are bound to these.

interface Traits {
  /** It gives NULL whenever an argument is NULL. */
  readonly strict: boolean;
  /** It gives NULL only when an argument is NULL. */
  readonly total: boolean;
}

const PLAIN: Traits = { strict: true, total: true };
const PARTIAL: Traits = { strict: true, total: false };
const NULL_AWARE: Traits = { strict: false, total: true };

const OPAQUE: Traits = { strict: false, total: false };

export const PRIMITIVES = {
  ...{ '=': PLAIN, '<>': PLAIN, '<': PLAIN, '<=': PLAIN, '>': PLAIN, '>=': PLAIN },
  ...{ and: NULL_AWARE, or: NULL_AWARE, not: PLAIN, is_null: NULL_AWARE, not_distinct: NULL_AWARE },
  /** A value, then one or more literals, none of them NULL. */
  in: PLAIN,
  /** Pairs of condition and result, then the result for no match. */
  case: NULL_AWARE,
  ...{ coalesce: NULL_AWARE, least: NULL_AWARE, greatest: NULL_AWARE },
  ...{ cast: PLAIN, try_cast: PARTIAL, saturate: PLAIN },
  /** A value, then an expression in which `it` stands for that value. */
  ...{ with: OPAQUE, it: OPAQUE },
  /** A subquery's value and its number of rows, of which there may be one at most. */
  only: NULL_AWARE,
  /** The key of a function that is computed in TypeScript, then its arguments. */
  library: PARTIAL,
  /** The same for a user's function, which may give another value each time. */
  foreign: PARTIAL,
  /** Its number, and the literal that it stood for when the plan was made. Another takes its place before the plan runs. */
  placeholder: OPAQUE,
  ...{ hash: PLAIN, random: PLAIN },
  ...{ bitand: PLAIN, bitor: PLAIN, xor: PLAIN, shift_left: PLAIN, shift_right: PLAIN, bit_count: PLAIN },
  ...{ normal_cdf: PLAIN, normal_quantile: PLAIN },
  ...{ '+': PLAIN, '-': PLAIN, '*': PLAIN, '/': PARTIAL, '%': PARTIAL },
  ...{
    abs: PLAIN,
    round: PLAIN,
    floor: PLAIN,
    ceil: PLAIN,
    trunc: PLAIN,
    sqrt: PLAIN,
    power: PLAIN,
    exp: PLAIN,
    ln: PLAIN,
  },
  ...{
    '||': PLAIN,
    concat: NULL_AWARE,
    like: PLAIN,
    length: PLAIN,
    octet_length: PLAIN,
    substring: PLAIN,
    strpos: PLAIN,
  },
  ...{ upper: PLAIN, lower: PLAIN, trim: PLAIN, ltrim: PLAIN, rtrim: PLAIN },
  ...{ date_part: PLAIN, date_trunc: PLAIN, add_interval: PLAIN, scale_interval: PLAIN, divide_interval: PARTIAL },
  /** The length of an interval in microseconds, by which intervals compare. */
  interval_span: PLAIN,
  /** The interval of so many microseconds, in days and time. */
  span_interval: PLAIN,
  /** The days, microseconds or units of a period's end, as a value of its type. */
  from_ticks: PLAIN,
  /** The tick at which a numbered span starts. The parts of `Spans` follow as literals. */
  span_start: PLAIN,
} satisfies Record<string, Traits>;

export type PrimitiveName = keyof typeof PRIMITIVES;

/** The covariance of a single argument is its variance. `count_hashes` estimates the distinct ones. */
export type AggregateName =
  'count' | 'sum' | 'avg' | 'min' | 'max' | 'any_value' | Covariance | 'count_hashes' | Quantile;

/** Its second argument is the fraction, a literal. */
export type Quantile = 'quantile_cont' | 'quantile_disc';

export function isQuantile(name: string): name is Quantile {
  return name === 'quantile_cont' || name === 'quantile_disc';
}

/** What a covariance takes off the count that it divides by. */
export const LOST_DEGREES = { covar_pop: 0, covar_samp: 1 } as const;

export type Covariance = keyof typeof LOST_DEGREES;

export function isCovariance(name: string): name is Covariance {
  return name in LOST_DEGREES;
}

/** They have no state of a fixed size, or depend on the order. Windows compute them, for groups too, except for quantiles of numbers. */
const ORDERED_AGGREGATES = [
  'string_agg',
  'quantile_cont',
  'quantile_disc',
  'mode',
  'arg_min',
  'arg_max',
  'first',
  'last',
] as const;

export type OrderedAggregateName = (typeof ORDERED_AGGREGATES)[number];

export function isOrderedAggregate(name: string): name is OrderedAggregateName {
  return ORDERED_AGGREGATES.includes(name as OrderedAggregateName);
}

export type RankingName = 'row_number' | 'rank' | 'dense_rank' | 'percent_rank' | 'cume_dist' | 'ntile';

/** `lead` takes a value, a default and a signed number of rows. */
export type WindowOnlyName = RankingName | 'lead' | 'nth_value' | 'last_value';

export type WindowFunctionName = AggregateName | OrderedAggregateName | WindowOnlyName;
