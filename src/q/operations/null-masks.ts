// Q's nn field says which values are defined. Here it is the field's own NULLs.
import { quoted } from '../../types/errors.js';
import { checkDefined, checkSameRowCount } from '../checks.js';
import { invalid } from '../errors.js';
import { BITS, cast, type Field, isText, showType, SUMMABLE, truthOf } from '../field-types.js';
import { lookUp } from '../look-up.js';
import { operation } from '../operation.js';
import { field, newName, optional, scalar, table } from '../parameters.js';
import { literal } from '../scalars.js';
import { POSITION, type Table } from '../table.js';

function fillNulls(owner: Table, own: Field, given?: string): void {
  const { label, type, sql } = own;
  const value = given ?? (SUMMABLE.has(type) ? '0' : isText(type) || type === 'BLOB' ? '' : undefined);
  if (value === undefined)
    throw invalid(`${label} is ${showType(type)}, which has no zero; give a VALUE for its NULLs`);
  owner.change(own, `coalesce(${sql}, ${literal(value, type)})`);
}

export const NULL_MASKS = {
  drop_nn_fld: operation({
    summary: 'Replaces every NULL by VALUE, which is 0 or empty text by default.',
    parameters: [table('T'), field('F'), optional(scalar('VALUE'))],
    lower: (_, owner, own, value) => {
      fillNulls(owner, own, value);
    },
  }),
  mk_nn_fld: operation({
    summary: 'Makes F2 NULL wherever MASK is false, and deletes MASK. A NULL that F2 has already stays.',
    parameters: [table('T1'), field('MASK', BITS), table('T2'), field('F2')],
    lower: async (_, source, mask, target, own) => {
      if (mask === own) throw invalid(`${mask.label} cannot be its own mask`);
      await checkSameRowCount(source, target);
      await checkDefined(source, mask);
      const values = target.select({ k: POSITION, v: own });
      const query =
        source === target
          ? target.select({ v: `CASE WHEN ${truthOf(mask)} THEN ${own.sql} END` })
          : lookUp(source, `CASE WHEN ${truthOf(mask)} THEN ${POSITION} END`, values);
      await target.setFields([own.name], query, [own]);
      await source.dropField(mask);
    },
  }),
  break_nn_fld: operation({
    summary: 'Makes MASK, an I1 field that is 0 where F1 is NULL and else 1. Then it does `drop_nn_fld` on F1.',
    parameters: [table('T1'), field('F1'), newName('T2'), newName('MASK'), optional(scalar('VALUE'))],
    lower: async (store, source, own, targetName, name, value) => {
      if ((await store.find(targetName)) === source && source.find(name) === own)
        throw invalid(`the mask needs another name than ${quoted(name)}`);
      await store.put(targetName, name, source.select({ v: cast(`${own.sql} IS NOT NULL`, 'TINYINT') }));
      fillNulls(source, own, value);
    },
  }),
};
