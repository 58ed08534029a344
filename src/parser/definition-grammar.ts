// CREATE and DROP.
import type { ColumnDefinition, CreateFromQuery, CreateTable, Drop, OnExisting } from './ast.js';
import { QueryGrammar } from './query-grammar.js';
import { Comma, K, LeftParen, RightParen } from './tokens.js';

const CONSTRAINTS = [K.PRIMARY, K.UNIQUE, K.CHECK, K.REFERENCES, K.FOREIGN, K.CONSTRAINT];

export abstract class DefinitionGrammar extends QueryGrammar {
  protected readonly create = this.RULE('create', (): CreateTable | CreateFromQuery => {
    const at = this.at(this.CONSUME(K.CREATE));
    const replace = this.OPTION(() => this.phrase(0, [K.OR, K.REPLACE], 'replace'));
    if (this.sees(1, K.TEMP, K.TEMPORARY)) this.refuse('TEMPORARY', this.LA(1));
    const isView = this.oneOf(0, K.TABLE, K.VIEW).tokenType === K.VIEW;
    const keep = this.OPTION1({
      GATE: () => !replace && this.sees(2, K.NOT),
      DEF: () => this.phrase(0, [K.IF, K.NOT, K.EXISTS], 'keep'),
    });
    const onExisting: OnExisting = replace ?? keep ?? 'fail';
    const name = this.SUBRULE(this.identifier);
    return this.OR1<CreateTable | CreateFromQuery>([
      {
        GATE: () => !isView && this.sees(1, LeftParen) && !this.sees(3, Comma, RightParen),
        ALT: () => {
          const columns = this.parenthesized(0, () =>
            this.commaList(() => this.SUBRULE(this.columnDefinition), 'a name'),
          );
          return { kind: 'create table', name, onExisting, columns, at };
        },
      },
      {
        ALT: () => {
          const columns = this.OPTION2(() => this.SUBRULE(this.nameList)) ?? [];
          const query = this.after(0, K.AS, this.query);
          return { kind: isView ? 'create view' : 'create table as', name, columns, onExisting, query, at };
        },
      },
    ]);
  });

  private refuseConstraint(ahead: number): void {
    const token = this.LA(ahead);
    if (this.sees(ahead, ...CONSTRAINTS)) this.refuse(`a ${token.image.toUpperCase()} clause`, token);
  }

  private readonly columnDefinition = this.RULE('columnDefinition', (): ColumnDefinition => {
    let column: ColumnDefinition = {
      name: this.SUBRULE(this.identifier),
      type: this.SUBRULE(this.type),
      notNull: false,
    };
    this.MANY(() => {
      const option = this.OR<Partial<ColumnDefinition>>([
        { ALT: () => this.phrase(0, [K.NOT, K.NULL], { notNull: true }) },
        { ALT: () => this.phrase(1, [K.NULL], { notNull: false }) },
        { ALT: () => ({ default: this.after(0, K.DEFAULT, this.value) }) },
      ]);
      column = { ...column, ...option };
    });
    this.refuseConstraint(this.sees(1, Comma) ? 2 : 1);
    return column;
  });

  protected readonly drop = this.RULE('drop', (): Drop => {
    const at = this.at(this.CONSUME(K.DROP));
    const what = this.oneOf(0, K.TABLE, K.VIEW).tokenType === K.VIEW ? 'view' : 'table';
    const ifExists =
      this.OPTION({ GATE: () => this.sees(2, K.EXISTS), DEF: () => this.phrase(0, [K.IF, K.EXISTS], true) }) ?? false;
    const names = this.commaList(() => this.SUBRULE(this.identifier), 'a name');
    const cascade = this.OPTION1(() => this.oneOf(1, K.CASCADE, K.RESTRICT))?.tokenType === K.CASCADE;
    return { kind: 'drop', what, names, ifExists, cascade, at };
  });
}
