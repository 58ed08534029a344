import { DuckDBInstance } from '@duckdb/node-api';

/** DuckDB with the settings under which its SQL means what Pleat's does. Values come as text. */
export async function openReference() {
  const instance = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  await connection.run(`SET integer_division = true; SET ieee_floating_point_ops = false;
    SET default_null_order = 'nulls_last_on_asc_first_on_desc'`);
  return {
    exec: (sql) => connection.run(sql),
    texts: async (sql) => asTexts(await (await connection.run(sql)).getRows()),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

export function asTexts(rows) {
  return rows.map((row) => row.map((value) => (value === null ? null : String(value))));
}
