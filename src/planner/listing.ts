import { BIGINT, TEXT } from '../types/sql-type.js';
import { literal } from './expression.js';
import type { Binding, NamedRelation } from './scope.js';

export type Cell = string | number | null;

/** Facts about the catalog as a relation. `heading` has the names of its columns, with `#` before those of numbers. */
export function listing(heading: string, rows: readonly (readonly Cell[])[], { builder }: Binding): NamedRelation {
  const columns = heading
    .split(' ')
    .map((name) => builder.column(name.replace('#', ''), name.startsWith('#') ? BIGINT : TEXT));
  const cells = rows.map((row) =>
    columns.map(({ type }, i) => literal(typeof row[i] === 'number' ? BigInt(row[i]) : (row[i] ?? null), type)),
  );
  return { plan: { kind: 'values', columns, rows: cells }, columns, names: columns.map(({ name }) => name) };
}
