// What a plan has taken from outside its statement, and so on what terms it can be used again.
import { call, type Expr, type Literal, literal, sameExpr } from '../planner/expression.js';
import type { Shape } from '../planner/scope.js';
import { PleatError } from '../types/errors.js';
import { BIGINT, sameType } from '../types/sql-type.js';
import type { ParameterSet } from './parameters.js';

type Key = number | string;

interface Placeholder {
  readonly key: Key;
  readonly shape: Shape;
  /** What the shape made of the first value. */
  readonly first: Expr;
}

/** The literal that a shape has made of a parameter: all of the expression, or its last argument. */
function literalIn(expr: Expr): Literal | undefined {
  const last = expr.kind === 'call' ? expr.args.at(-1) : expr;
  return last?.kind === 'literal' && (last.value !== null || last === expr) ? last : undefined;
}

function withLiteral(expr: Expr, replacement: Expr): Expr {
  return expr.kind === 'call' ? call(expr.name, expr.args.with(-1, replacement), expr.type) : replacement;
}

export class PlanInputs {
  /** The plan holds something that is true only now. */
  isTransient = false;
  callsUserFunctions = false;
  private readonly placeholders: Placeholder[] = [];
  /** The parameters whose very values the planner has seen. */
  private readonly fixed = new Map<Key, Literal>();

  constructor(private readonly usesPlaceholders: boolean) {}

  get hasPlaceholders(): boolean {
    return this.placeholders.length > 0;
  }

  fix(key: Key, given: Literal): Literal {
    this.fixed.set(key, given);
    return given;
  }

  vary(key: Key, given: Literal, shape: Shape): Expr {
    const first = shape(given);
    const value = this.usesPlaceholders ? literalIn(first) : undefined;
    if (!value) {
      this.fix(key, given);
      return first;
    }
    const number = BigInt(this.placeholders.push({ key, shape, first }) - 1);
    return withLiteral(first, call('placeholder', [literal(number, BIGINT), value], value.type));
  }

  /** One for each placeholder; undefined if binding would give another plan for these values, or fail. */
  literalsFor(parameters: ParameterSet): Literal[] | undefined {
    try {
      for (const [key, known] of this.fixed) if (!sameExpr(parameters.bind(key), known)) return undefined;
      const literals = [];
      for (const { key, shape, first } of this.placeholders) {
        const expr = shape(parameters.bind(key));
        const [value, known] = [literalIn(expr), literalIn(first)];
        if (!value || !known || !sameType(value.type, known.type) || !sameExpr(withLiteral(expr, known), first))
          return undefined;
        literals.push(value);
      }
      return literals;
    } catch (error) {
      if (error instanceof PleatError) return undefined;
      throw error;
    }
  }
}
