// The functions that only a window can compute.
import { BIGINT, DOUBLE, NULL_TYPE, type SqlType } from '../../types/sql-type.js';
import { castTo, convertsImplicitly, unify } from '../coercion.js';
import { call, type Expr, literal } from '../expression.js';
import type { WindowOnlyName } from '../primitives.js';
import { define, type Definition, type Form, generic } from './definition.js';

/** Gives the value of a function over the call's window. */
export type Windower = (name: WindowOnlyName, args: readonly Expr[], type: SqlType) => Expr;

const ONE = literal(1n, BIGINT);

function ranking(name: WindowOnlyName, type: SqlType): Form<Windower> {
  return generic('', (_, over: Windower) => over(name, [], type));
}

function wholeNumber(expr: Expr): Expr | undefined {
  return convertsImplicitly(expr, BIGINT) ? castTo(expr, BIGINT) : undefined;
}

function shifting(backwards: boolean): Form<Windower> {
  return generic('value, [rows], [default]', ([given, ...rest], over: Windower) => {
    const rows = wholeNumber(rest.at(0) ?? ONE);
    const { type, exprs } = unify([given, rest.at(1) ?? literal(null, NULL_TYPE)], backwards ? 'lag' : 'lead');
    return rows && over('lead', [...exprs, backwards ? call('-', [literal(0n, BIGINT), rows], BIGINT) : rows], type);
  });
}

export const WINDOW_FUNCTIONS: readonly Definition<Windower>[] = [
  define('row_number', "The row's number in its partition, from 1.", ranking('row_number', BIGINT)),
  define('rank', 'The number of its first peer.', ranking('rank', BIGINT)),
  define('dense_rank', 'The number of its group of peers.', ranking('dense_rank', BIGINT)),
  define('percent_rank', '(rank - 1) / (rows - 1).', ranking('percent_rank', DOUBLE)),
  define('cume_dist', 'The share of the rows up to its last peer.', ranking('cume_dist', DOUBLE)),
  define(
    'ntile',
    'Its bucket, of so many that are as equal as can be.',
    generic('buckets', ([given], over: Windower) => {
      const buckets = wholeNumber(given);
      return buckets && over('ntile', [buckets], BIGINT);
    }),
  ),
  define('lag', 'The value so many rows before, by default 1.', shifting(true)),
  define('lead', 'The value so many rows after.', shifting(false)),
  define(
    'first_value',
    "The value in the frame's first row.",
    generic('value', ([value], over: Windower) => over('nth_value', [value, ONE], value.type)),
  ),
  define(
    'last_value',
    "The value in the frame's last row.",
    generic('value', ([value], over: Windower) => over('last_value', [value], value.type)),
  ),
  define(
    'nth_value',
    "The value in the frame's nth row.",
    generic('value, n', ([value, given], over: Windower) => {
      const n = wholeNumber(given);
      return n && over('nth_value', [value, n], value.type);
    }),
  ),
];
