import { EOF, type IToken } from 'chevrotain';
import { defined, PleatError, SqlState } from '../types/errors.js';
import type { Argument, Copy, Delete, Expression, Insert, PlannedStatement, Statement, Update } from './ast.js';
import { DefinitionGrammar } from './definition-grammar.js';
import { Equals, K, NumberLiteral, Semicolon, Word } from './tokens.js';

export class StatementGrammar extends DefinitionGrammar {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(text: string, tokens: IToken[]): Statement[] {
    this.text = text;
    this.depth = 0;
    this.anonymousParameters = 0;
    this.input = tokens;
    const statements = this.script();
    const [error] = this.errors;
    if (error) throw new PleatError(SqlState.syntaxError, `syntax error: ${error.message}`, this.at(error.token));
    return defined(statements);
  }

  private readonly script = this.RULE('script', (): Statement[] => {
    const statements: Statement[] = [];
    const skipSemicolons = (index: number): void => {
      this.many(index, () => this.consume(index, Semicolon));
    };
    skipSemicolons(1);
    this.MANY(() => {
      statements.push(this.SUBRULE(this.statement));
      if (!this.sees(1, Semicolon, EOF)) this.expectedEnd();
      skipSemicolons(2);
    });
    // What is left starts no statement, and trying gives the error for that.
    if (!this.sees(1, EOF)) this.SUBRULE1(this.statement);
    return statements;
  });

  private readonly statement = this.RULE('statement', (): Statement =>
    this.OR<Statement>({
      ERR_MSG: 'a statement',
      DEF: [
        { ALT: () => this.SUBRULE(this.create) },
        { ALT: () => this.SUBRULE(this.dataStatement) },
        { ALT: () => this.SUBRULE(this.drop) },
        { ALT: () => this.SUBRULE(this.transactionControl) },
        { ALT: () => this.SUBRULE(this.setting) },
        { ALT: () => this.SUBRULE(this.explain) },
      ],
    }),
  );

  private readonly dataStatement = this.RULE('dataStatement', (): PlannedStatement =>
    this.OR<PlannedStatement>([
      { ALT: () => this.SUBRULE(this.query) },
      { ALT: () => this.SUBRULE(this.insert) },
      { ALT: () => this.SUBRULE(this.update) },
      { ALT: () => this.SUBRULE(this.delete) },
      { ALT: () => this.SUBRULE(this.truncate) },
      { ALT: () => this.SUBRULE(this.copy) },
    ]),
  );

  private readonly explain = this.RULE('explain', (): Statement => {
    const at = this.at(this.CONSUME(K.EXPLAIN));
    return { kind: 'explain', analyze: this.accept(0, K.ANALYZE), statement: this.SUBRULE(this.dataStatement), at };
  });

  private readonly insert = this.RULE('insert', (): Insert => {
    const at = this.at(this.CONSUME(K.INSERT));
    const table = this.after(0, K.INTO, this.identifier);
    const columns = this.OPTION({ GATE: () => !this.seesQuery(1), DEF: () => this.SUBRULE(this.nameList) }) ?? [];
    const query = this.OR([
      { ALT: () => this.SUBRULE(this.query) },
      { ALT: () => this.phrase(0, [K.DEFAULT, K.VALUES], null) },
    ]);
    return { kind: 'insert', table, columns, query: query ?? undefined, at };
  });

  private readonly update = this.RULE('update', (): Update => {
    const at = this.here();
    const table = this.after(0, K.UPDATE, this.identifier);
    const alias = this.SUBRULE(this.tableAlias);
    this.CONSUME(K.SET);
    const assignments = this.commaList(
      () => ({ column: this.SUBRULE1(this.identifier), value: this.after(0, Equals, this.expression) }),
      'a name',
    );
    return { kind: 'update', table, alias, assignments, where: this.clause(1, K.WHERE, this.expression), at };
  });

  private readonly delete = this.RULE('delete', (): Delete => {
    const at = this.at(this.CONSUME(K.DELETE));
    const table = this.after(0, K.FROM, this.identifier);
    return {
      kind: 'delete',
      table,
      alias: this.SUBRULE(this.tableAlias),
      where: this.clause(1, K.WHERE, this.expression),
      at,
    };
  });

  private readonly truncate = this.RULE('truncate', (): Delete => {
    const at = this.at(this.CONSUME(K.TRUNCATE));
    this.accept(0, K.TABLE);
    return { kind: 'delete', table: this.SUBRULE(this.identifier), at };
  });

  private readonly copy = this.RULE('copy', (): Copy => {
    const at = this.at(this.CONSUME(K.COPY));
    if (this.seesQuery(1)) this.refuse('COPY TO', this.LA(0));
    const table = this.SUBRULE(this.identifier);
    const columns = this.OPTION(() => this.SUBRULE(this.nameList)) ?? [];
    if (this.sees(1, K.TO)) this.refuse('COPY TO', this.LA(1));
    const path = this.after(0, K.FROM, this.string);
    this.accept(1, K.WITH);
    const options = this.OPTION2(() =>
      this.parenthesized(0, () => this.commaList(() => this.SUBRULE(this.copyOption), 'an option')),
    );
    return { kind: 'copy', table, columns, path, options: options ?? [], at };
  });

  /** `DELIMITER '|'`, `FORMAT csv`, or `HEADER` alone for `HEADER true`. */
  private readonly copyOption = this.RULE('copyOption', (): Argument => {
    const name = this.SUBRULE(this.word);
    const at = this.here();
    this.accept(1, Equals);
    const value = this.OPTION(() =>
      this.OR<Expression>([
        { ALT: () => this.SUBRULE(this.literal) },
        { ALT: () => ({ kind: 'string', text: this.CONSUME(Word).image, at }) },
      ]),
    );
    return { name, value: value ?? { kind: 'boolean', value: true, at } };
  });

  private readonly transactionControl = this.RULE('transactionControl', (): Statement => {
    const token = this.oneOf(0, K.BEGIN, K.START, K.COMMIT, K.END, K.ROLLBACK);
    this.OPTION(() => this.oneOf(1, K.TRANSACTION, K.WORK));
    const begins = token.tokenType === K.BEGIN || token.tokenType === K.START;
    return { kind: begins ? 'begin' : token.tokenType === K.ROLLBACK ? 'rollback' : 'commit', at: this.at(token) };
  });

  private readonly setting = this.RULE('setting', (): Statement => {
    const at = this.here();
    return this.OR<Statement>([
      { ALT: () => ({ kind: 'show', name: this.after(0, K.SHOW, this.identifier), at }) },
      { ALT: () => ({ kind: 'set', name: this.after(1, K.RESET, this.identifier), at }) },
      {
        ALT: () => {
          const name = this.after(2, K.SET, this.identifier);
          this.oneOf(1, Equals, K.TO);
          const value = this.OR2([
            { ALT: () => this.phrase(0, [K.DEFAULT], null) },
            { ALT: () => this.SUBRULE(this.string) },
            { ALT: () => this.oneOf(3, NumberLiteral, Word).image },
          ]);
          return { kind: 'set', name, value: value ?? undefined, at };
        },
      },
    ]);
  });
}
