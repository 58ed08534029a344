import type { Connection } from '../../driver/connection.js';
import { quoteName } from '../../parser/quote.js';
import { defined, PleatError, quoted, type SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import { invalid } from '../check-input.js';
import { POSITION } from './outline-environment.js';
import type { Schema, SchemaTable } from './schema.js';

async function measureTable(table: SchemaTable, db: Connection, present: ReadonlySet<string>): Promise<SchemaTable> {
  const name = [table.name, defined(table.path.at(-1))].find((own) => present.has(foldName(own)));
  const varying = table.columns.filter(({ varies }) => varies);
  if (name === undefined || varying.length === 0) return table;
  const { columns: stored } = await db.query(`FROM ${quoteName(name)} LIMIT 0`);
  const isBlob = (column: string): boolean =>
    stored.some((own) => foldName(own.name) === foldName(column) && own.type === 'BLOB');
  const averages = varying.map(
    (column) => `avg(coalesce(octet_length(${quoteName(column.name)}${isBlob(column.name) ? '' : '::TEXT'}), 0))`,
  );
  const result = await db.query(`SELECT ${averages.join()} FROM ${quoteName(name)}`).catch((cause: unknown) => {
    const { code, message } = cause as PleatError;
    throw new PleatError(
      code as SqlState,
      `cannot measure ${quoted(name)}: ${message.replace(POSITION, '')}`,
      undefined,
      { cause },
    );
  });
  const widths = defined(result.arrays()[0]);
  return {
    ...table,
    columns: table.columns.map((column) => ({
      ...column,
      width: Number(widths[varying.indexOf(column)] ?? column.width),
    })),
  };
}

/** Gives columns of varying width their average bytes in the database, where NULL has none. A table that it lacks, or has no rows of, stays as it is. */
export async function measureWidths(schema: Schema, db: Connection): Promise<Schema> {
  const { rows } = await db.query<{ table_name: string }>('SELECT table_name FROM information_schema.tables');
  const present = new Set(rows.map((row) => foldName(row.table_name)));
  const isPresent = ({ name, path }: SchemaTable): boolean =>
    present.has(foldName(name)) || present.has(foldName(defined(path.at(-1))));
  if (!schema.tables.some(isPresent)) throw invalid(`the database has none of the tables of ${schema.file}`);
  return { ...schema, tables: await Promise.all(schema.tables.map((table) => measureTable(table, db, present))) };
}
