import type { Alias, Argument, Join, JoinType, Name, TableReference } from './ast.js';
import { ExpressionGrammar } from './expression-grammar.js';
import { Arrow, Comma, Equals, Identifier, K, LeftParen } from './tokens.js';

export abstract class FromGrammar extends ExpressionGrammar {
  protected readonly from = this.RULE('from', (): TableReference => {
    return this.after(0, K.FROM, this.tableList);
  });

  protected readonly tableList = this.RULE('tableList', (): TableReference => {
    return this.nested(() => {
      let left = this.SUBRULE(this.joinedTable);
      this.MANY(() => {
        this.descend();
        const at = this.at(this.CONSUME(Comma));
        left = { kind: 'join', type: 'inner', left, right: this.SUBRULE1(this.joinedTable), at };
      });
      return left;
    });
  });

  private readonly joinedTable = this.RULE('joinedTable', (): TableReference =>
    this.nested(() => {
      let left = this.SUBRULE(this.table);
      this.MANY(() => {
        this.descend();
        left = this.SUBRULE(this.join, { ARGS: [left] });
      });
      return left;
    }),
  );

  private readonly join = this.RULE('join', (left: TableReference): Join => {
    const at = this.here();
    const manner = this.OPTION(() => this.oneOf(0, K.CROSS, K.NATURAL, K.ASOF))?.tokenType;
    const type = this.OPTION1({ GATE: () => manner !== K.CROSS, DEF: () => this.SUBRULE(this.joinType) }) ?? 'inner';
    this.CONSUME(K.JOIN);
    const hasCondition = manner === undefined || manner === K.ASOF;
    const join: Join = { kind: 'join', type, left, asOf: manner === K.ASOF, right: this.SUBRULE(this.table), at };
    const condition = this.OPTION2({
      GATE: () => hasCondition,
      DEF: () => this.SUBRULE(this.joinCondition),
    });
    if (hasCondition && !condition) this.expected('ON or USING');
    return manner === K.NATURAL ? { ...join, using: 'natural' } : { ...join, ...condition };
  });

  private readonly joinType = this.RULE('joinType', (): JoinType => {
    const type = this.oneOf(0, K.INNER, K.LEFT, K.RIGHT, K.FULL, K.SEMI, K.ANTI).image.toLowerCase();
    this.OPTION({ GATE: () => ['left', 'right', 'full'].includes(type), DEF: () => this.CONSUME(K.OUTER) });
    return type as JoinType;
  });

  private readonly joinCondition = this.RULE('joinCondition', (): Pick<Join, 'on' | 'using'> =>
    this.OR<Pick<Join, 'on' | 'using'>>([
      { ALT: () => ({ on: this.after(0, K.ON, this.expression) }) },
      { ALT: () => ({ using: this.after(0, K.USING, this.nameList) }) },
    ]),
  );

  private readonly table = this.RULE('table', (): TableReference => {
    const at = this.here();
    const alias = (index: number): Alias | undefined => this.subrule(index, this.tableAlias);
    return this.OR<TableReference>({
      ERR_MSG: 'a table',
      DEF: [
        {
          GATE: () => this.sees(1, K.LATERAL) || this.seesQuery(2),
          ALT: () => ({
            kind: 'derived',
            lateral: this.accept(0, K.LATERAL),
            query: this.SUBRULE(this.subquery),
            alias: alias(0),
            at,
          }),
        },
        { ALT: () => this.parenthesized(0, () => this.SUBRULE(this.joinedTable)) },
        { ALT: () => ({ kind: 'file', path: this.SUBRULE(this.string), alias: alias(1), at }) },
        {
          GATE: () => this.sees(2, LeftParen),
          ALT: () => {
            const name = this.SUBRULE(this.identifier).text;
            const args = this.parenthesized(1, () =>
              this.OPTION1(() => this.commaList(() => this.SUBRULE(this.argument))),
            );
            return { kind: 'function', name, args: args ?? [], alias: alias(2), at };
          },
        },
        {
          ALT: () => {
            const table = { kind: 'table', name: this.SUBRULE(this.tableName), alias: alias(3), at } as const;
            const numbered = this.OPTION3({
              GATE: () => this.sees(2, K.OFFSET),
              DEF: () => ({
                ...this.phrase(4, [K.WITH, K.OFFSET, K.AS], table),
                offset: this.SUBRULE1(this.identifier),
              }),
            });
            const read = numbered ?? table;
            return this.OPTION2(() => this.phrase(0, [K.NOT, K.INDEXED], { ...read, notIndexed: true })) ?? read;
          },
        },
      ],
    });
  });

  private readonly argument = this.RULE('argument', (): Argument => {
    const name = this.OPTION({
      GATE: () => this.sees(2, Arrow, Equals),
      DEF: () => {
        const word = this.SUBRULE(this.word);
        this.oneOf(0, Arrow, Equals);
        return word;
      },
    });
    return { name, value: this.SUBRULE(this.expression) };
  });

  protected readonly aliasName = this.RULE('aliasName', (): Name | undefined =>
    this.OPTION({
      GATE: () =>
        !(this.sees(1, K.SEMI, K.ANTI, K.ASOF) && this.sees(2, K.JOIN, K.LEFT, K.INNER)) &&
        !(this.sees(1, K.REDUCE) && this.sees(2, K.TO)) &&
        !(this.sees(1, K.SET) && this.sees(2, Identifier)),
      DEF: () => this.OR([{ ALT: () => this.after(0, K.AS, this.word) }, { ALT: () => this.SUBRULE(this.identifier) }]),
    }),
  );

  protected readonly tableAlias = this.RULE('tableAlias', (): Alias | undefined => {
    const name = this.SUBRULE(this.aliasName);
    const columns = this.OPTION({ GATE: () => name !== undefined, DEF: () => this.SUBRULE(this.nameList) });
    return name && { name, columns: columns ?? [] };
  });
}
