// Look-ups by value, joins and sets.
import { quoted } from '../../types/errors.js';
import { checkAscending, checkDefined, checkIntervals, checkNoRow } from '../checks.js';
import { invalid, unfit } from '../errors.js';
import { amountOf, BITS, bitsOf, cast, checkKind, commonType, type Field, INTEGER, sumType } from '../field-types.js';
import { lookUp } from '../look-up.js';
import { operation } from '../operation.js';
import { choice } from '../options.js';
import { checkDistinct, field, newName, oneOf, optional, table } from '../parameters.js';
import type { Store } from '../store.js';
import { IN_ROW_ORDER, POSITION, type Table } from '../table.js';

/** For each key `k`, the value `v` of its first row. `positions` has that row's position as `i`. */
function valuesAt(positions: string, source: Table, values: Field): string {
  return `SELECT f.k, s.v FROM (${positions}) f JOIN ${source.select({ i: POSITION, v: values })} s ON s.i = f.i`;
}

function firstValues(source: Table, key: Field, values: Field): string {
  return valuesAt(`SELECT k, min(i) AS i FROM ${source.select({ k: key, i: POSITION })} GROUP BY k`, source, values);
}

function markMembers(target: Table, key: Field, source: Table, members: Field, name: string): Promise<void> {
  const distinct = `SELECT DISTINCT k FROM ${source.select({ k: members })}`;
  return target.setFields([name], lookUp(target, key, distinct, cast('p.k IS NOT NULL', 'TINYINT')));
}

interface Combination {
  readonly summary: string;
  /** Gives a value `v` for each key `k`. */
  readonly lower: (source: Table, key: Field, values: Field) => string;
}

function aggregating(summary: string, aggregate: (values: Field) => string): Combination {
  const lower: Combination['lower'] = (source, key, values) =>
    `SELECT k, ${aggregate({ ...values, sql: 'x' })} AS v FROM ${source.select({ k: key, x: values })} GROUP BY k`;
  return { summary, lower };
}

/** SQL has no aggregate of bits, but in each position AND is the least bit and OR the greatest. */
function ofEachBit(extreme: 'min' | 'max'): (values: Field) => string {
  return (values) => {
    const { type, sql } = checkKind(values, BITS);
    if (type === 'BOOLEAN') return `${extreme}(${sql})`;
    const sign = bitsOf(type) - 1;
    const bits = Array.from({ length: sign }, (_, bit) => `${extreme}(${sql} & ${String(1n << BigInt(bit))})`);
    return cast(`${bits.join(' + ')} + ((-${extreme}((${sql} >> ${sign}) & 1)) << ${sign})`, type);
  };
}

const COMBINATIONS = {
  reg: { summary: "The first partner's value.", lower: firstValues },
  min: aggregating('The least.', ({ sql }) => `min(${sql})`),
  max: aggregating('The greatest.', ({ sql }) => `max(${sql})`),
  sum: aggregating('The sum, in the widest type of its kind.', (values) =>
    cast(`sum(${amountOf(values)})`, sumType(values)),
  ),
  cnt: aggregating('The number of partners, as I8.', () => 'count(*)'),
  and: aggregating('The bits that all have.', ofEachBit('min')),
  or: aggregating('The bits that any has.', ofEachBit('max')),
};

interface SetOperation {
  readonly summary: string;
  /** Both queries have one column, `v`. */
  readonly lower: (a: string, b: string) => string;
}

function setOperation(operator: string, summary: string): SetOperation {
  return { summary, lower: (a, b) => `${a} ${operator} ${b} ORDER BY 1` };
}

const SET_OPERATIONS = {
  union: setOperation('UNION', 'The distinct values of either, in ascending order.'),
  intersection: setOperation('INTERSECT', 'Those of both.'),
  a_minus_b: setOperation('EXCEPT', 'Those of F1 that are not in F2.'),
  pvalcalc: {
    summary: "For each value of F1, as F8, its empirical p-value: the share of F2's values that are at least as great.",
    lower: (a: string, b: string) => `SELECT ${cast('sum(w) OVER (ORDER BY v DESC)', 'DOUBLE')} / sum(w) OVER ()
      FROM (SELECT v, 0 AS w FROM ${a} UNION ALL SELECT v, 1 FROM ${b}) QUALIFY w = 0 ORDER BY v`,
  },
};

const TRIANGLES = { complete: 'true', upper_triangular: 'a.i <= b.i', upper_triangular_minus_diagonal: 'a.i < b.i' };

/** Makes a query give each of its rows, by their position `i`, the `block` that counts of consecutive rows put it in. */
async function blocksOf(store: Store, source: Table, counts: Table, sizes: Field): Promise<(rows: string) => string> {
  await checkDefined(counts, sizes);
  await checkNoRow(counts, `${sizes.sql} < 0`, 'has a negative count');
  const [total, rows] = [
    Number((await store.rows(`SELECT sum(n) FROM ${counts.select({ n: sizes })}`))[0]?.[0]),
    await source.rowCount(),
  ];
  if (total !== rows) throw unfit(`${sizes.label} adds up to ${total}, but ${quoted(source.name)} has ${rows} rows`);
  const starts = counts.select(
    { block: `sum(${sizes.sql}) OVER (${IN_ROW_ORDER}) - ${sizes.sql}` },
    `${sizes.sql} > 0`,
  );
  return (query) => `(FROM ${query} r ASOF JOIN ${starts} s ON r.i >= s.block)`;
}

export const JOINS = {
  is_a_in_b: operation({
    summary:
      'Looks A up in B, which must be sorted. Either FOUND says, as I1, whether it is there, or F1 gets the value of F2 ' +
      'in the first row that matches, and NULL if none does.',
    parameters: [
      table('T1'),
      field('A'),
      table('T2'),
      field('B'),
      optional(newName('FOUND')),
      optional(field('F2')),
      optional(newName('F1')),
    ],
    lower: async (store, target, key, source, members, flagName, values, name) => {
      commonType(key, members);
      await checkAscending(store, source, members);
      if (flagName !== undefined && !values && name === undefined)
        await markMembers(target, key, source, members, flagName);
      else if (flagName === undefined && values && name !== undefined)
        await target.setFields([name], lookUp(target, key, firstValues(source, members, values)));
      else throw invalid('give either FOUND, or both F2 and F1');
    },
  }),
  is_A_in_b: operation({
    summary: 'The same with FOUND, where A must be sorted too.',
    parameters: [table('T1'), field('A'), table('T2'), field('B'), newName('FOUND')],
    lower: async (store, target, key, source, members, name) => {
      commonType(key, members);
      await checkAscending(store, target, key);
      await checkAscending(store, source, members);
      await markMembers(target, key, source, members, name);
    },
  }),
  srt_join: operation({
    summary:
      'Makes F2 from the values of F1 in the rows whose LINK1 equals LINK2, or NULL where there are none. Both links must be sorted.',
    parameters: [
      table('T1'),
      field('LINK1'),
      optional(field('F1')),
      table('T2'),
      field('LINK2'),
      newName('F2'),
      choice(COMBINATIONS),
    ],
    lower: async (store, source, link, values, target, key, name, { variant }) => {
      if (!values && variant !== COMBINATIONS.cnt) throw invalid('only cnt can do without F1');
      commonType(link, key);
      await checkAscending(store, source, link);
      await checkAscending(store, target, key);
      await target.setFields([name], lookUp(target, key, variant.lower(source, link, values ?? link)));
    },
  }),
  rng_join: operation({
    summary:
      'Finds for each LINK the first row of T1 whose LOW and HIGH include it. F2 is the F1 of that row, or without F1 its position, ' +
      'and NULL if there is no such row. LOW, HIGH and LINK must be sorted.',
    parameters: [
      table('T1'),
      optional(field('F1')),
      field('LOW'),
      field('HIGH'),
      table('T2'),
      field('LINK'),
      newName('F2'),
    ],
    lower: async (store, ranges, values, low, high, target, key, name) => {
      await checkIntervals(store, ranges, low, high, key);
      await checkAscending(store, target, key);
      const positions = `SELECT d.k, min(r.i) AS i FROM (SELECT DISTINCT k FROM ${target.select({ k: key })}) d
        JOIN ${ranges.select({ i: POSITION, low, high })} r ON d.k >= r.low AND d.k <= r.high GROUP BY d.k`;
      const query = values
        ? lookUp(target, key, valuesAt(positions, ranges, values))
        : lookUp(target, key, positions, cast('p.i', 'INTEGER'));
      await target.setFields([name], query);
    },
  }),
  t1f1t2f2opt3f3: operation({
    summary: 'Makes T3 with the field F3 from two sorted fields.',
    parameters: [
      table('T1'),
      field('F1'),
      table('T2'),
      field('F2'),
      choice(SET_OPERATIONS),
      newName('T3'),
      newName('F3'),
    ],
    lower: async (store, first, a, second, b, { variant }, target, name) => {
      const type = commonType(a, b);
      await checkAscending(store, first, a);
      await checkAscending(store, second, b);
      await store.create(
        target,
        [name],
        variant.lower(first.select({ v: cast(a.sql, type) }), second.select({ v: cast(b.sql, type) })),
      );
    },
  }),
  crossprod: operation({
    summary:
      'Makes T2 of the pairs of A in one row and B in another. MODE is `complete`, `upper_triangular` for the same and later rows, or ' +
      '`upper_triangular_minus_diagonal` for later ones. COUNT cuts T1 into blocks of so many rows, and keeps pairs within a block.',
    parameters: [
      table('T1'),
      field('A'),
      field('B'),
      newName('T2'),
      newName('A2'),
      newName('B2'),
      optional(table('BLOCKS')),
      optional(field('COUNT', INTEGER)),
      oneOf('MODE', ...(Object.keys(TRIANGLES) as (keyof typeof TRIANGLES)[])),
    ],
    lower: async (store, source, a, b, target, aName, bName, counts, sizes, mode) => {
      checkDistinct([aName, bName]);
      if (!counts !== !sizes) throw invalid('give both BLOCKS and COUNT, or neither');
      const inBlocks = counts && sizes && (await blocksOf(store, source, counts, sizes));
      const side = (values: Field): string => (inBlocks ?? String)(source.select({ i: POSITION, v: values }));
      const condition = `${TRIANGLES[mode]}${inBlocks ? ' AND a.block = b.block' : ''}`;
      await store.create(
        target,
        [aName, bName],
        `SELECT a.v, b.v FROM ${side(a)} a JOIN ${side(b)} b ON ${condition} ORDER BY a.i, b.i`,
      );
    },
  }),
};
