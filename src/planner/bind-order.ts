import type * as ast from '../parser/ast.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { bindCount } from './bind-table-function.js';
import { distinctExprs, type Expr, sameExpr } from './expression.js';
import type { OrderTerm } from './measure.js';
import { sortKey } from './place-windows.js';
import { comparable } from './plan-builder.js';
import { isLimited, type Order, type Plan } from './plan.js';
import type { Scope } from './scope.js';

export interface Output {
  readonly name: string;
  readonly expr: Expr;
}

export type Modifiers = Pick<ast.Query, 'orderBy' | 'orderByAll' | 'limit' | 'offset'>;

/** The output that a number or a bare name refers to. */
export function findOutput(node: ast.Expression, outputs: readonly Output[], clause: string): Output | undefined {
  if (node.kind === 'number') {
    const output = outputs[Number(node.text) - 1];
    if (output) return output;
    throw new PleatError(
      SqlState.invalidColumnReference,
      `${clause} ${node.text} is not a position from 1 to ${outputs.length}`,
      node.at,
    );
  }
  if (node.kind !== 'column' || node.table) return undefined;
  const [first, ...others] = outputs.filter(({ name }) => foldName(name) === foldName(node.name.text));
  if (!first || others.every(({ expr }) => sameExpr(expr, first.expr))) return first;
  throw new PleatError(SqlState.ambiguousColumn, `${clause} ${quoted(node.name.text)} is ambiguous`, node.at);
}

export function bindOrderTerms(
  { orderBy, orderByAll }: Modifiers,
  outputs: readonly Output[],
  bind: (node: ast.Expression) => Expr,
): OrderTerm[] {
  if (orderByAll) return outputs.map(({ expr }) => ({ ...orderByAll, expr }));
  return orderBy.map(({ expression, ...direction }) => ({
    ...direction,
    expr: findOutput(expression, outputs, 'ORDER BY')?.expr ?? bind(expression),
  }));
}

function bindRowCount(node: ast.Expression | undefined, scope: Scope, clause: string): number | undefined {
  const count = node && bindCount(node, scope.child(), clause);
  if (count === undefined || count === null) return undefined;
  if (count < 0n) throw new PleatError(SqlState.invalidParameterValue, `${clause} cannot be negative`, node?.at);
  return Number(count);
}

/** Sorts `input` by terms that read only its columns, and limits it. With `distinctOn`, the first row of each kind stays. */
export function orderAndLimit(
  input: Plan,
  terms: readonly OrderTerm[],
  modifiers: Modifiers,
  scope: Scope,
  distinctOn: readonly Expr[] = [],
): Plan {
  const { plan, columns } = scope.binding.builder.project(
    input,
    [...terms.map(({ expr }) => expr), ...distinctOn].map(comparable),
  );
  const keys = terms.map((term, i) => sortKey(term, defined(columns[i])));
  const partition = distinctExprs(columns.slice(terms.length));
  const order: Order = {
    kind: 'order',
    input: partition.length > 0 ? { kind: 'order', input: plan, keys, limit: 1, offset: 0, partition } : plan,
    keys,
    limit: bindRowCount(modifiers.limit, scope, 'LIMIT') ?? Infinity,
    offset: bindRowCount(modifiers.offset, scope, 'OFFSET') ?? 0,
    partition: [],
  };
  return terms.length > 0 || isLimited(order) ? order : order.input;
}
