// Bound expressions: every node has its type, and every conversion is an explicit cast.
import type { ComparisonOperator } from '../parser/ast.js';
import { flatMap } from '../types/arrays.js';
import { defined } from '../types/errors.js';
import { formatLiteral } from '../types/format-value.js';
import { BOOLEAN, sameType, type SqlType, typeName } from '../types/sql-type.js';
import { identicalValues, type Value } from '../types/value.js';
import type { PrimitiveName } from './primitives.js';

export type ColumnId = number;

export interface Column {
  readonly kind: 'column';
  readonly id: ColumnId;
  readonly type: SqlType;
  /** For people only. */
  readonly name: string;
}

export interface Literal {
  readonly kind: 'literal';
  readonly value: Value;
  readonly type: SqlType;
  /** On a NULL that stands for a parameter of unknown type: it is told each type that its place needs. */
  readonly onNeed?: (type: SqlType) => void;
}

export interface Call {
  readonly kind: 'call';
  readonly name: PrimitiveName;
  readonly args: readonly Expr[];
  readonly type: SqlType;
}

/** A subquery stands in an expression as the column that its join will add. */
export type Expr = Column | Literal | Call;

export const TRUE = literal(true, BOOLEAN);
export const FALSE = literal(false, BOOLEAN);

export const MIRRORED: Record<ComparisonOperator, ComparisonOperator> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export function literal(value: Value, type: SqlType): Literal {
  return { kind: 'literal', value, type };
}

export function call(name: PrimitiveName, args: readonly Expr[], type: SqlType = BOOLEAN): Call {
  return { kind: 'call', name, args, type };
}

export function isCall<Name extends PrimitiveName>(expr: Expr, name: Name): expr is Call & { name: Name } {
  return expr.kind === 'call' && expr.name === name;
}

export function isComparison(expr: Expr): expr is Call & { name: ComparisonOperator } {
  return expr.kind === 'call' && expr.name in MIRRORED;
}

export function isLiteral(expr: Expr, value: Value): boolean {
  return expr.kind === 'literal' && expr.value === value;
}

export function operand(expr: Call, index = 0): Expr {
  return defined(expr.args[index]);
}

export function not(expr: Expr): Expr {
  return call('not', [expr]);
}

export function allOf(conditions: readonly Expr[]): Expr {
  return conditions.length > 1 ? call('and', conditions) : (conditions[0] ?? TRUE);
}

export function anyOf(conditions: readonly Expr[]): Expr {
  return conditions.length > 1 ? call('or', conditions) : (conditions[0] ?? FALSE);
}

export function conjuncts(expr: Expr): readonly Expr[] {
  return isCall(expr, 'and') ? flatMap(expr.args, conjuncts) : isLiteral(expr, true) ? [] : [expr];
}

export function mapArgs(expr: Expr, change: (arg: Expr) => Expr): Expr {
  if (expr.kind !== 'call') return expr;
  const args = expr.args.map(change);
  return args.every((arg, i) => arg === expr.args[i]) ? expr : call(expr.name, args, expr.type);
}

export function substitute(expr: Expr, replacements: ReadonlyMap<ColumnId, Expr>): Expr {
  return expr.kind === 'column'
    ? (replacements.get(expr.id) ?? expr)
    : mapArgs(expr, (arg) => substitute(arg, replacements));
}

export function contains(expr: Expr, test: (part: Expr) => boolean): boolean {
  return test(expr) || (expr.kind === 'call' && expr.args.some((arg) => contains(arg, test)));
}

/** Whether this very call may give another value each time. */
export function varies(expr: Expr): boolean {
  return isCall(expr, 'random') || isCall(expr, 'foreign');
}

export function isVolatile(expr: Expr): boolean {
  return contains(expr, varies);
}

export interface ColumnSet {
  has(id: ColumnId): boolean;
}

export function readsAny(expr: Expr, columns: ColumnSet): boolean {
  return contains(expr, (part) => part.kind === 'column' && columns.has(part.id));
}

export function readsOnly(expr: Expr, columns: ColumnSet): boolean {
  return !contains(expr, (part) => part.kind === 'column' && !columns.has(part.id));
}

/** Adds the columns that `exprs` read to `found`. */
export function columnsOf(exprs: readonly Expr[], found = new Map<ColumnId, Column>()): Map<ColumnId, Column> {
  for (const expr of exprs) {
    if (expr.kind === 'column') found.set(expr.id, expr);
    else if (expr.kind === 'call') columnsOf(expr.args, found);
  }
  return found;
}

export function sameExpr(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  if (a.kind === 'column') return b.kind === 'column' && a.id === b.id;
  if (a.kind === 'literal')
    return b.kind === 'literal' && identicalValues(a.value, b.value) && sameType(a.type, b.type);
  if (b.kind !== 'call' || a.name !== b.name || a.args.length !== b.args.length) return false;
  return sameType(a.type, b.type) && a.args.every((arg, i) => sameExpr(arg, operand(b, i)));
}

const keys = new WeakMap<Expr, string>();

/** A string that two expressions share only if they are the same. */
export function keyOf(expr: Expr): string {
  if (expr.kind === 'column') return `#${expr.id}`;
  if (expr.kind === 'literal')
    return `${Object.is(expr.value, -0) ? '-' : ''}${formatLiteral(expr.value, expr.type)}:${typeName(expr.type)}`;
  let key = keys.get(expr);
  if (key === undefined) keys.set(expr, (key = `${expr.name}(${expr.args.map(keyOf).join()}):${typeName(expr.type)}`));
  return key;
}

/** Up to this many expressions, comparing them is quicker than making their keys. */
const MOST_COMPARED = 24;

/** A map in which expressions that are the same are one key. */
export class ExprMap<V> {
  private readonly few: { readonly expr: Expr; readonly value: V }[] = [];
  private more: Map<string, V> | undefined;

  get(expr: Expr): V | undefined {
    for (const entry of this.few) if (sameExpr(entry.expr, expr)) return entry.value;
    return this.more?.get(keyOf(expr));
  }

  /** The expression must not be there yet. */
  add(expr: Expr, value: V): V {
    if (this.few.length < MOST_COMPARED) this.few.push({ expr, value });
    else (this.more ??= new Map()).set(keyOf(expr), value);
    return value;
  }
}

export function distinctExprs<T extends Expr>(exprs: readonly T[]): readonly T[] {
  if (exprs.length < 2) return exprs;
  const seen = new ExprMap<true>();
  return exprs.filter((expr) => !seen.get(expr) && seen.add(expr, true));
}

/** A test of whether an expression is one of `exprs`. */
export function among(exprs: readonly Expr[]): (expr: Expr) => boolean {
  const members = new ExprMap<true>();
  for (const expr of exprs) if (!members.get(expr)) members.add(expr, true);
  return (expr) => members.get(expr) === true;
}

/** A copy of a smaller expression costs little, and leaves the optimizer more to see. */
const LARGEST_COPIED = 24;

/** Builds an expression that uses `value` several times. Nesting such forms would otherwise double the size at each level. */
export function withValue(value: Expr, build: (value: Expr) => Expr): Expr {
  let size = 0;
  if (!contains(value, (part) => ++size > LARGEST_COPIED || varies(part))) return build(value);
  const body = build(call('it', [], value.type));
  return call('with', [value, body], body.type);
}
