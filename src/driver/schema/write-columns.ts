// Adds or replaces columns in place. An ordinary statement writes the values into a table of their own, whose segments
// are then spliced into the row groups.
import type * as ast from '../../parser/ast.js';
import { parseOne } from '../../parser/parse.js';
import { quoteName } from '../../parser/quote.js';
import { checkDefinitions } from '../../planner/plan-statement.js';
import { rowCount } from '../../storage/statistics.js';
import { columnIndex, plainTable, type Table, type TableColumn } from '../../storage/table.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import { BOOLEAN, sameType, type SqlType } from '../../types/sql-type.js';
import { rethrowUnplaced } from '../call-options.js';
import { checkNewConstraints } from '../constraints.js';
import type { Runner } from '../runner.js';
import { stillNeeded } from './dependencies.js';

/** No table or column of a user has this name. */
const VALUES = '\0values';

/** The table that a statement makes or fills, which stays out of the catalog. */
async function valuesOf(runner: Runner, statement: ast.Statement, empty?: Table): Promise<Table> {
  const { catalog } = runner;
  if (empty) runner.catalog = catalog.with({ ...empty, temporary: true });
  await runner.run(statement);
  const values = runner.catalog.find(VALUES) as Table;
  runner.catalog = catalog;
  return values;
}

/** `table` has the columns already. Every constraint that is new, or that they take part in, is checked. */
async function splice(
  runner: Runner,
  before: Table,
  table: Table,
  names: readonly string[],
  values: Table,
): Promise<void> {
  const positions = names.map((name) => columnIndex(table, name));
  const filled = { ...table, rowGroups: await runner.spliceColumns(table, positions, values) };
  await runner.store(filled);
  const isUntouched = ({ columns }: { columns: readonly string[] }): boolean =>
    !columns.some((name) => names.includes(name));
  const isChanged = ({ name }: TableColumn): boolean => names.includes(name);
  const stillHolds = {
    ...before,
    columns: before.columns.map((column) => (isChanged(column) ? { ...column, notNull: false } : column)),
    checks: before.columns.some(isChanged) ? [] : before.checks,
    indexes: before.indexes.filter(isUntouched),
    foreignKeys: before.foreignKeys.filter(isUntouched),
  };
  await checkNewConstraints(runner, stillHolds, filled);
}

/** Defaults and checks were written in other statements, so an error names them and has no place. */
async function checkFits(runner: Runner, table: Table): Promise<void> {
  const check = (what: string, part: Partial<Table>): Promise<void> =>
    runner
      .bind((environment) => {
        checkDefinitions({ ...table, ...part }, environment);
      })
      .catch(rethrowUnplaced)
      .catch((error: unknown) => {
        const { code, message } = error as PleatError;
        throw new PleatError(code as SqlState, `${what} does not fit: ${message}`);
      });
  for (const column of table.columns)
    if (column.default)
      await check(`the DEFAULT ${column.default.source} of the column ${quoted(column.name)}`, {
        columns: [column],
        checks: [],
      });
  for (const one of table.checks) await check(`the CHECK ${quoted(one.name)}`, { checks: [one] });
}

/** By an INSERT, which converts the query's values, or without one gives the default or the next identities. */
async function fill(runner: Runner, before: Table, table: Table, column: TableColumn, query?: string): Promise<void> {
  await checkFits(runner, table);
  const { name, identity } = column;
  const open = { ...column, identity: identity && { ...identity, always: false } };
  const given = query === undefined ? [{ name: VALUES, type: BOOLEAN, notNull: false }] : [];
  const target = `${quoteName(VALUES)} (${quoteName(given[0]?.name ?? name)})`;
  const insert = parseOne('insert', `INSERT INTO ${target} ${query ?? `SELECT true FROM ${quoteName(before.name)}`}`);
  const values = await valuesOf(runner, insert, plainTable(VALUES, [open, ...given])).catch(rethrowUnplaced);
  const advanced = identity && { ...defined(values.columns[0]?.identity), always: identity.always };
  const columns = table.columns.map((other) => (other === column ? { ...column, identity: advanced } : other));
  await splice(runner, before, { ...table, columns }, [name], values);
}

/** The last column of `table` is the new one. */
export function addColumn(runner: Runner, before: Table, table: Table): Promise<void> {
  return fill(runner, before, table, defined(table.columns.at(-1)));
}

function checkNoKeyNeeds(runner: Runner, table: Table, name: string, keepsType: boolean): void {
  const keys = [
    ...(keepsType ? [] : table.foreignKeys.map(({ columns }) => columns)),
    ...runner.catalog.referencesTo(table.name).map(({ key }) => key.references),
  ];
  if (keys.flat().includes(name))
    throw stillNeeded(`the column ${quoted(name)} takes part in a foreign key; drop that first`);
}

export function convertColumn(
  runner: Runner,
  table: Table,
  column: TableColumn,
  type: SqlType,
  using?: ast.Stored,
): Promise<void> {
  checkNoKeyNeeds(runner, table, column.name, false);
  const converted = { ...column, type };
  const columns = table.columns.map((other) => (other === column ? converted : other));
  const [from, position] = [quoteName(table.name), quoteName(VALUES)];
  // A subquery or a window in USING may give the rows in another order.
  const query = using
    ? `SELECT (${using.source}) FROM ${from} WITH OFFSET AS ${position} ORDER BY ${position}`
    : `SELECT ${quoteName(column.name)} FROM ${from}`;
  return fill(runner, table, { ...table, columns }, converted, query);
}

/** Pairs the query's rows with the table's by position. A column that exists keeps its constraints, and takes the new type. */
export async function setColumns(
  runner: Runner,
  table: Table,
  names: readonly ast.Name[],
  query: ast.Query,
): Promise<void> {
  const creation = parseOne('create table as', `CREATE TEMP TABLE ${quoteName(VALUES)} AS SELECT 1`);
  const miscounted = (count: string): PleatError =>
    new PleatError(SqlState.syntaxError, `the query has ${count} columns for ${names.length} names`, query.at);
  const values = await valuesOf(runner, { ...creation, columns: names, query }).catch((error: unknown) => {
    const isShort =
      error instanceof PleatError &&
      error.code === SqlState.invalidColumnReference &&
      error.message.startsWith(quoted(VALUES));
    throw isShort ? miscounted('too few') : error;
  });
  if (values.columns.length !== names.length) throw miscounted(String(values.columns.length));
  if (rowCount(values) !== rowCount(table))
    throw new PleatError(
      SqlState.cardinalityViolation,
      `there are ${rowCount(values)} values for the ${rowCount(table)} rows of ${quoted(table.name)}`,
    );
  const columns = [...table.columns];
  const spelled = values.columns.map((given) => {
    const old = table.columns.find(({ name }) => foldName(name) === foldName(given.name));
    if (old?.identity)
      throw new PleatError(SqlState.invalidTableDefinition, `the column ${quoted(old.name)} is an identity column`);
    if (old) checkNoKeyNeeds(runner, table, old.name, sameType(old.type, given.type));
    columns[old ? columns.indexOf(old) : columns.length] = old ? { ...old, type: given.type } : given;
    return (old ?? given).name;
  });
  await checkFits(runner, { ...table, columns });
  await splice(runner, table, { ...table, columns }, spelled, values);
}
