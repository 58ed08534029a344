// Runs a physical plan to its end: as a result, or as the next version of a table.
import { Workspace } from '../kernels/vector.js';
import { childrenOf, type PhysicalPlan, type PhysicalQuery } from '../optimizer/physical-plan.js';
import type { Write } from '../planner/write.js';
import { adoptFragment, adoptSpilled } from '../storage/fragments.js';
import { type Fragment, LEAST_SEALED_ROWS } from '../storage/row-group-builder.js';
import { TableWriter } from '../storage/table-writer.js';
import type { RowGroup, Table } from '../storage/table.js';
import { BlockFile } from '../storage/temporary-file.js';
import { defined } from '../types/errors.js';
import { MAX_VECTOR_SIZE } from '../types/settings.js';
import { Execution, type Resources } from './execution.js';
import { gather, type Gathering, gatherStreams } from './gather.js';
import { updateIndexes } from './indexes/update-indexes.js';
import { forecast } from './join-project/run-join-project.js';
import type { Profile } from './profile.js';
import type { Spill } from './spill/pages.js';
import { streamFragments } from './stream-fragments.js';
import { streamsOf } from './streams.js';

/** The fragments are open ones, in the statement's arena. */
export async function executeQuery(
  query: PhysicalQuery,
  resources: Resources,
  profile?: Profile,
): Promise<readonly Fragment[]> {
  const execution = new Execution(query, resources, streamsOf, profile);
  return (await execution.tracking(() => gather(query.plan, query.columns, execution, resources.arena))).fragments;
}

/** Each fragment is good until the next is asked for. */
export function streamQuery(
  query: PhysicalQuery,
  resources: Resources,
  rows: number,
  profile?: Profile,
): AsyncGenerator<Fragment> {
  const execution = new Execution(query, resources, streamsOf, profile);
  return streamFragments(query.plan, query.columns, rows, execution, resources.arena);
}

function onlyReads(node: PhysicalPlan): boolean {
  if (node.kind === 'scan') return node.source.kind === 'scan';
  return node.kind === 'file scan' || ((node.kind === 'filter' || node.kind === 'compute') && onlyReads(node.input));
}

/** For EXPLAIN: by its id, what each join-project would decide, where a pass over tables or files is enough to tell. */
export async function forecastQuery(query: PhysicalQuery, resources: Resources): Promise<ReadonlyMap<number, string>> {
  const execution = new Execution(query, resources, streamsOf);
  const forecasts = new Map<number, string>();
  const nodes = [query, ...query.shared.values()].map(({ plan }) => plan);
  for (const node of nodes) {
    nodes.push(...childrenOf(node));
    if (node.kind !== 'join project' || node.goal !== 'pairs') continue;
    const arena = resources.arena.child();
    const isCheap = childrenOf(node).every(onlyReads);
    const guess = `estimated Z=${Math.round(node.estimatedRows)} thresholds=chosen as it runs`;
    forecasts.set(node.id, isCheap ? await forecast(node, execution, arena) : guess);
    arena.reset();
  }
  return forecasts;
}

export interface Written {
  readonly table: Table;
  readonly rowCount: number;
  /** The rows of the write's relation, without their ids. */
  readonly changes: readonly RowGroup[];
}

/** Each thread has a row group in the making, which takes up to three times its bytes while it grows. */
const GROUP_SHARE = 1 / 12;

function adoptRows({ fragments, spilled }: Gathering, spill: Spill | undefined, { pins }: Resources): RowGroup[] {
  const file = spilled.length > 0 ? BlockFile.takeOver(defined(spill).file) : undefined;
  const fromFile = spilled.map(({ order, fragment }) => ({
    order,
    group: adoptSpilled(fragment, defined(file), pins),
  }));
  const fromMemory = fragments.map((fragment) => ({
    order: fragment.order,
    group: adoptFragment(fragment, fragment.arena, pins),
  }));
  return [...fromMemory, ...fromFile].sort((a, b) => a.order - b.order).map(({ group }) => group);
}

/** The table's old version is left as it was. Of the constraints, only NOT NULL is checked here. */
export function executeWrite(
  query: PhysicalQuery,
  write: Write,
  resources: Resources,
  profile?: Profile,
): Promise<Written> {
  const execution = new Execution(query, resources, streamsOf, profile);
  return execution.tracking(() => carryOut(write, execution));
}

async function carryOut({ table, adds, deletes }: Write, execution: Execution): Promise<Written> {
  const { query, resources } = execution;
  const { arena, pins, settings, scheduler } = resources;
  const added = adds ? table.columns : [];
  const size = { rows: settings.row_group_size, bytes: (pins.pool.budget.limit * GROUP_SHARE) / settings.threads };
  const inputs = arena.child();
  const streams = await execution.streamsOf(query.plan, inputs);
  const { changes, rowIds, rows } = await execution.filling(arena, async (spill) => {
    const gathered = await gatherStreams(
      streams,
      deletes ? query.columns.slice(0, -1) : query.columns,
      execution,
      arena,
      {
        size,
        spill,
        leastSealed: Math.min(LEAST_SEALED_ROWS, size.rows),
        notNull: added.flatMap(({ name, notNull }, index) => (notNull ? [{ index, name }] : [])),
        rowId: deletes ? query.columns.at(-1) : undefined,
      },
    );
    inputs.reset();
    return { changes: adoptRows(gathered, spill, resources), rowIds: gathered.rowIds, rows: gathered.rows };
  });
  if (rows === 0) return { table, rowCount: 0, changes: [] };
  const writer = new TableWriter(table, pins, new Workspace(arena, MAX_VECTOR_SIZE), size);
  await scheduler.pace(writer.delete(rowIds));
  if (adds)
    await scheduler.pace(
      writer.append(changes.map((group) => ({ ...group, segments: group.segments.slice(0, added.length) }))),
    );
  return { table: await updateIndexes(writer.finish(), resources), rowCount: rows, changes };
}
