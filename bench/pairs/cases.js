// Each query ends in a checksum of all its columns, so that every value is made and none has to be sent.
import { baskets, comics, generated, graph } from './data.js';

const digest = (column, type) => `sum(${type === 'TEXT' ? `length(${column})` : column})`;
const checked = (type, query, more = '') =>
  `SELECT count(*), ${digest('x', type)}, ${digest('y', type)}${more} FROM (${query}) q`;

const distinctPairs = (type) => checked(type, 'SELECT DISTINCT a.v AS x, b.v AS y FROM t a JOIN t b ON a.k = b.k');
const frequentPairs = (type, least) =>
  checked(
    type,
    `SELECT a.v AS x, b.v AS y, count(*) AS n FROM t a JOIN t b ON a.k = b.k AND a.v < b.v
     GROUP BY 1, 2 HAVING count(*) >= ${least}`,
    ', sum(n)',
  );
const TWO_STEPS = checked('', 'SELECT DISTINCT a.k AS x, b.v AS y FROM t a JOIN t b ON a.v = b.k');
const THREE_STEPS = checked(
  '',
  'SELECT DISTINCT a.k AS x, c.v AS y FROM t a JOIN t b ON a.v = b.k JOIN t c ON b.v = c.k',
);
const TRIANGLES = 'FROM t a JOIN t b ON a.v = b.k JOIN t c ON c.k = a.k AND c.v = b.v';

const basketSet = (name, rows, least, type = 'INTEGER') => ({
  name,
  rows,
  type,
  queries: { distinct: distinctPairs(type), frequent: frequentPairs(type, least) },
});

const graphSet = (name, rows) => ({
  name,
  rows,
  type: 'INTEGER',
  queries: {
    distinct: TWO_STEPS,
    chain: THREE_STEPS,
    'triangle count': `SELECT count(*) ${TRIANGLES}`,
    'triangle list': `SELECT sum(a.k), sum(b.k), sum(b.v) ${TRIANGLES}`,
  },
});

/** Joins in which little or nothing collapses. */
const plainSet = (name, rows, queries) => ({ name, rows, type: 'INTEGER', queries, isPlain: true });

/** Each has a table t (k, v), and queries by their kind. */
export function dataSets(folder) {
  return [
    ...['chess', 'mushroom', 'connect', 'retail'].map((name) => basketSet(name, () => baskets(folder, name), 100)),
    basketSet('marvel', () => comics(folder), 10, 'TEXT'),
    basketSet('zipf', () => generated(500_000, ({ row, zipf }) => [Math.floor(row / 40), zipf(5000)]), 100),
    basketSet('uniform', () => generated(400_000, ({ row, uniform }) => [Math.floor(row / 50), uniform(1000)]), 30),
    basketSet(
      'sparse ids',
      () => generated(300_000, ({ uniform, zipf }) => [uniform(5000) * 1e9, zipf(20_000) * 7e4]),
      20,
      'BIGINT',
    ),
    graphSet('facebook', () => graph(folder, 'facebook_combined')),
    graphSet('enron', () => graph(folder, 'Email-Enron')),
    graphSet('random graph', () => generated(100_000, ({ uniform }) => [uniform(3000), uniform(3000)])),
    plainSet('foreign key', () => generated(1_000_000, ({ row, uniform }) => [row, uniform(1_000_000)]), {
      distinct: TWO_STEPS,
      chain: THREE_STEPS,
      'triangle count': `SELECT count(*) ${TRIANGLES}`,
    }),
    plainSet('skewed foreign key', () => generated(1_000_000, ({ row, zipf }) => [row, zipf(1000)]), {
      distinct: checked('', 'SELECT DISTINCT a.k % 100 AS x, b.v AS y FROM t a JOIN t b ON a.v = b.k'),
    }),
    ...[2, 4, 8, 16].map((size) =>
      plainSet(
        `baskets of ${size}`,
        () => generated(400_000, ({ row, uniform }) => [Math.floor(row / size), uniform(400_000)]),
        {
          distinct: distinctPairs('INTEGER'),
          regrouped:
            'SELECT count(*), sum(n) FROM (SELECT (a.v + b.v) % 1000, count(*) AS n FROM t a JOIN t b ON a.k = b.k GROUP BY 1) q',
        },
      ),
    ),
  ];
}
