// Fields from scalars, and single values.
import type { JsValue } from '../../index.js';
import { quoteString } from '../../parser/quote.js';
import { quoted } from '../../types/errors.js';
import { outOfBounds, unfit } from '../errors.js';
import { checkKind, INTEGER, NUMBER, valueOf } from '../field-types.js';
import { operation } from '../operation.js';
import { choice, type Options } from '../options.js';
import { field, fieldType, newName, optional, RANGE, scalar, table, wholeNumber } from '../parameters.js';
import { literal, wideLiteral } from '../scalars.js';
import { POSITION, type Table } from '../table.js';

interface FieldSource {
  readonly summary: string;
  readonly keys: readonly string[];
  readonly lower: (
    options: Options,
    target: Table,
  ) => Promise<[type: string, sql: string]> | [type: string, sql: string];
}

const SOURCES = {
  const: {
    summary: '`val` in every row.',
    keys: ['val', 'fldtype'],
    lower: (options) => [options.type('fldtype'), literal(options.text('val'), options.type('fldtype'))],
  },
  seq: {
    summary: '`start`, by default 0, and then `incr` more in each row, by default 1. The type is a number or DATE.',
    keys: ['start', 'incr', 'fldtype'],
    lower: (options) => {
      const type = options.type('fldtype');
      if (type !== 'DATE') checkKind({ label: 'fldtype', type }, NUMBER);
      const stepType = type === 'DATE' ? 'INTEGER' : type === 'REAL' ? 'DOUBLE' : type;
      return [
        type,
        `${literal(options.text('start', '0'), type)} + ${wideLiteral(options.text('incr', '1'), stepType)} * ${POSITION}`,
      ];
    },
  },
  set_labels: {
    summary:
      'A label for each row, from a list with commas. Nearest meaning: the field is SV, since Pleat keeps its own dictionaries.',
    keys: ['labels'],
    lower: async (options, target) => {
      const labels = options.text('labels');
      const [count, rows] = [labels.split(',').length, await target.rowCount()];
      if (count !== rows) throw unfit(`there are ${count} labels for the ${rows} rows of ${quoted(target.name)}`);
      return ['TEXT', `split_part(${quoteString(labels)}, ',', ${POSITION} + 1)`];
    },
  },
} as const satisfies Record<string, FieldSource>;

export const GENERATORS = {
  s_to_f: operation({
    summary: 'Makes F from scalars.',
    role: 'step',
    parameters: [table('T'), newName('F'), choice(SOURCES)],
    lower: async (_, target, name, { variant, options }) => {
      const [type, sql] = await (variant as FieldSource).lower(options, target);
      target.derive(name, type, sql);
    },
  }),
  mk_idx: operation({
    summary: "Makes F of the rows' positions, by default as I8.",
    parameters: [table('T'), newName('F'), optional(fieldType('TYPE', INTEGER))],
    lower: (_, target, name, type = 'BIGINT') => {
      target.derive(name, type, POSITION);
    },
  }),
  get_val: operation({
    summary: 'Prints the value at a position.',
    parameters: [table('T'), field('F'), wholeNumber('INDEX')],
    lower: async (store, source, own, index): Promise<JsValue> => {
      const value = source.select({ v: store.output(own.sql, own.type) }, `${POSITION} = ${index}`);
      const [row] = await store.rows(`FROM ${value} LIMIT 1`);
      if (row) return valueOf(own, row[0]);
      throw outOfBounds(
        `the index ${index} is out of range for the ${await source.rowCount()} rows of ${quoted(source.name)}`,
      );
    },
  }),
  set_val: operation({
    summary: 'Sets a range of rows to a value.',
    parameters: [table('T'), field('F'), RANGE, scalar('VALUE')],
    lower: (_, target, own, range, value) => {
      target.change(own, `CASE WHEN ${range} THEN ${literal(value, own.type)} ELSE ${own.sql} END`);
    },
  }),
};
