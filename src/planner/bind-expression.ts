import type * as ast from '../parser/ast.js';
import { flatMap } from '../types/arrays.js';
import { canCast, parseHex } from '../types/cast-value.js';
import { blaming, defined, PleatError, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT, BLOB, BOOLEAN, NULL_TYPE, TEXT } from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import { bindCall } from './bind-call.js';
import { any, exists, subqueryValue, subqueryValues } from './bind-subquery.js';
import { asCondition, castTo, compare, isStringLiteral, numberLiteral, unifyForComparison } from './coercion.js';
import { allOf, anyOf, call, columnsOf, distinctExprs, type Expr, literal, not, withValue } from './expression.js';
import { caseOf } from './functions/conditional-functions.js';
import { deeper, spend } from './limits.js';
import { arithmetic, concatenate, negate } from './operators.js';
import { compareRows } from './row-comparison.js';
import { findColumn, noSuchColumn, type Scope } from './scope.js';
import { isPeriodColumn } from './temporal/timeline.js';

const NULL = literal(null, NULL_TYPE);

function bindColumn({ name, table }: Extract<ast.Expression, { kind: 'column' }>, scope: Scope): Expr {
  const { chain } = scope;
  const key = foldName(name.text);
  spend(scope.binding, 1);
  for (const level of chain) {
    // Where aggregates are not allowed, these names are free for the input's columns.
    if (level.timeline && !table && level.aggregatesBarredBy === undefined && isPeriodColumn(key))
      return level.timeline.named(key);
    const found = findColumn(level.columns, name, table);
    if (found) return found.column;
    if (table && level.hasTable(table))
      throw noSuchColumn(
        name,
        level.columnsOfTable(table).map((entry) => entry.name),
        table.text,
      );
  }
  if (table) throw scope.noSuchTable(table);
  const aliased = scope.aliases.get(key);
  if (!aliased && scope.timeline && isPeriodColumn(key)) {
    const place = scope.aggregatesBarredBy === 'another aggregate' ? 'an aggregate' : defined(scope.aggregatesBarredBy);
    throw new PleatError(
      SqlState.groupingError,
      `${key} is a result of the grouping, so it is not allowed in ${place}`,
    );
  }
  if (!aliased && isPeriodColumn(key))
    throw new PleatError(
      SqlState.undefinedColumn,
      `there is no column ${key} without a PERIOD among the terms of GROUP BY, outside any parentheses`,
    );
  if (!aliased)
    throw noSuchColumn(
      name,
      chain.flatMap((level) => [...level.columns.map((entry) => entry.name), ...level.aliases.keys()]),
    );
  // An alias is not visible inside its own expression.
  scope.aliases.delete(key);
  const bound = deeper(scope.binding, () => bindExpression(aliased, scope));
  scope.aliases.set(key, aliased);
  return bound;
}

function bindInList(given: Expr, list: readonly Expr[]): Expr {
  const isPlain = list.every((item) => item.kind === 'literal' && item.value !== null);
  return isPlain ? isAmong(given, list) : withValue(given, (value) => isAmong(value, list));
}

function isAmong(value: Expr, list: readonly Expr[]): Expr {
  const constants = list.filter((item) => item.kind === 'literal' && item.value !== null);
  const others = distinctExprs(list.filter((item) => item.kind !== 'literal' || item.value === null)).map((item) =>
    compare('=', value, item),
  );
  if (constants.length === 0) return anyOf(others);
  const [tested = value, ...members] = unifyForComparison([value, ...constants]);
  // Making an interval comparable leaves it no literal.
  if (members.some(({ kind }) => kind !== 'literal'))
    return anyOf([...members.map((member) => call('=', [tested, member])), ...others]);
  return anyOf([call('in', [tested, ...members]), ...others]);
}

function bindCast({ type, orNull }: Extract<ast.Expression, { kind: 'cast' }>, value: Expr): Expr {
  if (type.kind === 'text' && type.length !== undefined) {
    // An explicit cast cuts text short, where storing it would be an error.
    return call('substring', [castTo(value, TEXT), literal(1n, BIGINT), literal(BigInt(type.length), BIGINT)], type);
  }
  if (!canCast(value.type, type)) return castTo(value, type);
  if (orNull) return call('try_cast', [value], type);
  // Typed text no longer adapts as a string literal does, and a number may fail in an unused branch.
  const foldsNow =
    value.kind === 'literal' && (value.value === null || (isStringLiteral(value) && type.kind !== 'text'));
  return foldsNow ? castTo(value, type) : call('cast', [value], type);
}

function bindCase({ operand, branches, otherwise }: ast.Case, scope: Scope): Expr {
  const choose = (subject?: Expr): Expr => {
    const conditions = branches.map(({ when }) =>
      subject
        ? blaming(when.at, () => compare('=', subject, bindExpression(when, scope)))
        : bindCondition(when, scope, 'WHEN'),
    );
    const results = branches.map(({ then }) => bindExpression(then, scope));
    return caseOf(conditions, [...results, otherwise ? bindExpression(otherwise, scope) : NULL]);
  };
  return operand ? withValue(bindExpression(operand, scope), choose) : choose();
}

/** The values of a row, or of a subquery that stands for one. Anything else is a row of one. */
function bindRow(node: ast.Expression, scope: Scope): readonly Expr[] {
  if (node.kind === 'row') return node.items.map((item) => bindExpression(item, scope));
  if (node.kind !== 'subquery') return [bindExpression(node, scope)];
  return subqueryValues(scope.binding.bindQuery(node.query, scope), scope.binding);
}

/** For the places in which a parameter's value makes no difference to the plan. */
export function bindShaped(node: ast.Expression, scope: Scope, shape: (value: Expr) => Expr): Expr {
  const { environment } = scope.binding;
  if (node.kind !== 'parameter' || !environment.shapedParameter) return shape(bindExpression(node, scope));
  return environment.shapedParameter(node.key, shape);
}

function bindComparison(
  operator: ast.ComparisonOperator,
  left: readonly Expr[],
  right: ast.Expression,
  scope: Scope,
): Expr {
  if (right.kind !== 'parameter') return compareRows(operator, left, bindRow(right, scope));
  return bindShaped(right, scope, (value) => compareRows(operator, left, [value]));
}

function bindBinary({ operator, left, right }: Extract<ast.Expression, { kind: 'binary' }>, scope: Scope): Expr {
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
    case '%':
      return arithmetic(operator, bindExpression(left, scope), bindExpression(right, scope));
    case '||':
      return concatenate(bindExpression(left, scope), bindExpression(right, scope));
    case 'is distinct from':
      return not(compareRows('not_distinct', bindRow(left, scope), bindRow(right, scope)));
    default:
      return bindComparison(operator, bindRow(left, scope), right, scope);
  }
}

/** Builds a test of the node's values, which it may use several times. */
function testing(node: ast.Expression, scope: Scope, build: (values: readonly Expr[]) => Expr): Expr {
  return node.kind === 'row'
    ? build(bindRow(node, scope))
    : withValue(bindExpression(node, scope), (value) => build([value]));
}

function bindMembership({ operand, list }: Extract<ast.Expression, { kind: 'in list' }>, scope: Scope): Expr {
  const members = (item: ast.Expression): readonly Expr[] =>
    (item.kind === 'parameter' ? scope.binding.environment.parameterList?.(item.key) : undefined) ?? [
      bindExpression(item, scope),
    ];
  if (operand.kind !== 'row') return bindInList(bindExpression(operand, scope), flatMap(list, members));
  const values = bindRow(operand, scope);
  return anyOf(list.map((item) => compareRows('=', values, bindRow(item, scope))));
}

function bindNode(node: ast.Expression, scope: Scope): Expr {
  const bind = (part: ast.Expression): Expr => bindExpression(part, scope);
  const { binding } = scope;

  switch (node.kind) {
    case 'null':
      return NULL;
    case 'boolean':
      return literal(node.value, BOOLEAN);
    case 'number':
      return numberLiteral(node.text);
    case 'string':
      return literal(node.text, TEXT);
    case 'blob': {
      const bytes = parseHex(node.text);
      if (!bytes) throw new PleatError(SqlState.invalidTextRepresentation, 'a blob needs pairs of hexadecimal digits');
      return literal(bytes, BLOB);
    }
    case 'parameter':
      return binding.environment.parameter(node.key);
    case 'default':
      throw new PleatError(SqlState.syntaxError, 'DEFAULT can only stand for a whole value in INSERT or UPDATE');
    case 'column':
      return bindColumn(node, scope);
    case 'plus':
      return bind(node.operand);
    case 'negate':
      return node.operand.kind === 'number' ? numberLiteral(`-${node.operand.text}`) : negate(bind(node.operand));
    case 'not':
      return not(bindCondition(node.operand, scope, 'NOT'));
    case 'is null':
      return call('is_null', [bind(node.operand)]);
    case 'and':
    case 'or':
      return call(
        node.kind,
        node.operands.map((part) => bindCondition(part, scope, node.kind.toUpperCase())),
      );
    case 'binary':
      return bindBinary(node, scope);
    case 'between':
      return testing(node.operand, scope, (values) =>
        allOf([bindComparison('>=', values, node.low, scope), bindComparison('<=', values, node.high, scope)]),
      );
    case 'row':
      throw new PleatError(SqlState.featureNotSupported, 'a row of values can only be compared');
    case 'in list':
      return bindMembership(node, scope);
    case 'cast':
      return bindCast(node, bind(node.operand));
    case 'case':
      return bindCase(node, scope);
    case 'call':
      return bindCall(node, scope, bind);
    case 'subquery':
      return subqueryValue(binding.bindQuery(node.query, scope), binding);
    case 'exists':
      return exists(binding.bindQuery(node.query, scope), binding);
    case 'any':
      return any(node.operator, bindRow(node.operand, scope), binding.bindQuery(node.query, scope), binding);
  }
}

export function bindExpression(node: ast.Expression, scope: Scope): Expr {
  return blaming(node.at, () => bindNode(node, scope));
}

export function bindCondition(node: ast.Expression, scope: Scope, place: string): Expr {
  return blaming(node.at, () => asCondition(bindNode(node, scope), place));
}

/** Evaluates an expression that must be known before the query runs. */
export function bindConstant(
  node: ast.Expression,
  scope: Scope,
  place: string,
  convert = (expr: Expr): Expr => expr,
): Value {
  return blaming(node.at, () => {
    const expr = convert(scope.withoutAggregates(place, () => bindNode(node, scope)));
    if (columnsOf([expr]).size > 0)
      throw new PleatError(SqlState.invalidColumnReference, `${place} takes a constant, without columns or subqueries`);
    return scope.binding.environment.evaluate(expr);
  });
}
