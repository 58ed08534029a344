// Calls of functions, with what aggregates and window functions add to them.
import type { Call, Frame, FrameBound, OrderItem, Window } from './ast.js';
import { OperandGrammar } from './operand-grammar.js';
import { Identifier, K, LeftParen, Star } from './tokens.js';

export type Direction = Omit<OrderItem, 'expression'>;

const FRAME_UNITS = [K.ROWS, K.RANGE, K.GROUPS];

export abstract class CallGrammar extends OperandGrammar {
  protected readonly functionCall = this.RULE('functionCall', (): Call => {
    const token = this.oneOf(0, Identifier, K.LEFT, K.RIGHT);
    const call: Call = {
      kind: 'call',
      name: this.nameOf(token).text,
      at: this.at(token),
      ...this.parenthesized(0, () => ({
        distinct: this.OPTION(() => this.oneOf(1, K.DISTINCT, K.ALL))?.tokenType === K.DISTINCT,
        star: this.accept(1, Star),
        args: this.OPTION2(() => this.SUBRULE(this.expressionList)) ?? [],
        orderBy: this.OPTION3(() => this.SUBRULE(this.orderItems)),
        ignoreNulls: this.OPTION4(() => this.SUBRULE(this.nullTreatment)),
      })),
    };
    const within = this.OPTION5({
      GATE: () => this.sees(2, K.GROUP) && this.sees(3, LeftParen),
      DEF: () => {
        this.phrase(0, [K.WITHIN, K.GROUP], true);
        return { withinGroup: true, orderBy: this.parenthesized(1, () => this.SUBRULE1(this.orderItems)) };
      },
    });
    const filter = this.OPTION6({
      GATE: () => this.sees(2, LeftParen),
      DEF: () => {
        this.CONSUME(K.FILTER);
        return this.parenthesized(2, () => this.after(0, K.WHERE, this.expression));
      },
    });
    const ignoreNulls = this.OPTION7({
      // In `lag(abs(x) IGNORE NULLS)` it belongs to the outer call.
      GATE: () => this.sees(2, K.NULLS) && this.sees(3, K.OVER),
      DEF: () => this.SUBRULE1(this.nullTreatment),
    });
    const over = this.OPTION8({
      GATE: () => this.sees(2, LeftParen, Identifier),
      DEF: () => this.after(0, K.OVER, this.window),
    });
    return { ...call, ...within, filter, over, ignoreNulls: ignoreNulls ?? call.ignoreNulls };
  });

  private readonly nullTreatment = this.RULE('nullTreatment', (): boolean => {
    const ignores = this.oneOf(0, K.IGNORE, K.RESPECT).tokenType === K.IGNORE;
    this.CONSUME(K.NULLS);
    return ignores;
  });

  protected readonly direction = this.RULE('direction', (): Direction => {
    const descending = this.OPTION(() => this.oneOf(0, K.ASC, K.DESC))?.tokenType === K.DESC;
    const nullsFirst = this.OPTION1(() => {
      this.CONSUME(K.NULLS);
      return this.oneOf(1, K.FIRST, K.LAST).tokenType === K.FIRST;
    });
    return { descending, nullsFirst };
  });

  protected readonly orderList = this.RULE('orderList', (): OrderItem[] =>
    this.commaList(
      () => ({ expression: this.SUBRULE(this.expression), ...this.SUBRULE(this.direction) }),
      'an expression',
    ),
  );

  private readonly orderItems = this.RULE('orderItems', (): OrderItem[] => {
    this.CONSUME(K.ORDER);
    return this.after(0, K.BY, this.orderList);
  });

  protected readonly window = this.RULE('window', (): Window => {
    const at = this.here();
    return this.OR<Window>([
      { ALT: () => ({ base: this.SUBRULE(this.identifier), partitionBy: [], orderBy: [], at }) },
      {
        ALT: () =>
          this.parenthesized(0, () => ({
            at,
            base: this.OPTION({
              GATE: () => !this.sees(1, K.PARTITION, ...FRAME_UNITS),
              DEF: () => this.SUBRULE1(this.identifier),
            }),
            partitionBy:
              this.OPTION1(() => {
                this.CONSUME(K.PARTITION);
                return this.after(0, K.BY, this.expressionList);
              }) ?? [],
            orderBy: this.OPTION2(() => this.SUBRULE(this.orderItems)) ?? [],
            frame: this.OPTION3(() => this.SUBRULE(this.frame)),
          })),
      },
    ]);
  });

  private readonly frame = this.RULE('frame', (): Frame => {
    const unit = this.oneOf(0, ...FRAME_UNITS).image.toLowerCase() as Frame['unit'];
    const hasEnd = this.accept(0, K.BETWEEN);
    const start = this.SUBRULE(this.frameBound);
    const end = this.OPTION1({ GATE: () => hasEnd, DEF: () => this.after(1, K.AND, this.frameBound) });
    if (hasEnd && !end) this.expected('AND');
    if (this.sees(1, K.EXCLUDE)) this.refuse('EXCLUDE in a frame', this.LA(1));
    return { unit, start, end: end ?? { kind: 'current row' } };
  });

  private readonly frameBound = this.RULE('frameBound', (): FrameBound => {
    const side = (index: number): 'preceding' | 'following' =>
      this.oneOf(index, K.PRECEDING, K.FOLLOWING).tokenType === K.PRECEDING ? 'preceding' : 'following';
    return this.OR<FrameBound>([
      { ALT: () => this.phrase(0, [K.CURRENT, K.ROW], { kind: 'current row' }) },
      { ALT: () => ({ kind: `${this.phrase(0, [K.UNBOUNDED], 'unbounded')} ${side(1)}` }) },
      { ALT: () => ({ offset: this.SUBRULE(this.value), kind: side(2) }) },
    ]);
  });
}
