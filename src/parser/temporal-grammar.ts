// The clauses of temporal aggregation: PERIOD in GROUP BY, and REDUCE after it.
import { PleatError, SqlState } from '../types/errors.js';
import type { Period, Reduction } from './ast.js';
import { FromGrammar } from './from-grammar.js';
import { Comma, K } from './tokens.js';

export abstract class TemporalGrammar extends FromGrammar {
  protected readonly period = this.RULE('period', (): Period => {
    const at = this.at(this.CONSUME(K.PERIOD));
    const ends = this.parenthesized(0, () => ({
      start: this.SUBRULE(this.expression),
      end: this.after(1, Comma, this.expression),
      closed: this.clause(2, Comma, this.isClosed) ?? false,
    }));
    const every = this.OPTION3(() => ({
      step: this.after(3, K.EVERY, this.expression),
      origin: this.clause(4, K.FROM, this.expression),
    }));
    return { kind: 'period', ...ends, every, at };
  });

  private readonly isClosed = this.RULE('isClosed', (): boolean => {
    const at = this.here();
    const bounds = this.SUBRULE(this.string);
    return this.ACTION(() => {
      if (bounds === '[)' || bounds === '[]') return bounds === '[]';
      throw new PleatError(SqlState.syntaxError, "the bounds of a period are '[)' or '[]'", at);
    });
  });

  protected readonly reduction = this.RULE('reduction', (): Reduction => {
    const at = this.phrase(0, [K.REDUCE, K.TO], this.here());
    const goal = this.OR<Pick<Reduction, 'to' | 'amount'>>({
      ERR_MSG: 'a number of ROWS, or ERROR',
      DEF: [
        { ALT: () => ({ to: 'error', amount: this.after(1, K.ERROR, this.expression) }) },
        {
          ALT: () => {
            const amount = this.SUBRULE(this.expression);
            this.oneOf(2, K.ROWS, K.ROW);
            return { to: 'rows', amount };
          },
        },
      ],
    });
    const weights = this.OPTION(() => {
      this.CONSUME(K.WEIGHTS);
      return this.parenthesized(0, () => this.SUBRULE(this.expressionList));
    });
    return { kind: 'reduction', ...goal, weights, approximate: this.accept(1, K.APPROXIMATE), at };
  });
}
