// A field has a dictionary if a foreign key ties it alone to the `idx` of a table of labels.
import type { Result } from '../index.js';
import { quoteName, quoteString } from '../parser/quote.js';
import { type Field, isInteger, isText, type Link } from './field-types.js';

export type Query = (sql: string) => Promise<Result>;

const LINKS = `SELECT table_name, min(column_name), min(referenced_table_name), constraint_name
  FROM information_schema.foreign_keys GROUP BY table_name, constraint_name
  HAVING count(*) = 1 AND lower(min(referenced_column_name)) = 'idx'`;

/** What is needed of a table. */
interface Fields {
  readonly name: string;
  find(name: string): Field | undefined;
}

export function isDictionary(owner: Fields): boolean {
  return isInteger(owner.find('idx')?.type ?? '') && isText(owner.find('txt')?.type ?? '');
}

export async function linksAmong(query: Query, tables: readonly Fields[]): Promise<Link[]> {
  const dictionaries = new Set(tables.filter(isDictionary).map(({ name }) => name));
  if (dictionaries.size === 0) return [];
  return ((await query(LINKS)).arrays() as [string, string, string, string][])
    .map(([table, field, dictionary, constraint]) => ({ table, field, dictionary, constraint }))
    .filter(({ dictionary }) => dictionaries.has(dictionary));
}

export async function isTemporary(query: Query, table: string): Promise<boolean> {
  const where = `lower(table_name) = lower(${quoteString(table)}) AND definition LIKE 'CREATE TEMP%'`;
  return (await query(`FROM information_schema.definitions WHERE ${where}`)).rowCount > 0;
}

/** Gives a field the dictionary of its origin. No foreign key can join a temporary table and a lasting one. */
export async function inheritDictionary(query: Query, table: string, field: string, origin?: Field): Promise<void> {
  const dictionary = origin?.link?.dictionary;
  if (dictionary === undefined || (await isTemporary(query, table)) !== (await isTemporary(query, dictionary))) return;
  await query(
    `ALTER TABLE ${quoteName(table)} ADD FOREIGN KEY (${quoteName(field)}) REFERENCES ${quoteName(dictionary)} (idx)`,
  );
}
