import { expect, test } from 'vitest';
import { database, pleat, rowsOf, temporaryFile } from './support/fixtures.js';

const VALUES = `
CREATE TABLE "all ""types""" ("select" BOOLEAN, t TINYINT, s SMALLINT, b BIGINT, d DECIMAL(38,38), w DECIMAL(38,0), r REAL,
  f DOUBLE, x TEXT, v VARCHAR(3), bytes BLOB, day DATE, "time" TIME, at TIMESTAMP, i INTERVAL);
INSERT INTO "all ""types""" VALUES
  (true, -128, 32767, -9223372036854775808, '-0.${'9'.repeat(38)}', '${'9'.repeat(38)}', 0.1, 'NaN', 'it''s; \n.quit\r\n\\n §',
    '日本語', x'00ff', '0001-01-01', '23:59:59.999999', '9999-12-31 23:59:59.999999', '1 month -3 days 0.000001 seconds'),
  (false, 0, 0, 9223372036854775807, 0, -1, '-Infinity', '-0', '\0' || chr(27) || chr(8238), '', x'', NULL, NULL, NULL, '0 days'),
  (NULL, NULL, NULL, NULL, NULL, NULL, 3.4028235e38, 5e-324, chr(65279) || 'NULL', NULL, NULL, NULL, NULL, NULL, '-1.5 seconds');
CREATE TABLE doubles AS SELECT sin(range) * power(10, range % 60 - 30) AS f, (range / 1000.0)::DOUBLE AS short,
  (cos(range) * power(10, range % 20 - 10))::REAL AS r FROM range(2500);`;

const STRUCTURE = `
CREATE TABLE z_parent (a INTEGER, b TEXT DEFAULT 'x' || 'y', n SERIAL, CONSTRAINT "my key" PRIMARY KEY (a, b), UNIQUE (n));
CREATE TABLE a_child (b TEXT, a INTEGER NOT NULL CHECK (a > 0),
  FOREIGN KEY (b, a) REFERENCES z_parent (b, a) ON DELETE CASCADE ON UPDATE SET NULL);
INSERT INTO z_parent (a) VALUES (1), (2), (3); DELETE FROM z_parent WHERE a = 3; INSERT INTO a_child VALUES ('xy', 1);
CREATE INDEX by_a ON a_child (a, b);

CREATE TABLE tree (id INTEGER GENERATED ALWAYS AS IDENTITY (START 10000 INCREMENT -2) PRIMARY KEY, up INTEGER REFERENCES tree,
  id_dumped TEXT, CHECK (up = id - 2));
INSERT INTO tree (id_dumped) SELECT range::TEXT FROM range(2500);
DELETE FROM tree WHERE id < 5100 OR id = 9000;
UPDATE tree SET up = id - 2 WHERE id - 2 IN (SELECT id FROM tree);

CREATE TABLE hen (k INTEGER, egg INTEGER); CREATE UNIQUE INDEX hens ON hen (k);
CREATE TABLE egg (k INTEGER PRIMARY KEY, hen INTEGER REFERENCES hen (k));
INSERT INTO hen VALUES (1, 2); INSERT INTO egg VALUES (2, 1); ALTER TABLE hen ADD FOREIGN KEY (egg) REFERENCES egg;
CREATE TABLE far (id BIGSERIAL); INSERT INTO far VALUES (4000000000000000000);

CREATE VIEW a_top AS SELECT 1 AS one; CREATE VIEW z_base (one, two) AS SELECT * FROM hen;
CREATE OR REPLACE VIEW a_top AS SELECT one -- a comment
  FROM z_base;
ALTER TABLE hen ADD later TEXT;`;

const NEXT_ROWS = `INSERT INTO z_parent (a) VALUES (9); INSERT INTO tree DEFAULT VALUES; INSERT INTO far DEFAULT VALUES`;

async function dumpOf(script) {
  const { stdout, stderr, status } = await pleat(['-f', temporaryFile('a.sql', script), '-c', '.dump']);
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
  return stdout;
}

async function contentsOf(script, more) {
  const db = await database(`${script}; ${more}`, { decimals: 'string', timestamps: 'string' });
  const contents = {};
  for (const [name] of await rowsOf(db, 'SHOW TABLES'))
    contents[name] = await rowsOf(db, `FROM "${name.replaceAll('"', '""')}"`);
  for (const view of ['columns', 'key_column_usage', 'check_constraints', 'referential_constraints', 'indexes'])
    contents[`information_schema.${view}`] = await rowsOf(db, `FROM information_schema.${view} ORDER BY ALL`);
  return contents;
}

test.each([
  ['values of every type', VALUES, ''],
  ['constraints, identities, indexes and views', STRUCTURE, NEXT_ROWS],
])('a dump restores %s', async (_, script, more) => {
  const dump = await dumpOf(script);
  expect(dump.replaceAll('\n', '').replace('\0', '')).not.toMatch(/\p{Cc}/u);
  expect(await contentsOf(dump, more)).toEqual(await contentsOf(script, more));
  expect(await dumpOf(dump)).toBe(dump);
});

test('a restored column is still GENERATED ALWAYS', async () => {
  const db = await database(
    await dumpOf('CREATE TABLE t (id INT GENERATED ALWAYS AS IDENTITY); INSERT INTO t DEFAULT VALUES'),
  );
  await expect(db.exec('INSERT INTO t VALUES (5)')).rejects.toMatchObject({ code: '428C9' });
});

test('.schema prints the definitions of the tables that it is given', async () => {
  const { stdout } = await pleat(['-c', STRUCTURE, '-c', '.schema A_*']);
  expect(stdout).toBe(`CREATE TABLE a_child (
  b TEXT,
  a INTEGER NOT NULL,
  CONSTRAINT a_child_a_check CHECK (a > 0),
  CONSTRAINT a_child_b_a_fkey FOREIGN KEY (b, a) REFERENCES z_parent (b, a) ON DELETE CASCADE ON UPDATE SET NULL
);
CREATE INDEX by_a ON a_child (a, b);
CREATE VIEW a_top AS SELECT one -- a comment
  FROM z_base;
`);
});

test('a view that cannot be made again becomes a comment, with a warning', async () => {
  const script = 'CREATE VIEW a AS SELECT 1; CREATE VIEW b AS SELECT *\nFROM a; DROP VIEW a';
  expect(await pleat(['-c', script, '-c', '.dump'])).toEqual({
    stdout: 'BEGIN;\n-- CREATE VIEW b AS SELECT *\n-- FROM a;\nCOMMIT;\n',
    stderr: expect.stringContaining('The view "b" no longer fits'),
    status: 0,
  });
});
