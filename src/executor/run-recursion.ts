// A recursive query gives its rows round by round, so that a LIMIT above can end one that would never end itself.
import type { Arena } from '../kernels/arena.js';
import { laneOf } from '../kernels/lanes.js';
import { childrenOf, type PhysicalPlan, type PhysicalRelation, type Recursive } from '../optimizer/physical-plan.js';
import type { Fragment } from '../storage/row-group-builder.js';
import { defined } from '../types/errors.js';
import type { GroupTables } from './aggregate/thread-groups.js';
import type { Execution, Stream } from './execution.js';
import { gather, gatherStreams } from './gather.js';
import { NO_NODE, type SourceSpec } from './pipeline.js';
import { layOutRows } from './rows/row-layout.js';
import { lastRuns } from './rows/row-store.js';
import { fragmentSource } from './scan/plan-scan.js';
import { Slots } from './scheduling/scheduler.js';

type Round = (input: PhysicalRelation, arena: Arena) => Promise<readonly Fragment[]>;

/** All rounds share one table of groups, on one thread. The groups that a round starts are its new rows. */
function distinctRounds({ id, columns }: Recursive, execution: Execution, lasting: Arena): Round {
  const layout = layOutRows(
    columns.map(({ type }) => ({ lane: laneOf(type), nullable: true })),
    0,
    [],
  );
  const seen = new Slots<GroupTables>(lasting, 1);
  const fields = columns.map((column, i) => ({ column, from: layout.keys[i] }));
  let known = 0;
  return async (input, arena) => {
    const groupings = [{ table: 0, layout, seed: id, keys: input.columns, states: [] }];
    await execution.collect(input.plan, { kind: 'groups', node: id, groupings }, seen, arena);
    const store = seen.states[0]?.[0]?.store;
    if (!store) return [];
    const source = { kind: 'rows', node: NO_NODE, runs: lastRuns(store, store.rows - known), columns: fields } as const;
    known = store.rows;
    return (await gatherStreams([{ source, operators: [] }], columns, execution, arena)).fragments;
  };
}

function readsWork(plan: PhysicalPlan, work: number, execution: Execution): boolean {
  if (plan.kind !== 'scan') return childrenOf(plan).some((child) => readsWork(child, work, execution));
  const { source } = plan;
  if (source.kind === 'shared') return readsWork(defined(execution.query.shared.get(source.id)).plan, work, execution);
  return source.kind === 'work' && source.id === work;
}

async function* rounds(node: Recursive, execution: Execution, arena: Arena): AsyncGenerator<SourceSpec> {
  const { columns, work } = node;
  const run: Round = node.distinct
    ? distinctRounds(node, execution, arena)
    : async (input, own) => (await gather(input.plan, input.columns, execution, own)).fragments;
  const stale = [...execution.query.shared].filter(([, { plan }]) => readsWork(plan, work, execution));
  let [current, previous] = [arena.child(), arena.child()];
  for (let fragments = await run(defined(node.inputs[0]), current); fragments.length > 0;) {
    yield fragmentSource(node.id, fragments, columns);
    execution.stored.set(work, { fragments, positions: [...columns.keys()] });
    for (const [id] of stale) execution.stored.delete(id);
    [current, previous] = [previous, current];
    current.reset();
    fragments = await run(defined(node.inputs[1]), current);
  }
}

export function recursiveStreams(node: Recursive, execution: Execution, arena: Arena): Stream[] {
  return [{ source: { kind: 'waves', waves: rounds(node, execution, arena) }, operators: [] }];
}
