// The same tasks through each engine's own best interface.
import { DuckDBInstance } from '@duckdb/node-api';
import { connect } from '../../dist/index.js';

export async function pleatDriver() {
  const db = await connect();
  return {
    exec: (sql) => db.exec(sql),
    objects: async (sql) => (await db.query(sql)).rows,
    async prepare(sql) {
      const statement = await db.prepare(sql);
      return async (values) => (await statement.query(values)).rows;
    },
    append: (table, rows) => db.append(table, rows),
    close: () => db.close(),
  };
}

export async function duckDbDriver() {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  return {
    exec: (sql) => connection.run(sql),
    objects: async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJS(),
    async prepare(sql) {
      const statement = await connection.prepare(sql);
      return async (values) => {
        statement.bind(values);
        return (await statement.runAndReadAll()).getRowObjectsJS();
      };
    },
    async append(table, rows) {
      const appender = await connection.createAppender(table);
      for (const { id, name, score, active } of rows) {
        appender.appendInteger(id);
        appender.appendVarchar(name);
        appender.appendDouble(score);
        appender.appendBoolean(active);
        appender.endRow();
      }
      appender.closeSync();
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
