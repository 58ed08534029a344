// Gives sorted rows with the values of window functions. A morsel takes the partitions that start in it, whole.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, Workspace } from '../../kernels/vector.js';
import type { Column, ColumnId } from '../../planner/expression.js';
import type { WindowCall } from '../../planner/plan.js';
import { isOrderedAggregate, type WindowFunctionName } from '../../planner/primitives.js';
import { type Batch, NO_ROWS } from '../batch.js';
import { describeOrder } from '../sort/sort-rows.js';
import { columnLoader, type SortedInput } from '../sort/sorted-input.js';
import type { Source, Spec } from '../stage.js';
import { accumulatedAggregate } from './accumulated-aggregate.js';
import { framedAggregate } from './framed-aggregate.js';
import { NAVIGATIONS } from './navigation.js';
import { RANKINGS } from './ranking.js';
import { Stretch } from './stretch.js';
import type { WindowFunction, WindowReader } from './window-function.js';

export interface WindowSourceSpec extends Spec<'window'>, SortedInput {
  readonly calls: readonly WindowCall[];
  /** The columns of the input that it passes on. */
  readonly passed: readonly Column[];
}

const MOST_COPIED_BYTES = 4 * 2 ** 20;

const POSITIONAL: Partial<Record<WindowFunctionName, WindowFunction>> = { ...RANKINGS, ...NAVIGATIONS };

function functionOf({ name, distinct }: WindowCall): WindowFunction {
  const needsValues = distinct || isOrderedAggregate(name) || name === 'count_hashes' || name === 'any_value';
  return POSITIONAL[name] ?? (needsValues ? accumulatedAggregate : framedAggregate);
}

/** Sorted rows lie all over memory, and are read several times. Lists copies of them, unless those would take too much. */
function sideBySide(list: number, count: number, stride: number, arena: Arena): number {
  if (count * stride > MOST_COPIED_BYTES) return list;
  const [rows, copies] = [arena.allocate(count * stride), arena.allocate(count * 4 + 64)];
  kernels.copyRows(list, count, stride, rows);
  kernels.sequence(rows, stride, count, copies);
  return copies;
}

export function windowSource(spec: WindowSourceSpec, morselRows: number, workspace: Workspace): Source {
  const { list, count: total, partitionKeys } = spec;
  const keys = describeOrder(spec.order, workspace.arena);
  const loadPassed = columnLoader(spec, spec.passed, workspace);
  const scratch = workspace.child();

  function* batchesOf(morsel: number): Generator<Batch, undefined> {
    const limit = Math.min((morsel + 1) * morselRows, total);
    const first =
      partitionKeys === 0 && morsel > 0
        ? limit
        : kernels.nextRunStart(list, morsel * morselRows, limit, keys, partitionKeys);
    if (first === limit) return;
    scratch.arena.reset();
    const size = kernels.nextRunStart(list, limit, total, keys, partitionKeys) - first;
    const stretch = new Stretch(
      spec,
      sideBySide(list + first * 4, size, spec.layout.stride, scratch.arena),
      size,
      scratch.arena,
    );
    const readers: (readonly [ColumnId, WindowReader])[] = [];
    for (const call of spec.calls) {
      let reader = functionOf(call)(call, stretch, scratch);
      while (typeof reader !== 'function') {
        reader = reader.next().value ?? reader;
        yield NO_ROWS;
      }
      readers.push([call.column.id, reader]);
    }
    for (let start = 0; start < stretch.count; start += workspace.vectorSize) {
      const count = Math.min(workspace.vectorSize, stretch.count - start);
      const columns = new Map<ColumnId, Vector>(readers.map(([id, read]) => [id, read(start, count)]));
      loadPassed(stretch.list + start * 4, count, columns);
      yield { count, columns };
    }
  }

  let batches: Generator<Batch, undefined>;
  return {
    open(morsel) {
      batches = batchesOf(morsel);
    },
    next: () => batches.next().value,
  };
}
