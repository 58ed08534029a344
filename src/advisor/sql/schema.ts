// Finds the tables, keys and views in DDL of any dialect, such as the output of pg_dump or mysqldump. It reads only what
// the advisor needs of a definition, and passes over all other statements.
import { quoted } from '../../types/errors.js';
import { didYouMean, foldName } from '../../types/names.js';
import { type Dialect, type DialectName, dialectNamed } from './dialects.js';
import { type Source, sourceError, splitScript } from './split-script.js';
import { Cursor, isGroup, isName, isWord, splitAtCommas, type Token, unquoted } from './tokens.js';
import { type ColumnType, typeOf } from './widths.js';

export interface SchemaColumn extends ColumnType {
  readonly name: string;
  readonly notNull: boolean;
}

export interface Named {
  /** With its schema, unless that is the default one. */
  readonly name: string;
  readonly path: readonly string[];
}

export interface SchemaTable extends Named {
  readonly columns: readonly SchemaColumn[];
  /** The primary key, or else unique columns that are never NULL. It may be empty. */
  readonly key: readonly string[];
  /** Its partitions, which stand for it in the workload. */
  readonly partitions: readonly Named[];
}

export interface SchemaView extends Named {
  readonly columns: readonly string[];
  readonly query: readonly Token[];
}

export interface Schema {
  readonly file: string;
  readonly dialect: Dialect;
  readonly tables: readonly SchemaTable[];
  readonly views: readonly SchemaView[];
}

interface Draft extends Named {
  columns: SchemaColumn[];
  primary?: string[];
  readonly uniques: string[][];
  parent?: Draft;
  readonly line: number;
}

export const DEFAULT_SCHEMAS = ['public', 'dbo', 'main'];
const MODIFIERS = ['or replace', 'unlogged', 'foreign', 'recursive', 'clustered', 'nonclustered'];

class SchemaReader {
  readonly tables = new Map<string, Draft>();
  readonly views: SchemaView[] = [];
  private readonly types = new Map<string, ColumnType>();
  private line = 1;

  constructor(
    private readonly file: string,
    private readonly dialect: Dialect,
  ) {}

  read(tokens: readonly Token[], line: number, problem?: string): void {
    const cursor = new Cursor(tokens);
    this.line = line;
    if (problem) this.fail(problem);
    if (cursor.accept('alter table')) this.alterTable(cursor);
    if (!isWord(tokens[0], 'create')) return;
    cursor.next();
    const isUnique = cursor.accept('unique');
    while (cursor.accept(...MODIFIERS));
    if (cursor.accept('table')) this.createTable(cursor);
    else if (cursor.accept('view')) this.createView(cursor);
    else if (cursor.accept('domain', 'type')) this.createType(cursor);
    else if (isUnique) this.createUniqueIndex(cursor);
  }

  private fail(problem: string, line = this.line): never {
    throw sourceError(this.file, line, problem);
  }

  private nameOf(token: Token): string {
    return token.kind === 'word' && this.dialect.foldsNames ? foldName(token.text) : unquoted(token);
  }

  private named(cursor: Cursor): Named {
    cursor.accept('if not exists', 'if exists');
    cursor.accept('only');
    const path = cursor
      .path()
      .slice(-2)
      .map((part) => this.nameOf(part));
    if (path.length === 0) this.fail('a name is missing');
    return { path, name: path.slice(Number(path.length > 1 && DEFAULT_SCHEMAS.includes(path[0] ?? ''))).join('.') };
  }

  private table(cursor: Cursor): Draft {
    const { name } = this.named(cursor);
    return (
      this.tables.get(foldName(name)) ??
      this.fail(`there is no table ${quoted(name)}${didYouMean(name, this.tables.keys())}`)
    );
  }

  private createTable(cursor: Cursor): void {
    const mayExist = isWord(cursor.peek(), 'if');
    const table: Draft = { ...this.named(cursor), columns: [], uniques: [], line: this.line };
    if (this.tables.has(foldName(table.name))) {
      if (mayExist) return;
      this.fail(`the table ${quoted(table.name)} is defined twice`);
    }
    if (cursor.accept('partition of')) {
      table.parent = this.table(cursor);
    } else {
      const elements = cursor.group() ?? this.fail(`the table ${quoted(table.name)} has no list of columns`);
      const parents = cursor.accept('inherits') ? splitAtCommas(cursor.group() ?? []) : [];
      for (const parent of parents) this.inherit(table, new Cursor(parent));
      const inherited = table.columns.length;
      for (const element of splitAtCommas(elements)) this.addElement(table, new Cursor(element), inherited);
    }
    this.tables.set(foldName(table.name), table);
  }

  private inherit(table: Draft, cursor: Cursor): void {
    table.columns.push(...this.table(cursor).columns.filter(({ name }) => this.indexOf(table, name) < 0));
  }

  private indexOf({ columns }: Draft, wanted: string): number {
    return columns.findIndex(({ name }) => foldName(name) === foldName(wanted));
  }

  /** Undefined if one of them is an expression. */
  private columnList(tokens: readonly Token[]): string[] | undefined {
    const parts = splitAtCommas(tokens.find((token) => isGroup(token))?.items ?? []);
    const isColumn = ([name, next]: readonly Token[]): boolean =>
      isName(name) && (!isGroup(next) || next?.items[0]?.kind === 'number');
    return parts.length > 0 && parts.every(isColumn)
      ? parts.flatMap(([name]) => (name ? [this.nameOf(name)] : []))
      : undefined;
  }

  /** The first `inherited` columns may be defined again. */
  private addElement(table: Draft, cursor: Cursor, inherited = 0): void {
    if (cursor.accept('constraint') && !isWord(cursor.peek(), 'primary', 'unique')) cursor.next();
    const columns = this.columnList(cursor.rest);
    // KEY and INDEX are also names of columns, whose types have numbers in their brackets.
    const isIndex =
      isWord(cursor.peek(), 'key', 'index', 'fulltext', 'spatial', 'exclude') &&
      columns &&
      !cursor.rest.some((token) => isWord(token, 'references', 'check', 'default', 'as'));
    if (cursor.accept('primary key')) table.primary = columns;
    else if (cursor.accept('unique')) table.uniques.push(columns ?? []);
    else if (cursor.accept('like')) this.inherit(table, cursor);
    else if (!isIndex && !cursor.accept('foreign key', 'check', 'exclude using', 'period for', 'not null', 'default'))
      this.addColumn(table, cursor, inherited);
  }

  private addColumn(table: Draft, cursor: Cursor, inherited: number): void {
    const token = cursor.next();
    if (!token || !isName(token)) this.fail(`expected a column of ${quoted(table.name)}`, token?.line);
    const name = this.nameOf(token);
    const existing = this.indexOf(table, name);
    if (existing >= inherited) this.fail(`the column ${quoted(name)} is defined twice`, token.line);
    const has = (phrase: string): boolean => cursor.rest.some((_, i) => new Cursor(cursor.rest, i).accept(phrase));
    if (has('primary key')) table.primary = [name];
    if (has('unique')) table.uniques.push([name]);
    const notNull = has('not null');
    if (existing < 0) table.columns.push({ name, notNull, ...this.typeAt(cursor) });
  }

  private typeAt(cursor: Cursor): ColumnType {
    const last = cursor.path().at(-1);
    return typeOf(last ? foldName(unquoted(last)) : '', cursor.rest, this.types);
  }

  private createType(cursor: Cursor): void {
    const { path } = this.named(cursor);
    cursor.accept('as');
    this.types.set(foldName(path.at(-1) ?? ''), this.typeAt(cursor));
  }

  private createView(cursor: Cursor): void {
    const named = this.named(cursor);
    const columns = this.columnList(isGroup(cursor.peek()) ? cursor.rest : []) ?? [];
    const query = cursor.rest.slice(cursor.rest.findIndex((token) => isWord(token, 'as')) + 1);
    const option = isWord(query.at(-1), 'option')
      ? query.findLastIndex((token) => isWord(token, 'with'))
      : query.length;
    this.views.push({ ...named, columns, query: query.slice(0, option) });
  }

  private createUniqueIndex(cursor: Cursor): void {
    if (cursor.rest.some((token) => isWord(token, 'where'))) return;
    while (cursor.peek() && !cursor.accept('on')) cursor.next();
    this.tables.get(foldName(this.named(cursor).name))?.uniques.push(this.columnList(cursor.rest) ?? []);
  }

  /** pg_dump also alters sequences and views in this way. */
  private alterTable(start: Cursor): void {
    const table = this.tables.get(foldName(this.named(start).name));
    if (!table) return;
    start.accept('with check', 'with nocheck');
    for (const cursor of splitAtCommas(start.rest).map((action) => new Cursor(action))) {
      if (cursor.accept('attach partition')) this.table(cursor).parent = table;
      else if (cursor.accept('add column if not exists')) this.addColumn(table, cursor, Infinity);
      else if (cursor.accept('add column')) this.addColumn(table, cursor, 0);
      else if (cursor.accept('add')) this.addElement(table, cursor);
      else if (cursor.accept('drop column', 'rename'))
        this.fail('a schema that drops or renames is not supported; dump the database as it is now');
    }
  }

  finish(table: Draft): SchemaTable {
    const columnsOf = (names: readonly string[]): SchemaColumn[] =>
      names.map(
        (name) =>
          table.columns[this.indexOf(table, name)] ??
          this.fail(`the key of ${quoted(table.name)} names the unknown column ${quoted(name)}`, table.line),
      );
    const unique = table.uniques.find(
      (names) => names.length > 0 && names.every((name) => table.columns[this.indexOf(table, name)]?.notNull),
    );
    const isPartition = ({ parent }: Draft): boolean =>
      parent !== undefined && (parent === table || isPartition(parent));
    const { name, path, columns } = table;
    const partitions = [...this.tables.values()]
      .filter(isPartition)
      .map((child) => ({ name: child.name, path: child.path }));
    return {
      name,
      path,
      columns,
      key: columnsOf(table.primary ?? unique ?? []).map((column) => column.name),
      partitions,
    };
  }
}

export function readSchema({ text, file }: Source, dialectName?: DialectName): Schema {
  const dialect = dialectNamed(dialectName);
  const reader = new SchemaReader(file, dialect);
  for (const { tokens, line, problem } of splitScript(text, dialect)) reader.read(tokens, line, problem);
  const tables = [...reader.tables.values()].filter(({ parent, columns }) => !parent && columns.length > 0);
  if (tables.length === 0) throw sourceError(file, 1, 'the schema has no CREATE TABLE');
  return { file, dialect, tables: tables.map((table) => reader.finish(table)), views: reader.views };
}
