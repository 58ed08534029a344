// The nodes that go through the events of periods in order.
import type { Arena } from '../../kernels/arena.js';
import { writeRecord } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import type { Split, Sweep } from '../../optimizer/physical-plan.js';
import type { Execution, Stream } from '../execution.js';
import { sortInput } from '../sort/run-sort.js';
import { describeEvents, type SortedEvents } from './sorted-events.js';

async function sortEvents(node: Sweep | Split, execution: Execution, arena: Arena): Promise<SortedEvents> {
  const { id, partition, time, other, leaving, start, end, outputs } = node;
  const keys = [{ column: time, descending: false, nullsFirst: false }];
  const sorted = await sortInput(node, { partition, keys }, execution, arena);
  return {
    ...sorted,
    node: id,
    time,
    other,
    leaving,
    start,
    end,
    passed: outputs.filter(({ id }) => sorted.fields.has(id)),
  };
}

export async function sweepStreams(node: Sweep, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { calls, counted } = node;
  return [{ source: { ...(await sortEvents(node, execution, arena)), kind: 'sweep', calls, counted }, operators: [] }];
}

export async function splitStreams(node: Split, execution: Execution, arena: Arena): Promise<Stream[]> {
  const events = await sortEvents(node, execution, arena);
  const links = arena.allocate(events.count * 4);
  kernels.linkMoments(writeRecord(arena, describeEvents(events)), links);
  return [{ source: { ...events, kind: 'split', links }, operators: [] }];
}
