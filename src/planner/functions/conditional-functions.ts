import { NULL_TYPE, TEXT, typeName } from '../../types/sql-type.js';
import { asCondition, compare, unify } from '../coercion.js';
import { call, type Expr, literal, withValue } from '../expression.js';
import { define, generic } from './definition.js';

export function ofOneType(name: 'coalesce' | 'least' | 'greatest', args: readonly Expr[]): Expr {
  const { type, exprs } = unify(args, name);
  return call(name, exprs, type);
}

export function caseOf(conditions: readonly Expr[], results: readonly Expr[], place = 'CASE'): Expr {
  const { type, exprs } = unify(results, place);
  return call(
    'case',
    exprs.flatMap((result, i) => (conditions[i] ? [asCondition(conditions[i], place), result] : [result])),
    type,
  );
}

/** `value` where the condition is true, and NULL elsewhere. */
export function onlyWhere(condition: Expr, value: Expr): Expr {
  return call('case', [condition, value, literal(null, value.type)], value.type);
}

export const CONDITIONAL_FUNCTIONS = [
  define(
    'coalesce ifnull',
    'The first value that is not NULL.',
    generic('value, ...', (args) => ofOneType('coalesce', args)),
  ),
  define(
    'least',
    'The least value that is not NULL.',
    generic('value, ...', (args) => ofOneType('least', args)),
  ),
  define(
    'greatest',
    'The greatest value that is not NULL.',
    generic('value, ...', (args) => ofOneType('greatest', args)),
  ),
  define(
    'nullif',
    'NULL if the values are equal, else the first.',
    generic('value, value', ([given, b]) =>
      withValue(given, (a) => caseOf([compare('=', a, b)], [literal(null, NULL_TYPE), a])),
    ),
  ),
  define(
    'if iif',
    'The first value if the condition is true, else the second.',
    generic('condition, value, value', ([condition, a, b]) => caseOf([condition], [a, b], 'if')),
  ),
  define(
    'typeof',
    "The name of the value's type.",
    generic('value', ([{ type }]) => literal(typeName(type), TEXT)),
  ),
];
