// What the advisor makes of schemas and workloads.
import { describe, expect, test } from 'vitest';
import { measureWidths, readInstance, readSchema, readWorkload } from '../dist/advisor.js';
import { database } from './support/fixtures.js';

const SCHEMA = `
  CREATE TABLE t (id INTEGER PRIMARY KEY, a INTEGER, b INTEGER, c INTEGER);
  CREATE TABLE u (k INTEGER PRIMARY KEY, id INTEGER, x INTEGER, y INTEGER);
  CREATE VIEW v (first, second) AS SELECT a, b FROM t WHERE c > 0;
  CREATE VIEW plain AS SELECT id, a FROM t WHERE b IN (SELECT x FROM u);`;

const schemaOf = (text, dialect) => readSchema({ text, file: 'schema.sql' }, dialect);
const read = (text, { dialect, schema = SCHEMA, file = 'load.sql', ...options } = {}) =>
  readWorkload({ text, file }, schemaOf(schema, dialect), options);

/** As `reads / writes`. */
async function accesses(sql, options) {
  const { queries } = (await read(sql, options)).instance.transactions[0];
  const listed = (wanted) =>
    queries
      .flatMap(({ kind, attributes }) => (kind === wanted ? attributes : []))
      .sort()
      .join(' ');
  return `${listed('read')} / ${listed('write')}`.trim();
}

const ALL_OF_T = 't.a t.b t.c t.id';

/** Every dialect reads these alike. */
const COMMON = {
  'SELECT a FROM t WHERE id = ?': 't.a t.id /',
  'SELECT * FROM t': `${ALL_OF_T} /`,
  'SELECT count(*) FROM u': 'u.k /',
  'SELECT q.*, x FROM t q JOIN u ON q.id = u.id': `${ALL_OF_T} u.id u.x /`,
  'SELECT a AS z, sum(b) FROM t GROUP BY a, id HAVING max(c) > 1 ORDER BY z': `${ALL_OF_T} /`,
  'SELECT a FROM t WHERE EXISTS (SELECT * FROM u WHERE u.id = t.id)': 't.a t.id u.id /',
  'SELECT a FROM t WHERE NOT EXISTS (SELECT * FROM u WHERE x = b)': 't.a t.b u.x /',
  'SELECT (SELECT max(x) FROM u WHERE y = b) FROM t WHERE a IN (SELECT k FROM u)': 't.a t.b u.k u.x u.y /',
  'SELECT s.a FROM (SELECT a, b FROM t) s': 't.a /',
  'SELECT count(*) FROM (SELECT DISTINCT a, b FROM t) s': 't.a t.b /',
  'SELECT a FROM t UNION SELECT x FROM u': 't.a u.x /',
  'WITH w AS (SELECT a, b FROM t WHERE c = 1) SELECT b FROM w': 't.b t.c /',
  'SELECT first FROM v': 't.a t.c /',
  "SELECT CASE WHEN a LIKE 'x;' THEN no_such_function(b) END FROM t": 't.a t.b /',
  'SELECT count(*) FROM (SELECT DISTINCT a, b FROM t ORDER BY a) s': 't.a t.b /',
  'SELECT count(*) FROM (SELECT DISTINCT a, b FROM t GROUP BY c) s': 't.a t.b t.c /',
  'SELECT count(*) FROM (SELECT a, count(*) FROM t GROUP BY 1) s': 't.a /',
  'UPDATE t SET a=?,b=c-? WHERE id<?': `${ALL_OF_T} / t.a t.b`,
  'SELECT a FROM t WHERE b=%s AND id=@c AND a>%(c)s AND a=:c': 't.a t.b t.id /',
  'UPDATE plain SET a = 1': 't.a t.b u.x / t.a',
  'INSERT INTO plain VALUES (1, 2)': `/ ${ALL_OF_T}`,
  'BEGIN TRANSACTION\nUPDATE t SET a = 1': 't.a / t.a',
  'SET NOCOUNT ON\nSELECT b FROM t': 't.b /',
  'SELECT x FROM t NATURAL JOIN u FOR SHARE': 't.id u.id u.x /',
  'UPDATE t SET a = b + 1 WHERE id = ?': 't.a t.b t.id / t.a',
  'DELETE FROM t WHERE a = 1': `t.a / ${ALL_OF_T}`,
  'INSERT INTO t (id, a) VALUES (1, 2), (3, 4)': `/ ${ALL_OF_T}`,
  'INSERT INTO t (id) SELECT x FROM u WHERE y = 1': `u.x u.y / ${ALL_OF_T}`,
};

const DIALECTS = {
  postgresql: {
    'SELECT "public"."t"."a"::timestamp(3) with time zone, CAST(b AS s.kind[]) FROM ONLY public.t FOR NO KEY UPDATE OF t':
      't.a t.b /',
    "SELECT a->>'k', b #> $1, c ? 'k' FROM t WHERE id = ANY($2::int[]) LIMIT $3": `${ALL_OF_T} /`,
    'SELECT a[b], ARRAY[[c], [1]], ARRAY(SELECT x FROM u) FROM t': 't.a t.b t.c u.x /',
    "SELECT extract($1 FROM t.a AT TIME ZONE $2) FROM t WHERE b > now() - interval $3 AND c < DATE '2020-01-01'":
      't.a t.b t.c /',
    "SELECT pg_catalog.lower(a COLLATE \"C\"), E'it\\'s', $$;'$$, current_user, ctid FROM t": 't.a /',
    'SELECT DISTINCT ON (a) rank() OVER (PARTITION BY b), count(*) FILTER (WHERE c) FROM t': 't.a t.b t.c /',
    'SELECT n FROM t, LATERAL unnest(a) AS e(n) JOIN u ON true WHERE (b, c) > ALL (SELECT x, y FROM u)':
      't.a t.b t.c u.x u.y /',
    "SELECT a ?| array['k'], b <@ c, ?||'x' FROM t": 't.a t.b t.c /',
    'SELECT (t.a).field, e.value, f.key FROM t, jsonb_array_elements(b) e, jsonb_each(c) f': 't.a t.b t.c /',
    'SELECT a FROM t WHERE (b, c) OVERLAPS ($1, $2) LIMIT (SELECT max(x) FROM u)': 't.a t.b t.c u.x /',
    'BEGIN; SELECT a FROM t \\; SELECT x FROM u \\gset\nEND': 't.a u.x /',
    'PREPARE p (int) AS SELECT a FROM t': 't.a /',
    'DECLARE d CURSOR WITH HOLD FOR SELECT a FROM t': 't.a /',
    'CREATE TEMP TABLE copy AS SELECT a FROM t': 't.a /',
    'EXPLAIN (ANALYZE) UPDATE t SET a = 1': 't.a / t.a',
    'UPDATE t SET (a, b) = (SELECT x, y FROM u), c[id] = 1': `${ALL_OF_T} u.x u.y / t.a t.b t.c`,
    'INSERT INTO t VALUES (1) ON CONFLICT (lower(a)) WHERE b > 0 DO NOTHING': `t.a / ${ALL_OF_T}`,
    'INSERT INTO t VALUES (1) RETURNING (SELECT x FROM u)': `t.id u.x / ${ALL_OF_T}`,
    'SELECT x FROM t JOIN u USING (id)': 't.id u.id u.x /',
    'SELECT a INTO :a, :b FROM t WHERE id IN :ids': 't.a t.id /',
    'WITH RECURSIVE r AS (SELECT id FROM t UNION SELECT k FROM u JOIN r ON x = r.id) SELECT * FROM r': 't.id u.k u.x /',
    'UPDATE public.t AS q SET a = x FROM u WHERE u.id = q.id RETURNING c': 't.a t.c t.id u.id u.x / t.a',
    'DELETE FROM public.t USING u WHERE t.id = x': `t.id u.x / ${ALL_OF_T}`,
    'INSERT INTO public.t VALUES ($1, DEFAULT) RETURNING b': `/ ${ALL_OF_T}`,
    'INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET a = excluded.c + t.b': `t.a t.b t.id / ${ALL_OF_T}`,
  },
  mysql: {
    'SELECT `a`, IFNULL(b, "it\\"s") FROM `shop`.`t` # why\n WHERE c <=> @v LIMIT ?, ? FOR UPDATE': 't.a t.b t.c /',
    'SELECT DATE_ADD(a, INTERVAL b DAY) FROM t JOIN u USING (id)': 't.a t.b t.id u.id /',
    'INSERT INTO t SET id = 1 ON DUPLICATE KEY UPDATE a = b + 1': `t.a t.b / ${ALL_OF_T}`,
    '(SELECT a FROM t FORCE INDEX (i) ORDER BY b LIMIT 1) UNION ALL (SELECT x FROM u ORDER BY y LIMIT 1)':
      't.a t.b u.x u.y /',
    'REPLACE INTO t VALUES (1, 2, 3, 4)': `t.id / ${ALL_OF_T}`,
    'UPDATE t JOIN u ON t.id = u.id SET a = 1, u.x = b': 't.a t.b t.id u.id u.x / t.a u.x',
    'DELETE q FROM t q JOIN u ON q.id = x': `t.id u.x / ${ALL_OF_T}`,
  },
  sqlite: {
    'SELECT "a", [b] FROM "t" WHERE `c` = :c': 't.a t.b t.c /',
    'INSERT INTO [t] VALUES (1) ON CONFLICT (id) DO UPDATE SET a = excluded.c': `t.a t.id / ${ALL_OF_T}`,
    'SELECT t.rowid, a FROM t': 't.a /',
  },
  snowflake: {},
  transactsql: {
    'SELECT TOP 5 [a], getdate() FROM [dbo].[t] WITH (NOLOCK) WHERE b = @p1': 't.a t.b /',
    'SELECT dateadd(day, 1, a) FROM t': 't.a /',
    'BEGIN TRAN\nINSERT INTO t (id) SELECT x FROM u\nSELECT a FROM t UNION SELECT y FROM u\nCOMMIT': `t.a u.x u.y / ${ALL_OF_T}`,
  },
};

describe.each(Object.keys(DIALECTS))('in %s', (dialect) => {
  test.each(Object.entries({ ...COMMON, ...DIALECTS[dialect] }))('%s', async (sql, expected) => {
    expect(await accesses(sql, { dialect })).toBe(expected);
  });
});

describe('a script', () => {
  const figures = ({ instance }) =>
    instance.transactions.map(({ name, queries }) => [
      name,
      ...queries.map(({ kind, frequency, rows }) => `${kind} ${frequency} ${JSON.stringify(rows)}`),
    ]);

  test('has its statistics in comments', async () => {
    const script = `-- Rows are locked in this order.
      SELECT a FROM t; -- frequency: 3
      BEGIN; SELECT a FROM t; SELECT x FROM u; COMMIT;
      -- transaction: pay day, frequency: 2.5
      -- rows: 10, u=4
      SELECT a, x FROM t, u;
      /* repeat = 4 */ UPDATE t SET a = 1; -- rows 2
      -- @transaction other
      -- @frequency 7
      SELECT 1 FROM t`;
    expect(figures(await read(script.replaceAll('\n', '\r\n')))).toEqual([
      ['line 2', 'read 3 {"t":1}'],
      ['line 3', 'read 1 {"t":1}', 'read 1 {"u":1}'],
      ['pay day', 'read 2.5 {"t":10,"u":4}', 'read 10 {"t":2}', 'write 10 {"t":2}'],
      ['other', 'read 7 {"t":1}'],
    ]);
  });

  test('may decorate its comments, and leave out their colons', async () => {
    const script = `-- === transaction: a, frequency: 10 ===
      SELECT a FROM t;
      -- Transaction New Order
      -- frequency 1e3
      BEGIN TRANSACTION
      -- rows 10, u=2
      SELECT a, x FROM t, u;`;
    expect(figures(await read(script))).toEqual([
      ['a', 'read 10 {"t":1}'],
      ['New Order', 'read 1000 {"t":10,"u":2}'],
    ]);
  });

  test('does not call a stored function idle, nor the catalog unread', async () => {
    const schema = `${SCHEMA} CREATE FUNCTION f() RETURNS int AS $$ UPDATE t SET a = 1; $$ LANGUAGE sql`;
    const script = 'SELECT f(); SELECT now(); SELECT relname FROM pg_catalog.pg_class; SELECT a FROM t';
    const { skipped } = await read(script, { schema, keepGoing: true });
    expect(skipped.map(({ isUnread }) => isUnread)).toEqual([true, false, false]);
  });

  const FAULTY = 'SELECT a FROM t;\nSELECT b,\n  nope FROM t;\n-- frequency: 7\nSELCT 1;\nSET x = 1;';

  test('has every fault reported with its line', async () => {
    await expect(read(FAULTY)).rejects.toThrow(
      /^load.sql:3: there is no column "nope"\nload.sql:5: syntax error.*SELECT.*\n.*--keep-going/,
    );
  });

  test('can go on, and counts what it skips', async () => {
    const { skipped } = await read(FAULTY, { keepGoing: true });
    expect(skipped.map(({ line, share, isUnread }) => [line, share, isUnread])).toEqual([
      [3, 0.1, true],
      [5, 0.7, true],
      [6, 0.1, false],
    ]);
  });

  test.each([
    ['-- rows: many\nSELECT a FROM t', 'load.sql:1: rows must be a number'],
    ['-- rows: 1,000\nSELECT a FROM t', 'load.sql:1: rows must be a number of 0 or more, without separators'],
    ['-- rows: t=10,000\nSELECT a FROM t', 'without separators'],
    ['-- frequency 1,000\nSELECT a FROM t', 'without separators'],
    ['-- rows: 1, 2\nSELECT a FROM t', '"rows" is given twice'],
    ['-- frequency: 9\n-- transaction: b\nSELECT a FROM t', 'load.sql:1: frequency must come after the name'],
    ['-- transaction: a (frequency: 50)\nSELECT a FROM t', 'is unclear'],
    ['-- transaction: a, weight: 5\nSELECT a FROM t', 'is unclear'],
    ['-- name: a, frequency: 10\nSELECT a FROM t', 'is unclear'],
    ['SELECT a FROM t;\n-- Transaction ends', 'load.sql:2: the comment "Transaction ends" is unclear'],
    ['-- transaction: a, frequency 45%\nSELECT a FROM t', 'frequency must be a number'],
    ['-- rows: 10\nBEGIN; SELECT a FROM t', 'load.sql:1: rows must stand before a statement'],
    ['SELECT a FROM t;\n-- frequency: 10', 'load.sql:2: frequency must stand before a statement'],
    ['SELECT a FROM t; -- transaction: b\nSELECT b FROM t', 'on a line before the next transaction'],
    ['-- transaction: a\n-- transaction: b\nSELECT a FROM t', 'load.sql:1: the transaction "a" has no statement'],
    ['UPDATE t SET a <> $1', 'but found "<>"'],
    ['TRUNCATE t, u', 'TRUNCATE in a workload is not supported'],
    ['-- rows: u=2\nSELECT a FROM t', 'load.sql:2: rows are given for "u"'],
    [
      '-- transaction: a\nSELECT a FROM t;\n-- transaction: a\nSELECT a FROM t',
      'load.sql:3: the transaction "a" is given twice',
    ],
    [
      'SELECT a FROM t\n-- transaction: b\nSELECT b FROM t',
      'load.sql:2: the statement on line 1 must end with a semicolon',
    ],
    [
      '-- transaction: a, frequency: 1\nSELECT a FROM t;\n-- frequency: 2\nSELECT a FROM t',
      'load.sql:3: "a" has a frequency already',
    ],
    ["SELECT a FROM t;\nSELECT 'a FROM t;", 'load.sql:2: the quote on line 2 is not closed'],
    ['SELECT (a FROM t;', 'load.sql:1: a bracket is not closed'],
    [`SELECT ${'('.repeat(100_000)}`, 'load.sql:1: brackets nest more than'],
    ['-- nothing', 'has no statement that reads or writes'],
  ])('is refused for a fault (%#)', (script, message) => expect(read(script)).rejects.toThrow(message));

  test('in another dialect has its faults at their lines too', async () => {
    await expect(
      read('SELECT a FROM t;\nSELECT a\nFROM FROM t;\nSELECT nope FROM t', { dialect: 'mysql' }),
    ).rejects.toThrow(/load.sql:3: node-sql-parser cannot.*\nload.sql:4: there is no column "nope"/);
  });
});

describe('an export of pg_stat_statements', () => {
  const EXPORT = 'calls,rows,query\n6,30,"SELECT a,\n b FROM t"\n\n3,0,COMMIT\n1,1,"SELECT 1,\n 2 FROM nope"\n';

  test.each([',', ';', '\t'])('gives a transaction for each statement (%j)', async (delimiter) => {
    const { instance, skipped } = await read(EXPORT.replace(/(?<=^\w+|^\w+,\w+),/gm, delimiter));
    expect(instance.transactions).toEqual([
      {
        name: 'line 2: SELECT a, b FROM t',
        queries: [{ kind: 'read', frequency: 6, rows: { t: 5 }, attributes: ['t.a', 't.b'] }],
      },
    ]);
    expect(skipped.map(({ line, share }) => [line, share])).toEqual([
      [5, 0.3],
      [7, 0.1],
    ]);
  });

  test.each([
    ['query,total\nSELECT 1,2', 'load.csv:1: an export of pg_stat_statements needs a header'],
    ['query,calls\nSELECT a FROM t,2\nSELECT a FROM t,"1,200"', 'load.csv:3: calls and rows must be whole numbers'],
    ['query;calls\nSELECT a FROM t;1.200', 'load.csv:2: calls and rows must be whole numbers'],
    ['query,calls\nSELECT a, b FROM t,2', 'load.csv:2: Invalid Record Length'],
  ])('is refused for a fault (%#)', (text, message) =>
    expect(read(text, { file: 'load.csv' })).rejects.toThrow(message),
  );
});

describe('a schema', () => {
  const tablesOf = (text, dialect) =>
    schemaOf(text, dialect).tables.map(
      ({ name, key, columns }) =>
        `${name} [${key}] ${columns.map((column) => `${column.name}:${column.width}`).join(' ')}`,
    );

  test('gives widths and keys', () => {
    const text = `CREATE DOMAIN code AS char(3); CREATE TYPE mood AS ENUM ('a;');
      CREATE TABLE Mixed ("Key" bigserial, index character varying(20), m mood, c code, n numeric(30, 2), l int[], j jsonb, CHECK (n > 0));
      ALTER TABLE ONLY public.mixed ADD CONSTRAINT p PRIMARY KEY ("Key");`;
    expect(tablesOf(text)).toEqual(['mixed [Key] Key:8 index:20 m:4 c:3 n:16 l:32 j:32']);
    expect(
      tablesOf(
        'CREATE TABLE s.t (a int UNIQUE, b uuid NOT NULL); CREATE UNIQUE INDEX ON s.t (b); CREATE TABLE w (LIKE s.t, key int)',
      ),
    ).toEqual(['s.t [b] a:4 b:16', 'w [] a:4 b:16 key:4']);
  });

  test('may come from mysqldump or from SQL Server', () => {
    const mysql =
      "/*!40101 SET NAMES utf8 */; CREATE TABLE `a``b` (`id` int(11) unsigned NOT NULL, `n` varchar(9) COMMENT 'it\\'s', PRIMARY KEY (`id`), KEY `k` (`n`(5)), FULLTEXT KEY f (n)) ENGINE=InnoDB;";
    expect(tablesOf(mysql, 'mysql')).toEqual(['a`b [id] id:4 n:9']);
    const server =
      'CREATE TABLE [dbo].[A b] ([x] [int] IDENTITY(1,1), y nvarchar(max), CONSTRAINT pk PRIMARY KEY CLUSTERED ([x] ASC))\nGO\nCREATE TABLE c (d bit)\nGO';
    expect(tablesOf(server, 'transactsql')).toEqual(['A b [x] x:4 y:32', 'c [] d:1']);
  });

  test.each([
    [
      'CREATE TABLE a (x int, y int); ALTER TABLE a ALTER COLUMN x TYPE varchar(900), ALTER y SET DEFAULT 1',
      'a [] x:900 y:4',
    ],
    ['CREATE TABLE a (x int); ALTER TABLE a MODIFY x varchar(900), DROP INDEX i', 'a [] x:900', 'mysql'],
    ['CREATE TABLE a (x int); CREATE TABLE b (x int); DROP TABLE IF EXISTS c, b CASCADE', 'a [] x:4'],
    [
      'CREATE TABLE a (x int); CREATE UNIQUE INDEX i ON a (x); ALTER TABLE a ADD CONSTRAINT p PRIMARY KEY USING INDEX i',
      'a [x] x:4',
    ],
    ['CREATE TABLE a (x serial UNIQUE); CREATE TABLE b (LIKE a INCLUDING ALL)', 'a [x] x:4,b [x] x:4'],
    ['CREATE TABLE a (x int PRIMARY KEY, KEY k ((lower(x)))); CREATE TABLE b LIKE a', 'a [x] x:4,b [x] x:4', 'mysql'],
    ['CREATE TABLE a (key geometry(Point), index varchar(max), v vector(10), KEY k (v))', 'a [] key:32 index:32 v:40'],
    ['CREATE TYPE pair AS (x int, y date); CREATE TABLE a OF pair (PRIMARY KEY (x))', 'a [x] x:4 y:4'],
    ["CREATE TABLE 'f_data'(id INTEGER PRIMARY KEY)", 'f_data [id] id:4', 'sqlite'],
    ["CREATE TABLE a (x int)\nIF OBJECT_ID('b') IS NULL CREATE TABLE b (y int)", 'a [] x:4,b [] y:4', 'transactsql'],
  ])('follows %s', (text, expected, dialect) => expect(tablesOf(text, dialect).join()).toBe(expected));

  test('has the views of mysqldump', async () => {
    const schema = `CREATE TABLE t (a int, b int); /*!50001 CREATE VIEW w AS SELECT 1 AS a*/; /*!50001 DROP VIEW IF EXISTS w*/;
      /*!50001 CREATE ALGORITHM=UNDEFINED */ /*!50013 DEFINER=\`root\`@\`localhost\` SQL SECURITY DEFINER */
      /*!50001 VIEW w AS select t.a AS a from t where (t.b > 0) */;`;
    expect(await accesses('SELECT a FROM w', { schema, dialect: 'mysql' })).toBe('t.a t.b /');
  });

  test('may declare the names of system columns', async () => {
    const schema = 'CREATE TABLE box (xmin int, xmax int)';
    expect(await accesses('SELECT xmax, ctid FROM box', { schema })).toBe('box.xmax /');
  });

  test.each(['MATERIALIZED VIEW', 'TABLE'])('tells why a %s made by a query gets no advice', async (kind) => {
    const schema = `${SCHEMA} CREATE ${kind} m AS SELECT a FROM t`;
    await expect(read('SELECT a FROM m', { schema })).rejects.toThrow('"m" stores the result of a query');
  });

  test.each([
    ['CREATE TABLE a (x int, y int);\nALTER TABLE a DROP x', 'schema.sql:2: a schema that drops or renames'],
    ['CREATE TABLE a (x int); ALTER TABLE a CHANGE x y int', 'a schema that drops or renames'],
    ['CREATE TABLE `a` (x int)', 'names in backticks need a dialect'],
    ['SELECT 1', 'schema.sql:1: the schema has no CREATE TABLE'],
    ['\nCREATE TABLE t (a int, PRIMARY KEY (b))', 'schema.sql:2: the key of "t" names the unknown column "b"'],
    ['CREATE TABLE t (a int,\nA int)', 'schema.sql:2: the column "a" is defined twice'],
    ['CREATE TABLE t (a int);\nCREATE TABLE t (a int)', 'schema.sql:2: the table "t" is defined twice'],
  ])('is refused for a fault (%#)', (text, message) => expect(() => schemaOf(text)).toThrow(message));

  test('tells why a view that is used cannot be read', async () => {
    const schema = `${SCHEMA} CREATE VIEW odd AS SELECT missing FROM t`;
    await expect(read('SELECT * FROM odd', { schema })).rejects.toThrow(
      'the view "odd" cannot be read: there is no column "missing"',
    );
  });

  test('takes the widths of text from a database', async () => {
    const sql = 'CREATE TABLE t (id INTEGER, s VARCHAR(200), b BYTEA); CREATE TABLE empty (s VARCHAR(7));';
    const db = await database(`${sql} INSERT INTO t VALUES (1, 'été', x'00ff'), (2, NULL, x'')`);
    const { tables } = await measureWidths(schemaOf(sql), db);
    expect(tables.map(({ columns }) => columns.map(({ width }) => width))).toEqual([[4, 2.5, 1], [7]]);
  });
});

test.each([
  ['{\n"attributes" []}', 'i.json:2:'],
  [
    '{"attributes": [{"table": "t", "name": "a", "width": -1}]}',
    'i.json: instance.attributes[0].width must be a number from 0',
  ],
  ['{"attributes": []}', 'instance.transactions is missing'],
])('an instance is refused for a fault (%#)', (text, message) =>
  expect(() => readInstance({ text, file: 'i.json' })).toThrow(message),
);
