// What there is. Ids number the tables by name, and their fields in turn; they are worked out for each call.
import { holdsDatabase } from '../../formats/write/write-file.js';
import { quoted } from '../../types/errors.js';
import { pathIn } from '../binary-files.js';
import { evaluate, hasNulls, sortTypeOf, type SortType } from '../checks.js';
import { DRAFT, writeTogether } from '../csv-files.js';
import { invalid, outOfBounds } from '../errors.js';
import { type Field, showType, truthOf } from '../field-types.js';
import { operation } from '../operation.js';
import { field, oneOf, optional, table, text, wholeNumber } from '../parameters.js';
import type { Store } from '../store.js';
import type { Table } from '../table.js';

export interface Presence {
  readonly exists: boolean;
  /** -1 if it does not exist. */
  readonly id: number;
}

export interface FieldEntry {
  readonly id: number;
  readonly name: string;
  readonly fldtype: string;
  readonly is_external: boolean;
  /** The table that it refers to, or -1. */
  readonly dict_tbl_id: number;
}

export interface FieldFacts {
  readonly name: string;
  readonly fname: string;
  readonly fldtype: string;
  readonly parent_id: number;
  readonly nn_fld_id: number;
  readonly dict_tbl_id: number;
  readonly srttype: SortType;
  readonly is_external: boolean;
  readonly cnt: number;
}

const ATTRIBUTES = [
  'name',
  'fname',
  'fldtype',
  'parent_id',
  'nn_fld_id',
  'dict_tbl_id',
  'srttype',
  'is_external',
  'cnt',
] as const;
const PARENT_OF =
  'SELECT referenced_table_name FROM information_schema.foreign_keys WHERE table_name = ? AND column_name = ?';

async function allFields(store: Store): Promise<{ owner: Table; own: Field }[]> {
  return (await store.tables()).flatMap((owner) => owner.fields.map((own) => ({ owner, own })));
}

async function fieldId(store: Store, wanted: Field | undefined): Promise<number> {
  return (await allFields(store)).findIndex(({ own }) => own === wanted);
}

async function tableId(store: Store, wanted: unknown): Promise<number> {
  return (await store.tables()).findIndex((other) => other === wanted || other.name === wanted);
}

function presence(id: number): Presence {
  return { exists: id >= 0, id };
}

async function entryOf(store: Store, owner: Table, own: Field): Promise<FieldEntry> {
  const parent = (await store.rows(PARENT_OF, [owner.name, own.name]))[0]?.[0];
  const [id, dict_tbl_id] = [await fieldId(store, own), await tableId(store, parent)];
  return { id, name: own.name, fldtype: showType(own.type), is_external: false, dict_tbl_id };
}

/** @internal */
export async function countOfTrue(owner: Table, own: Field): Promise<number> {
  return Number((await owner.aggregate(['count(*)'], truthOf(own)))[0]);
}

/** Each is worked out only if it is asked for. */
function factsOf(
  store: Store,
  owner: Table,
  own: Field,
  entry: FieldEntry,
): { [K in keyof FieldFacts]: () => FieldFacts[K] | Promise<FieldFacts[K]> } {
  return {
    name: () => own.name,
    fname: () => `${owner.name}.${own.name}`,
    fldtype: () => entry.fldtype,
    parent_id: () => tableId(store, owner),
    nn_fld_id: async () => ((await hasNulls(owner, own)) ? entry.id : -1),
    dict_tbl_id: () => entry.dict_tbl_id,
    srttype: () => evaluate(sortTypeOf(owner, own)),
    is_external: () => false,
    cnt: () => (['B', 'I1'].includes(entry.fldtype) ? countOfTrue(owner, own) : -1),
  };
}

async function filesIn(store: Store, folder: string): Promise<string[]> {
  const entries = await store.surroundings.db.files.listFolder(folder);
  return entries.flatMap(({ name, kind }) => (kind === 'file' ? name : [])).sort();
}

export const METADATA = {
  list_tbls: operation({
    summary: 'Prints `id,name,display name` for each table. The display name is the name.',
    parameters: [],
    lower: async (store) => (await store.tables()).map(({ name }, id) => ({ id, name, display_name: name })),
  }),
  is_tbl: operation({
    summary: 'Prints `1,id` if there is such a table, and else `0,-1`.',
    parameters: [text('T')],
    lower: async (store, name) => presence(await tableId(store, await store.find(name))),
  }),
  is_fld: operation({
    summary: 'Prints `1,id` if there is such a field, and else `0,-1`.',
    parameters: [text('T'), text('F')],
    lower: async (store, name, wanted) => presence(await fieldId(store, (await store.find(name))?.find(wanted))),
  }),
  is_aux_fld: operation({
    summary:
      'The same for an auxiliary field: `nn`, `len` or `off`. Nearest meaning: these are parts of the field itself, whose id is printed. ' +
      'It has `nn` if it holds a NULL, and `len` and `off` if it is text.',
    parameters: [text('T'), text('F'), oneOf('KIND', 'nn', 'len', 'off')],
    lower: async (store, name, wanted, kind) => {
      const owner = await store.find(name);
      const own = owner?.find(wanted);
      const has = owner && own && (kind === 'nn' ? await hasNulls(owner, own) : showType(own.type).startsWith('S'));
      return presence(has ? await fieldId(store, own) : -1);
    },
  }),
  describe: operation({
    summary:
      `Prints \`id,name,fldtype,is_external,dict_tbl_id\` for each field of T. With F, it prints \`${ATTRIBUTES.join()}\`, or one of them. ` +
      '`cnt` is the number of true values of a B or I1 field. Nearest meaning: `fname` is `T.F`, `parent_id` is the id of T, ' +
      '`dict_tbl_id` is the table that a foreign key refers to, and no field is external.',
    parameters: [table('T'), optional(field('F')), optional(oneOf('ATTRIBUTE', ...ATTRIBUTES))],
    lower: async (store, owner, own, attribute): Promise<FieldEntry[] | FieldFacts | FieldFacts[keyof FieldFacts]> => {
      if (!own && attribute) throw invalid('an attribute needs a field');
      if (!own) return Promise.all(owner.fields.map((each) => entryOf(store, owner, each)));
      const facts = factsOf(store, owner, own, await entryOf(store, owner, own));
      if (attribute) return facts[attribute]();
      const all: Record<string, unknown> = {};
      for (const name of ATTRIBUTES) all[name] = await facts[name]();
      return all as unknown as FieldFacts;
    },
  }),
  get_nR: operation({
    summary: 'Prints the number of rows.',
    parameters: [table('T')],
    lower: (_, owner) => owner.rowCount(),
  }),
  dump: operation({
    summary: 'Writes two CSV files, which list the tables and the fields.',
    parameters: [text('TABLES_FILE'), text('FIELDS_FILE')],
    lower: async (store, tablesPath, fieldsPath) => {
      const tables = [];
      const fields = [];
      for (const [id, owner] of (await store.tables()).entries()) {
        tables.push([id, owner.name, await owner.rowCount()]);
        for (const own of owner.fields) {
          const entry = await entryOf(store, owner, own);
          fields.push([entry.id, id, own.name, entry.fldtype, entry.dict_tbl_id]);
        }
      }
      await writeTogether(store.surroundings.db.files, [
        { path: tablesPath, heading: ['id', 'name', 'nR'], rows: tables },
        { path: fieldsPath, heading: ['id', 'tbl_id', 'name', 'fldtype', 'dict_tbl_id'], rows: fields },
      ]);
    },
  }),
  file_to_fld: operation({
    summary: 'Prints `table:field`. Nearest meaning: a field has no file of its own, so N is its id.',
    parameters: [wholeNumber('N')],
    separator: ':',
    lower: async (store, id) => {
      const found = (await allFields(store))[id];
      if (!found) throw outOfBounds(`no field has the id ${quoted(String(id))}`);
      return { table: found.owner.name, field: found.own.name };
    },
  }),
  list_files: operation({
    summary:
      'Prints `0,name` for each data file in a folder, which is `Q_DATA_DIR` or the current one by default. ' +
      'Nearest meaning: the data files are Pleat databases.',
    parameters: [optional(text('DIR'))],
    lower: async (store, folder = store.surroundings.dataDirectory) => {
      const found = [];
      for (const name of await filesIn(store, folder))
        if (await holdsDatabase(pathIn(folder, name), store.surroundings.db.files))
          found.push({ is_external: false, name });
      return found;
    },
  }),
  orphan_files: operation({
    summary:
      'Prints the files in such a folder that belong to nothing. Nearest meaning: a database leaves none, ' +
      'so these are the drafts of dumps that have not finished.',
    parameters: [optional(text('DIR'))],
    lower: async (store, folder = store.surroundings.dataDirectory) =>
      (await filesIn(store, folder)).filter((name) => DRAFT.test(name)),
  }),
  no_op: operation({ summary: 'Does nothing.', parameters: [], lower: (): void => undefined }),
};
