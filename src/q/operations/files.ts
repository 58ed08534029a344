// Fields to and from files, and from other databases.
import { connect, type JsValue } from '../../index.js';
import { quoteName, quoteString } from '../../parser/quote.js';
import { type BinaryField, pathIn, readRecords, writeRecords } from '../binary-files.js';
import { checkNoRow } from '../checks.js';
import { invalid } from '../errors.js';
import { BINARY, checkKind, valueOf } from '../field-types.js';
import { operation } from '../operation.js';
import { optionalSettings, settings } from '../options.js';
import {
  checkDistinct,
  CONDITION,
  field,
  fieldType,
  listOf,
  newName,
  optional,
  SELECTION,
  table,
  text,
} from '../parameters.js';
import { printable } from '../print.js';
import { Store } from '../store.js';
import { PLACEHOLDER } from '../table.js';
import { loadText } from '../text-files.js';

/** @internal The database in a folder that serves as a docroot. */
export const DATABASE_IN_DOCROOT = 'q.pleat';
const LOADED = '\0loaded';
const ROWS_AT_ONCE = 2 ** 17;

function columnList(fields: readonly BinaryField[]): string {
  return `(${fields.map(({ name, type }) => `${quoteName(name)} ${type}`).join()})`;
}

async function importTable(store: Store, docroot: string, from: string, to: string): Promise<void> {
  const { db, signal } = store.surroundings;
  // This also refuses a connection that may not reach files.
  const isFolder = (await db.files.listFolder(docroot)).length > 0;
  const other = await connect(isFolder ? pathIn(docroot, DATABASE_IN_DOCROOT) : docroot, { readOnly: true });
  try {
    await other.transaction(async (snapshot) => {
      const source = await new Store({ ...store.surroundings, db: snapshot }, false).table(from);
      const fields = source.fields.length > 0 ? source.fields : [{ name: PLACEHOLDER, type: 'BOOLEAN' }];
      await store.define(to, columnList(fields));
      const query = `SELECT ${fields.map(({ name }) => quoteName(name)).join()} FROM ${source.sql}`;
      for await (const batch of snapshot.stream(query, undefined, { signal, batchSize: ROWS_AT_ONCE }))
        await db.append(to, await batch.toArrow(), { signal });
    });
  } finally {
    await other.close();
  }
}

export const FILES = {
  dld: operation({
    summary:
      'Makes T from a CSV file. META is a CSV file with a line `name,fldtype,options` for each column; see [loading text](#loading-text). ' +
      '`ignore_hdr=[true]` passes over the first line, and `fld_sep` is a character or `tab`.',
    parameters: [newName('T'), text('META'), text('DATA'), optionalSettings('ignore_hdr', 'fld_sep')],
    startsDatabase: true,
    lower: loadText,
  }),
  pr_fld: operation({
    summary: 'Prints the selected values, one to a line, or writes them to a file as CSV.',
    parameters: [table('T'), field('F'), SELECTION, optional(text('FILE'))],
    lower: async (store, source, own, where, path): Promise<JsValue[]> => {
      const query = source.select({ v: (path === undefined ? store.output : printable)(own.sql, own.type) }, where);
      if (path === undefined) return (await store.rows(query)).map(([value]) => valueOf(own, value));
      await store.query(`COPY ${query} TO ${quoteString(path)} (FORMAT csv, HEADER false)`);
      return [];
    },
  }),
  binld: operation({
    summary: 'Makes T from a binary file: rows of little-endian numbers, without a header or padding. B takes a byte.',
    parameters: [
      newName('T'),
      listOf(newName('F')),
      listOf(fieldType('TYPE', BINARY)),
      text('FILE'),
      optional(text('DIR')),
    ],
    startsDatabase: true,
    lower: async (store, name, names, types, file, folder) => {
      if (names.length !== types.length) throw invalid(`there are ${names.length} fields, but ${types.length} types`);
      checkDistinct(names);
      const fields = types.map((type, i) => ({ name: names[i] ?? '', type }));
      await store.define(name, columnList(fields));
      await readRecords(store, pathIn(folder, file), fields, name);
    },
  }),
  bindmp: operation({
    summary: 'Writes the selected rows as such a file. They must hold no NULL.',
    parameters: [table('T'), listOf(field('F', BINARY)), CONDITION, text('FILE'), optional(text('DIR'))],
    lower: async (store, source, fields, where, file, folder) => {
      for (const { sql, label } of fields)
        await checkNoRow(
          source,
          `${where} AND ${sql} IS NULL`,
          `has NULL in ${label}, which a binary file cannot hold`,
        );
      const query = source.select(Object.fromEntries(fields.map((own, i) => [`v${i}`, own])), where);
      await writeRecords(store, pathIn(folder, file), fields, query);
    },
  }),
  add_fld: operation({
    summary:
      'Makes F from a binary file with a value for each row. Nearest meaning: the values are copied, so the file may go.',
    parameters: [table('T'), newName('F'), settings('file', 'fldtype', 'dir')],
    lower: async (store, target, name, options) => {
      const fields = [{ name: 'v', type: checkKind({ label: 'fldtype', type: options.type('fldtype') }, BINARY).type }];
      const path = pathIn(options.has('dir') ? options.text('dir') : undefined, options.text('file'));
      await store.query(`CREATE TEMP TABLE ${quoteName(LOADED)} ${columnList(fields)}`);
      await readRecords(store, path, fields, LOADED);
      await target.setFields([name], `FROM ${quoteName(LOADED)}`);
      await store.query(`DROP TABLE ${quoteName(LOADED)}`);
    },
  }),
  import: operation({
    summary:
      'Makes T2 from the table T1 of another database, which is a file or a docroot. Nearest meaning: the values are copied.',
    parameters: [text('DATABASE'), text('T1'), newName('T2')],
    startsDatabase: true,
    lower: importTable,
  }),
};
