// A plan's rows as they are asked for. The last pipeline runs on the calling thread, a step at a time, so that it holds
// one fragment however many rows a morsel gives.
import type { Arena } from '../kernels/arena.js';
import { Workspace } from '../kernels/vector.js';
import type { PhysicalPlan } from '../optimizer/physical-plan.js';
import type { Column } from '../planner/expression.js';
import type { Fragment } from '../storage/row-group-builder.js';
import { type Execution, readyStreams } from './execution.js';
import type { Gathered } from './fragment-sink.js';
import { fragmentSinkOf } from './gather.js';
import { PipelineTask } from './pipeline.js';
import type { Slot, Station } from './stage.js';

function* stepsOf(task: PipelineTask, morsels: number): Generator<undefined> {
  for (let morsel = 0; morsel < morsels; morsel++) {
    task.open(morsel);
    do yield;
    while (task.step());
  }
  task.finish();
}

/** Tells whether there are more steps. */
function* untilFragment(steps: Iterator<undefined>, slot: Slot<Gathered>): Generator<undefined, boolean> {
  while (!steps.next().done) {
    if (slot.state?.fragments.length) return true;
    yield;
  }
  return false;
}

/** Open fragments of at most so many rows, in order. Each is good until the next is asked for. */
export async function* streamFragments(
  plan: PhysicalPlan,
  columns: readonly Column[],
  rows: number,
  execution: Execution,
  parent: Arena,
): AsyncGenerator<Fragment> {
  const { scheduler, settings } = execution.resources;
  const sink = fragmentSinkOf(columns, rows);
  const arena = parent.child();
  for await (const stream of readyStreams(await execution.streamsOf(plan, parent))) {
    const { job, size } = execution.jobFor(stream, sink, 0);
    const slot: Slot<Gathered> = { arena };
    const station = { workspace: new Workspace(arena.child(), settings.vector_size), slot };
    const steps = stepsOf(new PipelineTask(job, station as Station), size.morsels);
    for (let hasMore = true; hasMore;) {
      hasMore = await scheduler.pace(untilFragment(steps, slot));
      for (const { fragment } of slot.state?.fragments.splice(0) ?? []) {
        yield fragment;
        for (const segment of fragment.segments) arena.free(segment);
      }
    }
    arena.reset();
  }
}
