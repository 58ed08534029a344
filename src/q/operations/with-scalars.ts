// The operations of f1s1opf2.
import { quoted } from '../../types/errors.js';
import { invalid } from '../errors.js';
import { type Field, isDecimal } from '../field-types.js';
import { comparand, decimalTypeOf, wideLiteral } from '../scalars.js';
import { itemsOf, scalarOf } from '../values.js';
import { type Binary, WITH_FIELD_OR_SCALAR } from './binary.js';
import type { Lowered } from './unary.js';

export interface WithScalars {
  readonly summary: string;
  readonly lower: (field: Field, scalars: unknown) => Lowered;
}

/** In arithmetic, a scalar takes the field's type, but is neither rounded nor held to its range. */
function operand(text: string, { type: beside }: Field): Pick<Field, 'type' | 'sql'> {
  const isDays = beside === 'DATE' && /^[+-]?\d+$/.test(text);
  const type = isDays ? 'INTEGER' : isDecimal(beside) ? decimalTypeOf(text) : beside;
  return { type, sql: wideLiteral(text, type) };
}

function withOne({ summary, lower, isComparison }: Binary): WithScalars {
  const withScalar: WithScalars['lower'] = (field, given) => {
    const text = scalarOf(given, 'the scalar');
    const scalar = isComparison ? { type: field.type, sql: comparand(text, field.type) } : operand(text, field);
    return lower(field, { name: text, label: quoted(text), ...scalar });
  };
  return { summary, lower: withScalar };
}

function withList(operator: string, summary: string): WithScalars {
  const lower: WithScalars['lower'] = (field, given) => {
    const list = itemsOf(given, 'a scalar').map((text) => comparand(text, field.type));
    return ['TINYINT', `${field.sql} ${operator} (${list.join()})`];
  };
  return { summary, lower };
}

function withTwo(first: string, logic: string, second: string, summary: string): WithScalars {
  const lower: WithScalars['lower'] = (field, given) => {
    const [low, high, ...more] = itemsOf(given, 'a scalar').map((text) => comparand(text, field.type));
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
