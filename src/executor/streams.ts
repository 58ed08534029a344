// How each kind of plan node gives its rows.
import type { Arena } from '../kernels/arena.js';
import type { Limit, PhysicalPlan, Union } from '../optimizer/physical-plan.js';
import { passThrough } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { aggregateStreams } from './aggregate/run-aggregate.js';
import { type Execution, type Stream, through } from './execution.js';
import { gather } from './gather.js';
import { joinProjectStreams } from './join-project/run-join-project.js';
import { joinStreams } from './join/run-join.js';
import type { SourceSpec } from './pipeline.js';
import { summaryStreams } from './ptree/run-summary.js';
import { reduceStreams } from './reduce/run-reduce.js';
import { recursiveStreams } from './run-recursion.js';
import { evaluateRows } from './scan/generated-sources.js';
import { fileWaves } from './scan/file-waves.js';
import { fragmentSource } from './scan/plan-scan.js';
import { scanStreams } from './scan/run-scan.js';
import { sortStreams, windowStreams } from './sort/run-sort.js';
import { streamFragments } from './stream-fragments.js';
import { splitStreams, sweepStreams } from './temporal/run-sweep.js';

/** A limit holds up to so many row groups. Past that it passes rows on as they come, from one thread. */
const MOST_HELD_GROUPS = 4;

async function* limitedWaves(
  { id, input, outputs, offset, limit }: Limit,
  execution: Execution,
  arena: Arena,
): AsyncGenerator<SourceSpec> {
  let seen = 0;
  for await (const fragment of streamFragments(input, outputs, execution.settings.row_group_size, execution, arena)) {
    if (seen + fragment.rows > offset)
      yield fragmentSource(id, [fragment], outputs, Math.max(offset - seen, 0), offset + limit - seen);
    if ((seen += fragment.rows) >= offset + limit) return;
  }
}

async function limitStreams(node: Limit, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, outputs, offset, limit } = node;
  if (limit === 0) return [];
  if (offset + limit > MOST_HELD_GROUPS * execution.settings.row_group_size)
    return [{ source: { kind: 'waves', waves: limitedWaves(node, execution, arena) }, operators: [] }];
  const { fragments } = await gather(node.input, outputs, execution, arena, { node: id, enough: offset + limit });
  return [{ source: fragmentSource(id, fragments, outputs, offset, offset + limit), operators: [] }];
}

async function unionStreams({ id, inputs, outputs }: Union, execution: Execution, arena: Arena): Promise<Stream[]> {
  const streams: Stream[][] = [];
  for (const { plan, columns } of inputs) {
    const items = outputs.map((column, i) => ({ column, expr: defined(columns[i]) }));
    streams.push(through(await execution.streamsOf(plan, arena), { kind: 'compute', node: id, items }));
  }
  return streams.flat();
}

export async function streamsOf(node: PhysicalPlan, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, outputs } = node;
  const from = (source: Stream['source']): Stream[] => [{ source, operators: [] }];
  switch (node.kind) {
    case 'scan':
      return scanStreams(node, execution, arena);
    case 'summary':
      return summaryStreams(node, execution, arena);
    case 'file scan':
      return from({ kind: 'waves', waves: fileWaves(node, execution, arena) });
    case 'join project':
      return joinProjectStreams(node, execution, arena);
    case 'values':
      return from({ kind: 'values', node: id, columns: outputs, rows: evaluateRows(node.rows, arena) });
    case 'range':
      return from({ ...node, node: id });
    case 'filter': {
      const { conditions } = node;
      const input = await streamsOf(node.input, execution, arena);
      return conditions.length === 0 ? input : through(input, { kind: 'filter', node: id, conditions, outputs });
    }
    case 'compute': {
      const items = outputs.map(
        (output) => node.items.find(({ column }) => column.id === output.id) ?? passThrough(output),
      );
      return through(await streamsOf(node.input, execution, arena), { kind: 'compute', node: id, items });
    }
    case 'repeat':
      return through(await streamsOf(node.input, execution, arena), {
        kind: 'repeat',
        node: id,
        times: node.times,
        ordinal: node.ordinal,
        outputs,
      });
    case 'join':
      return joinStreams(node, execution, arena);
    case 'aggregate':
      return aggregateStreams(node, execution, arena);
    case 'sort':
      return sortStreams(node, execution, arena);
    case 'window':
      return windowStreams(node, execution, arena);
    case 'periods': {
      const { input, ...spec } = node;
      return through(await streamsOf(input, execution, arena), { ...spec, node: id });
    }
    case 'sweep':
      return sweepStreams(node, execution, arena);
    case 'split':
      return splitStreams(node, execution, arena);
    case 'reduce':
      return reduceStreams(node, execution, arena);
    case 'recursive':
      return recursiveStreams(node, execution, arena);
    case 'limit':
      return limitStreams(node, execution, arena);
    case 'union':
      return unionStreams(node, execution, arena);
  }
}
