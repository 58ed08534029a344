// A table as one operation, or one compound expression, sees it: its stored fields, and those derived so far. A derived
// field is an expression until `saveDerived`, so that any number of them run as one pipeline.
import type { JsValue } from '../index.js';
import { quoteName } from '../parser/quote.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { inheritDictionary, type Query } from './dictionaries.js';
import { cast, type Field, type Link } from './field-types.js';

/** In the expressions of `select` and `derive`: the row's position, from 0. No user's name starts like this one. */
export const POSITION = '"\0position"';
/** Follows a window function. */
export const IN_ROW_ORDER = `ORDER BY ${POSITION}`;
/** SQL has no table without columns, so this one holds the rows of a table without fields. */
export const PLACEHOLDER = '_q_rows';

export function isPrimed(name: string): boolean {
  return name.endsWith("'");
}

export class Table {
  readonly sql: string;
  #fields: Field[];
  #hasPlaceholder: boolean;
  /** Each adds a column to the rows of the one before. */
  #steps: string[] = [];
  #derived: Field[] = [];
  readonly #changed = new Set<Field>();
  #hasNewFields = false;

  constructor(
    readonly name: string,
    columns: readonly { readonly name: string; readonly type: string }[],
    private readonly query: Query,
  ) {
    this.sql = quoteName(name);
    this.#fields = columns
      .filter((column) => column.name !== PLACEHOLDER)
      .map((column) => this.#field(column.name, column.type));
    this.#hasPlaceholder = this.#fields.length < columns.length;
  }

  /** The stored ones, without those that this operation has added. */
  get fields(): readonly Field[] {
    return this.#fields;
  }

  noteLink(link: Link): void {
    this.#fields = this.#fields.map((field) => (field.name === link.field ? { ...field, link } : field));
  }

  find(name: string): Field | undefined {
    return [...this.#fields, ...this.#derived].findLast((field) => foldName(field.name) === foldName(name));
  }

  field(name: string): Field {
    const found = this.find(name);
    if (found) return found;
    const names = [...this.#fields, ...this.#derived].map((field) => field.name);
    const message = isPrimed(name)
      ? `${quoted(name)} is used before a step of a compound expression has made it`
      : `${quoted(this.name)} has no field ${quoted(name)}${didYouMean(name, names)}`;
    throw new PleatError(SqlState.undefinedColumn, message);
  }

  /** A query in parentheses. It gives its columns names of Q's own, so that queries around it need none of the user's. */
  select(columns: Readonly<Record<string, Field | string>>, where = 'true'): string {
    const list = Object.entries(columns).map(
      ([name, value]) => `${typeof value === 'string' ? value : value.sql} AS ${name}`,
    );
    return `(${this.#selecting(list, `WHERE ${where}`)})`;
  }

  async aggregate(aggregates: readonly string[], where = 'true'): Promise<JsValue[]> {
    return (await this.query(this.#selecting(aggregates, `WHERE ${where}`))).arrays()[0] ?? [];
  }

  async rowCount(): Promise<number> {
    return Number((await this.aggregate(['count(*)']))[0]);
  }

  /** The field has the dictionary of `origin`. */
  derive(name: string, type: string, sql: string, origin?: Field): Field {
    const field = { ...this.#field(name, type), link: origin?.link, sql: quoteName(`\0step ${this.#steps.length}`) };
    this.#steps.push(`${cast(sql, type)} AS ${field.sql}`);
    this.#derived = [...this.#derived.filter((other) => foldName(other.name) !== foldName(name)), field];
    return field;
  }

  /** Derives new values for a stored field. */
  change(own: Field, sql: string, type = own.type): void {
    this.#changed.add(this.derive(own.name, type, sql, type === own.type ? own : undefined));
  }

  /** Stores the changed fields, and the other derived ones that have no prime. */
  async saveDerived(): Promise<void> {
    const kept = this.#derived.filter((field) => this.#changed.has(field) || !isPrimed(field.name));
    if (kept.length === 0) return;
    const order = this.#steps.some((step) => step.includes(IN_ROW_ORDER)) ? IN_ROW_ORDER : '';
    const query = this.#selecting(
      kept.map(({ sql }) => sql),
      order,
    );
    [this.#steps, this.#derived] = [[], []];
    await this.setFields(
      kept.map(({ name }) => name),
      query,
      kept,
    );
  }

  /**
   * Adds or replaces fields. The query has a row for each of the table's, in order. Each field has the dictionary of its
   * origin, and not that of the field which it replaces.
   */
  async setFields(
    names: readonly string[],
    query: string,
    origins: readonly (Field | undefined)[] = [],
  ): Promise<void> {
    const relinked = names
      .map((name, i) => ({
        name,
        old: this.#fields.find((own) => foldName(own.name) === foldName(name))?.link,
        origin: origins[i],
      }))
      .filter(({ old, origin }) => old?.dictionary !== origin?.link?.dictionary);
    for (const { old } of relinked)
      if (old) await this.query(`ALTER TABLE ${this.sql} DROP CONSTRAINT ${quoteName(old.constraint)}`);
    const tidy = this.#hasPlaceholder ? `, DROP COLUMN ${PLACEHOLDER}` : '';
    await this.query(`ALTER TABLE ${this.sql} SET (${names.map(quoteName).join()}) FROM (${query})${tidy}`);
    for (const { name, origin } of relinked) await inheritDictionary(this.query, this.name, name, origin);
    this.#hasPlaceholder = false;
    this.#hasNewFields ||= names.some((name) => !this.find(name));
  }

  async dropField({ name, sql }: Field): Promise<void> {
    this.#fields = this.#fields.filter((field) => field.name !== name);
    const isLast = this.#fields.length === 0 && !this.#hasNewFields && !this.#hasPlaceholder;
    await this.query(
      `ALTER TABLE ${this.sql} ${isLast ? `ADD COLUMN ${PLACEHOLDER} BOOLEAN,` : ''} DROP COLUMN ${sql}`,
    );
    this.#hasPlaceholder ||= isLast;
  }

  #field(name: string, type: string): Field {
    return { name, type, label: quoted(`${this.name}.${name}`), sql: quoteName(name) };
  }

  #selecting(list: readonly string[], tail: string): string {
    // Positions keep a scan from using indexes.
    const isNumbered = [...list, tail, ...this.#steps].some((sql) => sql.includes(POSITION));
    const stored = isNumbered ? `${this.sql} WITH OFFSET AS ${POSITION}` : this.sql;
    const source = this.#steps.reduce((from, step) => `(SELECT *, ${step} FROM ${from})`, stored);
    return `SELECT ${list.join()} FROM ${source} ${tail}`;
  }
}
