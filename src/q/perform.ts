// Runs one operation, or one compound expression, in a transaction of its own.
import { quoted } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { evaluate } from './checks.js';
import { malformed, within } from './errors.js';
import { Reduction } from './operation.js';
import { type Call, OPERATIONS } from './operation-table.js';
import { Store, type Surroundings } from './store.js';

/** Each step nests a query, and SQL bounds that depth. */
const MOST_STEPS = 64;

function transact<T>(
  surroundings: Surroundings,
  isCompound: boolean,
  action: (store: Store) => Promise<T>,
): Promise<T> {
  return surroundings.db.transaction((db) => action(new Store({ ...surroundings, db }, isCompound)));
}

export function perform(surroundings: Surroundings, { name, operation, args }: Call): Promise<unknown> {
  return within(name, () =>
    transact(surroundings, false, async (store) => {
      const output = await operation.lower(store, args);
      if (output instanceof Reduction) return evaluate<unknown>(output);
      await store.saveDerived();
      return output;
    }),
  );
}

/** The rules that need no data. That every field exists by the time it is read is found as the steps are lowered. */
function checkStep({ name, operation, args, destination }: Call, before: readonly Call[]): void {
  if (before.length === MOST_STEPS) throw malformed(`a compound expression has at most ${MOST_STEPS} steps`);
  if (operation.role === 'alone') {
    const allowed = [...OPERATIONS].flatMap(([other, { role }]) => (role === 'alone' ? [] : other));
    throw malformed(`${name} cannot be part of a compound expression; these can: ${allowed.join(', ')}`);
  }
  const [table, first] = [String(args[0]), String((before[0]?.args ?? args)[0])];
  if (foldName(table) !== foldName(first))
    throw malformed(`a compound expression works on one table, but names ${quoted(first)} and ${quoted(table)}`);
  if (operation.role === 'step' && before.at(-1)?.operation.role === 'reduction')
    throw malformed('reductions must come last');
  if (destination === undefined) return;
  if (operation.role === 'step') throw malformed(`only a reduction has a value for ${quoted(destination)}`);
  if (before.some((other) => other.destination === destination))
    throw malformed(`${quoted(destination)} is the destination of two reductions`);
}

/** Gives the values of the reductions. One scan makes all the fields that are kept, and one all the reductions. */
export function performCompound(surroundings: Surroundings, calls: readonly Call[]): Promise<unknown[]> {
  return transact(surroundings, true, async (store) => {
    const reductions: Reduction[] = [];
    for (const [i, call] of calls.entries()) {
      const output = await within(`step ${i + 1}, ${call.name}`, () => {
        checkStep(call, calls.slice(0, i));
        return call.operation.lower(store, call.args);
      });
      if (output instanceof Reduction) reductions.push(output);
    }
    return within('the compound expression', async () => {
      // Before anything is stored, since a step may replace a field that an earlier one reads.
      const values = (await reductions[0]?.table.aggregate(reductions.flatMap(({ aggregates }) => aggregates))) ?? [];
      await store.saveDerived();
      return reductions.map(({ aggregates, finish }) => finish(values.splice(0, aggregates.length)));
    });
  });
}
