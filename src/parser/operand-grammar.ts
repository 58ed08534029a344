// The operands of expressions: literals, names, calls, and the forms that have their own keywords.
import type { IOrAlt, IToken, ParserMethod } from 'chevrotain';
import { PleatError, type Position, SqlState } from '../types/errors.js';
import { timeUnit } from '../types/interval.js';
import { INTERVAL } from '../types/sql-type.js';
import type { Call, Case, Expression, Query } from './ast.js';
import { unquote } from './token-grammar.js';
import { call } from './make-nodes.js';
import {
  BlobLiteral,
  Comma,
  Dot,
  Identifier,
  K,
  LeftParen,
  NumberLiteral,
  Parameter,
  PlainName,
  StringLiteral,
} from './tokens.js';
import { isTypeName, resolveType, TypeGrammar } from './type-grammar.js';

const BARE_FUNCTIONS = new Set(['current_date', 'current_time', 'current_timestamp', 'localtimestamp']);

function string(text: string, at: Position): Expression {
  return { kind: 'string', text, at };
}

export abstract class OperandGrammar extends TypeGrammar {
  /** How many `?` the input has had so far. */
  protected anonymousParameters = 0;
  protected parameterStyle: string | undefined;
  private operands: IOrAlt<Expression>[] | undefined;

  protected abstract readonly expression: ParserMethod<[], Expression>;
  /** An expression without comparisons or Boolean operators. */
  protected abstract readonly value: ParserMethod<[], Expression>;
  protected abstract readonly query: ParserMethod<[], Query>;
  protected abstract readonly functionCall: ParserMethod<[], Call>;

  protected readonly subquery = this.RULE('subquery', (): Query =>
    this.parenthesized(0, () => this.SUBRULE(this.query)),
  );

  protected readonly expressionList = this.RULE('expressionList', (): Expression[] =>
    this.commaList(() => this.SUBRULE(this.expression), 'an expression'),
  );

  protected readonly operand = this.RULE('operand', (): Expression => {
    const called = (): boolean => this.sees(2, LeftParen);
    this.operands ??= [
      { ALT: () => this.SUBRULE(this.literal) },
      // Gates are tried in order, so the commonest case has one that comes early.
      {
        GATE: () => this.LA(1).tokenType === PlainName && !this.sees(2, LeftParen, StringLiteral),
        ALT: () => this.SUBRULE1(this.columnReference),
      },
      {
        GATE: () => this.seesQuery(2),
        ALT: () => ({ kind: 'subquery', at: this.here(), query: this.SUBRULE(this.subquery) }),
      },
      { ALT: () => this.SUBRULE(this.row) },
      { GATE: called, ALT: () => this.after(2, K.ROW, this.row) },
      { ALT: () => ({ kind: 'exists', at: this.at(this.CONSUME(K.EXISTS)), query: this.SUBRULE1(this.subquery) }) },
      { ALT: () => this.SUBRULE(this.caseExpression) },
      { GATE: () => called() || this.sees(1, K.CAST), ALT: () => this.SUBRULE(this.cast) },
      { GATE: called, ALT: () => this.SUBRULE(this.extract) },
      { GATE: called, ALT: () => this.SUBRULE(this.substring) },
      { GATE: called, ALT: () => this.SUBRULE(this.position) },
      { GATE: called, ALT: () => this.SUBRULE(this.trim) },
      {
        GATE: () => this.sees(2, StringLiteral, NumberLiteral, LeftParen, Parameter),
        ALT: () => this.SUBRULE(this.interval),
      },
      { GATE: called, ALT: () => this.SUBRULE(this.functionCall) },
      {
        GATE: () => this.sees(2, StringLiteral) && isTypeName(this.LA(1).image),
        ALT: () => this.SUBRULE(this.typedLiteral),
      },
      { ALT: () => this.SUBRULE(this.columnReference) },
    ];
    return this.OR({ DEF: this.operands, ERR_MSG: 'an expression' });
  });

  protected readonly literal = this.RULE('literal', (): Expression => {
    const at = this.here();
    return this.OR<Expression>([
      { ALT: () => ({ kind: 'number', text: this.CONSUME(NumberLiteral).image, at }) },
      { ALT: () => string(unquote(this.CONSUME(StringLiteral).image), at) },
      { ALT: () => ({ kind: 'null', at: this.at(this.CONSUME(K.NULL)) }) },
      { ALT: () => ({ kind: 'boolean', value: true, at: this.at(this.CONSUME(K.TRUE)) }) },
      { ALT: () => ({ kind: 'boolean', value: false, at: this.at(this.CONSUME(K.FALSE)) }) },
      { ALT: () => ({ kind: 'blob', text: this.CONSUME(BlobLiteral).image.slice(2, -1), at }) },
      { ALT: () => ({ kind: 'parameter', key: this.parameterKey(this.CONSUME(Parameter)), at }) },
      { ALT: () => ({ kind: 'default', at: this.at(this.CONSUME(K.DEFAULT)) }) },
    ]);
  });

  /** One expression in parentheses is only itself. */
  private readonly row = this.RULE('row', (): Expression => {
    const at = this.here();
    const items = this.parenthesized(0, () => this.SUBRULE(this.expressionList));
    return items.length === 1 && items[0] ? items[0] : { kind: 'row', items, at };
  });

  private parameterKey({ image }: IToken): number | string {
    const style = image.charAt(0);
    if (style !== (this.parameterStyle ??= style) && !this.RECORDING_PHASE)
      throw new PleatError(SqlState.syntaxError, 'parameters must all be ?, all $1 or all :name', this.at(this.LA(0)));
    if (style === '?') return ++this.anonymousParameters;
    return style === '$' ? Number(image.slice(1)) : image.slice(1);
  }

  private readonly columnReference = this.RULE('columnReference', (): Expression => {
    const at = this.here();
    const bare = this.LA(1).image.toLowerCase();
    const first = this.SUBRULE(this.identifier);
    const second = this.OPTION(() => {
      this.CONSUME(Dot);
      return this.SUBRULE(this.word);
    });
    if (second) return { kind: 'column', table: first, name: second, at };
    return BARE_FUNCTIONS.has(bare) ? call(bare, [], at) : { kind: 'column', name: first, at };
  });

  private readonly typedLiteral = this.RULE('typedLiteral', (): Expression => {
    const name = this.SUBRULE(this.identifier);
    const at = this.here();
    const operand = string(this.SUBRULE(this.string), at);
    return this.ACTION(() => ({ kind: 'cast', operand, type: resolveType(name), orNull: false, at }));
  });

  /** `INTERVAL '1 day'`, `INTERVAL '1' DAY` and `INTERVAL (n) DAY`. */
  private readonly interval = this.RULE('interval', (): Expression => {
    const at = this.at(this.CONSUME(K.INTERVAL));
    const amount = this.SUBRULE(this.operand);
    const unit = this.OPTION({
      // A short unit such as `d` is more likely an alias.
      GATE: () => /^(year|quarter|month|week|day|hour|minute|\w*second)s?$/i.test(this.LA(1).image),
      DEF: () => timeUnit(this.CONSUME(Identifier).image),
    });
    return this.ACTION((): Expression => {
      const spelled = (text: string): Expression => ({
        kind: 'cast',
        operand: string(text, at),
        type: INTERVAL,
        orNull: false,
        at,
      });
      if (amount.kind === 'string') return spelled(unit ? `${amount.text} ${unit}` : amount.text);
      if (!unit) return this.expected('a unit such as DAY');
      return { kind: 'binary', operator: '*', left: spelled(`1 ${unit}`), right: amount, at };
    });
  });

  private readonly caseExpression = this.RULE('caseExpression', (): Case => {
    const at = this.at(this.CONSUME(K.CASE));
    const operand = this.OPTION(() => this.SUBRULE(this.expression));
    const branches: Case['branches'][number][] = [];
    this.AT_LEAST_ONE(() => {
      this.CONSUME(K.WHEN);
      const when = this.SUBRULE1(this.expression);
      this.CONSUME(K.THEN);
      branches.push({ when, then: this.SUBRULE2(this.expression) });
    });
    const otherwise = this.clause(3, K.ELSE, this.expression);
    this.CONSUME(K.END);
    return { kind: 'case', operand, branches, otherwise, at };
  });

  private readonly cast = this.RULE('cast', (): Expression => {
    const keyword = this.oneOf(0, K.CAST, K.TRY_CAST);
    return this.parenthesized(0, () => {
      const operand = this.SUBRULE(this.expression);
      this.CONSUME(K.AS);
      return {
        kind: 'cast',
        operand,
        type: this.SUBRULE(this.type),
        orNull: keyword.tokenType === K.TRY_CAST,
        at: this.at(keyword),
      };
    });
  });

  private readonly extract = this.RULE('extract', (): Expression => {
    const at = this.at(this.CONSUME(K.EXTRACT));
    return this.parenthesized(0, () => {
      const part = this.OR([{ ALT: () => this.CONSUME(Identifier).image }, { ALT: () => this.SUBRULE(this.string) }]);
      this.CONSUME(K.FROM);
      return call('date_part', [string(part, at), this.SUBRULE(this.expression)], at);
    });
  });

  private readonly substring = this.RULE('substring', (): Expression => {
    const at = this.at(this.CONSUME(K.SUBSTRING));
    return this.parenthesized(0, () => {
      const args = this.SUBRULE(this.expressionList);
      const from = this.clause(1, K.FROM, this.expression);
      const length = this.clause(2, K.FOR, this.expression);
      const start = from ?? (length && { kind: 'number', text: '1', at });
      return this.ACTION(() => call('substring', [...args, start, length], at));
    });
  });

  private readonly position = this.RULE('position', (): Expression => {
    const at = this.at(this.CONSUME(K.POSITION));
    return this.parenthesized(0, () => {
      const needle = this.SUBRULE(this.value);
      this.CONSUME(K.IN);
      return call('strpos', [this.SUBRULE1(this.value), needle], at);
    });
  });

  /** `trim(text [, characters])` and `trim([side] [characters] FROM text)`. */
  private readonly trim = this.RULE('trim', (): Expression => {
    const at = this.at(this.CONSUME(K.TRIM));
    return this.parenthesized(0, () => {
      const side = this.OPTION(() => this.oneOf(0, K.BOTH, K.LEADING, K.TRAILING))?.tokenType;
      const first = this.OPTION1(() => this.SUBRULE(this.expression));
      const characters = this.clause(2, Comma, this.expression);
      const text = this.clause(3, K.FROM, this.expression);
      return call(side === K.LEADING ? 'ltrim' : side === K.TRAILING ? 'rtrim' : 'trim', [text, first, characters], at);
    });
  });
}
