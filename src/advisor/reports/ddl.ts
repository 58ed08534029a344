// SQL that builds the advised fragments beside the original tables, and views that join them again. A fragment takes its
// types from its table, so the same text runs on PostgreSQL and on Pleat, whatever those types are.
import { quoteName } from '../../parser/quote.js';
import { groupBy } from '../../types/arrays.js';
import { defined, quoted } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import type { Advice } from '../advise.js';
import { invalid } from '../check-input.js';
import type { Attribute, Instance } from '../instance.js';
import type { Schema } from '../sql/schema.js';
import { inBackticks } from '../sql/tokens.js';
import { type Fragment, fragmentsOf } from './summary.js';

/** PostgreSQL cuts longer names short without a word. */
const MOST_NAME_BYTES = 63;

class Names {
  private readonly taken: Set<string>;
  private readonly paths: ReadonlyMap<string, readonly string[]>;

  constructor(
    { attributes }: Instance,
    private readonly schema?: Schema,
  ) {
    const { tables = [], views = [], derivedTables = [] } = schema ?? {};
    const others = [...tables, ...views, ...derivedTables, ...tables.flatMap(({ partitions }) => partitions)].map(
      ({ name }) => name,
    );
    this.taken = new Set([...attributes.map(({ table }) => table), ...others].map(foldName));
    this.paths = new Map(tables.map(({ name, path }) => [name, name === path.at(-1) ? [name] : path]));
  }

  quote(name: string): string {
    return this.schema?.dialect.nameQuotes === '`' ? inBackticks(name) : quoteName(name);
  }

  /** The table's own rows. */
  rowsOf(table: string): string {
    const only = this.schema?.tables.some(({ name, hasHeirs }) => hasHeirs && name === table) ? 'ONLY ' : '';
    return (
      only +
      this.pathOf(table)
        .map((part) => this.quote(part))
        .join('.')
    );
  }

  /** A free name in the table's schema. */
  beside(table: string, suffix: string): string {
    const owners = this.pathOf(table).slice(0, -1);
    const characters = Array.from(defined(this.pathOf(table).at(-1)));
    for (let number = 1; ; number++) {
      const ending = number === 1 ? suffix : `${suffix}_${number}`;
      while (new TextEncoder().encode(characters.join('') + ending).length > MOST_NAME_BYTES) characters.pop();
      const path = [...owners, characters.join('') + ending];
      if (this.taken.size < this.taken.add(foldName(path.join('.'))).size)
        return path.map((part) => this.quote(part)).join('.');
    }
  }

  private pathOf(table: string): readonly string[] {
    return this.paths.get(table) ?? [table];
  }
}

/** Few fragments that have all attributes between them, each with those that it supplies. */
function cover(all: readonly Attribute[], fragments: readonly Fragment[]): Map<Attribute, Fragment> {
  const suppliers = new Map<Attribute, Fragment>();
  while (suppliers.size < all.length) {
    const news = ({ attributes }: Fragment): Attribute[] => attributes.filter((attribute) => !suppliers.has(attribute));
    const best = fragments.reduce((a, b) => (news(b).length > news(a).length ? b : a));
    for (const attribute of news(best)) suppliers.set(attribute, best);
  }
  return suppliers;
}

function tableStatements(
  table: string,
  all: readonly Attribute[],
  fragments: readonly Fragment[],
  names: Names,
): string[] {
  const columns = (attributes: readonly Attribute[]): string =>
    attributes.map(({ name }) => names.quote(name)).join(', ');
  const key = all.filter((attribute) => attribute.key);
  const named = new Map(fragments.map((fragment) => [fragment, names.beside(table, `_site${fragment.site}`)]));
  const statements = [...named].flatMap(([{ attributes }, name]) => {
    const select = `SELECT ${columns(attributes)} FROM ${names.rowsOf(table)}`;
    return [
      `CREATE TABLE ${name} AS\n  ${select} WHERE 1 = 0;`,
      ...(key.length > 0 ? [`ALTER TABLE ${name} ADD PRIMARY KEY (${columns(key)});`] : []),
      `INSERT INTO ${name}\n  ${select};`,
    ];
  });
  const suppliers = cover(all, fragments);
  const [first, ...others] = [...new Set(suppliers.values())] as [Fragment, ...Fragment[]];
  if (key.length === 0 && others.length > 0)
    throw invalid(`the table ${quoted(table)} has no key, so no view could join its fragments again`);
  const column = ({ site }: Fragment, { name }: Attribute): string => `s${site}.${names.quote(name)}`;
  const source = (fragment: Fragment): string => `${defined(named.get(fragment))} s${fragment.site}`;
  const joins = others.map(
    (other) =>
      `\n  JOIN ${source(other)} ON ${key.map((part) => `${column(other, part)} = ${column(first, part)}`).join(' AND ')}`,
  );
  const outputs = all.map((attribute) => column(defined(suppliers.get(attribute)), attribute)).join(', ');
  return [
    ...statements,
    `CREATE VIEW ${names.beside(table, '_restored')} AS\n  SELECT ${outputs}\n  FROM ${source(first)}${joins.join('')};`,
  ];
}

/** `schema` tells how the tables' names are qualified and quoted, and which other names are taken. */
export function partitioningDdl(instance: Instance, advice: Advice, schema?: Schema): string {
  if (!advice.partitioned) return '-- The advice is not to partition, so there is nothing to do.';
  const names = new Names(instance, schema);
  const fragments = groupBy(fragmentsOf(instance, advice), ({ table }) => table);
  const tables = [...groupBy(instance.attributes, ({ table }) => table)].map(([table, all]) =>
    tableStatements(table, all, defined(fragments.get(table)), names).join('\n'),
  );
  const opening =
    "-- A fragment's name ends with its site. The original tables stay as they are; other constraints and indexes are not copied.";
  return [`${opening}\nBEGIN;`, ...tables, 'COMMIT;'].join('\n\n');
}
