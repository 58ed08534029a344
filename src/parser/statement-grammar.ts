import { EOF, type IToken } from 'chevrotain';
import { defined, PleatError, SqlState } from '../types/errors.js';
import type { Name, PlannedStatement, Residency, Statement } from './ast.js';
import { WriteGrammar } from './write-grammar.js';
import { Comma, Equals, Identifier, K, NumberLiteral, Semicolon, Word } from './tokens.js';

/** Snapshot isolation gives all that these levels promise. */
const TRANSACTION_MODES =
  /^((isolation level (read (un)?committed|repeatable read|snapshot)|read (only|write)) (, )?)*$/;

export class StatementGrammar extends WriteGrammar {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(text: string, tokens: IToken[]): Statement[] {
    this.text = text;
    this.depth = 0;
    this.anonymousParameters = 0;
    this.parameterStyle = undefined;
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
        { ALT: () => this.SUBRULE(this.alterTable) },
        { ALT: () => ({ kind: 'reindex', at: this.here(), name: this.after(0, K.REINDEX, this.identifier) }) },
        { ALT: () => this.SUBRULE(this.transactionControl) },
        { ALT: () => ({ kind: 'savepoint', at: this.here(), name: this.after(2, K.SAVEPOINT, this.identifier) }) },
        { ALT: () => ({ kind: 'release', at: this.here(), name: this.after(3, K.RELEASE, this.savepointName) }) },
        { ALT: () => this.phrase(1, [K.CHECKPOINT], { kind: 'checkpoint', at: this.here() }) },
        { ALT: () => this.SUBRULE(this.setting) },
        { ALT: () => this.SUBRULE(this.explain) },
        { ALT: () => this.SUBRULE(this.residency) },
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

  private readonly residency = this.RULE('residency', (): Statement => {
    const at = this.here();
    const subject = (index: number): Pick<Residency, 'table' | 'columns'> => ({
      table: this.subrule(index, this.tableName),
      columns: this.option(index, () => this.subrule(index, this.nameList)),
    });
    return this.OR<Statement>([
      {
        ALT: () => ({ kind: this.phrase(0, [K.LOAD], 'load'), ...subject(0), at: this.phrase(0, [K.INTO, K.GPU], at) }),
      },
      {
        ALT: () => ({
          kind: this.phrase(1, [K.UNLOAD], 'unload'),
          ...subject(1),
          at: this.phrase(1, [K.FROM, K.GPU], at),
        }),
      },
    ]);
  });

  private readonly transactionControl = this.RULE('transactionControl', (): Statement => {
    const token = this.oneOf(0, K.BEGIN, K.START, K.COMMIT, K.END, K.ROLLBACK);
    this.OPTION(() => this.oneOf(1, K.TRANSACTION, K.WORK));
    const name = this.OPTION2({
      GATE: () => token.tokenType === K.ROLLBACK,
      DEF: () => this.after(2, K.TO, this.savepointName),
    });
    if (name && !this.RECORDING_PHASE) return { kind: 'rollback to', name, at: this.at(token) };
    const begins = token.tokenType === K.BEGIN || token.tokenType === K.START;
    const words: IToken[] = [];
    this.MANY({ GATE: () => begins, DEF: () => words.push(this.oneOf(3, Identifier, Comma)) });
    const at = this.at(token);
    if (!begins) return { kind: token.tokenType === K.ROLLBACK ? 'rollback' : 'commit', at };
    const modes = words.map(({ image }) => `${image.toLowerCase()} `).join('');
    if (words[0] && modes.includes('serializable'))
      this.refuse('SERIALIZABLE, which is stricter than snapshot isolation,', words[0]);
    if (words[0] && !TRANSACTION_MODES.test(modes))
      throw new PleatError(
        SqlState.syntaxError,
        'syntax error: expected ISOLATION LEVEL, READ ONLY or READ WRITE',
        this.at(words[0]),
      );
    return { kind: 'begin', readOnly: modes.includes('read only'), at };
  });

  private readonly savepointName = this.RULE('savepointName', (): Name => {
    this.OPTION({ GATE: () => this.sees(2, Identifier), DEF: () => this.CONSUME(K.SAVEPOINT) });
    return this.SUBRULE(this.identifier);
  });

  private readonly setting = this.RULE('setting', (): Statement => {
    const at = this.here();
    return this.OR<Statement>([
      {
        GATE: () => /^tables$/i.test(this.LA(2).image),
        ALT: () => this.phrase(3, [K.SHOW, Identifier], { kind: 'show tables', at }),
      },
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
