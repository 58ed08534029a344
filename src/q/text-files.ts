// dld: a CSV file, read by COPY as a meta file describes it. Labels may become positions in a dictionary table.
import type { JsValue } from '../index.js';
import { quoteName, quoteString } from '../parser/quote.js';
import { quoted } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { checkDefined } from './checks.js';
import { isDictionary } from './dictionaries.js';
import { invalid, unfit, within } from './errors.js';
import { cast, isText, parseType } from './field-types.js';
import { lookUp } from './look-up.js';
import { Options } from './options.js';
import { checkDistinct, checkNewName } from './parameters.js';
import type { Store } from './store.js';
import { Table } from './table.js';

interface Column {
  readonly name: string;
  readonly type: string;
  readonly isLoaded: boolean;
  readonly isAllDefined: boolean;
  readonly dictionary?: { readonly name: string; readonly isOld: boolean; readonly allowsMissing: boolean };
}

const META = quoteName('\0meta');
/** More than a line may have, so that stray commas get an error of Q's own. */
const MOST_PARTS = 32;
const HAS_KEY = `SELECT index_name FROM information_schema.indexes WHERE table_name = ? AND is_unique = 'YES'
  GROUP BY 1 HAVING count(*) = 1 AND lower(min(column_name)) = 'idx'`;

function columnOf(name: string, fldtype: string, more: string): Column {
  const options = new Options(more).only(['is_load', 'is_all_def', 'dict', 'is_dict_old', 'is_null_if_missing']);
  const [isLoaded, isOld] = [options.flag('is_load', true), options.flag('is_dict_old', false)];
  const allowsMissing = options.flag('is_null_if_missing', false);
  const type = isLoaded ? parseType(fldtype) : 'TEXT';
  if (options.has('dict') && !(isLoaded && isText(type))) throw invalid('only text that is loaded can have a dict');
  if (allowsMissing && !isOld) throw invalid('is_null_if_missing needs is_dict_old');
  const dictionary =
    options.has('dict') || isOld ? { name: checkNewName(options.text('dict')), isOld, allowsMissing } : undefined;
  return {
    name: isLoaded ? checkNewName(name) : name,
    type,
    isLoaded,
    isAllDefined: options.flag('is_all_def', false),
    dictionary,
  };
}

/** Through a table, since read_csv would take the number of parts from the first line. */
async function readLines(store: Store, path: string): Promise<JsValue[][]> {
  const parts = Array.from({ length: MOST_PARTS }, (_, i) => `part${i} TEXT`);
  await store.query(`CREATE TEMP TABLE ${META} (${parts.join()})`);
  await store.query(
    `COPY ${META} FROM ${quoteString(path)} (FORMAT csv, HEADER false, DELIMITER ',', null_padding true)`,
  );
  const lines = await store.rows(`FROM ${META}`);
  await store.query(`DROP TABLE ${META}`);
  return lines;
}

async function readMeta(store: Store, path: string): Promise<Column[]> {
  const columns: Column[] = [];
  for (const [i, cells] of (await readLines(store, path)).entries()) {
    const [name = '', fldtype = '', more = '', ...rest] = cells.map((cell) =>
      typeof cell === 'string' ? cell.trim() : '',
    );
    const read = (): Column => {
      if (rest.some(Boolean)) throw invalid('it has more than three parts; put quotes around one with a comma');
      return columnOf(name, fldtype, more);
    };
    const column = await within(`field ${i + 1} of ${quoted(path)}`, read);
    columns.push(column.isLoaded ? column : { ...column, name: `\0skipped ${i}` });
  }
  if (!columns.some(({ isLoaded }) => isLoaded)) throw invalid(`${quoted(path)} names no field to load`);
  checkDistinct(columns.map(({ name }) => name));
  return columns;
}

async function encodeLabels(
  store: Store,
  table: Table,
  name: string,
  { name: target, isOld, allowsMissing }: NonNullable<Column['dictionary']>,
): Promise<void> {
  const labels = table.field(name);
  const distinct = `SELECT DISTINCT v FROM ${table.select({ v: labels })} WHERE v IS NOT NULL`;
  const old = isOld ? await store.table(target) : undefined;
  if (old && !isDictionary(old)) throw unfit(`${quoted(target)} lacks the fields idx and txt of a dictionary`);
  if (!old)
    await store.create(
      target,
      ['idx', 'txt'],
      `SELECT ${cast('row_number() OVER (ORDER BY v) - 1', 'INTEGER')}, v FROM (${distinct}) ORDER BY v`,
    );
  const dictionary = quoteName(target);
  if (old && !allowsMissing) {
    const missing = (await store.rows(`SELECT min(v) FROM (${distinct} EXCEPT SELECT txt FROM ${dictionary})`))[0]?.[0];
    if (typeof missing === 'string')
      throw unfit(`the label ${quoted(missing)} of ${labels.label} is not in ${quoted(target)}`);
  }
  await table.setFields([name], lookUp(table, labels, `SELECT txt AS k, min(idx) AS v FROM ${dictionary} GROUP BY 1`));
  if (!old || (await store.query(HAS_KEY, [old.name])).rowCount === 0)
    await store.query(`ALTER TABLE ${dictionary} ADD UNIQUE (idx)`);
  await store.query(`ALTER TABLE ${table.sql} ADD FOREIGN KEY (${labels.sql}) REFERENCES ${dictionary} (idx)`);
}

export async function loadText(
  store: Store,
  name: string,
  metaPath: string,
  dataPath: string,
  options: Options,
): Promise<void> {
  const columns = await readMeta(store, metaPath);
  const dictionaries = columns.flatMap(({ dictionary }) => dictionary ?? []);
  const made = [name, ...dictionaries.filter(({ isOld }) => !isOld).map((dictionary) => dictionary.name)].map(foldName);
  const clash = dictionaries.find(
    (dictionary) => made.filter((other) => other === foldName(dictionary.name)).length > (dictionary.isOld ? 0 : 1),
  );
  if (clash) throw invalid(`the table ${quoted(clash.name)} cannot be made here and serve another field too`);
  const separator = options
    .text('fld_sep', ',')
    .replace(/^tab$/, '\t')
    .replace(/^comma$/, ',');
  await store.define(name, `(${columns.map((column) => `${quoteName(column.name)} ${column.type}`).join()})`);
  const table = new Table(name, columns, store.query);
  const how = `FORMAT csv, HEADER ${String(options.flag('ignore_hdr', false))}, DELIMITER ${quoteString(separator)}`;
  await store.query(`COPY ${table.sql} FROM ${quoteString(dataPath)} (${how})`);
  for (const { name: own, isLoaded, isAllDefined, dictionary } of columns) {
    if (dictionary) await encodeLabels(store, table, own, dictionary);
    if (!isLoaded) await table.dropField(table.field(own));
    else if (isAllDefined) await checkDefined(table, table.field(own));
  }
}
