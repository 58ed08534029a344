import { expect, onTestFinished, test } from 'vitest';
import { BatchUpdateException, DriverManager, SQLException, Statement, Types } from '../dist/jdbc.js';

async function open(...statements) {
  const connection = await DriverManager.getConnection('jdbc:pleat::memory:');
  onTestFinished(() => connection.close());
  for (const sql of statements) await connection.createStatement().execute(sql);
  return connection;
}

async function all(given, ...columns) {
  const [results, rows] = [await given, []];
  while (await results.next()) rows.push(columns.map((column) => results.getObject(column)));
  return rows;
}

const stateOf = async (action) => {
  try {
    return await action();
  } catch (error) {
    return error instanceof SQLException ? error.getSQLState() : error;
  }
};

test('setters and getters keep every value', async () => {
  const connection = await open(
    'CREATE TABLE t (n BIGINT, price DECIMAL(30,2), ok BOOLEAN, day DATE, at TIMESTAMP, bytes BLOB, none INTEGER)',
  );
  const insert = connection.prepareStatement("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?); -- isn't it?");
  insert.setLong(1, 2n ** 62n);
  insert.setBigDecimal(2, '1234567890123456789012.34');
  insert.setBoolean(3, true);
  insert.setDate(4, new Date('2024-02-29T23:00Z'));
  insert.setTimestamp(5, '2024-01-02 03:04:05.678901');
  insert.setBytes(6, new Uint8Array([1, 2]));
  expect(await stateOf(() => insert.executeUpdate())).toBe('22023');
  insert.setNull(7, Types.INTEGER);
  expect(await insert.executeUpdate()).toBe(1);

  const results = await connection.createStatement().executeQuery('FROM t');
  expect(await stateOf(() => results.getInt(1))).toBe('24000');
  await results.next();
  expect([
    results.getLong('N'),
    results.getBigDecimal(2),
    results.getBoolean('ok'),
    results.getDate(4),
    results.getBytes(6),
  ]).toEqual([...[2n ** 62n, '1234567890123456789012.34', true, new Date('2024-02-29'), new Uint8Array([1, 2])]]);
  expect([results.getString('at'), results.getTime('at'), results.getTimestamp('at').getUTCMilliseconds()]).toEqual([
    '2024-01-02 03:04:05.678901',
    '03:04:05.678901',
    678,
  ]);
  expect([results.wasNull(), results.getInt('none'), results.wasNull(), results.getString(7)]).toEqual([
    false,
    0,
    true,
    null,
  ]);
  const faults = [
    () => results.getInt(1),
    () => results.getInt(0),
    () => results.getInt('x'),
    () => results.getInt('day'),
    () => insert.setInt(8, 1),
    () => insert.setInt(1, 0.5),
  ];
  expect(await Promise.all(faults.map(stateOf))).toEqual(['22003', '07009', '42703', '22018', '07009', '22003']);
  const meta = results.getMetaData();
  expect([
    meta.getColumnCount(),
    meta.getColumnLabel(2),
    meta.getColumnType(2),
    meta.getPrecision(2),
    meta.getScale(2),
  ]).toEqual([7, 'price', Types.DECIMAL, 30, 2]);
  expect([await results.next(), await results.next(), results.getRow()]).toEqual([false, false, 0]);
});

test('a statement has one result at a time, of the kind that was asked for', async () => {
  const statement = (await open('CREATE TABLE t AS FROM range(10)')).createStatement();
  expect(
    await Promise.all(
      [
        () => statement.executeQuery('DELETE FROM t'),
        () => statement.executeUpdate('FROM t'),
        () => statement.execute('FROM u'),
      ].map(stateOf),
    ),
  ).toEqual(['02000', '0100E', '42P01']);
  statement.setFetchSize(3);
  statement.setMaxRows(7);
  expect([await statement.execute('FROM t'), statement.getUpdateCount()]).toEqual([true, -1]);
  const results = statement.getResultSet();
  expect((await all(results, 1)).flat()).toEqual([0, 1, 2, 3, 4, 5, 6]);
  expect([
    await statement.execute('DELETE FROM t'),
    statement.getUpdateCount(),
    statement.getResultSet(),
    results.isClosed(),
  ]).toEqual([false, 10, null, true]);
  statement.setQueryTimeout(0.05);
  expect(await stateOf(() => statement.executeQuery('SELECT sum(range % 7) FROM range(1000000000000)'))).toBe('57014');
  await statement.close();
  expect(await stateOf(() => statement.execute('FROM t'))).toBe('55000');
});

test('transactions, savepoints and auto-commit', async () => {
  const connection = await open('CREATE TABLE t (k INTEGER)');
  const insert = (k) => connection.createStatement().executeUpdate(`INSERT INTO t VALUES (${k})`);
  expect(await stateOf(() => connection.commit())).toBe('25P01');
  await Promise.all([connection.setAutoCommit(false), insert(1), connection.rollback(), insert(2)]);
  const savepoint = await connection.setSavepoint('any "name"');
  await insert(3);
  await connection.rollback(savepoint);
  await connection.releaseSavepoint(savepoint);
  expect(await stateOf(() => connection.rollback(savepoint))).toBe('3B001');
  await connection.setAutoCommit(true);
  await connection.setAutoCommit(false);
  await connection.rollback();
  expect(await all(connection.createStatement().executeQuery('FROM t'), 'k')).toEqual([[2]]);
  await connection.close();
  expect(await stateOf(() => connection.createStatement())).toBe('08003');
  expect(await stateOf(() => DriverManager.getConnection('jdbc:other:x'))).toBe('08001');
});

test('a batch gives counts and keys, and stops at a failure', async () => {
  const connection = await open('CREATE TABLE t (id SERIAL, name TEXT UNIQUE)');
  const insert = connection.prepareStatement(
    'INSERT INTO t (name) VALUES (?); -- done',
    Statement.RETURN_GENERATED_KEYS,
  );
  const batch = (...names) => {
    for (const name of names) {
      insert.setString(1, name);
      insert.addBatch();
    }
    return insert.executeBatch();
  };
  expect([await batch('a', 'b'), await all(insert.getGeneratedKeys(), 'id')]).toEqual([
    [1, 1],
    [[1], [2]],
  ]);
  const failure = await batch('c', 'a', 'd').catch((error) => error);
  expect([failure instanceof BatchUpdateException, failure.getSQLState(), failure.getUpdateCounts()]).toEqual([
    true,
    '23505',
    [1],
  ]);
  expect((await all(connection.createStatement().executeQuery('FROM t'), 2)).flat()).toEqual(['a', 'b', 'c']);
  expect(
    (await connection.prepareStatement('SELECT name FROM t WHERE id = ?').getMetaData()).getColumnTypeName(1),
  ).toBe('TEXT');
});

test('the metadata describes tables, columns, keys and indexes', async () => {
  const connection = await open(
    "CREATE TABLE a_b (id SERIAL PRIMARY KEY, name VARCHAR(9) DEFAULT 'x')",
    'CREATE TABLE axb (parent INTEGER REFERENCES a_b ON DELETE CASCADE)',
    'CREATE VIEW v AS FROM axb',
  );
  const meta = connection.getMetaData();
  expect(await all(meta.getTables(null, null, '%', null), 3, 4)).toEqual([
    ['a_b', 'TABLE'],
    ['axb', 'TABLE'],
    ['v', 'VIEW'],
  ]);
  expect(await all(meta.getTables(null, null, 'A\\_B', ['TABLE']), 'TABLE_NAME')).toEqual([['a_b']]);
  expect(await all(meta.getColumns(null, null, 'a\\_b', null), 4, 5, 6, 7, 11, 13, 17, 'IS_AUTOINCREMENT')).toEqual([
    ['id', Types.INTEGER, 'INTEGER', 10, 0, null, 1, 'YES'],
    ['name', Types.VARCHAR, 'VARCHAR', 9, 1, "'x'", 2, 'NO'],
  ]);
  expect(await all(meta.getPrimaryKeys(null, null, 'a_b'), 4, 5)).toEqual([['id', 1]]);
  expect(await all(meta.getIndexInfo(null, null, 'a_b', true), 4, 9)).toEqual([[false, 'id']]);
  for (const keys of [meta.getImportedKeys(null, null, 'axb'), meta.getExportedKeys(null, null, 'a_b')])
    expect(await all(keys, 3, 4, 7, 8, 'UPDATE_RULE', 'DELETE_RULE')).toEqual([['a_b', 'id', 'axb', 'parent', 3, 0]]);
});

test('a setter gives its value a type', async () => {
  const connection = await open('CREATE TABLE t AS SELECT 7 AS a');
  const select = connection.prepareStatement('SELECT a / ?, ? > ?, ? + 1, ?, ? FROM t');
  select.setDouble(1, 2);
  select.setBigDecimal(2, '10');
  select.setBigDecimal(3, '9');
  select.setDate(4, new Date(0));
  select.setBigDecimal(5, '1.2E+3');
  select.setBigDecimal(6, 0.05);
  const results = await select.executeQuery();
  await results.next();
  expect([1, 2, 3, 4, 5].map((i) => results.getString(i))).toEqual(['3.5', 'true', '1970-01-02', '1200', '0.05']);
});
