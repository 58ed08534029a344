// GROUP BY, with ROLLUP, CUBE and GROUPING SETS spelled out as the sets that they stand for.
import { PleatError, SqlState } from '../types/errors.js';
import type { Expression, Period, Select } from './ast.js';
import { TemporalGrammar } from './temporal-grammar.js';
import { K, LeftParen, RightParen } from './tokens.js';

type Sets = readonly (readonly Expression[])[];

type Grouping = Pick<Select, 'groupBy' | 'period'>;

const MAX_GROUPING_SETS = 4096;

function membersOf(item: Expression): readonly Expression[] {
  return item.kind === 'row' ? item.items : [item];
}

export abstract class GroupingGrammar extends TemporalGrammar {
  protected readonly groupBy = this.RULE('groupBy', (): Grouping => {
    this.CONSUME(K.BY);
    return this.OR<Grouping>({
      ERR_MSG: 'an expression',
      DEF: [
        { ALT: () => this.phrase(0, [K.ALL], { groupBy: 'all' }) },
        { ALT: () => this.SUBRULE(this.keysAndPeriod) },
      ],
    });
  });

  private readonly keysAndPeriod = this.RULE('keysAndPeriod', (): Grouping => {
    const elements: Sets[] = [];
    const periods: Period[] = [];
    const element = (): number =>
      this.OR<number>([
        { GATE: () => this.sees(2, LeftParen), ALT: () => periods.push(this.SUBRULE(this.period)) },
        { ALT: () => elements.push(this.SUBRULE(this.groupingElement)) },
      ]);
    this.nested(() => this.commaList(element, 'an expression'));
    return this.ACTION(() => {
      const [period, another] = periods;
      if (another) throw new PleatError(SqlState.syntaxError, 'GROUP BY takes only one PERIOD', another.at);
      return { groupBy: this.product(elements), period };
    });
  });

  private checkCount(sets: number): void {
    if (sets <= MAX_GROUPING_SETS) return;
    throw new PleatError(
      SqlState.statementTooComplex,
      `there are more than ${MAX_GROUPING_SETS} grouping sets`,
      this.at(this.LA(0)),
    );
  }

  private product(elements: readonly Sets[]): Sets {
    this.checkCount(elements.reduce((count, sets) => count * sets.length, 1));
    return elements.reduce((all, sets) => all.flatMap((before) => sets.map((set) => [...before, ...set])), [[]]);
  }

  private readonly groupingElements = this.RULE('groupingElements', (): Sets[] =>
    this.nested(() => this.commaList(() => this.SUBRULE(this.groupingElement), 'an expression')),
  );

  private readonly groupingElement = this.RULE('groupingElement', (): Sets =>
    this.OR<Sets>([
      { GATE: () => this.sees(2, RightParen), ALT: () => this.phrase(0, [LeftParen, RightParen], [[]]) },
      {
        GATE: () => this.sees(2, K.SETS),
        ALT: () => {
          this.phrase(0, [K.GROUPING, K.SETS], true);
          const elements = this.parenthesized(1, () => this.SUBRULE(this.groupingElements));
          return this.ACTION(() => elements.flat());
        },
      },
      {
        GATE: () => this.sees(2, LeftParen),
        ALT: () => {
          const isCube = this.oneOf(1, K.ROLLUP, K.CUBE).tokenType === K.CUBE;
          const items = this.parenthesized(2, () => this.SUBRULE(this.expressionList));
          return this.ACTION(() => {
            if (isCube) return this.product(items.map((item) => [membersOf(item), []]));
            this.checkCount(items.length + 1);
            return [...items.map((_, dropped) => items.slice(0, items.length - dropped).flatMap(membersOf)), []];
          });
        },
      },
      { ALT: () => [membersOf(this.SUBRULE(this.expression))] },
    ]),
  );
}
