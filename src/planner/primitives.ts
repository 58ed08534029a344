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

export const PRIMITIVES = {
  ...{ '=': PLAIN, '<>': PLAIN, '<': PLAIN, '<=': PLAIN, '>': PLAIN, '>=': PLAIN },
  ...{ and: NULL_AWARE, or: NULL_AWARE, not: PLAIN, is_null: NULL_AWARE, not_distinct: NULL_AWARE },
  /** A value, then one or more literals, none of them NULL. */
  in: PLAIN,
  /** Pairs of condition and result, then the result for no match. */
  case: NULL_AWARE,
  ...{ coalesce: NULL_AWARE, least: NULL_AWARE, greatest: NULL_AWARE },
  ...{ cast: PLAIN, try_cast: PARTIAL },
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
  ...{ upper: PLAIN, lower: PLAIN, trim: PLAIN, ltrim: PLAIN, rtrim: PLAIN, replace: PLAIN },
  ...{ date_part: PLAIN, date_trunc: PLAIN, add_interval: PLAIN, scale_interval: PLAIN, divide_interval: PARTIAL },
  /** The length of an interval in microseconds, by which intervals compare. */
  interval_span: PLAIN,
  /** The interval of so many microseconds, in days and time. */
  span_interval: PLAIN,
} satisfies Record<string, Traits>;

export type PrimitiveName = keyof typeof PRIMITIVES;

export type AggregateName = 'count' | 'sum' | 'avg' | 'min' | 'max' | 'any_value';
