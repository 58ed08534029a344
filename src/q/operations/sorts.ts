// Sorts move the values of the fields that they name, and leave the others where they are. NULLs go last.
import { quoted } from '../../types/errors.js';
import { checkDefined, checkIndexes, checkRanges } from '../checks.js';
import { unfit } from '../errors.js';
import { type Field, INTEGER, truthOf } from '../field-types.js';
import { operation } from '../operation.js';
import { choice, type Options } from '../options.js';
import { checkDistinct, field, newName, oneOf, optional, table } from '../parameters.js';
import { literal, wideLiteral } from '../scalars.js';
import { IN_ROW_ORDER, POSITION, type Table } from '../table.js';
import { choiceOf } from '../values.js';
import { totals } from './counts.js';

interface InPlace {
  readonly summary: string;
  readonly keys: readonly string[];
  readonly lower: (owner: Table, own: Field, options: Options) => unknown;
}

function direction(letter: string): string {
  return letter.toUpperCase().startsWith('D') ? 'DESC NULLS LAST' : 'ASC NULLS LAST';
}

/** @internal A key that puts rows into a random order, which is the same for the same `seed`. */
export function shuffleKey(options: Options): string {
  return `hash(xor(hash(${POSITION}), ${options.wholeNumber('seed', Math.floor(Math.random() * 2 ** 52))}))`;
}

const IN_PLACE = {
  sort: {
    summary: 'Sorts it. `order` is `asc`, the default, or `dsc`.',
    keys: ['order'],
    lower: (owner, own, options) => {
      const order = choiceOf(options.text('order', 'asc'), 'order', ['asc', 'dsc', 'desc']);
      return owner.setFields([own.name], `FROM ${owner.select({ v: own })} ORDER BY v ${direction(order)}`, [own]);
    },
  },
  permute: {
    summary: 'Shuffles it. A `seed` makes that repeatable.',
    keys: ['seed'],
    lower: (owner, own, options) =>
      owner.setFields([own.name], `SELECT v FROM ${owner.select({ v: own, k: shuffleKey(options) })} ORDER BY k`, [
        own,
      ]),
  },
  saturate: {
    summary: 'Lowers every value above `maxval` to that.',
    keys: ['maxval'],
    lower: (owner, own, options) => {
      const most = wideLiteral(options.text('maxval'), own.type);
      owner.change(own, `CASE WHEN ${own.sql} > ${most} THEN ${most} ELSE ${own.sql} END`);
    },
  },
  zero_after_n: {
    summary: 'Keeps the first `n` true values, and makes the others 0.',
    keys: ['n'],
    lower: (owner, own, options) => {
      const sofar = `count(*) FILTER (WHERE ${truthOf(own)}) OVER (${IN_ROW_ORDER} ROWS UNBOUNDED PRECEDING)`;
      const isLate = `${truthOf(own)} AND ${sofar} > ${options.wholeNumber('n')}`;
      owner.change(own, `CASE WHEN ${isLate} THEN ${literal('0', own.type)} ELSE ${own.sql} END`);
    },
  },
} as const satisfies Record<string, InPlace>;

export const SORTS = {
  fop: operation({
    summary: 'Changes F in place.',
    parameters: [table('T'), field('F'), choice(IN_PLACE)],
    lower: async (_, owner, own, { variant, options }) => {
      await (variant as InPlace).lower(owner, own, options);
    },
  }),
  sortf1f2: operation({
    summary:
      'Sorts the pairs of F1 and F2. ORDER has a letter for each: `A` ascending, `D` descending, or for F2 `_`, which keeps the order of ties.',
    parameters: [table('T'), field('F1'), field('F2'), oneOf('ORDER', 'A_', 'AA', 'AD', 'D_', 'DA', 'DD', 'A', 'D')],
    lower: (_, owner, a, b, order) => {
      checkDistinct([a.name, b.name]);
      const second = /^.[AD]$/.test(order) ? `b ${direction(order.slice(1))}` : 'i';
      return owner.setFields(
        [a.name, b.name],
        `SELECT a, b FROM ${owner.select({ a, b, i: POSITION })} ORDER BY a ${direction(order)}, ${second}`,
        [a, b],
      );
    },
  }),
  rng_sort: operation({
    summary:
      'Sorts each range of rows from FROM up to but without TO on its own. The ranges must not overlap. ORDER is `A` or `D`.',
    parameters: [
      table('T1'),
      field('F'),
      table('T2'),
      field('FROM', INTEGER),
      field('TO', INTEGER),
      oneOf('ORDER', 'A', 'D'),
    ],
    lower: async (store, owner, own, ranges, low, high, order) => {
      await checkRanges(ranges, low, high, owner);
      const bounds = ranges.select({ i: POSITION, low, high });
      const [overlap] = await store.rows(
        `SELECT i FROM ${bounds} QUALIFY low < lag(high) OVER (ORDER BY low, i) ORDER BY i LIMIT 1`,
      );
      if (overlap) throw unfit(`row ${Number(overlap[0])} of ${quoted(ranges.name)} has a range that overlaps another`);
      const query = `SELECT t.v FROM ${owner.select({ i: POSITION, v: own })} t ASOF LEFT JOIN ${bounds} r ON t.i >= r.low
        ORDER BY CASE WHEN t.i < r.high THEN r.low ELSE t.i END, t.v ${direction(order)}`;
      await owner.setFields([own.name], query, [own]);
    },
  }),
  lkp_sort: operation({
    summary:
      'Makes SORTED, the values of F in ascending order, and INDEX, the positions that they came from. ' +
      'F holds positions of T2, and COUNT must say how often each occurs, as `count` gives it.',
    parameters: [
      table('T1'),
      field('F', INTEGER),
      table('T2'),
      field('COUNT', INTEGER),
      optional(newName('INDEX')),
      newName('SORTED'),
    ],
    lower: async (store, owner, own, counts, count, indexName, name) => {
      const names = indexName === undefined ? [name] : [indexName, name];
      checkDistinct(names);
      await checkDefined(owner, own);
      await checkIndexes(owner, own, counts);
      const [wrong] = await store.rows(`SELECT c.i, coalesce(p.v, 0) FROM ${counts.select({ i: POSITION, n: count })} c
        LEFT JOIN (${totals(owner, own)}) p ON p.k = c.i WHERE c.n IS DISTINCT FROM coalesce(p.v, 0) ORDER BY 1 LIMIT 1`);
      if (wrong)
        throw unfit(
          `${own.label} holds ${Number(wrong[0])} in ${Number(wrong[1])} rows, which is not what ${count.label} says`,
        );
      await owner.setFields(
        names,
        `SELECT ${indexName === undefined ? 'v' : 'i, v'} FROM ${owner.select({ i: POSITION, v: own })} ORDER BY v, i`,
        indexName === undefined ? [own] : [undefined, own],
      );
    },
  }),
};
