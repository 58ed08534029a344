// The statements that build a catalog again, in an order in which they can run.
import { spellName } from '../parser/spell-name.js';
import type { Catalog, CatalogEntry, View } from '../storage/catalog.js';
import { rowCount } from '../storage/statistics.js';
import type { Table } from '../storage/table.js';
import { defined } from '../types/errors.js';
import { distinctNames, foldName } from '../types/names.js';
import { typeName } from '../types/sql-type.js';
import { tryView } from './bind-view.js';
import { type Binding, Scope } from './scope.js';
import { checkSql, foreignKeySql, indexSql, isConstraint, nameList, tableSql } from './table-sql.js';

export interface Definition {
  /** The table or view that it belongs to. */
  readonly owner: string;
  readonly kind: 'TABLE' | 'ROWS' | 'INDEX' | 'CONSTRAINT' | 'VIEW' | 'BROKEN VIEW';
  readonly sql: string;
  /** For ROWS, the query whose result completes `sql`. */
  readonly rows?: string;
}

class ReadsFile extends Error {}

/** By name, except that each comes after those it needs, as far as cycles allow. */
function inOrder<T extends CatalogEntry>(entries: readonly T[], needs: (entry: T) => Iterable<string>): T[] {
  const waiting = new Map(entries.map((entry) => [foldName(entry.name), entry]));
  const ordered: T[] = [];
  const visit = (name: string): void => {
    const entry = waiting.get(name);
    if (!entry) return;
    waiting.delete(name);
    for (const needed of needs(entry)) visit(foldName(needed));
    ordered.push(entry);
  };
  [...waiting.keys()].sort().forEach(visit);
  return ordered;
}

/**
 * GENERATED ALWAYS takes no value from an INSERT. Such a column starts as far back as its table has rows and numbers
 * them, and then takes its true values from a spare column. The checks wait until it has them.
 */
function filledTable(table: Table): Definition[] {
  const [owner, target, count] = [table.name, spellName(table.name), BigInt(rowCount(table))];
  const step = (sql: string): Definition => ({ owner, kind: 'TABLE', sql });
  if (count === 0n) return [step(tableSql(table))];
  const rows = `SELECT * FROM ${target}`;
  const closed = table.columns.filter(({ identity }) => identity?.always);
  if (closed.length === 0)
    return [step(tableSql(table)), { owner, kind: 'ROWS', sql: `INSERT INTO ${target} VALUES`, rows }];

  const names = table.columns.map(({ name }) => name);
  const spares = distinctNames([...names, ...closed.map(({ name }) => `${name}_dumped`)]).slice(names.length);
  const given = table.columns.map((column) => spares[closed.indexOf(column)] ?? column.name);
  const columns = table.columns.map(({ identity, ...column }) => ({
    ...column,
    identity: identity?.always ? { ...identity, start: identity.start - count * identity.step } : identity,
  }));
  const restores = closed.flatMap(({ name, type }, i) => {
    const spare = spellName(defined(spares[i]));
    return [`ALTER COLUMN ${spellName(name)} TYPE ${typeName(type)} USING ${spare}`, `DROP COLUMN ${spare}`];
  });
  const alter = (changes: readonly string[]): Definition => step(`ALTER TABLE ${target} ${changes.join(', ')};`);
  return [
    step(tableSql({ ...table, columns, checks: [] })),
    alter(spares.map((spare) => `ADD COLUMN ${spellName(spare)} BIGINT`)),
    { owner, kind: 'ROWS', sql: `INSERT INTO ${target} (${nameList(given)}) VALUES`, rows },
    alter([...restores, ...table.checks.map((check) => `ADD ${checkSql(check)}`)]),
  ];
}

/** A foreign key that could fail while the rows arrive, as in a cycle or to its own table, is added after them all. */
function tableDefinitions(catalog: Catalog, withRows: boolean): Definition[] {
  const made = new Set<string>();
  const late: Definition[] = [];
  const early = inOrder(catalog.tables, ({ foreignKeys }) => foreignKeys.map(({ parent }) => parent)).flatMap(
    (table): Definition[] => {
      const owner = table.name;
      const closed = table.columns.filter(({ identity }) => identity?.always).map(({ name }) => name);
      const foreignKeys = table.foreignKeys.filter(
        ({ parent, columns }) => made.has(parent) && !columns.some((name) => closed.includes(name)),
      );
      for (const key of table.foreignKeys.filter((other) => !foreignKeys.includes(other)))
        late.push({ owner, kind: 'CONSTRAINT', sql: `ALTER TABLE ${spellName(owner)} ADD ${foreignKeySql(key)};` });
      made.add(owner);
      const own = { ...table, foreignKeys };
      const indexes = table.indexes.filter((index) => !isConstraint(index));
      return [
        ...(withRows ? filledTable(own) : [{ owner, kind: 'TABLE', sql: tableSql(own) } as const]),
        ...indexes.map((index): Definition => ({ owner, kind: 'INDEX', sql: indexSql(table, index) })),
      ];
    },
  );
  return [...early, ...late];
}

/** What a view's query reads and how many columns it has today; no `width` if it fails. No file is opened for this. */
function inspect(view: View, outer: Binding): { reads: Iterable<string>; width?: number } {
  const describeFile = (): never => {
    throw new ReadsFile();
  };
  const binding = { ...outer, environment: { ...outer.environment, describeFile }, reads: new Set<string>() };
  try {
    if (!tryView(view, binding)) return { reads: view.reads };
    return { reads: binding.reads, width: binding.bindQuery(view.query, new Scope(binding)).columns.length };
  } catch (error) {
    if (error instanceof ReadsFile) return { reads: view.reads, width: view.columns.length };
    throw error;
  }
}

function viewDefinition({ name, temporary, columns, ownNames, source }: View, width?: number): Definition {
  const [head, list] = [`CREATE ${temporary ? 'TEMP ' : ''}VIEW ${spellName(name)}`, nameList(columns)];
  const isRenamed = list !== nameList(distinctNames(ownNames));
  // Columns that `*` has gained since are no part of the view.
  const sql =
    width !== undefined && width > columns.length
      ? `${head} AS SELECT ${list} FROM (${source}) AS ${spellName(name)} (${list});`
      : `${head}${isRenamed ? ` (${list})` : ''} AS ${source};`;
  return { owner: name, kind: width === undefined ? 'BROKEN VIEW' : 'VIEW', sql };
}

export function definitionsOf(catalog: Catalog, binding: Binding, withRows: boolean): Definition[] {
  const views = catalog.entries.filter((entry) => entry.kind === 'view');
  const facts = new Map(views.map((view) => [view, inspect(view, binding)]));
  return [
    ...tableDefinitions(catalog, withRows),
    ...inOrder(views, (view) => facts.get(view)?.reads ?? []).map((view) =>
      viewDefinition(view, facts.get(view)?.width),
    ),
  ];
}
