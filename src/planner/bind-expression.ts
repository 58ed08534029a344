import type * as ast from '../parser/ast.js';
import { MICROS_PER_DAY } from '../types/calendar.js';
import { canCast, parseHex } from '../types/cast-value.js';
import { blaming, PleatError, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT, BLOB, BOOLEAN, DATE, NULL_TYPE, TEXT, TIMESTAMP } from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import { AGGREGATE_FUNCTIONS } from './aggregate-functions.js';
import { bindAggregate } from './bind-aggregate.js';
import { asCondition, castTo, compare, isStringLiteral, numberLiteral, unifyForComparison } from './coercion.js';
import { anyOf, call, type Column, columnsOf, type Expr, FALSE, literal, not } from './expression.js';
import { bindFunction, caseOf } from './functions.js';
import { arithmetic, concatenate, negate } from './operators.js';
import { findColumn, type NamedRelation, noSuchColumn, type Scope } from './scope.js';

const NULL = literal(null, NULL_TYPE);

function bindColumn({ name, table }: Extract<ast.Expression, { kind: 'column' }>, scope: Scope): Expr {
  const { chain } = scope;
  for (const level of chain) {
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
  const key = foldName(name.text);
  const aliased = scope.aliases.get(key);
  if (!aliased)
    throw noSuchColumn(
      name,
      chain.flatMap((level) => [...level.columns.map((entry) => entry.name), ...level.aliases.keys()]),
    );
  // An alias is not visible inside its own expression.
  scope.aliases.delete(key);
  const bound = bindExpression(aliased, scope);
  scope.aliases.set(key, aliased);
  return bound;
}

function bindBinary(operator: ast.BinaryOperator, left: Expr, right: Expr): Expr {
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
    case '%':
      return arithmetic(operator, left, right);
    case '||':
      return concatenate(left, right);
    case 'is distinct from':
      return not(compare('not_distinct', left, right));
    default:
      return compare(operator, left, right);
  }
}

function bindInList(value: Expr, list: readonly Expr[]): Expr {
  if (list.length === 0) return FALSE;
  const constants = list.filter((item) => item.kind === 'literal' && item.value !== null);
  const others = list
    .filter((item) => item.kind !== 'literal' || item.value === null)
    .map((item) => compare('=', value, item));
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
  const subject = operand && bindExpression(operand, scope);
  const conditions = branches.map(({ when }) =>
    subject
      ? blaming(when.at, () => compare('=', subject, bindExpression(when, scope)))
      : bindCondition(when, scope, 'WHEN'),
  );
  const results = branches.map(({ then }) => bindExpression(then, scope));
  return caseOf(conditions, [...results, otherwise ? bindExpression(otherwise, scope) : NULL]);
}

function bindCall(node: ast.Call, scope: Scope): Expr {
  const name = foldName(node.name);
  if (AGGREGATE_FUNCTIONS.has(name)) return bindAggregate(node, scope, (argument) => bindExpression(argument, scope));
  const { now } = scope.binding.environment;
  if (node.args.length === 0 && (name === 'now' || name === 'current_timestamp')) return literal(now, TIMESTAMP);
  if (node.args.length === 0 && name === 'current_date') return literal(now / MICROS_PER_DAY, DATE);
  const bound = bindFunction(
    node.name,
    node.args.map((argument) => bindExpression(argument, scope)),
  );
  if (!node.distinct && !node.filter && !node.star) return bound;
  throw new PleatError(SqlState.wrongObjectType, `${name} is not an aggregate, so it takes no DISTINCT, FILTER or *`);
}

function onlyColumn({ columns }: NamedRelation): Column {
  const [column] = columns;
  if (column && columns.length === 1) return column;
  throw new PleatError(SqlState.syntaxError, `the subquery must give one column, not ${columns.length}`);
}

function bindSubquery(node: Extract<ast.Expression, { query: ast.Query }>, scope: Scope): Expr {
  const { binding } = scope;
  const relation = binding.bindQuery(node.query, scope);
  if (node.kind === 'subquery') {
    const column = onlyColumn(relation);
    binding.subqueries.set(column.id, { type: 'single', right: relation.plan });
    return column;
  }
  const test =
    node.kind === 'any' ? compare(node.operator, bindExpression(node.operand, scope), onlyColumn(relation)) : undefined;
  const column = binding.builder.column(node.kind, BOOLEAN);
  binding.subqueries.set(column.id, { type: 'mark', right: relation.plan, mark: { column, test } });
  return column;
}

function bindNode(node: ast.Expression, scope: Scope): Expr {
  const bind = (part: ast.Expression): Expr => bindExpression(part, scope);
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
      return scope.binding.environment.parameter(node.key);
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
      return bindBinary(node.operator, bind(node.left), bind(node.right));
    case 'between': {
      const value = bind(node.operand);
      return call('and', [compare('>=', value, bind(node.low)), compare('<=', value, bind(node.high))]);
    }
    case 'in list':
      return bindInList(bind(node.operand), node.list.map(bind));
    case 'cast':
      return bindCast(node, bind(node.operand));
    case 'case':
      return bindCase(node, scope);
    case 'call':
      return bindCall(node, scope);
    case 'subquery':
    case 'exists':
    case 'any':
      return bindSubquery(node, scope);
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
