import { quoted } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import { between, flag, invalid, listOf, oneOf, optional, recordOf, shaped, text } from './check-input.js';
import { type Attribute, idOf, type Instance, type Query, tablesOf, type Transaction } from './instance.js';

const MOST_ENTRIES = 100_000;

/** Products of a few of these are still finite. */
export const amount = between(0, 1e30);

const attribute = shaped<Attribute>({ table: text, name: text, width: amount, key: optional(flag, false) });
const query = shaped<Query>({
  kind: oneOf('read', 'write'),
  frequency: amount,
  rows: recordOf(amount),
  attributes: listOf(text, MOST_ENTRIES),
});
const instance = shaped<Required<Instance>>({
  attributes: listOf(attribute, MOST_ENTRIES),
  transactions: listOf(shaped<Transaction>({ name: text, queries: listOf(query, MOST_ENTRIES) }), MOST_ENTRIES),
  wholeTables: optional(listOf(text, MOST_ENTRIES), []),
});

function checkDistinct(names: readonly string[], what: string): void {
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) throw invalid(`the ${what} ${quoted(repeated)} is given twice`);
}

function lookUp<T>(known: ReadonlyMap<string, T>, name: string, what: string, place: string): T {
  const found = known.get(name);
  if (found !== undefined) return found;
  throw invalid(`${place} names the unknown ${what} ${quoted(name)}${didYouMean(name, known.keys())}`);
}

/** Gives a copy, which the caller can no longer change. */
export function checkInstance(given: unknown): Instance {
  const checked = instance(given, 'instance');
  const { attributes, transactions, wholeTables } = checked;
  checkDistinct(attributes.map(idOf), 'attribute');
  checkDistinct(
    transactions.map(({ name }) => name),
    'transaction',
  );
  const [tables, byId] = [tablesOf(checked), new Map(attributes.map((own) => [idOf(own), own]))];
  for (const table of wholeTables) lookUp(tables, table, 'table', 'wholeTables');
  for (const { name, queries } of transactions) {
    for (const [i, { rows, attributes: ids }] of queries.entries()) {
      const place = `query ${i + 1} of the transaction ${quoted(name)}`;
      for (const table of Object.keys(rows)) lookUp(tables, table, 'table', place);
      const stray = ids.find((id) => !Object.hasOwn(rows, lookUp(byId, id, 'attribute', place).table));
      if (stray !== undefined) throw invalid(`${place} names ${quoted(stray)}, but has no rows for its table`);
    }
  }
  return checked;
}
