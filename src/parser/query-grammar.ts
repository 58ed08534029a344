import type { ParserMethod, TokenType } from 'chevrotain';
import type {
  CommonTable,
  Expression,
  Describe,
  Query,
  QueryBody,
  Select,
  SelectItem,
  SetOperation,
  Star,
  Values,
} from './ast.js';
import { GroupingGrammar } from './grouping-grammar.js';
import { selectAll } from './make-nodes.js';
import { CHAIN_LINK } from './token-grammar.js';
import { Dot, Identifier, K, Star as Asterisk } from './tokens.js';

export abstract class QueryGrammar extends GroupingGrammar {
  protected readonly query = this.RULE('query', (): Query =>
    this.nested(() => {
      const at = this.here();
      const tables = this.clause(0, K.WITH, this.commonTables) ?? [];
      const body = this.SUBRULE(this.union);
      const order = this.OPTION1(() => this.SUBRULE(this.orderBy));
      const limits = this.SUBRULE(this.limits);
      return { kind: 'query', with: tables, body, orderBy: [], ...order, ...limits, at };
    }),
  );

  private readonly commonTables = this.RULE('commonTables', (): CommonTable[] => {
    const recursive =
      this.OPTION3({ GATE: () => this.sees(2, Identifier), DEF: () => this.phrase(0, [K.RECURSIVE], true) }) ?? false;
    return this.commaList(() => {
      this.descend(CHAIN_LINK);
      const name = this.SUBRULE(this.identifier);
      const columns = this.OPTION(() => this.SUBRULE(this.nameList)) ?? [];
      this.CONSUME(K.AS);
      const materialized = this.OPTION1(() => {
        const negated = this.accept(2, K.NOT);
        this.CONSUME(K.MATERIALIZED);
        return !negated;
      });
      return { name, columns, materialized, recursive, query: this.SUBRULE(this.subquery) };
    });
  });

  /** A run of one operator stays one node, however long it is. */
  private setOperations(operand: ParserMethod<[], QueryBody>, ...operators: TokenType[]): QueryBody {
    const { depth } = this;
    let result = this.SUBRULE(operand);
    let run: { operator: string; all: boolean; operands: QueryBody[] } | undefined;
    this.MANY(() => {
      const at = this.here();
      const operator = this.oneOf(0, ...operators).image.toLowerCase() as SetOperation['operator'];
      const all = this.OPTION(() => this.oneOf(1, K.ALL, K.DISTINCT))?.tokenType === K.ALL;
      if (run?.operator !== operator || run.all !== all) {
        this.descend();
        run = { operator, all, operands: [result] };
        result = { kind: 'set operation', operator, all, operands: run.operands, at };
      } else if (operator !== 'union') this.descend();
      run.operands.push(this.SUBRULE1(operand));
    });
    this.depth = depth;
    return result;
  }

  private readonly union = this.RULE('union', (): QueryBody =>
    this.setOperations(this.intersection, K.UNION, K.EXCEPT),
  );

  private readonly intersection = this.RULE('intersection', (): QueryBody =>
    this.setOperations(this.queryTerm, K.INTERSECT),
  );

  private readonly queryTerm = this.RULE('queryTerm', (): QueryBody =>
    this.OR<QueryBody>([
      { ALT: () => this.SUBRULE(this.select) },
      { ALT: () => this.SUBRULE(this.values) },
      { ALT: () => this.SUBRULE(this.describe) },
      { ALT: () => this.SUBRULE(this.subquery) },
    ]),
  );

  private readonly describe = this.RULE('describe', (): Describe => {
    const keyword = this.oneOf(1, K.DESCRIBE, K.SUMMARIZE);
    const at = this.here();
    const subject = this.OR<Describe['subject']>({
      ERR_MSG: 'a table or a query',
      DEF: [
        { ALT: () => this.SUBRULE(this.tableName) },
        { ALT: () => selectAll({ kind: 'file', path: this.SUBRULE(this.string), at }) },
        { ALT: () => this.SUBRULE(this.query) },
      ],
    });
    return { kind: keyword.tokenType === K.DESCRIBE ? 'describe' : 'summarize', subject, at };
  });

  private readonly values = this.RULE('values', (): Values => {
    const at = this.at(this.CONSUME(K.VALUES));
    return {
      kind: 'values',
      rows: this.commaList(() => this.parenthesized(0, () => this.SUBRULE(this.expressionList))),
      at,
    };
  });

  private readonly select = this.RULE('select', (): Select => {
    const at = this.here();
    const everything = { distinct: false, items: [{ kind: 'star', exclude: [], at }] } as const;
    const head = this.OR<Pick<Select, 'distinct' | 'items' | 'from'>>([
      { ALT: () => ({ ...this.SUBRULE(this.selectList), from: this.OPTION(() => this.SUBRULE(this.from)) }) },
      {
        ALT: () => ({
          from: this.SUBRULE1(this.from),
          ...(this.OPTION1(() => this.SUBRULE1(this.selectList)) ?? everything),
        }),
      },
    ]);
    const where = this.clause(2, K.WHERE, this.expression);
    const grouping = this.clause(3, K.GROUP, this.groupBy);
    const having = this.clause(4, K.HAVING, this.expression);
    const reduction = this.OPTION7(() => this.SUBRULE(this.reduction));
    const windows = this.clause(5, K.WINDOW, this.namedWindows);
    const qualify = this.clause(6, K.QUALIFY, this.expression);
    return { kind: 'select', ...head, where, ...grouping, having, reduction, windows, qualify, at };
  });

  private readonly namedWindows = this.RULE('namedWindows', (): Select['windows'] =>
    this.commaList(() => ({ name: this.SUBRULE(this.identifier), window: this.after(0, K.AS, this.window) }), 'a name'),
  );

  private readonly selectList = this.RULE('selectList', (): Pick<Select, 'distinct' | 'distinctOn' | 'items'> => {
    this.CONSUME(K.SELECT);
    const distinct = this.OPTION(() => this.oneOf(0, K.DISTINCT, K.ALL))?.tokenType === K.DISTINCT;
    const distinctOn = this.OPTION1({
      GATE: () => distinct,
      DEF: () => {
        this.CONSUME(K.ON);
        return this.parenthesized(0, () => this.SUBRULE(this.expressionList));
      },
    });
    return { distinct: distinct && !distinctOn, distinctOn, items: this.SUBRULE(this.selectItems) };
  });

  protected readonly selectItems = this.RULE('selectItems', (): SelectItem[] =>
    this.commaList(() => this.SUBRULE(this.selectItem), 'an expression'),
  );

  private readonly selectItem = this.RULE('selectItem', (): SelectItem =>
    this.OR<SelectItem>([
      {
        GATE: () => this.sees(1, Asterisk) || (this.sees(2, Dot) && this.sees(3, Asterisk)),
        ALT: () => this.SUBRULE(this.star),
      },
      {
        ALT: () => {
          const at = this.here();
          const expression = this.SUBRULE(this.expression);
          const source = this.sourceFrom(at);
          return { kind: 'expression', expression, source, alias: this.SUBRULE(this.aliasName), at };
        },
      },
    ]),
  );

  private readonly star = this.RULE('star', (): Star => {
    const at = this.here();
    const table = this.OPTION(() => {
      const name = this.SUBRULE(this.identifier);
      this.CONSUME(Dot);
      return name;
    });
    this.CONSUME(Asterisk);
    const exclude = this.OPTION1(() => {
      this.CONSUME(K.EXCLUDE);
      return this.OR([{ ALT: () => this.SUBRULE(this.nameList) }, { ALT: () => [this.SUBRULE1(this.identifier)] }]);
    });
    return { kind: 'star', table, exclude: exclude ?? [], at };
  });

  private readonly orderBy = this.RULE('orderBy', (): Partial<Query> => {
    this.CONSUME(K.ORDER);
    this.CONSUME(K.BY);
    return this.OR<Partial<Query>>({
      ERR_MSG: 'an expression',
      DEF: [
        { ALT: () => ({ orderByAll: this.after(0, K.ALL, this.direction) }) },
        { ALT: () => ({ orderBy: this.SUBRULE(this.orderList) }) },
      ],
    });
  });

  private readonly limits = this.RULE('limits', (): Pick<Query, 'limit' | 'offset'> => {
    const before = this.OPTION(() => this.SUBRULE(this.limit));
    const offset = this.OPTION1(() => {
      const rows = this.after(0, K.OFFSET, this.expression);
      this.OPTION2(() => this.oneOf(0, K.ROW, K.ROWS));
      return rows;
    });
    const limit = this.OPTION3({ GATE: () => !before, DEF: () => this.SUBRULE1(this.limit) }) ?? before;
    return { limit, offset };
  });

  private readonly limit = this.RULE('limit', (): Expression => {
    const at = this.here();
    return this.OR<Expression>([
      { GATE: () => this.sees(2, K.ALL), ALT: () => this.phrase(1, [K.LIMIT, K.ALL], { kind: 'null', at }) },
      { ALT: () => this.after(0, K.LIMIT, this.expression) },
      {
        ALT: () => {
          this.CONSUME(K.FETCH);
          this.oneOf(1, K.FIRST, K.NEXT);
          const rows = this.OPTION({ GATE: () => !this.sees(1, K.ROW, K.ROWS), DEF: () => this.SUBRULE(this.operand) });
          this.oneOf(2, K.ROW, K.ROWS);
          this.CONSUME(K.ONLY);
          return rows ?? { kind: 'number', text: '1', at };
        },
      },
    ]);
  });
}
