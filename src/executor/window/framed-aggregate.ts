// Aggregates over frames, from the same states as groups have. Every row gets a state of its own. Frames that start with
// their partition are prefixes of those, in O(1) each; any other is put together from a segment tree, in O(log size).
// Nothing is ever subtracted, so doubles do not drift.
import { kernels, writeU32 } from '../../kernels/runtime.js';
import type { Workspace } from '../../kernels/vector.js';
import { inputsOfCall, type WindowCall } from '../../planner/plan.js';
import type { AggregateName } from '../../planner/primitives.js';
import { resultReader } from '../aggregate/results.js';
import { type State, StateLayout } from '../aggregate/states.js';
import { combineStates, stateUpdater } from '../aggregate/update-states.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import { loadField } from '../rows/row-fields.js';
import type { Stretch } from './stretch.js';
import type { WindowReader } from './window-function.js';

const PAIRS_PER_CALL = 4096;

/** Adds states to others in the order given, many at a time. */
class Combiner {
  private readonly targets: number;
  private readonly sources: number;
  private count = 0;

  constructor(
    private readonly states: readonly State[],
    { arena }: Workspace,
  ) {
    this.targets = arena.allocate(PAIRS_PER_CALL * 4);
    this.sources = arena.allocate(PAIRS_PER_CALL * 4);
  }

  add(target: number, source: number): void {
    writeU32(this.targets + this.count * 4, target);
    writeU32(this.sources + this.count * 4, source);
    if (++this.count === PAIRS_PER_CALL) this.flush();
  }

  flush(): void {
    combineStates(this.states, this.targets, this.sources, this.count);
    this.count = 0;
  }
}

function* fillLeaves(
  call: WindowCall,
  { states, end: stride }: StateLayout,
  leaves: number,
  stretch: Stretch,
  workspace: Workspace,
): Generator<undefined> {
  const compiler = new ExpressionCompiler(workspace);
  // The rows outlive the states, so no text is copied.
  const updaters = states.map((state) => stateUpdater(state, compiler, false, 0));
  const inputs = inputsOfCall(call).map((column) => ({
    id: column.id,
    field: stretch.fieldOf(column),
    buffer: workspace.buffer(stretch.fieldOf(column).lane),
  }));
  const targets = workspace.list();
  for (let start = 0; start < stretch.count; start += workspace.vectorSize) {
    const count = Math.min(workspace.vectorSize, stretch.count - start);
    const columns = new Map(
      inputs.map(({ id, field, buffer }) => [id, loadField(field, stretch.list + start * 4, count, buffer)]),
    );
    const batch = { count, columns };
    kernels.sequence(leaves + start * stride, stride, count, targets);
    for (const update of updaters) update(batch, targets);
    yield;
  }
}

export function* framedAggregate(
  call: WindowCall,
  stretch: Stretch,
  workspace: Workspace,
): Generator<undefined, WindowReader> {
  const { column, args, filter, frame } = call;
  const { count: size, partitions } = stretch;
  const layout = new StateLayout(0, 'frames');
  const result = layout.add({
    column,
    name: call.name as AggregateName,
    argument: args[0],
    second: args[1],
    filter,
    distinct: false,
    nullable: true,
  });
  const stride = layout.end;
  const isPrefix = frame.start.kind === 'unbounded';
  // In the tree, node n has the children 2n and 2n + 1, and the leaves are the last `size` nodes. Node 0 stays empty.
  const nodes = workspace.arena.allocateZeroed((isPrefix ? size + 1 : 2 * size) * stride);
  const leaves = nodes + (isPrefix ? 1 : size) * stride;
  yield* fillLeaves(call, layout, leaves, stretch, workspace);

  const combiner = new Combiner(layout.states, workspace);
  for (let i = 1; i < size; i++) {
    if (!isPrefix)
      for (const child of [0, 1]) combiner.add(nodes + (size - i) * stride, nodes + (2 * (size - i) + child) * stride);
    else if (partitions.start(i) < i) combiner.add(leaves + i * stride, leaves + (i - 1) * stride);
    if (i % PAIRS_PER_CALL === 0) yield;
  }
  combiner.flush();

  const frames = stretch.frames(frame);
  const read = resultReader(result, column.type, workspace);
  const [list, totals] = [workspace.list(), isPrefix ? 0 : workspace.values(stride)];
  const prefixOf = (from: number, to: number): number => (to > from ? leaves + (to - 1) * stride : nodes);
  const totalOf = (from: number, to: number, total: number): number => {
    for (let [low, high] = [from + size, to + size]; low < high; low >>>= 1, high >>>= 1) {
      if (low & 1) combiner.add(total, nodes + low++ * stride);
      if (high & 1) combiner.add(total, nodes + --high * stride);
    }
    return total;
  };
  return (start, count) => {
    if (totals) kernels.fillBytes(totals, 0, count * stride);
    for (let i = 0; i < count; i++)
      writeU32(
        list + i * 4,
        (isPrefix ? prefixOf : totalOf)(frames.start(start + i), frames.end(start + i), totals + i * stride),
      );
    combiner.flush();
    return read(list, count);
  };
}
