// Operators, loosest first: OR, AND, NOT, predicates, || and its like, + and -, * / and %, ^, signs, and ::.
import type { IToken } from 'chevrotain';
import type { Position } from '../types/errors.js';
import { type BinaryOperator, type ComparisonOperator, type Expression, NEGATED } from './ast.js';
import { CallGrammar } from './call-grammar.js';
import { call, selectAll } from './make-nodes.js';
import { CHAIN_LINK } from './token-grammar.js';
import { Comparison, DoubleColon, Identifier, K, Operator, Parameter, Sign } from './tokens.js';

const BINDING = new Map(
  Object.entries({
    ...{ '||': 1, '&': 1, '|': 1, '<<': 1, '>>': 1, '~': 1, '~*': 1, '!~': 1, '!~*': 1, '->': 1, '->>': 1 },
    ...{ '+': 2, '-': 2, '*': 3, '/': 3, '%': 3, '^': 4 },
  }),
);

function bindingOf(token: IToken): number {
  return BINDING.get(token.image) ?? 0;
}

function comparisonOf({ image }: IToken): ComparisonOperator {
  return image === '==' ? '=' : image === '!=' ? '<>' : (image as ComparisonOperator);
}

function negatedIf(negated: boolean, operand: Expression): Expression {
  return negated ? { kind: 'not', operand, at: operand.at } : operand;
}

const OPERATOR_FUNCTIONS = new Map(
  Object.entries({
    ...{ '^': 'power', '&': 'bitand', '|': 'bitor', '<<': 'shift_left', '>>': 'shift_right' },
    ...{ '~': 'regexp_like', '~*': 'regexp_like', '!~': 'regexp_like', '!~*': 'regexp_like' },
    ...{ '->': 'json_extract', '->>': 'json_extract_string' },
  }),
);

function operation(operator: string, left: Expression, right: Expression, at: Position): Expression {
  const name = OPERATOR_FUNCTIONS.get(operator);
  if (name === undefined) return { kind: 'binary', operator: operator as BinaryOperator, left, right, at };
  const flags: Expression | undefined = operator.endsWith('*') ? { kind: 'string', text: 'i', at } : undefined;
  return negatedIf(operator.startsWith('!'), call(name, [left, right, flags], at));
}

function connect(kind: 'and' | 'or', operands: Expression[], at: Position): Expression {
  return operands.length === 1 && operands[0] ? operands[0] : { kind, operands, at };
}

export abstract class ExpressionGrammar extends CallGrammar {
  protected readonly expression = this.RULE('expression', (): Expression => {
    const at = this.here();
    const operands: Expression[] = [];
    this.nested(() => {
      this.AT_LEAST_ONE_SEP({
        SEP: K.OR,
        DEF: () => operands.push(this.SUBRULE(this.conjunction)),
        ERR_MSG: 'an expression',
      });
    });
    return connect('or', operands, at);
  });

  private readonly conjunction = this.RULE('conjunction', (): Expression => {
    const at = this.here();
    const operands: Expression[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: K.AND,
      DEF: () => operands.push(this.SUBRULE(this.negation)),
      ERR_MSG: 'an expression',
    });
    return connect('and', operands, at);
  });

  private readonly negation = this.RULE('negation', (): Expression => {
    const { depth } = this;
    const negations: Position[] = [];
    this.MANY(() => {
      negations.push(this.at(this.CONSUME(K.NOT)));
      this.descend();
    });
    let result = this.SUBRULE(this.value);
    this.MANY1({
      GATE: () =>
        this.sees(1, K.SIMILAR)
          ? this.sees(2, K.TO)
          : !this.sees(1, K.NOT) || this.sees(2, K.IN, K.BETWEEN, K.LIKE, K.ILIKE, K.SIMILAR),
      DEF: () => {
        this.descend();
        result = this.SUBRULE(this.predicate, { ARGS: [result] });
      },
    });
    this.depth = depth;
    return negations.reduceRight((operand, at): Expression => ({ kind: 'not', operand, at }), result);
  });

  private readonly predicate = this.RULE('predicate', (left: Expression): Expression =>
    this.OR([
      { ALT: () => this.SUBRULE(this.comparison, { ARGS: [left] }) },
      { ALT: () => this.SUBRULE(this.isTest, { ARGS: [left] }) },
      { ALT: () => negatedIf(this.accept(0, K.NOT), this.SUBRULE(this.membership, { ARGS: [left] })) },
    ]),
  );

  private readonly comparison = this.RULE('comparison', (left: Expression): Expression => {
    const at = this.here();
    const operator = comparisonOf(this.CONSUME(Comparison));
    return this.OR<Expression>({
      ERR_MSG: 'an expression',
      DEF: [
        { ALT: () => ({ kind: 'binary', operator, left, right: this.SUBRULE(this.value), at }) },
        {
          ALT: () => {
            // x > ALL (q) is NOT (x <= ANY (q)), in three-valued logic too.
            const all = this.oneOf(1, K.ANY, K.SOME, K.ALL).tokenType === K.ALL;
            const list = this.OPTION({
              GATE: () => this.sees(2, Parameter) && operator === (all ? '<>' : '='),
              DEF: () => this.parenthesized(0, () => this.SUBRULE(this.literal)),
            });
            if (list && !this.RECORDING_PHASE)
              return negatedIf(all, { kind: 'in list', operand: left, list: [list], at });
            const query = this.SUBRULE(this.subquery);
            return negatedIf(all, {
              kind: 'any',
              operator: all ? NEGATED[operator] : operator,
              operand: left,
              query,
              at,
            });
          },
        },
      ],
    });
  });

  private readonly isTest = this.RULE('isTest', (left: Expression): Expression => {
    const at = this.at(this.CONSUME(K.IS));
    const negated = this.accept(0, K.NOT);
    const distinctFrom = (right: Expression): Expression => ({
      kind: 'binary',
      operator: 'is distinct from',
      left,
      right,
      at,
    });
    const test = this.OR<Expression>([
      { ALT: () => ({ kind: 'is null', operand: left, at: this.at(this.CONSUME(K.NULL)) }) },
      {
        ALT: () =>
          negatedIf(
            true,
            distinctFrom({ kind: 'boolean', value: this.oneOf(1, K.TRUE, K.FALSE).tokenType === K.TRUE, at }),
          ),
      },
      {
        ALT: () => {
          this.CONSUME(K.DISTINCT);
          this.CONSUME(K.FROM);
          return distinctFrom(this.SUBRULE(this.value));
        },
      },
    ]);
    return negatedIf(negated, test);
  });

  private readonly membership = this.RULE('membership', (operand: Expression): Expression => {
    const at = this.here();
    return this.OR<Expression>([
      {
        GATE: () => this.seesQuery(3),
        ALT: () => {
          this.CONSUME(K.IN);
          return { kind: 'any', operator: '=', operand, query: this.SUBRULE(this.subquery), at };
        },
      },
      {
        GATE: () => this.sees(2, Parameter),
        ALT: () => ({ kind: 'in list', operand, list: [this.after(5, K.IN, this.literal)], at }),
      },
      {
        GATE: () => this.sees(2, Identifier),
        ALT: () => {
          const name = this.after(2, K.IN, this.tableName);
          return { kind: 'any', operator: '=', operand, query: selectAll({ kind: 'table', name, at }), at };
        },
      },
      {
        ALT: () => {
          this.CONSUME(K.SIMILAR);
          return call('similar_to', [operand, this.after(4, K.TO, this.value)], at);
        },
      },
      {
        ALT: () => {
          this.CONSUME1(K.IN);
          const list = this.parenthesized(0, () => this.OPTION(() => this.SUBRULE(this.expressionList))) ?? [];
          return { kind: 'in list', operand, list, at };
        },
      },
      {
        ALT: () => {
          this.CONSUME(K.BETWEEN);
          const low = this.SUBRULE(this.value);
          this.CONSUME(K.AND);
          return { kind: 'between', operand, low, high: this.SUBRULE1(this.value), at };
        },
      },
      {
        ALT: () => {
          const name = this.oneOf(1, K.LIKE, K.ILIKE).image.toLowerCase();
          return call(name, [operand, this.SUBRULE2(this.value), this.clause(3, K.ESCAPE, this.value)], at);
        },
      },
    ]);
  });

  protected readonly value = this.RULE('value', (tighterThan: number = 0): Expression => {
    const { depth } = this;
    let left = this.SUBRULE(this.signed);
    this.MANY({
      GATE: () => bindingOf(this.LA(1)) > tighterThan,
      DEF: () => {
        this.descend(CHAIN_LINK);
        const token = this.CONSUME(Operator);
        const right: Expression = this.SUBRULE(this.value, { ARGS: [bindingOf(token)] });
        left = operation(token.image, left, right, this.at(token));
      },
    });
    this.depth = depth;
    return left;
  });

  private readonly signed = this.RULE('signed', (): Expression => {
    const signs: IToken[] = [];
    const { depth } = this;
    this.MANY(() => {
      signs.push(this.CONSUME(Sign));
      this.descend();
    });
    let result = this.SUBRULE(this.operand);
    this.MANY1(() => {
      this.descend();
      const at = this.at(this.CONSUME(DoubleColon));
      result = { kind: 'cast', operand: result, type: this.SUBRULE(this.type), orNull: false, at };
    });
    this.depth = depth;
    return signs.reduceRight(
      (operand, sign): Expression => ({ kind: sign.image === '-' ? 'negate' : 'plus', operand, at: this.at(sign) }),
      result,
    );
  });
}
