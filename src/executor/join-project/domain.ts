// The values at one end of a matrix, as dense ids: distances in a small range of integers, or else numbers in a table.
import { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, Workspace } from '../../kernels/vector.js';
import type { Domain as DomainPlan } from '../../optimizer/physical-plan.js';
import { defined } from '../../types/errors.js';
import { emptyTable, groupFinder, type GroupTable } from '../aggregate/group-table.js';
import { loadField } from '../rows/row-fields.js';
import { layOutRows, type RowLayout, shapeOf } from '../rows/row-layout.js';

const ID_BYTES = 8;

export type Domain =
  /** NULL has the last id. */
  | { readonly kind: 'range'; readonly lowest: bigint; readonly size: number; readonly nullable: boolean }
  /** The table grows as values come, so only the calling thread may encode. `rows` lists its rows by id. */
  | {
      readonly kind: 'table';
      readonly layout: RowLayout;
      readonly table: GroupTable;
      readonly arena: Pick<Arena, 'budget' | 'address'>;
      rows: number;
    };

export function emptyDomain({ fields, range }: DomainPlan, { budget, address }: Arena): Domain {
  if (range) return { kind: 'range', ...range, nullable: fields[0]?.nullable ?? false };
  const layout = layOutRows(fields.map(shapeOf), ID_BYTES, []);
  return { kind: 'table', layout, table: emptyTable({ layout, seed: 0 }), arena: { budget, address }, rows: 0 };
}

export function sizeOf(domain: Domain): number {
  return domain.kind === 'range' ? domain.size : domain.table.store.rows;
}

/** Gives the address of the values' ids.  */
export type Encoder = (values: readonly Vector[], count: number) => number;

export function encoderOf(domain: Domain, workspace: Workspace): Encoder {
  const ids = workspace.list();
  if (domain.kind === 'range') {
    return ([value], count) => {
      kernels.fillBytes(ids, 0, count * 4);
      if (value) kernels.appendIntDigit(value.data, value.validity, count, domain.lowest, domain.size, ids);
      return ids;
    };
  }
  const { layout, table, arena } = domain;
  const find = groupFinder({ layout, seed: 0 }, table, new Arena(arena.budget, arena.address), workspace);
  return (values, count) => {
    const known = table.store.rows;
    kernels.assignIds(find(values, count), count, layout.reserved, known, ids);
    return ids;
  };
}

/** Makes a domain ready for decoding, once all its values are in. */
export function sealDomain(domain: Domain, arena: Arena): void {
  if (domain.kind === 'range') return;
  let next = (domain.rows = arena.allocate(sizeOf(domain) * 4 + 16));
  for (const { address, count, stride } of domain.table.store.runs) {
    kernels.sequence(address, stride, count, next);
    next += count * 4;
  }
}

/** Reads one of the domain's columns for a list of ids. */
export function decoderOf(
  domain: Domain,
  position: number,
  workspace: Workspace,
): (ids: number, count: number) => Vector {
  if (domain.kind === 'range') {
    const { lowest, size, nullable } = domain;
    const out = workspace.buffer(Lane.Int);
    return (ids, count) => {
      kernels.idsToInts(ids, count, lowest, out.data);
      if (nullable) kernels.idsOtherThan(ids, count, size - 1, out.validity);
      return out.vector(nullable ? out.validity : 0, Math.abs(Number(lowest)) + size);
    };
  }
  const field = defined(domain.layout.keys[position]);
  const [rows, out] = [workspace.list(), workspace.buffer(field.lane)];
  return (ids, count) => {
    kernels.gather(4, domain.rows, ids, count, rows);
    return loadField(field, rows, count, out);
  };
}
