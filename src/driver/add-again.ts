import { parseOne } from '../parser/parse.js';
import { quoteName } from '../parser/quote.js';
import type { Addition } from '../storage/merge-catalogs.js';
import { liveRows, plainTable } from '../storage/table.js';
import { defined } from '../types/errors.js';
import type { Runner } from './runner.js';

const ADDED = '\0added';

/** Inserts a transaction's new rows into the table as others have left it, which checks its constraints once more. */
export async function addAgain(runner: Runner, { table, rows }: Addition): Promise<void> {
  const { name, columns, rowGroups } = table;
  let [first, older] = [rowGroups.length, -rows];
  while (older < 0) older += liveRows(defined(rowGroups[--first]));
  const insert = parseOne('insert', `INSERT INTO ${quoteName(name)} FROM ${quoteName(ADDED)} OFFSET ${older}`);
  await runner.run(insert, plainTable(ADDED, columns, rowGroups.slice(first)));
}
