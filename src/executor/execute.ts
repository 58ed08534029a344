// Runs a physical plan to its end: as a result, or as the next version of a table.
import { Workspace } from '../kernels/vector.js';
import type { PhysicalQuery } from '../optimizer/physical-plan.js';
import type { Write } from '../planner/bind-write.js';
import { type Fragment, LEAST_SEALED_ROWS } from '../storage/row-group-builder.js';
import { TableWriter } from '../storage/table-writer.js';
import type { Table } from '../storage/table.js';
import { MAX_VECTOR_SIZE } from '../types/settings.js';
import { Execution, type Resources } from './execution.js';
import { gather } from './gather.js';
import type { Profile } from './profile.js';
import { streamsOf } from './streams.js';

async function start(query: PhysicalQuery, resources: Resources, profile?: Profile): Promise<Execution> {
  const execution = new Execution(resources, streamsOf, profile);
  for (const [id, { plan, columns }] of query.shared) {
    const { fragments } = await gather(plan, plan.outputs, execution, resources.arena);
    execution.shared.set(id, {
      fragments: fragments.map(({ fragment }) => fragment),
      positions: columns.map((column) => plan.outputs.findIndex((output) => output.id === column.id)),
    });
  }
  return execution;
}

/** The fragments are open ones, in the statement's arena. */
export async function executeQuery(query: PhysicalQuery, resources: Resources, profile?: Profile): Promise<Fragment[]> {
  const execution = await start(query, resources, profile);
  const { fragments } = await gather(query.plan, query.columns, execution, resources.arena);
  return fragments.map(({ fragment }) => fragment);
}

/** The table's old version is left as it was. */
export async function executeWrite(
  query: PhysicalQuery,
  { table, adds, deletes }: Write,
  resources: Resources,
  profile?: Profile,
): Promise<{ table: Table; rowCount: number }> {
  const { arena, pins, settings } = resources;
  const execution = await start(query, resources, profile);
  const added = adds ? table.columns : [];
  const { fragments, rowIds, rows } = await gather(query.plan, query.columns.slice(0, added.length), execution, arena, {
    leastSealed: Math.min(LEAST_SEALED_ROWS, settings.row_group_size),
    notNull: added.flatMap(({ name, notNull }, index) => (notNull ? [{ index, name }] : [])),
    rowId: deletes ? query.columns.at(-1) : undefined,
  });
  if (rows === 0) return { table, rowCount: 0 };
  const writer = new TableWriter(table, pins, new Workspace(arena, MAX_VECTOR_SIZE), settings.row_group_size);
  if (deletes) writer.delete(rowIds);
  if (adds) writer.append(fragments);
  return { table: writer.finish(), rowCount: rows };
}
