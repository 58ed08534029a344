// What must still hold for other tables and views when a table changes or goes.
import { bindView } from '../../planner/bind-view.js';
import { definitionScope } from '../../planner/plan-statement.js';
import type { Catalog } from '../../storage/catalog.js';
import { keyOn, type Table } from '../../storage/table.js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';

import type { Runner } from '../runner.js';

export function stillNeeded(message: string): PleatError {
  return new PleatError(SqlState.dependentObjectsStillExist, message);
}

/** A view's `reads` include what it reads through other views, so these are all that a change can break. */
export async function checkViewsOf(runner: Runner, name: string): Promise<void> {
  for (const view of runner.catalog.viewsReading(name)) {
    await runner
      .bind((environment) => bindView(view, definitionScope(environment).binding))
      .catch((error: unknown) => {
        throw error instanceof PleatError ? stillNeeded(`after this change, ${error.message}`) : error;
      });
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
