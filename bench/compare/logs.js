// Web logs in the manner of ClickBench and db-benchmark: sparse keys, many distinct strings, skew and NULLs.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openDuckDb } from '../engines.js';

export const LOG_TABLES = {
  hits: 'id BIGINT, second INTEGER, user_id BIGINT, session_id BIGINT, url TEXT, phrase TEXT, agent TEXT, country TEXT, status INTEGER, bytes INTEGER, latency DOUBLE, page_id INTEGER',
  users: 'user_id BIGINT, segment TEXT, age INTEGER',
  tags: 'page_id INTEGER, tag TEXT',
};

/** From 0 to 1. A power of it crowds near 0, which makes a few values very common. */
const unit = (salt, of = 'range') => `(hash(${of}, ${salt}) % 1000003 / 1000003)`;
const pick = (count, salt, power = 1, of = 'range') => `floor(${unit(salt, of)} ^ ${power} * ${count})::BIGINT`;
/** Below 2^53, so that every engine holds it exactly. */
const sparse = (number) => `(hash(${number}) >> 11)::BIGINT`;
const word = (number) =>
  `substr(translate(md5((${number})::TEXT), '0123456789', 'ghiklmnost'), 1, 4 + (${number}) % 6)`;

function generators(rows) {
  const [people, pages] = [rows / 4, rows / 50];
  return {
    hits: `SELECT range AS id, (range * 2592000 // ${rows})::INTEGER AS second, ${sparse(pick(people, 1, 2))} AS user_id,
        ${sparse(`-1 - ${pick(rows, 2)} - range % 3 * ${rows}`)} AS session_id,
        'https://' || ${word('page % 300')} || '.example/' || ${word('page')} || '/' || ${word('page + 1')} || '?ref=' || ${pick(20, 4, 3)} AS url,
        CASE WHEN ${unit(5)} < 0.3 THEN ${word(pick(2000, 6, 3))} || ' ' || ${word(pick(2000, 7, 2))} END AS phrase,
        'Agent/' || ${pick(200, 8, 3)} || '.0 (compatible)' AS agent, CASE WHEN ${unit(9)} > 0.05 THEN 'C' || ${pick(120, 10, 2)} END AS country,
        CASE WHEN ${unit(11)} < 0.9 THEN 200 ELSE 300 + ${pick(5, 12)} * 51 END AS status, ${pick(500000, 13, 3)}::INTEGER AS bytes,
        CASE WHEN ${unit(14)} > 0.1 THEN ${pick(2000000, 15, 4)} / 1024 END AS latency, page::INTEGER AS page_id
      FROM (SELECT range, ${pick(pages, 3, 3)} AS page FROM range(${rows}))`,
    users: `SELECT ${sparse('range')} AS user_id, 'segment ' || ${pick(12, 16)} AS segment, (18 + ${pick(60, 17)})::INTEGER AS age FROM range(${people})`,
    tags: `SELECT (range // 4)::INTEGER AS page_id, ${word(pick(500, 18, 2))} AS tag FROM range(${4 * pages})`,
  };
}

/** Has DuckDB write each table as CSV and as Parquet, once, and gives a function from table and extension to path. */
export async function cachedLogs(rows) {
  const folder = fileURLToPath(new URL(`../data/logs-${rows}`, import.meta.url));
  if (!existsSync(folder)) {
    mkdirSync(`${folder}.partial`, { recursive: true });
    const duckDb = await openDuckDb();
    for (const [table, query] of Object.entries(generators(rows))) {
      await duckDb.run(`CREATE TABLE ${table} AS ${query}`);
      for (const extension of ['csv', 'parquet'])
        await duckDb.run(`COPY ${table} TO '${folder}.partial/${table}.${extension}'`);
    }
    duckDb.close();
    renameSync(`${folder}.partial`, folder);
  }
  return (table, extension) => join(folder, `${table}.${extension}`);
}

const top = (keys, from = 'hits', measure = 'count(*)') =>
  `SELECT ${keys}, ${measure} AS n FROM ${from} GROUP BY ${keys} ORDER BY n DESC, ${keys} LIMIT 10`;

/** The whole result of a full sort is timed, and its middle is checked. */
const sorting = (columns, keys, rows) => {
  const sql = `SELECT ${columns} FROM hits ORDER BY ${keys}`;
  return { sql, check: `${sql} LIMIT 20 OFFSET ${rows / 2}` };
};

export function logQueries(rows) {
  const queries = {
    'sum of a column': 'SELECT sum(bytes) AS a, count(*) AS b FROM hits',
    'filtered count': 'SELECT count(*) AS n FROM hits WHERE bytes > 100000 AND status = 200',
    NULLs:
      'SELECT count(latency) AS a, sum(coalesce(latency, -1)) AS b, count(phrase) AS c FROM hits WHERE country IS NOT NULL',
    'few groups':
      'SELECT country, status, count(*) AS n, max(latency) AS m FROM hits WHERE country IS NOT NULL GROUP BY country, status ORDER BY country, status',
    'sparse keys': top('user_id'),
    'nearly unique keys': top('session_id', 'hits', 'sum(bytes)'),
    'two keys': top('user_id, page_id'),
    'many strings': top('url'),
    'strings with NULLs': top('phrase', 'hits WHERE phrase IS NOT NULL'),
    'distinct keys': 'SELECT count(DISTINCT user_id) AS n FROM hits',
    'distinct strings': 'SELECT count(DISTINCT url) AS n FROM hits',
    'distinct by group': top('agent', 'hits', 'count(DISTINCT user_id)'),
    LIKE: "SELECT count(*) AS n FROM hits WHERE url LIKE '%abc%'",
    'LIKE and group': top('agent', "hits WHERE url LIKE '%/a%ref=1' AND phrase NOT LIKE 'a%'"),
    'string functions': top('status', 'hits', 'sum(length(url) + length(upper(agent)))'),
    'regular expression':
      "SELECT regexp_extract(url, '^https?://([^/]+)/', 1) AS host, count(*) AS n FROM hits GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10",
    'top-N': 'SELECT id, url, bytes FROM hits ORDER BY bytes DESC, id LIMIT 10',
    'top-N of strings': 'SELECT url, id FROM hits ORDER BY url, id LIMIT 10',
    'sort of numbers': sorting('session_id, id', 'session_id, id', rows),
    'sort of strings': sorting('url, id', 'url, id', rows),
    'window rank':
      'SELECT sum(bytes) AS n FROM (SELECT bytes, row_number() OVER (PARTITION BY user_id ORDER BY bytes DESC, id) AS r FROM hits) t WHERE r <= 2',
    'window lag':
      'SELECT max(gap) AS n FROM (SELECT second - lag(second) OVER (PARTITION BY user_id ORDER BY id) AS gap FROM hits) t',
    'moving sum':
      'SELECT max(s) AS n FROM (SELECT sum(bytes) OVER (PARTITION BY agent ORDER BY id ROWS 100 PRECEDING) AS s FROM hits) t',
    medians:
      'SELECT agent, median(latency) AS m, quantile_cont(bytes, 0.75) AS q FROM hits GROUP BY agent ORDER BY agent',
    'skewed join': top('segment', 'hits JOIN users USING (user_id)', 'sum(bytes + age)'),
    'many-to-many join': top('tag', 'hits JOIN tags USING (page_id)', 'max(bytes)'),
    'self-join':
      'SELECT count(*) AS n, sum(b.bytes) AS s FROM hits a JOIN hits b ON a.session_id = b.session_id AND a.id < b.id',
    'anti-join': 'SELECT count(*) AS n FROM users WHERE user_id NOT IN (SELECT user_id FROM hits WHERE status = 200)',
  };
  return Object.entries(queries).map(([name, query]) => ({ name, ...(query.sql ? query : { sql: query }) }));
}
