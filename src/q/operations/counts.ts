// Counts, bins and percentiles.
import { quoted } from '../../types/errors.js';
import { checkAscending, checkIndexes, checkIntervals } from '../checks.js';
import { invalid, outOfBounds } from '../errors.js';
import {
  amountOf,
  cast,
  type Field,
  INTEGER,
  isDecimal,
  isInteger,
  NUMBER,
  scaleOf,
  SUMMABLE,
  sumType,
} from '../field-types.js';
import { lookUp } from '../look-up.js';
import { operation } from '../operation.js';
import { optionalSettings } from '../options.js';
import { checkDistinct, CONDITION, field, newName, optional, table, wholeNumber } from '../parameters.js';
import { literal } from '../scalars.js';
import { POSITION, type Table } from '../table.js';

/** @internal The total `v` of the weights for each value `k` that is not NULL. Without weights, rows are counted. */
export function totals(source: Table, key: Field, where = 'true', weight?: Field): string {
  const rows = source.select({ k: key, w: weight ? amountOf(weight) : '1' }, where);
  const total = weight ? cast('coalesce(sum(w), 0)', sumType(weight)) : cast('count(*)', 'INTEGER');
  return `SELECT k, ${total} AS v FROM ${rows} WHERE k IS NOT NULL GROUP BY k`;
}

function setTotals(target: Table, name: string, pairs: string, type: string): Promise<void> {
  return target.setFields([name], lookUp(target, POSITION, pairs, cast('coalesce(p.v, 0)', type)));
}

/** The type of the bounds, and SQL for the last, which must lie above the greatest value, `top`. */
async function endOfBins(source: Table, { type, sql, label }: Field): Promise<[type: string, sql: string]> {
  if (isDecimal(type)) return [`DECIMAL(38,${scaleOf(type)})`, 'top + 1'];
  if (type === 'DATE') return [type, 'top + 1'];
  const [top] = await source.aggregate([`max(${sql})`]);
  if (isInteger(type)) {
    const end = BigInt(top as number | bigint) + 1n;
    const wide = end === 2n ** 63n ? 'DECIMAL(38,0)' : type === 'BIGINT' || end === 2n ** 31n ? 'BIGINT' : 'INTEGER';
    return [wide, literal(String(end), wide)];
  }
  const [round, epsilon] = type === 'REAL' ? [Math.fround, 2 ** -23] : [Number, Number.EPSILON];
  const greatest = Number(top);
  const end = round(greatest + (round(greatest + 1) > greatest ? 1 : Math.abs(greatest) * epsilon));
  if (!(end > greatest)) throw outOfBounds(`${label} holds ${Number(top)}, above which no bin can end`);
  return [type, literal(String(end), type)];
}

/**
 * Bin b should start at the first value whose middle row lies in the b-th equal share of the rows. Where a frequent value
 * covers several shares, the starts are pushed apart, so that there are as many bins as the distinct values allow.
 */
async function binsQuery(source: Table, values: Field, wanted: number, rows: number): Promise<string> {
  const [type, end] = await endOfBins(source, values);
  return `SELECT lb, ub, cnt FROM (WITH
    "\0ranked" AS (SELECT k, v, row_number() OVER w - 1 AS place, sum(v) OVER w - v AS earlier FROM (${totals(source, values)}) WINDOW w AS (ORDER BY k)),
    sizes AS (SELECT count(*) AS kinds, least(count(*), ${wanted}) AS bins, max(k) AS top FROM "\0ranked"),
    shares AS (SELECT (2 * earlier + v) * bins / ${2 * rows} AS bin, count(*) AS members FROM "\0ranked", sizes GROUP BY 1),
    ideal AS (SELECT range AS bin, kinds - bins AS spare, sum(coalesce(members, 0)) OVER (ORDER BY range) - coalesce(members, 0) AS place
      FROM range(${wanted}) JOIN sizes ON range < bins LEFT JOIN shares ON shares.bin = range),
    starts AS (SELECT bin + least(max(place - bin) OVER (ORDER BY bin), spare) AS place FROM ideal)
    SELECT ${cast('k', type)} AS lb, ${cast(`coalesce(lead(k) OVER w, ${end})`, type)} AS ub, coalesce(lead(earlier) OVER w, ${rows}) - earlier AS cnt
    FROM starts JOIN "\0ranked" USING (place), sizes WINDOW w AS (ORDER BY k)) ORDER BY lb`;
}

export const COUNTS = {
  count: operation({
    summary: 'Counts, as I4, how many selected rows of T1 have each position of T2 in INDEX.',
    parameters: [table('T1'), field('INDEX', INTEGER), CONDITION, table('T2'), newName('OUT')],
    lower: async (_, source, index, where, target, name) => {
      await checkIndexes(source, index, target, where);
      await setTotals(target, name, totals(source, index, where), 'INTEGER');
    },
  }),
  countf: operation({
    summary:
      'The same, but sums F, in the widest type of its kind. With `safe_mode=[false]`, an index out of range is passed over.',
    parameters: [
      table('T1'),
      field('INDEX', INTEGER),
      field('F', SUMMABLE),
      CONDITION,
      table('T2'),
      newName('OUT'),
      optionalSettings('safe_mode'),
    ],
    lower: async (_, source, index, weight, where, target, name, options) => {
      if (options.flag('safe_mode', true)) await checkIndexes(source, index, target, where);
      await setTotals(target, name, totals(source, index, where, weight), sumType(weight));
    },
  }),
  count_ht: operation({
    summary:
      'Makes T2 with the fields `value` and `count`: the distinct values of the selected rows, in ascending order, without NULL.',
    parameters: [table('T1'), field('F'), CONDITION, newName('T2')],
    lower: (store, source, values, where, name) =>
      store.create(name, ['value', 'count'], `${totals(source, values, where)} ORDER BY k`),
  }),
  count_vals: operation({
    summary: 'The same under names of your own. With WEIGHT, it sums that in place of counting.',
    parameters: [
      table('T1'),
      field('F1'),
      optional(field('WEIGHT', SUMMABLE)),
      newName('T2'),
      newName('F2'),
      optional(newName('COUNT')),
    ],
    lower: (store, source, values, weight, name, valueName, countName) => {
      const names = countName === undefined ? [valueName] : [valueName, countName];
      checkDistinct(names);
      return store.create(
        name,
        names,
        `SELECT ${countName === undefined ? 'k' : 'k, v'} FROM (${totals(source, values, 'true', weight)}) ORDER BY k`,
      );
    },
  }),
  num_in_range: operation({
    summary:
      'Counts, as I4, the values of F from LOW to HIGH, both included, for each row of T2. LOW and HIGH must be sorted.',
    parameters: [table('T1'), field('F'), table('T2'), field('LOW'), field('HIGH'), newName('OUT')],
    lower: async (store, source, values, ranges, low, high, name) => {
      await checkIntervals(store, ranges, low, high, values);
      const pairs = `SELECT r.i AS k, sum(s.v) AS v FROM ${ranges.select({ i: POSITION, low, high })} r
        JOIN (${totals(source, values)}) s ON s.k >= r.low AND s.k <= r.high GROUP BY r.i`;
      await setTotals(ranges, name, pairs, 'INTEGER');
    },
  }),
  mk_bins: operation({
    summary:
      'Makes T2 with N bins of about equal counts, or one for each distinct value if those are fewer. F must be sorted. ' +
      'A bin has the `cnt` values from `lb` up to but without `ub`; the last `ub` is the greatest value plus 1, ' +
      'in a wider type if it needs one, or just above a float so large that 1 adds nothing.',
    parameters: [
      table('T1'),
      field('F', { description: 'a number or DATE', has: (type) => type === 'DATE' || NUMBER.has(type) }),
      newName('T2'),
      wholeNumber('N', 1),
    ],
    lower: async (store, source, values, name, bins) => {
      await checkAscending(store, source, values);
      const rows = await source.rowCount();
      if (rows === 0) throw invalid(`${quoted(source.name)} has no rows to put into bins`);
      await store.create(name, ['lb', 'ub', 'cnt'], await binsQuery(source, values, Math.min(bins, rows), rows));
    },
  }),
  percentiles: operation({
    summary:
      'Cuts a sorted field into N bins of equal size, of which the last takes the rest, and makes T2 with their `min`, `max`, `avg` and `cnt`.',
    parameters: [table('T1'), field('F', NUMBER), newName('T2'), wholeNumber('N', 1)],
    lower: async (store, source, values, name, bins) => {
      await checkAscending(store, source, values);
      const rows = await source.rowCount();
      if (bins > rows) throw outOfBounds(`${bins} bins are more than the ${rows} rows of ${quoted(source.name)}`);
      const binned = source.select({ bin: `least(${POSITION} / ${Math.floor(rows / bins)}, ${bins - 1})`, v: values });
      await store.create(
        name,
        ['min', 'max', 'avg', 'cnt'],
        `SELECT min(v), max(v), avg(v), count(*) FROM ${binned} GROUP BY bin ORDER BY bin`,
      );
    },
  }),
};
