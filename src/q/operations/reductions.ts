// Scalars from fields.
import type { JsValue } from '../../index.js';
import { sortTypeOf, type SortType } from '../checks.js';
import { amountOf, BITS, type Field, sumType, truthOf, valueOf } from '../field-types.js';
import { operation, Reduction } from '../operation.js';
import { choice, type Options } from '../options.js';
import { field, table } from '../parameters.js';
import { comparand } from '../scalars.js';
import type { Store } from '../store.js';
import { POSITION, type Table } from '../table.js';

/** `count` is the number of values that are not NULL. */
export interface Counted {
  readonly value: JsValue;
  readonly count: number;
}

export interface MinMaxSum {
  readonly min: JsValue;
  readonly max: JsValue;
  readonly sum: JsValue;
  readonly count: number;
}

export type Reduced = Counted | MinMaxSum | SortType | number;

interface Reducer<Value = Reduced> {
  readonly summary: string;
  readonly keys?: readonly string[];
  readonly lower: (owner: Table, own: Field, options: Options, store: Store) => Reduction<Value>;
}

type Aggregate = (own: Field, store: Store) => string;

const sumOf: Aggregate = (own, { output }) => output(`coalesce(sum(${amountOf(own)}), 0)`, sumType(own));
const minOf: Aggregate = ({ sql, type }, { output }) => output(`min(${sql})`, type);
const maxOf: Aggregate = ({ sql, type }, { output }) => output(`max(${sql})`, type);

function counted(summary: string, aggregate: Aggregate, keepsType = false): Reducer<Counted> {
  const lower: Reducer<Counted>['lower'] = (owner, own, _, store) =>
    new Reduction(owner, [aggregate(own, store), `count(${own.sql})`], ([value = null, count]) => ({
      value: keepsType ? valueOf(own, value) : value,
      count: Number(count),
    }));
  return { summary, lower };
}

const COUNTED = {
  sum: counted('`sum:count`, where `count` leaves out NULLs.', sumOf),
  min: counted('`min:count`.', minOf, true),
  max: counted('`max:count`.', maxOf, true),
};

const REDUCERS = {
  ...COUNTED,
  mms: {
    summary: '`min:max:sum:count`.',
    lower: (owner, own, _, store) =>
      new Reduction(
        owner,
        [minOf(own, store), maxOf(own, store), sumOf(own, store), `count(${own.sql})`],
        ([min, max, sum = null, count]) => ({
          min: valueOf(own, min),
          max: valueOf(own, max),
          sum,
          count: Number(count),
        }),
      ),
  },
  approx_uq: counted(
    '`estimate:count` of the distinct values, by `approx_count_distinct`.',
    ({ sql }) => `approx_count_distinct(${sql})`,
  ),
  is_sorted: {
    summary:
      '`ascending`, `descending` or `unsorted`, or `unknown` if there are NULLs. Equal values count as ascending.',
    lower: sortTypeOf,
  },
  get_idx: {
    summary: 'The first position that holds `val`, or -1.',
    keys: ['val'],
    lower: (owner, { sql, type }, options) => {
      const value = comparand(options.text('val'), type);
      return new Reduction(owner, [`min(${POSITION}) FILTER (WHERE ${sql} = ${value})`], ([index]) =>
        Number(index ?? -1),
      );
    },
  },
} as const satisfies Record<string, Reducer>;

export const REDUCTIONS = {
  f_to_s: operation({
    summary: 'Prints a scalar of a field.',
    role: 'reduction',
    parameters: [table('T'), field('F'), choice(REDUCERS)],
    separator: ':',
    lower: (store, owner, own, { variant, options }) => (variant as Reducer).lower(owner, own, options, store),
  }),
  f1f2_to_s: operation({
    summary: 'The same for the values of F2 in the rows where F1 is true.',
    parameters: [table('T'), field('F1', BITS), field('F2'), choice(COUNTED)],
    separator: ':',
    lower: (store, owner, condition, own, { variant, options }) =>
      variant.lower(owner, { ...own, sql: `CASE WHEN ${truthOf(condition)} THEN ${own.sql} END` }, options, store),
  }),
};
