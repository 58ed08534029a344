// Transactions of every kind of change, and a dump by which two databases are compared.

export const SETTINGS = 'SET row_group_size = 40';

export function randomTransactions(random, count) {
  let key = 0;
  const rows = (size) => `SELECT range, 'text number ' || range % 7, range / 4e0 FROM range(${key}, ${(key += size)})`;
  const other = () => random.pick(['u', 'w']);
  const statement = () =>
    random.pick([
      () => `INSERT INTO t (k, s, f) ${rows(1)}`,
      () => `INSERT INTO t (k, s, f) ${rows(random.pick([2, 30, 90]))}`,
      () => `INSERT INTO t (k, s) VALUES (${key++}, ${random.pick(['NULL', "repeat('long ', 2500)"])})`,
      () => `UPDATE t SET s = s || '!' WHERE k % ${random.between(2, 9)} = 1 AND length(s) < 99`,
      () => `DELETE FROM t WHERE k % 11 ${random.pick(['=', '<', '>'])} ${random.between(0, 10)}`,
      () => `CREATE OR REPLACE TABLE ${other()} AS ${rows(50)}`,
      () => `DROP TABLE IF EXISTS ${other()}`,
      () => `CREATE OR REPLACE VIEW v AS SELECT count(*) + ${key} AS n FROM t`,
      () => random.pick(['CREATE INDEX IF NOT EXISTS i ON t (s)', 'DROP INDEX IF EXISTS i']),
      () =>
        random.pick([
          'ALTER TABLE t ADD COLUMN IF NOT EXISTS b BOOLEAN DEFAULT true',
          'ALTER TABLE t DROP COLUMN IF EXISTS b',
        ]),
    ])();
  const transaction = () =>
    random.pick([
      statement,
      statement,
      statement,
      () => `BEGIN; ${statement()}; ${statement()}; ${random.pick(['COMMIT', 'COMMIT', 'ROLLBACK'])}`,
    ])();
  return [
    'CREATE TABLE t (k INTEGER PRIMARY KEY, s TEXT, f DOUBLE DEFAULT 0.5)',
    ...Array.from({ length: count }, transaction),
  ];
}

export async function dump(db) {
  const read = async (sql) => (await db.query(sql)).arrays();
  const contents = [await read('SELECT index_name FROM information_schema.indexes ORDER BY 1')];
  for (const [name] of await read('SHOW TABLES')) contents.push(name, await read(`FROM ${name} ORDER BY 1`));
  return JSON.stringify(contents);
}
