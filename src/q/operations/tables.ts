// Making, renaming and deleting tables and fields.
import { quoteName } from '../../parser/quote.js';
import { quoted } from '../../types/errors.js';
import { evaluate, sortTypeOf } from '../checks.js';
import { inheritDictionary, isDictionary, isTemporary } from '../dictionaries.js';
import { invalid, unfit, wrongType } from '../errors.js';
import { type Field, parseType, showType } from '../field-types.js';
import { operation } from '../operation.js';
import {
  checkNewName,
  field,
  listOf,
  newName,
  oneOf,
  optional,
  scalar,
  table,
  text,
  wholeNumber,
} from '../parameters.js';
import type { Store } from '../store.js';
import { PLACEHOLDER, type Table } from '../table.js';
import { choiceOf, wholeNumberOf } from '../values.js';
import { countOfTrue } from './metadata.js';
import { converted } from './unary.js';

async function dropTables(store: Store, tables: readonly Table[]): Promise<void> {
  await store.query(`DROP TABLE ${[...new Set(tables)].map(({ sql }) => sql).join()}`);
}

async function dropFields(owner: Table, fields: readonly Field[]): Promise<void> {
  for (const own of new Set(fields)) await owner.dropField(own);
}

/** What the data says of an attribute, if that is not what is claimed. */
async function contradiction(
  owner: Table,
  own: Field,
  attribute: 'cnt' | 'srttype',
  claim: string,
): Promise<string | undefined> {
  if (attribute === 'cnt') {
    const count = await countOfTrue(owner, own);
    return count === wholeNumberOf(claim, 'cnt') ? undefined : String(count);
  }
  const claimed = choiceOf(claim, 'srttype', ['unknown', 'ascending', 'descending', 'unsorted']);
  const actual = await evaluate(sortTypeOf(owner, own));
  const [isConstant] = await owner.aggregate([`min(${own.sql}) IS NOT DISTINCT FROM max(${own.sql})`]);
  const isBoth = actual === 'ascending' && claimed === 'descending' && isConstant;
  return claimed === 'unknown' || claimed === actual || isBoth ? undefined : actual;
}

export const TABLES = {
  add_tbl: operation({
    summary: 'Makes a table of N rows, without fields.',
    parameters: [newName('T'), wholeNumber('N')],
    startsDatabase: true,
    lower: (store, name, rows) => store.create(name, [PLACEHOLDER], `SELECT NULL::BOOLEAN FROM range(${rows})`),
  }),
  copy_tbl: operation({
    summary: 'Makes T2 a copy of T1, with its dictionaries but without its other constraints and its indexes.',
    parameters: [table('T1'), newName('T2')],
    lower: async (store, source, name) => {
      await store.define(name, `AS FROM ${source.sql}`);
      for (const own of source.fields) await inheritDictionary(store.query, name, own.name, own);
    },
  }),
  app_tbl: operation({
    summary: 'Appends the rows of T2 to T1. Every field of T1 must be in T2, with the same type.',
    parameters: [table('T1'), table('T2')],
    lower: async (store, target, source) => {
      for (const own of target.fields) {
        const { type, label } = source.field(own.name);
        if (type !== own.type)
          throw wrongType(`${own.label} is ${showType(own.type)}, but ${label} is ${showType(type)}`);
      }
      const list = target.fields.map(({ sql }) => sql).join();
      await store.query(
        `INSERT INTO ${target.sql} (${list || PLACEHOLDER}) SELECT ${list || 'NULL'} FROM ${source.sql}`,
      );
    },
  }),
  rename: operation({
    summary:
      'Renames T to NAME, or with three arguments its field NAME to NEW. Whatever had the new name is deleted, ' +
      'but a temporary table cannot take the place of a lasting one.',
    parameters: [table('T'), text('NAME'), optional(newName('NEW'))],
    lower: async (store, owner, name, fieldName) => {
      if (fieldName === undefined) {
        const other = await store.find(checkNewName(name));
        if (other && (await isTemporary(store.query, owner.name)) && !(await isTemporary(store.query, other.name)))
          throw unfit(
            `${quoted(owner.name)} is temporary, and cannot take the place of the lasting ${quoted(other.name)}; use copy_tbl`,
          );
        if (other && other !== owner) await dropTables(store, [other]);
        await store.query(`ALTER TABLE ${owner.sql} RENAME TO ${quoteName(name)}`);
        return;
      }
      const [own, other] = [owner.field(name), owner.find(fieldName)];
      if (other && other !== own) await owner.dropField(other);
      await store.query(`ALTER TABLE ${owner.sql} RENAME COLUMN ${own.sql} TO ${quoteName(fieldName)}`);
    },
  }),
  del_tbl: operation({
    summary: 'Deletes tables, unless another table or a view depends on one.',
    parameters: [listOf(table('T'))],
    lower: dropTables,
  }),
  del_fld: operation({
    summary: 'Deletes fields. The table keeps its rows.',
    parameters: [table('T'), listOf(field('F'))],
    lower: (_, owner, fields) => dropFields(owner, fields),
  }),
  delete: operation({
    summary: '`del_tbl`, or with fields `del_fld`.',
    parameters: [listOf(table('T')), optional(listOf(field('F')))],
    lower: (store, tables, fields) => {
      const [owner, other] = tables;
      if (fields && other) throw invalid('fields are deleted from one table at a time');
      return owner && fields ? dropFields(owner, fields) : dropTables(store, tables);
    },
  }),
  set_meta: operation({
    summary:
      '`fldtype` converts the field, as `conv` does. Nearest meaning: `cnt`, `srttype` and, without F, `is_dict_tbl` always come from the data, ' +
      'so setting one is an assertion that fails if the data says otherwise. A dictionary is a table with an integer `idx` and a text `txt`.',
    parameters: [
      table('T'),
      optional(field('F')),
      oneOf('ATTRIBUTE', 'cnt', 'srttype', 'fldtype', 'is_dict_tbl'),
      scalar('VALUE'),
    ],
    lower: async (_, owner, own, attribute, value) => {
      if (attribute === 'is_dict_tbl') {
        if (own) throw invalid('is_dict_tbl belongs to a table, so leave the field empty');
        if (choiceOf(value, attribute, ['true', 'false']) === String(isDictionary(owner))) return;
        throw unfit(
          `${quoted(owner.name)} ${isDictionary(owner) ? 'has' : 'lacks'} the fields idx and txt of a dictionary`,
        );
      }
      if (!own) throw invalid(`${attribute} needs a field`);
      if (attribute === 'fldtype') owner.change(own, converted(own, parseType(value)), parseType(value));
      const actual = attribute === 'fldtype' ? undefined : await contradiction(owner, own, attribute, value);
      if (actual !== undefined) throw unfit(`the ${attribute} of ${own.label} is ${actual}, not ${value}`);
    },
  }),
};
