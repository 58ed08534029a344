// Comparisons of rows, such as `(a, b) < (1, 2)`, spelled out in comparisons of values.
import type { ComparisonOperator } from '../parser/ast.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import { compare } from './coercion.js';
import { allOf, anyOf, type Expr } from './expression.js';

export function compareRows(
  operator: ComparisonOperator | 'not_distinct',
  left: readonly Expr[],
  right: readonly Expr[],
): Expr {
  if (left.length !== right.length)
    throw new PleatError(
      SqlState.syntaxError,
      `cannot compare ${left.length === 1 ? 'one value' : `${left.length} values`} with ${right.length}`,
    );
  const each = (how: typeof operator): Expr[] => left.map((value, i) => compare(how, value, defined(right[i])));
  if (operator === '<>') return anyOf(each(operator));
  if (operator === '=' || operator === 'not_distinct' || left.length === 1) return allOf(each(operator));
  // The first pair that differs decides.
  const [strictly, equal] = [each(operator.startsWith('<') ? '<' : '>'), each('=')];
  return equal
    .slice(0, -1)
    .reduceRight((rest, same, i) => anyOf([defined(strictly[i]), allOf([same, rest])]), defined(each(operator).at(-1)));
}
