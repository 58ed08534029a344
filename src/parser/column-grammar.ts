// The definitions of columns and constraints.
import { PleatError, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT, INTEGER, SMALLINT, type SqlType } from '../types/sql-type.js';
import type { ColumnDefinition, Constraint, ForeignKey, Identity, Name, ReferentialAction, Stored } from './ast.js';
import { QueryGrammar } from './query-grammar.js';
import { Identifier, K, LeftParen, Minus, NumberLiteral } from './tokens.js';

const SERIAL_TYPES = new Map<string, SqlType>([
  ['smallserial', SMALLINT],
  ['serial', INTEGER],
  ['bigserial', BIGINT],
]);
const SERIAL: Identity = { always: false, start: 1n, step: 1n };

export abstract class ColumnGrammar extends QueryGrammar {
  protected readonly stored = this.RULE('stored', (): Stored => {
    const at = this.here();
    return { expression: this.SUBRULE(this.expression), source: this.sourceFrom(at) };
  });

  protected readonly columnDefinition = this.RULE('columnDefinition', (): ColumnDefinition => {
    const name = this.SUBRULE(this.identifier);
    const serial = SERIAL_TYPES.get(foldName(this.LA(1).image));
    const type = this.OR<SqlType>({
      ERR_MSG: 'a type',
      DEF: [
        { GATE: () => serial !== undefined, ALT: () => this.phrase(0, [Identifier], serial ?? INTEGER) },
        { ALT: () => this.SUBRULE(this.type) },
      ],
    });
    const constraints: Constraint[] = [];
    let column: ColumnDefinition = { name, type, notNull: false, identity: serial && SERIAL, constraints };
    this.MANY(() => {
      const option = this.OR1<Partial<ColumnDefinition>>([
        { ALT: () => this.phrase(0, [K.NOT, K.NULL], { notNull: true }) },
        { ALT: () => this.phrase(1, [K.NULL], { notNull: false }) },
        { ALT: () => ({ default: this.after(0, K.DEFAULT, this.stored) }) },
        { ALT: () => ({ identity: this.SUBRULE(this.identity) }) },
        {
          ALT: () => {
            constraints.push(this.SUBRULE(this.constraint, { ARGS: [name] }));
            return {};
          },
        },
      ]);
      column = { ...column, ...option };
    });
    return column;
  });

  private readonly identity = this.RULE('identity', (): Identity => {
    this.CONSUME(K.GENERATED);
    const always = this.OR<boolean>([
      { ALT: () => this.phrase(0, [K.ALWAYS], true) },
      { ALT: () => this.phrase(0, [K.BY, K.DEFAULT], false) },
    ]);
    this.CONSUME(K.AS);
    if (this.sees(1, LeftParen)) this.refuse('a generated column', this.LA(1));
    this.CONSUME(K.IDENTITY);
    let identity = { ...SERIAL, always };
    const option = (): void => {
      const isStart = this.oneOf(1, K.START, K.INCREMENT).tokenType === K.START;
      this.OPTION1(() => this.oneOf(2, K.WITH, K.BY));
      identity = { ...identity, [isStart ? 'start' : 'step']: this.SUBRULE(this.wholeNumber) };
    };
    this.OPTION(() => {
      this.parenthesized(0, () => {
        this.AT_LEAST_ONE(option);
      });
    });
    return identity;
  });

  private readonly wholeNumber = this.RULE('wholeNumber', (): bigint => {
    const sign = this.accept(0, Minus) ? -1n : 1n;
    const token = this.CONSUME(NumberLiteral);
    return this.ACTION(() => {
      if (/^\d{1,18}$/.test(token.image)) return sign * BigInt(token.image);
      throw new PleatError(SqlState.syntaxError, 'expected a whole number of up to 18 digits', this.at(token));
    });
  });

  /** In a column's definition it is about that column; otherwise it lists its columns. */
  protected readonly constraint = this.RULE('constraint', (column?: Name): Constraint => {
    const at = this.here();
    const name = this.clause(0, K.CONSTRAINT, this.identifier);
    const columns = (index: number): readonly Name[] =>
      this.option(index, { GATE: () => !column, DEF: () => this.subrule(index, this.nameList) }) ??
      (column ? [column] : this.expected('"("'));
    return this.OR<Constraint>([
      { ALT: () => ({ kind: this.phrase(0, [K.PRIMARY, K.KEY], 'primary key'), name, columns: columns(1), at }) },
      { ALT: () => ({ kind: this.phrase(0, [K.UNIQUE], 'unique'), name, columns: columns(2), at }) },
      {
        ALT: () => {
          this.CONSUME(K.CHECK);
          return { kind: 'check', name, at, ...this.parenthesized(0, () => this.SUBRULE(this.stored)) };
        },
      },
      {
        ALT: () => {
          this.OPTION4(() => this.phrase(1, [K.FOREIGN, K.KEY], true));
          return { kind: 'foreign key', name, at, columns: columns(3), ...this.SUBRULE(this.reference) };
        },
      },
    ]);
  });

  private readonly reference = this.RULE('reference', (): Omit<ForeignKey, 'kind' | 'at' | 'columns'> => {
    const parent = this.after(0, K.REFERENCES, this.identifier);
    const references = this.OPTION(() => this.SUBRULE(this.nameList)) ?? [];
    const actions: Record<'onDelete' | 'onUpdate', ReferentialAction> = {
      onDelete: 'no action',
      onUpdate: 'no action',
    };
    this.MANY(() => {
      this.CONSUME(K.ON);
      const event = this.oneOf(1, K.DELETE, K.UPDATE).tokenType === K.DELETE ? 'onDelete' : 'onUpdate';
      actions[event] = this.OR<ReferentialAction>([
        { ALT: () => this.phrase(0, [K.NO, K.ACTION], 'no action') },
        { ALT: () => this.phrase(0, [K.RESTRICT], 'restrict') },
        { ALT: () => this.phrase(0, [K.CASCADE], 'cascade') },
        {
          ALT: () => {
            this.CONSUME(K.SET);
            return this.oneOf(2, K.NULL, K.DEFAULT).tokenType === K.NULL ? 'set null' : 'set default';
          },
        },
      ]);
    });
    return { parent, references, ...actions };
  });
}
