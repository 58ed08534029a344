// The row-at-a-time engines. They read no files, and are given rows as `{ name, definition, rows }`.

export async function openSqlJs() {
  const { Database } = await (await import('sql.js')).default();
  const db = new Database();
  db.run('PRAGMA case_sensitive_like = true');
  return {
    load(tables) {
      db.run('BEGIN');
      for (const { name, definition, rows } of tables) {
        db.run(`CREATE TABLE ${name} (${definition})`);
        const insert = db.prepare(`INSERT INTO ${name} VALUES (${rows[0].map(() => '?').join()})`);
        for (const row of rows) insert.run(row);
      }
      db.run('COMMIT');
    },
    run(sql) {
      const [result] = db.exec(sql);
      return () => result?.values ?? [];
    },
  };
}

export async function openAlaSql() {
  const { default: alasql } = await import('alasql');
  return {
    load(tables) {
      for (const { name, definition, rows } of tables) {
        const names = definition.split(', ').map((column) => column.split(' ')[0]);
        alasql(`CREATE TABLE ${name} (${definition})`);
        alasql.tables[name].data = rows.map((row) =>
          Object.fromEntries(names.map((column, i) => [column, row[i] ?? undefined])),
        );
      }
    },
    run(sql) {
      const { columns, data } = alasql(sql.replace('SELECT', 'RECORDSET OF SELECT'));
      return () => data.map((row) => columns.map(({ columnid }) => row[columnid] ?? null));
    },
  };
}
