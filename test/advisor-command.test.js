// `pleat advise` and `advise` as users run them, with the DDL on Pleat and on PostgreSQL.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { randomInstance } from '../bench/advisor/random-instances.js';
import { advise } from '../dist/advisor.js';
import { database, node, pleat, ROOT, rowsOf, temporaryFile, temporaryFolder } from './support/fixtures.js';
import { evaluate, isAllowed } from './support/plain-partitioning.js';
import { startPostgres } from './support/postgres.js';

const TPCC = ['examples/tpcc/schema.sql', 'examples/tpcc/workload.sql'];
const TPCC_SCHEMA = readFileSync(join(ROOT, TPCC[0]), 'utf8');

async function output(...args) {
  const { stdout, stderr, status } = await pleat(['advise', ...args]);
  expect(status, stderr).toBe(0);
  return stdout;
}

const files = (schema, workload, name = 'workload.sql') => [
  temporaryFile('schema.sql', schema),
  temporaryFile(name, workload),
];

/** Rows with distinct keys, some NULLs, and other values in every column. */
function fillTpcc() {
  const valueOf = ([, , type, rest], i, row) => {
    if (!rest.includes('NOT NULL') && (i + row) % 5 === 0) return 'NULL';
    if (type === 'TIMESTAMP') return `TIMESTAMP '2020-01-01 00:${10 + i}:${10 + row}'`;
    return type === 'INTEGER'
      ? row * (i + 1)
      : type === 'NUMERIC'
        ? rest.startsWith('(4, 4)')
          ? row / 100
          : (row + i) % 10
        : `'${row + i}'`;
  };
  return [...TPCC_SCHEMA.matchAll(/CREATE TABLE (\w+) \(([^;]*)\);/g)].map(([, table, body]) => {
    const columns = [...body.matchAll(/^ {2}([a-z]\w+) +([A-Z]+)(.*)/gm)];
    const rows = [1, 2, 3, 4, 5, 6].map((row) => `(${columns.map((column, i) => valueOf(column, i, row))})`);
    return { table, insert: `INSERT INTO ${table} VALUES ${rows};` };
  });
}

/** Gives the rows of the view, and those by which it differs from the table. */
const comparison = (table, view) =>
  `SELECT (SELECT count(*) FROM ${view}), (SELECT count(*) FROM (SELECT * FROM ${table} EXCEPT ALL SELECT * FROM ${view}) d)`;

const ODD_NAME = `x"; <b>&\n${'é'.repeat(24)}`;
const ODD = `"${ODD_NAME.replaceAll('"', '""')}"`;
const ODD_SCHEMA = `CREATE TABLE ${ODD} ("select" INTEGER PRIMARY KEY, "<i>" VARCHAR(90), "B b" VARCHAR(90));`;
const ODD_ROWS = `INSERT INTO ${ODD} VALUES (1, 'a', NULL), (2, NULL, 'b');`;
const ODD_WORKLOAD = `-- transaction: <script>\nSELECT "<i>" FROM ${ODD};\n-- transaction: \x1b[2J\nSELECT "B b" FROM ${ODD};`;
const viewIn = (ddl) => /CREATE VIEW ([^]*) AS\n/.exec(ddl)[1];

describe('TPC-C', () => {
  test.each([2, 3, 4])('is proved optimal on %i sites, at the cost that is stated', async (sites) => {
    const instance = JSON.parse(await output(...TPCC, '--sites', '1', '--format', 'instance'));
    const advice = JSON.parse(await output(...TPCC, '--sites', String(sites), '--format', 'json'));
    expect([instance.attributes.length, instance.transactions.length]).toEqual([92, 5]);
    expect(advice).toMatchObject({
      optimal: true,
      partitioned: true,
      solver: 'glpk',
      skipped: [],
      cost: evaluate(instance, advice, { sites }).cost,
    });
    expect(isAllowed(instance, advice, {})).toBe(true);
    expect(
      JSON.parse(
        await output(
          temporaryFile('tpcc.json', JSON.stringify(instance)),
          '--sites',
          String(sites),
          '--format',
          'json',
        ),
      ),
    ).toEqual(advice);
  });

  test('has a report with its costs, sites and copies', async () => {
    expect(await output(...TPCC, '--sites', '3')).toMatch(
      /^Partition over 3 sites[^]*Reads +[\d,]+ +[\d,]+ +-[^]*Site 2:[^]*Replicated[^]*s_quantity\): read on site \d by[^]*not measured time/,
    );
  });
});

describe('the DDL', () => {
  test('runs on Pleat, and its views give the original rows', async () => {
    const tables = fillTpcc();
    const odd = await output(...files(ODD_SCHEMA, ODD_WORKLOAD), '--sites', '2', '--ddl');
    const db = await database(TPCC_SCHEMA + tables.map(({ insert }) => insert).join('') + ODD_SCHEMA + ODD_ROWS);
    await db.exec((await output(...TPCC, '--sites', '3', '--ddl')) + odd);
    for (const { table } of tables)
      expect(await rowsOf(db, comparison(table, `${table}_restored`)), table).toEqual([[6, 0]]);
    expect(await rowsOf(db, comparison(ODD, viewIn(odd)))).toEqual([[2, 0]]);
    expect((await db.query('FROM stock_site2')).columns.map(({ name }) => name)).toEqual([
      's_i_id',
      's_w_id',
      's_quantity',
    ]);
  });

  test('runs on PostgreSQL, and its views give the original rows', async (context) => {
    const { psql, dumpSchema } = await startPostgres(context);
    const tables = fillTpcc();
    await psql(TPCC_SCHEMA + tables.map(({ insert }) => insert).join(''));
    const ddl = await output(temporaryFile('dump.sql', await dumpSchema()), TPCC[1], '--sites', '3', '--ddl');
    const odd = await output(...files(ODD_SCHEMA, ODD_WORKLOAD), '--sites', '2', '--ddl');
    await psql(ODD_SCHEMA + ODD_ROWS + ddl + odd);
    expect(await psql(tables.map(({ table }) => comparison(table, `${table}_restored`)).join(';'))).toBe(
      '6|0\n'.repeat(9),
    );
    expect(await psql(comparison(ODD, viewIn(odd)))).toBe('2|0\n');
  });

  test("comes from PostgreSQL's own dump and statistics", async (context) => {
    const { psql, dumpSchema } = await startPostgres(context);
    await psql(`CREATE EXTENSION pg_stat_statements; CREATE SCHEMA shop; CREATE TYPE shop.state AS ENUM ('new', 'paid');
      CREATE TABLE shop."User" (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, email text COLLATE "C" NOT NULL UNIQUE,
        profile jsonb DEFAULT '{}', bio varchar(2000), tags text[], seen timestamptz DEFAULT now(), domain text GENERATED ALWAYS AS (split_part(email, '@', 2)) STORED);
      CREATE TABLE orders (id serial, day date, buyer bigint REFERENCES shop."User", state shop.state, note char(300), PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
      CREATE TABLE old_orders PARTITION OF orders DEFAULT;
      CREATE INDEX ON shop."User" USING gin (profile); COMMENT ON TABLE orders IS 'it''s; odd';
      CREATE VIEW open_orders AS SELECT id, buyer, note FROM orders WHERE state <> ALL (ARRAY['paid'::shop.state]) AND day > now() - interval '9 years';
      CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN CREATE TABLE IF NOT EXISTS never (a int); RETURN NEW; END $$;
      CREATE TRIGGER touching BEFORE DELETE ON orders FOR EACH ROW EXECUTE FUNCTION touch();
      INSERT INTO shop."User" (email, tags) SELECT n || '@example.org', ARRAY['a'] FROM generate_series(1, 5) n;
      INSERT INTO orders (day, buyer, state) SELECT current_date, id, 'new' FROM shop."User";
      SELECT pg_stat_statements_reset();`);
    const statements = `SELECT profile->>'theme' FROM shop."User" WHERE email = '1@example.org' AND 'a' = ANY (tags);
      SELECT u.bio FROM shop."User" u WHERE u.id IN (1, 2, 3) ORDER BY 1 LIMIT 5;
      BEGIN; SELECT buyer FROM open_orders FOR UPDATE SKIP LOCKED; UPDATE old_orders SET state = 'new' WHERE id = 1; COMMIT;
      SELECT count(*) FROM pg_class; DO 'BEGIN END';`;
    await psql(statements.repeat(10));
    const statistics = await psql('COPY (SELECT * FROM pg_stat_statements) TO STDOUT CSV HEADER');
    const inputs = files(await dumpSchema(), statistics, 'statements.csv');

    const { transactions } = JSON.parse(await output(...inputs, '--sites', '2', '--format', 'instance'));
    expect(
      transactions
        .flatMap(({ queries }) =>
          queries.map(
            ({ kind, frequency, rows, attributes }) => `${kind} ${frequency} ${Object.values(rows)} ${attributes}`,
          ),
        )
        .sort(),
    ).toEqual([
      'read 10 1 orders.id,orders.state',
      'read 10 1 shop.User.email,shop.User.profile,shop.User.tags',
      'read 10 3 shop.User.id,shop.User.bio',
      'read 10 5 orders.day,orders.buyer,orders.state',
      'write 10 1 orders.state',
    ]);
    expect(await output(...inputs, '--sites', '2')).toMatch(
      /1 statement, with 12.3% of the load, could not be read[^]*statements.csv:\d+: DO in a workload/,
    );
    await psql(await output(...inputs, '--sites', '2', '--ddl'));
    expect(
      await psql(`${comparison('shop."User"', 'shop."User_restored"')}; ${comparison('orders', 'orders_restored')}`),
    ).toBe('5|0\n5|0\n');
  });
});

describe('the command', () => {
  test('keeps names as text in a page and on a terminal', async () => {
    const inputs = files(ODD_SCHEMA, ODD_WORKLOAD);
    const page = await output(...inputs, '--sites', '2', '--format', 'html');
    expect(page).toContain('&#60;script&#62;');
    expect(page).not.toMatch(/<script|<b>|<i>|src=|href=/);
    expect(await output(...inputs, '--sites', '2')).toContain('\\u001b[2J');
  });

  test('may advise not to partition', async () => {
    const inputs = files('CREATE TABLE t (id INT PRIMARY KEY, a INT)', 'UPDATE t SET a = 1 WHERE id = 2');
    expect(await output(...inputs, '--sites', '3')).toMatch(/^Do not partition/);
    expect(await output(...inputs, '--sites', '3', '--ddl')).toMatch(/^--[^\n]*\n$/);
  });

  test('measures widths', async () => {
    const data = temporaryFile('data.sql', ODD_SCHEMA + ODD_ROWS);
    const { attributes } = JSON.parse(
      await output(...files(ODD_SCHEMA, ODD_WORKLOAD), '--sites', '2', '--measure', data, '--format', 'instance'),
    );
    expect(attributes.map(({ width }) => width)).toEqual([4, 0.5, 0.5]);
  });

  test.each([
    [[...TPCC], 2, '--sites'],
    [[...TPCC, '--sites', '0'], 2, 'from 1 to 64'],
    [[TPCC[0], '--sites', '2'], 2, 'needs a workload'],
    [[...TPCC, '--sites', '2', '--ddl', '--no-keys'], 2, 'cannot be used with'],
    [[TPCC[0], 'missing.sql', '--sites', '2'], 1, 'no such file'],
  ])('refuses %j', async (args, status, message) => {
    expect(await pleat(['advise', ...args])).toMatchObject({
      status,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('says so where its optional libraries are missing', async () => {
    const folder = temporaryFolder();
    for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    for (const name of ['commander', 'string-width'])
      symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
    const run = (...args) => node([join(folder, 'dist/cli.js'), 'advise', ...TPCC, '--sites', '2', ...args]);
    expect(await run()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/not proved optimal[^]*glpk.js\sis\snot\sinstalled/),
    });
    expect(await run('--solver', 'glpk')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('npm install glpk.js'),
    });
    expect(await run('--dialect', 'mysql')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('npm install node-sql-parser'),
    });
  });
});

describe('advise', () => {
  const hard = randomInstance('rndAt8x40');

  test('gives the best layout so far when its time is up, while timers run', async () => {
    let ticks = 0;
    const timer = setInterval(() => ticks++, 20);
    const advice = await advise(hard, { sites: 4, solver: 'glpk', timeLimitMs: 2000 }).finally(() =>
      clearInterval(timer),
    );
    expect(advice).toMatchObject({ optimal: false, partitioned: true, notes: [expect.stringContaining('time limit')] });
    expect(isAllowed(hard, advice, {})).toBe(true);
    expect(ticks).toBeGreaterThan(5);
    expect(await advise(hard, { sites: 4, timeLimitMs: 0 })).toMatchObject({ optimal: false, partitioned: false });
  });

  test('repeats itself for a seed', async () => {
    const instance = randomInstance('rndAt8x15', { keys: true });
    const [first, second] = await Promise.all([1, 2].map(() => advise(instance, { sites: 4, seed: 5 })));
    expect(first).toEqual(second);
    expect(first).toMatchObject({ solver: 'anneal', optimal: false });
  });

  test('can be cancelled', () =>
    expect(advise(hard, { sites: 4, solver: 'glpk', signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
      code: '57014',
    }));

  test('takes any names, and an empty instance', async () => {
    const query = { kind: 'read', frequency: 1, rows: { constructor: 1 }, attributes: ['constructor.a'] };
    const advice = await advise(
      {
        attributes: [{ table: 'constructor', name: 'a', width: 1 }],
        transactions: [{ name: '__proto__', queries: [query] }],
      },
      { sites: 2 },
    );
    expect(Object.entries(advice.transactions)).toEqual([['__proto__', 0]]);
    expect(await advise({ attributes: [], transactions: [] }, { sites: 2 })).toMatchObject({ cost: 0, optimal: true });
  });

  const withQuery = (query) => ({
    attributes: [{ table: 't', name: 'a', width: 4 }],
    transactions: [
      { name: 'x', queries: [{ kind: 'read', frequency: 1, rows: { t: 1 }, attributes: ['t.a'], ...query }] },
    ],
  });

  test.each([
    [{ attributes: ['t.b'] }, {}, 'query 1 of the transaction "x" names the unknown attribute "t.b"'],
    [{ rows: {} }, {}, 'has no rows for its table'],
    [{ frequency: NaN }, {}, 'instance.transactions[0].queries[0].frequency must be a number'],
    [{}, { balance: 2 }, 'options.balance must be a number from 0 to 1, not 2'],
    [{}, { timeLimit: 5 }, 'did you mean "timeLimitMs"'],
  ])('refuses %j %j', (query, options, message) =>
    expect(advise(withQuery(query), { sites: 2, ...options })).rejects.toThrow(message),
  );
});
