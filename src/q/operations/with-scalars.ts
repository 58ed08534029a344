// The operations of f1s1opf2.
import { quoted } from '../../types/errors.js';
import { invalid } from '../errors.js';
import { type Field, isDecimal, isInteger, literal } from '../field-types.js';
import { itemsOf, scalarOf } from '../values.js';
import { type Binary, WITH_FIELD_OR_SCALAR } from './binary.js';
import type { Lowered } from './unary.js';

export interface WithScalars {
  readonly summary: string;
  readonly lower: (field: Field, scalars: unknown) => Lowered;
}

/** A scalar beside a field takes that field's type, but is neither rounded nor held to its range. */
function constant(text: string, { type: beside }: Field): Field {
  const [, fraction = ''] = /^[+-]?\d*\.(\d+)$/.exec(text) ?? [];
  const isDays = beside === 'DATE' && /^[+-]?\d+$/.test(text);
  const type = isDays ? 'INTEGER' : beside.startsWith('VARCHAR') ? 'TEXT' : beside;
  if (isDecimal(type)) {
    const exact = `DECIMAL(38,${fraction.length})`;
    if (/e/i.test(text)) throw invalid(`write ${quoted(text)} without an exponent`);
    return { name: text, label: quoted(text), type: exact, sql: literal(text, exact) };
  }
  return { name: text, label: quoted(text), type, sql: literal(text, isInteger(type) ? 'BIGINT' : type) };
}

function withOne({ summary, lower }: Binary): WithScalars {
  return { summary, lower: (field, given) => lower(field, constant(scalarOf(given, 'the scalar'), field)) };
}

function withList(operator: string, summary: string): WithScalars {
  const lower: WithScalars['lower'] = (field, given) => {
    const list = itemsOf(given, 'a scalar').map((text) => constant(text, field).sql);
    return ['TINYINT', `${field.sql} ${operator} (${list.join()})`];
  };
  return { summary, lower };
}

function withTwo(first: string, logic: string, second: string, summary: string): WithScalars {
  const lower: WithScalars['lower'] = (field, given) => {
    const [low, high, ...more] = itemsOf(given, 'a scalar').map((text) => constant(text, field).sql);
    if (low === undefined || high === undefined || more.length > 0)
      throw invalid('this takes two scalars, as LOW:HIGH');
    return ['TINYINT', `${field.sql} ${first} ${low} ${logic} ${field.sql} ${second} ${high}`];
  };
  return { summary, lower };
}

type Shared = Record<keyof typeof WITH_FIELD_OR_SCALAR, WithScalars>;

export const WITH_SCALARS = {
  ...(Object.fromEntries(Object.entries(WITH_FIELD_OR_SCALAR).map(([op, binary]) => [op, withOne(binary)])) as Shared),
  '==': withList('IN', 'Whether it equals one of the scalars.'),
  '!=': withList('NOT IN', 'Whether it equals none of them.'),
  '>&&<': withTwo('>', 'AND', '<', 'Whether it lies strictly between `LOW:HIGH`.'),
  '>=&&<=': withTwo('>=', 'AND', '<=', 'The same, with the bounds included.'),
  '<||>': withTwo('<', 'OR', '>', 'Whether it lies strictly outside `LOW:HIGH`.'),
  '<=||>=': withTwo('<=', 'OR', '>=', 'The same, with the bounds included.'),
};
