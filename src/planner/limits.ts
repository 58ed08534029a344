// The parser bounds the text. Views, common tables and aliases multiply it, so binding has bounds of its own.
import { MAX_DEPTH } from '../parser/token-grammar.js';
import { PleatError, SqlState } from '../types/errors.js';
import type { Binding } from './scope.js';

/** In uses of names. */
export const ALLOWANCE = 500_000;
/** What a query counts for. */
export const QUERY_COST = 10;

export function spend(binding: Binding, nodes: number): void {
  if ((binding.allowance -= nodes) >= 0) return;
  throw new PleatError(
    SqlState.statementTooComplex,
    'the statement is too large once its views and aliases are written out',
  );
}

/** Notes that something `height` levels high stands at the present depth. */
export function reach(binding: Binding, height: number): void {
  binding.deepest = Math.max(binding.deepest, binding.depth + height);
  if (binding.deepest <= MAX_DEPTH) return;
  throw new PleatError(
    SqlState.statementTooComplex,
    `queries, views, common tables and aliases nest more than ${MAX_DEPTH} levels deep`,
  );
}

export function deeper<T>(binding: Binding, bind: () => T): T {
  reach(binding, 1);
  binding.depth++;
  const result = bind();
  binding.depth--;
  return result;
}

export function withHeight<T>(binding: Binding, bind: () => T): [result: T, height: number] {
  const before = binding.deepest;
  binding.deepest = binding.depth;
  const result = bind();
  const height = binding.deepest - binding.depth;
  binding.deepest = Math.max(before, binding.deepest);
  return [result, height];
}
