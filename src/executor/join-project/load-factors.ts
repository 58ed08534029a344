// Runs the inputs of a join-project into lists of entries, and works out which sums must be carried along.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { JoinProject } from '../../optimizer/physical-plan.js';
import type { Total } from '../../planner/plan.js';
import { outOfRange } from '../../types/cast-value.js';
import { defined } from '../../types/errors.js';
import type { Execution } from '../execution.js';
import { INT_LIMIT } from '../expressions/arithmetic.js';
import { type RowRun, type RowStore, totalRows } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { type Domain, emptyDomain, sealDomain, sizeOf } from './domain.js';
import { weightOffset } from './entry-sink.js';
import type { Channel, Entries } from './matrix.js';
import type { TotalColumn } from './result-source.js';

/** Entries with the arena that holds nothing else. */
export interface Factor extends Entries {
  readonly arena: Arena;
}

export interface Loaded {
  readonly domains: readonly Domain[];
  readonly factors: readonly Factor[];
  readonly channels: readonly Channel[];
  readonly totals: readonly TotalColumn[];
}

/** Up to here, a sum in doubles tells how often the same sum in integers has wrapped. */
const GREATEST_EXACT_SUM = 2 ** 110;

type Weight = Entries['weights'][number];

/** Where an input's entries have the weight of a total. */
function weightOf({ totals }: JoinProject, total: Total, input: number): Weight {
  const column = total.weights[input];
  const index = totals.filter(({ weights }) => weights[input]).indexOf(total);
  return column && { offset: weightOffset(index), lane: laneOf(column.type) };
}

function sumOfMagnitudes(runs: readonly RowRun[], weight: Weight): number {
  if (!weight) return totalRows(runs);
  const { lane, offset } = weight;
  return runs.reduce(
    (sum, run) => sum + kernels.measureWeights(lane, run.address + offset, run.count, run.stride, false),
    0,
  );
}

export async function loadFactors(node: JoinProject, execution: Execution, arena: Arena): Promise<Loaded> {
  const domains = node.domains.map((domain) => emptyDomain(domain, arena));
  const inputs: { arena: Arena; ends: { domain: Domain }[]; runs: RowRun[] }[] = [];
  for (const [i, input] of node.inputs.entries()) {
    const ends = input.ends.map(({ domain, columns }) => ({ domain: defined(domains[domain]), columns }));
    const weights = node.totals.flatMap((total) => total.weights[i] ?? []);
    const own = arena.child();
    const slots = new Slots<RowStore>(own, ends.some(({ domain }) => domain.kind === 'table') ? 1 : Infinity);
    await execution.collect(input.plan, { kind: 'entries', node: node.id, ends, weights }, slots, arena);
    inputs.push({ arena: own, ends, runs: slots.states.flatMap(({ runs }) => runs) });
  }
  for (const domain of domains) sealDomain(domain, arena);

  const sources: Total[] = [];
  const channels: Channel[] = [];
  const carry = (total: Total, lane: Lane): number => {
    sources.push(total);
    return channels.push({ lane, counts: !total.weights.some(Boolean) }) - 1;
  };
  const totals = node.totals.map((total): TotalColumn => {
    const { column } = total;
    if (total.over !== 'paths') return { column, lane: Lane.Int };
    const sums = inputs.map(({ runs }, i) => sumOfMagnitudes(runs, weightOf(node, total, i)));
    // No partial sum is greater.
    const bound = sums.reduce((product, sum) => product * Math.max(sum, 1), 1) ** (node.symmetry === 'none' ? 1 : 2);
    if (laneOf(column.type) === Lane.Float) {
      const mayOverflow = bound === Infinity && sums.every(Number.isFinite);
      return { column, lane: Lane.Float, channel: carry(total, Lane.Float), mayOverflow };
    }
    if (bound >= GREATEST_EXACT_SUM && total.weights.some(Boolean)) throw outOfRange('the sum', column.type);
    const channel = carry(total, Lane.Int);
    const mayWrap = bound >= INT_LIMIT && node.goal !== 'triangles';
    return { column, lane: Lane.Int, channel, shadow: mayWrap ? carry(total, Lane.Float) : undefined };
  });
  const factors = inputs.map(({ ends, ...input }, i) => ({
    ...input,
    sizes: ends.map(({ domain }) => sizeOf(domain)) as [number, number],
    weights: sources.map((total) => weightOf(node, total, i)),
  }));
  return { domains, factors, channels, totals };
}
