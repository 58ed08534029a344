// What must still hold for other tables and views when a table changes or goes.
import { defineView } from '../../planner/plan-statement.js';
import type { Catalog, View } from '../../storage/catalog.js';
import { keyOn, type Table } from '../../storage/table.js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import type { Runner } from '../runner.js';

export function stillNeeded(message: string): PleatError {
  return new PleatError(SqlState.dependentObjectsStillExist, message);
}

async function problemOf(runner: Runner, view: View): Promise<string | undefined> {
  const { query, source } = view;
  const statement = {
    kind: 'create view',
    name: { text: view.name, at: query.at },
    columns: [],
    onExisting: 'replace',
    query,
    source,
    at: query.at,
  } as const;
  try {
    const { ownNames } = await runner.bind((environment) => defineView(statement, environment));
    return view.ownNames.every((name, i) => foldName(name) === foldName(ownNames[i] ?? ''))
      ? undefined
      : 'its columns would change';
  } catch (error) {
    if (error instanceof PleatError) return error.message.replace(/ \(line \d+[^]*/, '');
    throw error;
  }
}

/** A view's `reads` include what it reads through other views, so these are all that a change can break. */
export async function checkViewsOf(runner: Runner, name: string): Promise<void> {
  for (const view of runner.catalog.viewsReading(name)) {
    const problem = await problemOf(runner, view);
    if (problem !== undefined) throw stillNeeded(`this would break the view ${quoted(view.name)}: ${problem}`);
  }
}

/** Every foreign key that refers to the table must still find its key there. */
export function checkReferencesTo(table: Table, catalog: Catalog): void {
  const broken = catalog.referencesTo(table.name).find(({ key }) => !keyOn(table, key.references));
  if (broken)
    throw stillNeeded(
      `the foreign key ${quoted(broken.key.name)} of ${quoted(broken.child.name)} needs this key; drop it first`,
    );
}
