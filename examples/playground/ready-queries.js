// Made-up tables, and queries that show what Pleat does with them.

const GOODS =
  `milk bread eggs bananas coffee butter cheese apples pasta tomatoes rice onions yoghurt tea chicken potatoes
  beer crisps flour sugar lemons salmon basil honey oats olives garlic wine chocolate lentils`.split(/\s+/);
const KINDS = 'fresh local organic cheap Danish French Greek Irish fine plain mini bulk Swiss Dutch'.split(' ');

const drawFrom = (names) => `floor(${names.length} * power(random(), 1.15))::INTEGER`;
const tableOf = (names) => `(VALUES ${names.map((name, id) => `(${id}, '${name}')`).join(', ')})`;

export const SAMPLE_TABLES = `
  -- What 1,000 households bought in a year. The first goods and kinds are the popular ones.
  CREATE TABLE basket AS
    SELECT tid, kinds.name || ' ' || goods.name AS item
    FROM (SELECT DISTINCT range / 300 AS tid, ${drawFrom(KINDS)} AS kind, ${drawFrom(GOODS)} AS good FROM range(300000))
    JOIN ${tableOf(KINDS)} kinds(kind, name) USING (kind)
    JOIN ${tableOf(GOODS)} goods(good, name) USING (good);

  -- A flu wave, a quiet summer, and a ward that opens in October.
  CREATE TABLE stays AS
    SELECT DATE '2025-01-01' + day AS admitted, admitted + 1 + floor(12 * random())::INTEGER AS discharged
    FROM (SELECT (range / 30)::INTEGER AS day, 30 * random() AS draw FROM range(365 * 30))
    WHERE draw < 8 + 9 * exp(-power((day - 45) / 16.0, 2))
      + CASE WHEN day BETWEEN 190 AND 240 THEN -3.5 WHEN day > 274 THEN 4 ELSE 0 END`;

export const READY_QUERIES = [
  {
    title: 'Frequent pairs',
    summary: 'Join-project: the join is never built',
    sql: `SELECT a.item AS bought, b.item AS also, count(*) AS baskets
FROM basket a JOIN basket b ON a.tid = b.tid AND a.item < b.item
GROUP BY 1, 2 HAVING count(*) >= 450
ORDER BY baskets DESC`,
  },
  {
    title: 'How many pairs?',
    summary: 'An estimate that runs no join',
    sql: `SELECT 'estimated' AS method, approx_count_distinct(a.item, b.item) AS pairs
FROM basket a JOIN basket b USING (tid)
UNION ALL
SELECT 'exact', count(*)
FROM (SELECT DISTINCT a.item, b.item AS also FROM basket a JOIN basket b USING (tid))`,
  },
  {
    title: 'A year in twelve rows',
    summary: 'Temporal reduction, with the least error',
    sql: `SELECT 'reduced' AS series, period_start, period_end, round(count(*), 1) AS beds
FROM stays GROUP BY PERIOD(admitted, discharged) REDUCE TO 12 ROWS
UNION ALL
SELECT 'every change', period_start, period_end, count(*)
FROM stays GROUP BY PERIOD(admitted, discharged)
ORDER BY series DESC, period_start`,
  },
  {
    title: 'Patients by month',
    summary: 'Temporal aggregation over spans',
    sql: `SELECT period_start, period_end, count(*) AS patients
FROM stays GROUP BY PERIOD(admitted, discharged) EVERY INTERVAL '1 month'
ORDER BY period_start`,
  },
  {
    title: 'Twenty million rows',
    summary: 'On every core, while the page stays alive',
    sql: `SELECT range % 61 + range % 59 + range % 53 + range % 47 AS total, count(*) AS times
FROM range(20000000)
GROUP BY ALL ORDER BY total`,
  },
];
