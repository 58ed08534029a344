// Values from one place to another, by position.
import { quoted } from '../../types/errors.js';
import { checkIndexes, checkRanges } from '../checks.js';
import { invalid, outOfBounds } from '../errors.js';
import { INTEGER } from '../field-types.js';
import { lookUp } from '../look-up.js';
import { operation } from '../operation.js';
import { optionalSettings } from '../options.js';
import { checkDistinct, field, newName, optional, SELECTION, table, wholeNumber } from '../parameters.js';
import { POSITION } from '../table.js';
import { shuffleKey } from './sorts.js';

export const TRANSFERS = {
  dup_fld: operation({
    summary: 'Makes F2 a copy of F1.',
    parameters: [table('T'), field('F1'), newName('F2')],
    lower: (_, owner, source, name) => {
      checkDistinct([source.name, name]);
      owner.derive(name, source.type, source.sql, source);
    },
  }),
  copy_fld: operation({
    summary: 'Copies the selected values, in order. T2 must have as many rows, or is made if there is no such table.',
    parameters: [table('T1'), field('F1'), SELECTION, newName('T2'), newName('F2')],
    lower: (store, source, own, where, target, name) => store.put(target, name, source.select({ v: own }, where), own),
  }),
  copy_fld_ranges: operation({
    summary: 'The same for the rows from FROM up to but without TO, for each row of RANGES in turn.',
    parameters: [
      table('T1'),
      field('F1'),
      table('RANGES'),
      field('FROM', INTEGER),
      field('TO', INTEGER),
      newName('T2'),
      newName('F2'),
    ],
    lower: async (store, source, own, ranges, low, high, target, name) => {
      await checkRanges(ranges, low, high, source);
      const query = `SELECT s.v FROM ${ranges.select({ i: POSITION, low, high })} r
        JOIN ${source.select({ i: POSITION, v: own })} s ON s.i >= r.low AND s.i < r.high ORDER BY r.i, s.i`;
      await store.put(target, name, query, own);
    },
  }),
  mv_fld: operation({
    summary: 'Moves F from T1 to T2, which must have as many rows.',
    parameters: [table('T1'), field('F'), table('T2')],
    lower: async (_, source, own, target) => {
      if (source === target) throw invalid(`${own.label} is in ${quoted(target.name)} already`);
      await target.setFields([own.name], source.select({ v: own }), [own]);
      await source.dropField(own);
    },
  }),
  xfer: operation({
    summary: 'Gives each row of T2 the value of F1 at the position in INDEX. A NULL index gives NULL.',
    parameters: [table('T1'), field('F1'), table('T2'), field('INDEX', INTEGER), newName('F2')],
    lower: async (_, source, own, target, index, name) => {
      await checkIndexes(target, index, source);
      await target.setFields([name], lookUp(target, index, source.select({ k: POSITION, v: own })), [own]);
    },
  }),
  stride: operation({
    summary: 'Makes T2 of every STEP-th value from the position START on, but of no more than N.',
    parameters: [
      table('T1'),
      field('F1'),
      wholeNumber('START'),
      wholeNumber('STEP', 1),
      newName('T2'),
      newName('F2'),
      optional(wholeNumber('N')),
    ],
    lower: async (store, source, own, start, step, target, name, most) => {
      const rows = await source.rowCount();
      if (start >= rows)
        throw outOfBounds(`START ${start} is out of range for the ${rows} rows of ${quoted(source.name)}`);
      const end = Math.min(rows, start + step * (most ?? rows));
      const where = `${POSITION} >= ${start} AND ${POSITION} < ${end} AND (${POSITION} - ${start}) % ${step} = 0`;
      await store.create(target, [name], source.select({ v: own }, where), [own]);
    },
  }),
  subsample: operation({
    summary: 'Makes T2 of N values drawn at random without replacement, in their order in T1.',
    parameters: [table('T1'), field('F1'), wholeNumber('N', 1), newName('T2'), newName('F2'), optionalSettings('seed')],
    lower: async (store, source, own, count, target, name, options) => {
      const rows = await source.rowCount();
      if (count > rows) throw outOfBounds(`${count} values are more than the ${rows} rows of ${quoted(source.name)}`);
      const drawn = `FROM ${source.select({ i: POSITION, v: own, k: shuffleKey(options) })} ORDER BY k LIMIT ${count}`;
      await store.create(target, [name], `SELECT v FROM (${drawn}) ORDER BY i`, [own]);
    },
  }),
};
