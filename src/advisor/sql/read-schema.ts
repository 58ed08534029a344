// Finds the tables, keys and views in DDL of any dialect, such as the output of pg_dump or mysqldump. It reads only what
// the advisor needs of a definition, and passes over all other statements.
import { defined, quoted } from '../../types/errors.js';
import { didYouMean, foldName } from '../../types/names.js';
import { type Dialect, type DialectName, dialectNamed } from './dialects.js';
import {
  DEFAULT_SCHEMAS,
  type Named,
  type Schema,
  type SchemaColumn,
  type SchemaTable,
  type SchemaView,
} from './schema.js';
import { type Source, sourceError, splitScript } from './split-script.js';
import { Cursor, isGroup, isName, isWord, splitAtCommas, type Token, unquoted } from './tokens.js';
import { type ColumnType, typeOf } from './widths.js';

interface Draft extends Named {
  columns: SchemaColumn[];
  primary?: string[];
  readonly uniques: string[][];
  parent?: Draft;
  hasHeirs?: boolean;
  readonly line: number;
}

const MODIFIERS = ['or replace', 'unlogged', 'foreign', 'recursive', 'clustered', 'nonclustered'];
const ROUTINES = ['function', 'procedure', 'trigger', 'event'];
const DROPPED_BESIDE_COLUMNS = ['constraint', 'index', 'key', 'foreign', 'check', 'partition'];

function hasPhrase(tokens: readonly Token[], ...phrases: string[]): boolean {
  return tokens.some((_, i) => new Cursor(tokens, i).accept(...phrases));
}

class SchemaReader {
  readonly tables = new Map<string, Draft>();
  readonly views: SchemaView[] = [];
  readonly derivedTables: Named[] = [];
  readonly functions: string[] = [];
  private readonly composites = new Map<string, Token[]>();
  private readonly uniqueIndexes = new Map<string, string[] | undefined>();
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
    else if (cursor.accept('drop table')) this.dropTables(cursor);
    else if (cursor.accept('rename table')) this.refuseChange();
    if (!isWord(tokens[0], 'create')) return;
    cursor.next();
    const isUnique = cursor.accept('unique');
    while (cursor.accept(...MODIFIERS));
    if (cursor.accept('algorithm', 'definer', 'sql security'))
      while (cursor.peek() && !isWord(cursor.peek(), 'view', ...ROUTINES)) cursor.next();
    if (cursor.accept('table')) this.createTable(cursor);
    else if (cursor.accept('view')) this.createView(cursor);
    else if (cursor.accept('materialized view')) this.derivedTables.push(this.named(cursor));
    else if (cursor.accept('function')) this.functions.push(...this.named(cursor).path.slice(-1));
    else if (cursor.accept('domain', 'type')) this.createType(cursor);
    else if (isUnique) this.createUniqueIndex(cursor);
  }

  private fail(problem: string, line = this.line): never {
    throw sourceError(this.file, line, problem);
  }

  private refuseChange(): never {
    this.fail(
      'a schema that drops or renames columns, or renames tables, is not supported; dump the database as it is now',
    );
  }

  private nameOf(token: Token): string {
    return token.kind === 'word' && this.dialect.foldsNames ? foldName(token.text) : unquoted(token);
  }

  private named(cursor: Cursor): Named {
    cursor.accept('if not exists', 'if exists');
    cursor.accept('only');
    // SQLite takes a string for a name.
    const given =
      cursor.peek()?.kind === 'string' ? [{ ...defined(cursor.next()), kind: 'name' as const }] : cursor.path();
    const path = given.slice(-2).map((part) => this.nameOf(part));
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
    } else if (hasPhrase(cursor.rest, 'select', 'as')) {
      this.derivedTables.push({ name: table.name, path: table.path });
      return;
    } else if (cursor.accept('like')) {
      this.copyColumns(table, cursor, true);
    } else {
      const fields = cursor.accept('of') ? this.composites.get(foldName(this.named(cursor).name)) : undefined;
      const elements =
        cursor.group() ?? (fields ? [] : this.fail(`the table ${quoted(table.name)} has no list of columns`));
      const parents = cursor.accept('inherits') ? splitAtCommas(cursor.group() ?? []) : [];
      for (const parent of parents) this.copyColumns(table, new Cursor(parent), false).hasHeirs = true;
      for (const field of splitAtCommas(fields ?? [])) this.addColumn(table, new Cursor(field), 0);
      const inherited = table.columns.length;
      for (const element of splitAtCommas(elements)) this.addElement(table, new Cursor(element), inherited);
    }
    this.tables.set(foldName(table.name), table);
  }

  /** Returns the table that they come from. */
  private copyColumns(table: Draft, cursor: Cursor, withKeys: boolean): Draft {
    const source = this.table(cursor);
    table.columns.push(...source.columns.filter(({ name }) => this.indexOf(table, name) < 0));
    if (withKeys) {
      table.primary ??= source.primary;
      table.uniques.push(...source.uniques);
    }
    return source;
  }

  private dropTables(cursor: Cursor): void {
    for (const name of splitAtCommas(cursor.rest)) this.tables.delete(foldName(this.named(new Cursor(name)).name));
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

  /** Where KEY and INDEX may be names of columns, the brackets tell: those of a type hold no column. */
  private definesIndex(table: Draft, [first, ...rest]: readonly Token[]): boolean {
    if (!isWord(first, 'key', 'index', 'fulltext', 'spatial', 'exclude')) return false;
    if (this.dialect.reservesKey && !isWord(first, 'exclude')) return true;
    const [part] = rest.slice(0, isWord(rest[0], 'key', 'index') ? 3 : 2).find((token) => isGroup(token))?.items ?? [];
    return part !== undefined && (isGroup(part) || this.indexOf(table, unquoted(part)) >= 0);
  }

  /** The first `inherited` columns may be defined again. */
  private addElement(table: Draft, cursor: Cursor, inherited = 0): void {
    if (cursor.accept('constraint') && !isWord(cursor.peek(), 'primary', 'unique')) cursor.next();
    const index = isWord(cursor.rest.at(-2), 'index') ? cursor.rest.at(-1) : undefined;
    const columns = this.columnList(cursor.rest) ?? (index && this.uniqueIndexes.get(foldName(unquoted(index))));
    const isIndex = this.definesIndex(table, cursor.rest);
    if (cursor.accept('primary key')) table.primary = columns;
    else if (cursor.accept('unique')) table.uniques.push(columns ?? []);
    else if (cursor.accept('like'))
      this.copyColumns(table, cursor, hasPhrase(cursor.rest, 'including all', 'including indexes'));
    else if (!isIndex && !cursor.accept('foreign key', 'check', 'exclude using', 'period for', 'not null', 'default'))
      this.addColumn(table, cursor, inherited);
  }

  private addColumn(table: Draft, cursor: Cursor, inherited: number): void {
    const token = cursor.next();
    if (!token || !isName(token)) this.fail(`expected a column of ${quoted(table.name)}`, token?.line);
    const name = this.nameOf(token);
    const existing = this.indexOf(table, name);
    if (existing >= inherited) this.fail(`the column ${quoted(name)} is defined twice`, token.line);
    const has = (phrase: string): boolean => hasPhrase(cursor.rest, phrase);
    if (has('primary key')) table.primary = [name];
    if (has('unique')) table.uniques.push([name]);
    const notNull = has('not null') || /serial/i.test(cursor.peek()?.text ?? '');
    if (existing < 0) table.columns.push({ name, notNull, ...this.typeAt(cursor) });
  }

  /** ALTER COLUMN has a type after the word TYPE in PostgreSQL, and right after the name in SQL Server. */
  private changeColumn(table: Draft, cursor: Cursor): void {
    const index = this.indexOf(table, unquoted(cursor.next() ?? this.fail('a name is missing')));
    const column = table.columns[index];
    if (!column) return;
    const notNull = hasPhrase(cursor.rest, 'not null') ? !cursor.accept('drop') : column.notNull;
    const isTyped =
      cursor.accept('type', 'set data type') ||
      !isWord(cursor.peek(), 'set', 'drop', 'add', 'reset', 'restart', 'not', 'options');
    if (hasPhrase(cursor.rest, 'primary key')) table.primary = [column.name];
    table.columns[index] = { ...column, notNull, ...(isTyped && this.typeAt(cursor)) };
  }

  private typeAt(cursor: Cursor): ColumnType {
    const last = cursor.path().at(-1);
    return typeOf(last ? foldName(unquoted(last)) : '', cursor.rest, this.types);
  }

  private createType(cursor: Cursor): void {
    const { name, path } = this.named(cursor);
    cursor.accept('as');
    this.composites.set(foldName(name), cursor.group() ?? []);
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
    const index = foldName(unquoted(defined(cursor.peek(-2))));
    this.uniqueIndexes.set(index, this.columnList(cursor.rest));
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
      else if (cursor.accept('alter column', 'alter', 'modify column', 'modify')) this.changeColumn(table, cursor);
      else if (cursor.accept('drop primary key')) table.primary = undefined;
      else if (cursor.accept('drop', 'change', 'rename') && !cursor.accept(...DROPPED_BESIDE_COLUMNS))
        this.refuseChange();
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
    const { name, path, columns, hasHeirs } = table;
    const partitions = [...this.tables.values()]
      .filter(isPartition)
      .map((child) => ({ name: child.name, path: child.path }));
    return {
      name,
      path,
      columns,
      key: columnsOf(table.primary ?? unique ?? []).map((column) => column.name),
      partitions,
      hasHeirs,
    };
  }
}

export function readSchema({ text, file }: Source, dialectName?: DialectName): Schema {
  const dialect = dialectNamed(dialectName);
  const reader = new SchemaReader(file, dialect);
  for (const { tokens, line, problem } of splitScript(text, dialect)) reader.read(tokens, line, problem);
  const tables = [...reader.tables.values()].filter(({ parent, columns }) => !parent && columns.length > 0);
  if (tables.length === 0) throw sourceError(file, 1, 'the schema has no CREATE TABLE');
  const { views, derivedTables, functions } = reader;
  return { file, dialect, tables: tables.map((table) => reader.finish(table)), views, derivedTables, functions };
}
