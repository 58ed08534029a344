// The statements that change rows.
import type { Argument, Assignment, Copy, CopyTo, Delete, Expression, Insert, OnConflict, Update } from './ast.js';
import { DefinitionGrammar } from './definition-grammar.js';
import { selectColumns } from './make-nodes.js';
import { Equals, K, Word } from './tokens.js';

export abstract class WriteGrammar extends DefinitionGrammar {
  protected readonly insert = this.RULE('insert', (): Insert => {
    const at = this.here();
    const first = this.oneOf(1, K.INSERT, K.REPLACE);
    const manner = this.OPTION1({
      GATE: () => first.tokenType === K.INSERT,
      DEF: () => {
        this.CONSUME(K.OR);
        return this.oneOf(2, K.REPLACE, K.IGNORE);
      },
    });
    const { tokenType } = manner ?? first;
    const table = this.after(0, K.INTO, this.identifier);
    const name = this.clause(2, K.AS, this.identifier);
    const columns = this.OPTION({ GATE: () => !this.seesQuery(1), DEF: () => this.SUBRULE(this.nameList) }) ?? [];
    const query = this.OR([
      { ALT: () => this.SUBRULE(this.query) },
      { ALT: () => this.phrase(0, [K.DEFAULT, K.VALUES], null) },
    ]);
    const onConflict: OnConflict | undefined =
      this.OPTION3({ GATE: () => tokenType === K.INSERT, DEF: () => this.SUBRULE(this.onConflict) }) ??
      (tokenType === K.INSERT ? undefined : { kind: tokenType === K.IGNORE ? 'ignore' : 'replace', target: [], at });
    const alias = name && { name, columns: [] };
    const returning = this.clause(4, K.RETURNING, this.selectItems);
    return { kind: 'insert', table, alias, columns, query: query ?? undefined, onConflict, returning, at };
  });

  private readonly onConflict = this.RULE('onConflict', (): OnConflict => {
    const at = this.phrase(0, [K.ON, K.CONFLICT], this.here());
    const target = this.OPTION(() => this.SUBRULE(this.nameList)) ?? [];
    this.CONSUME(K.DO);
    return this.OR<OnConflict>([
      { ALT: () => this.phrase(0, [K.NOTHING], { kind: 'ignore', target, at }) },
      {
        ALT: () => {
          const assignments = this.after(0, K.UPDATE, this.assignments);
          return { kind: 'update', target, assignments, where: this.clause(1, K.WHERE, this.expression), at };
        },
      },
    ]);
  });

  private readonly assignments = this.RULE('assignments', (): Assignment[] => {
    this.CONSUME(K.SET);
    return this.commaList(
      () => ({ column: this.SUBRULE(this.identifier), value: this.after(0, Equals, this.expression) }),
      'a name',
    );
  });

  protected readonly update = this.RULE('update', (): Update => ({
    kind: 'update',
    at: this.here(),
    table: this.after(0, K.UPDATE, this.identifier),
    alias: this.SUBRULE(this.tableAlias),
    assignments: this.SUBRULE(this.assignments),
    from: this.clause(1, K.FROM, this.tableList),
    where: this.clause(2, K.WHERE, this.expression),
    returning: this.clause(3, K.RETURNING, this.selectItems),
  }));

  protected readonly delete = this.RULE('delete', (): Delete => ({
    kind: 'delete',
    at: this.at(this.CONSUME(K.DELETE)),
    table: this.after(0, K.FROM, this.identifier),
    alias: this.SUBRULE(this.tableAlias),
    from: this.clause(1, K.USING, this.tableList),
    where: this.clause(2, K.WHERE, this.expression),
    returning: this.clause(3, K.RETURNING, this.selectItems),
  }));

  protected readonly truncate = this.RULE('truncate', (): Delete => {
    const at = this.at(this.CONSUME(K.TRUNCATE));
    this.accept(0, K.TABLE);
    return { kind: 'delete', table: this.SUBRULE(this.identifier), at };
  });

  protected readonly copy = this.RULE('copy', (): Copy | CopyTo => {
    const at = this.at(this.CONSUME(K.COPY));
    return this.OR<Copy | CopyTo>([
      {
        ALT: () => {
          const query = this.parenthesized(0, () => this.SUBRULE(this.query));
          this.CONSUME(K.TO);
          return { kind: 'copy to', query, ...this.SUBRULE(this.copiedFile), at };
        },
      },
      {
        ALT: () => {
          const table = this.SUBRULE(this.identifier);
          const columns = this.OPTION(() => this.SUBRULE(this.nameList)) ?? [];
          const isImport = this.oneOf(1, K.FROM, K.TO).tokenType === K.FROM;
          const file = this.SUBRULE1(this.copiedFile);
          if (isImport) return { kind: 'copy', table, columns, ...file, at };
          return { kind: 'copy to', query: this.ACTION(() => selectColumns(table, columns)), ...file, at };
        },
      },
    ]);
  });

  private readonly copiedFile = this.RULE('copiedFile', (): Pick<Copy, 'path' | 'options'> => {
    const path = this.SUBRULE(this.string);
    this.accept(1, K.WITH);
    const options = this.OPTION2(() =>
      this.parenthesized(0, () => this.commaList(() => this.SUBRULE(this.copyOption), 'an option')),
    );
    return { path, options: options ?? [] };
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
}
