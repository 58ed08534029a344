import { BIGINT, BOOLEAN, TEXT } from '../types/sql-type.js';
import { literal } from './expression.js';
import type { Binding, NamedRelation } from './scope.js';

export type Cell = string | number | boolean | null;

/** Facts about the catalog as a relation. `heading` has the names of its columns, with `#` before those of numbers and `?` before Booleans. */
export function listing(heading: string, rows: readonly (readonly Cell[])[], { builder }: Binding): NamedRelation {
  const columns = heading
    .split(' ')
    .map((name) =>
      builder.column(name.replace(/^[#?]/, ''), name.startsWith('#') ? BIGINT : name.startsWith('?') ? BOOLEAN : TEXT),
    );
  const cells = rows.map((row) =>
    columns.map(({ type }, i) => literal(typeof row[i] === 'number' ? BigInt(row[i]) : (row[i] ?? null), type)),
  );
  return { plan: { kind: 'values', columns, rows: cells }, columns, names: columns.map(({ name }) => name) };
}

/** The same for rows that follow the catalog, and are made only when they are wanted. */
export function liveListing(heading: string, rowsOf: (binding: Binding) => Cell[][], binding: Binding): NamedRelation {
  binding.environment.noteTransient?.();
  // A view over this one is among the things listed, and only its columns matter then.
  const rows = binding.listsCatalog ? [] : rowsOf({ ...binding, listsCatalog: true, reads: new Set() });
  return listing(heading, rows, binding);
}
