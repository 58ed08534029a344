// CREATE, ALTER and DROP.
import type * as ast from './ast.js';
import { ColumnGrammar } from './column-grammar.js';
import { Comma, Identifier, K, LeftParen, RightParen } from './tokens.js';

const CONSTRAINT_STARTS = [K.CONSTRAINT, K.PRIMARY, K.UNIQUE, K.CHECK, K.FOREIGN];
const OTHER_OBJECTS = /^(trigger|sequence|schema|function|macro|type|materialized)$/i;

export abstract class DefinitionGrammar extends ColumnGrammar {
  private refuseOtherObjects(verb: string): void {
    const token = this.LA(1);
    if (OTHER_OBJECTS.test(token.image)) this.refuse(`${verb} ${token.image.toUpperCase()}`, token);
  }

  private ifExists(index: number): boolean {
    const DEF = (): boolean => this.phrase(index, [K.IF, K.EXISTS], true);
    return this.option(index, { GATE: () => this.sees(2, K.EXISTS), DEF }) ?? false;
  }

  private ifNotExists(index: number): boolean {
    const DEF = (): boolean => this.phrase(index, [K.IF, K.NOT, K.EXISTS], true);
    return this.option(index, { GATE: () => this.sees(2, K.NOT), DEF }) ?? false;
  }

  protected readonly create = this.RULE('create', (): ast.Statement => {
    this.CONSUME(K.CREATE);
    this.refuseOtherObjects('CREATE');
    return this.OR<ast.Statement>([
      { ALT: () => this.SUBRULE(this.createRelation) },
      { ALT: () => this.SUBRULE(this.createIndex) },
    ]);
  });

  private readonly createRelation = this.RULE('createRelation', (): ast.CreateTable | ast.CreateFromQuery => {
    const at = this.here();
    const replace = this.OPTION(() => this.phrase(0, [K.OR, K.REPLACE], 'replace'));
    this.refuseOtherObjects('CREATE');
    const temporary = this.OPTION3(() => this.oneOf(3, K.TEMP, K.TEMPORARY)) !== undefined;
    const isView = this.oneOf(0, K.TABLE, K.VIEW).tokenType === K.VIEW;
    const keeps = this.ifNotExists(1);
    if (keeps && replace) this.refuse('OR REPLACE with IF NOT EXISTS', this.LA(0));
    const onExisting: ast.OnExisting = replace ?? (keeps ? 'keep' : 'fail');
    const name = this.SUBRULE(this.identifier);
    return this.OR1<ast.CreateTable | ast.CreateFromQuery>([
      {
        GATE: () => !isView && this.sees(1, LeftParen) && !this.sees(3, Comma, RightParen),
        ALT: () => ({ kind: 'create table', name, onExisting, temporary, at, ...this.SUBRULE(this.tableElements) }),
      },
      {
        ALT: () => {
          const columns = this.OPTION2(() => this.SUBRULE(this.nameList)) ?? [];
          this.CONSUME(K.AS);
          const start = this.here();
          const query = this.SUBRULE(this.query);
          return {
            kind: isView ? 'create view' : 'create table as',
            name,
            columns,
            onExisting,
            temporary,
            query,
            source: this.sourceFrom(start),
            at,
          };
        },
      },
    ]);
  });

  private readonly tableElements = this.RULE('tableElements', (): Pick<ast.CreateTable, 'columns' | 'constraints'> => {
    const columns: ast.ColumnDefinition[] = [];
    const constraints: ast.Constraint[] = [];
    const element = (): unknown =>
      this.OR([
        { GATE: () => this.sees(1, ...CONSTRAINT_STARTS), ALT: () => constraints.push(this.SUBRULE(this.constraint)) },
        { ALT: () => columns.push(this.SUBRULE(this.columnDefinition)) },
      ]);
    this.parenthesized(0, () => this.commaList(element, 'a name'));
    return { columns, constraints };
  });

  private readonly createIndex = this.RULE('createIndex', (): ast.CreateIndex => {
    const at = this.here();
    const unique = this.accept(0, K.UNIQUE);
    this.CONSUME(K.INDEX);
    const ifNotExists = this.ifNotExists(1);
    const name = this.OPTION2(() => this.SUBRULE(this.identifier));
    const table = this.after(1, K.ON, this.identifier);
    const method = this.clause(3, K.USING, this.identifier);
    const column = (): ast.Name => {
      const indexed = this.SUBRULE2(this.identifier);
      if (this.sees(1, LeftParen)) this.refuse('an index on an expression', this.LA(0));
      // An index finds equal values, so a direction changes nothing that a user could see.
      this.SUBRULE(this.direction);
      return indexed;
    };
    const columns = this.parenthesized(0, () => this.commaList(column, 'a name'));
    if (this.sees(1, K.WHERE)) this.refuse('a partial index', this.LA(1));
    return { kind: 'create index', name, ifNotExists, unique, method, table, columns, at };
  });

  protected readonly drop = this.RULE('drop', (): ast.Drop => {
    const at = this.at(this.CONSUME(K.DROP));
    this.refuseOtherObjects('DROP');
    const what = this.oneOf(0, K.TABLE, K.VIEW, K.INDEX).image.toLowerCase() as ast.Drop['what'];
    const ifExists = this.ifExists(0);
    const names = this.commaList(() => this.SUBRULE(this.identifier), 'a name');
    const behaviour = this.OPTION1(() =>
      this.oneOf(1, K.CASCADE, K.RESTRICT).tokenType === K.CASCADE ? 'cascade' : 'restrict',
    );
    return { kind: 'drop', what, names, ifExists, behaviour, at };
  });

  protected readonly alterTable = this.RULE('alterTable', (): ast.AlterTable => {
    const at = this.phrase(0, [K.ALTER, K.TABLE], this.here());
    const ifExists = this.ifExists(0);
    const table = this.SUBRULE(this.identifier);
    return {
      kind: 'alter table',
      table,
      ifExists,
      alterations: this.commaList(() => this.SUBRULE(this.alteration)),
      at,
    };
  });

  /** The word COLUMN is optional, and may itself be a column's name. */
  private skipColumnWord(index: number): void {
    this.option(index, { GATE: () => this.sees(2, Identifier), DEF: () => this.consume(index, K.COLUMN) });
  }

  private readonly alteration = this.RULE('alteration', (): ast.Alteration =>
    this.OR<ast.Alteration>([
      {
        GATE: () => this.sees(2, ...CONSTRAINT_STARTS),
        ALT: () => ({ kind: 'add constraint', constraint: this.after(0, K.ADD, this.constraint) }),
      },
      {
        ALT: () => {
          this.CONSUME1(K.ADD);
          this.skipColumnWord(1);
          return { kind: 'add column', ifNotExists: this.ifNotExists(2), column: this.SUBRULE(this.columnDefinition) };
        },
      },
      {
        ALT: () => {
          this.CONSUME(K.DROP);
          const kind = this.accept(3, K.CONSTRAINT) ? 'drop constraint' : 'drop column';
          this.skipColumnWord(4);
          return { kind, ifExists: this.ifExists(5), name: this.SUBRULE(this.identifier) };
        },
      },
      {
        ALT: () => {
          this.CONSUME(K.RENAME);
          this.skipColumnWord(6);
          const name = this.OPTION7(() => this.SUBRULE1(this.identifier));
          const to = this.after(2, K.TO, this.identifier);
          return name ? { kind: 'rename column', name, to } : { kind: 'rename table', to };
        },
      },
      {
        ALT: () => ({
          kind: 'set columns',
          names: this.after(9, K.SET, this.nameList),
          query: this.after(7, K.FROM, this.subquery),
        }),
      },
      {
        ALT: () => {
          this.CONSUME(K.ALTER);
          this.skipColumnWord(8);
          return { name: this.SUBRULE3(this.identifier), ...this.SUBRULE(this.columnChange) };
        },
      },
    ]),
  );

  private readonly columnChange = this.RULE('columnChange', (): ast.ColumnChange =>
    this.OR<ast.ColumnChange>([
      {
        GATE: () => this.sees(1, K.TYPE) || this.sees(2, K.DATA),
        ALT: () => {
          this.OPTION(() => this.phrase(0, [K.SET, K.DATA], true));
          return {
            kind: 'set type',
            type: this.after(0, K.TYPE, this.type),
            using: this.clause(1, K.USING, this.stored),
          };
        },
      },
      {
        GATE: () => this.sees(2, K.NOT),
        ALT: () => {
          const notNull = this.oneOf(2, K.SET, K.DROP).tokenType === K.SET;
          return this.phrase(0, [K.NOT, K.NULL], { kind: 'set not null', notNull });
        },
      },
      { ALT: () => ({ kind: this.phrase(3, [K.SET, K.DEFAULT], 'set default'), default: this.SUBRULE2(this.stored) }) },
      { ALT: () => this.phrase(4, [K.DROP, K.DEFAULT], { kind: 'set default' }) },
    ]),
  );
}
