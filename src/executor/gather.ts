import type { Arena } from '../kernels/arena.js';
import type { PhysicalPlan } from '../optimizer/physical-plan.js';
import type { Column } from '../planner/expression.js';
import type { Fragment } from '../storage/row-group-builder.js';
import { flatMap } from '../types/arrays.js';
import type { Execution, Stream } from './execution.js';
import type { FragmentSinkSpec, Gathered } from './fragment-sink.js';
import { NO_NODE } from './pipeline.js';
import { Slots } from './scheduling/scheduler.js';

export interface Gathering {
  /** In the order of their rows, each with the arena that holds it. */
  readonly fragments: readonly (Fragment & { readonly arena: Arena; readonly order: number })[];
  /** Each comes after the fragments of its order. */
  readonly spilled: Gathered['spilled'];
  readonly rowIds: Gathered['rowIds'];
  readonly rows: number;
}

/** A sink that keeps every row, unencoded. */
export function fragmentSinkOf(columns: readonly Column[], rows: number): FragmentSinkSpec {
  return {
    kind: 'fragments',
    node: NO_NODE,
    columns,
    size: { rows, bytes: Infinity },
    leastSealed: Infinity,
    enough: Infinity,
    notNull: [],
  };
}

/** Keeps the rows of streams as fragments in `arena`. They are not encoded unless `options` says so. */
export async function gatherStreams(
  streams: readonly Stream[],
  columns: readonly Column[],
  execution: Execution,
  arena: Arena,
  options: Partial<FragmentSinkSpec> = {},
): Promise<Gathering> {
  const slots = new Slots<Gathered>(arena);
  await execution.drain(streams, { ...fragmentSinkOf(columns, execution.settings.row_group_size), ...options }, slots);
  const { states } = slots;
  return {
    fragments: flatMap(
      slots.all,
      ({ state, arena }) => state?.fragments.map(({ order, fragment }) => ({ ...fragment, order, arena })) ?? [],
    ).sort((a, b) => a.order - b.order),
    spilled: flatMap(states, ({ spilled }) => spilled),
    rowIds: flatMap(states, ({ rowIds }) => rowIds),
    rows: states.reduce((sum, { rows }) => sum + rows, 0),
  };
}

/** The same for a plan. All else that the plan needed is freed. */
export async function gather(
  plan: PhysicalPlan,
  columns: readonly Column[],
  execution: Execution,
  arena: Arena,
  options?: Partial<FragmentSinkSpec>,
): Promise<Gathering> {
  const inputs = arena.child();
  const gathering = await gatherStreams(await execution.streamsOf(plan, inputs), columns, execution, arena, options);
  inputs.reset();
  return gathering;
}
