// Window functions that depend only on positions.
import { Lane } from '../../kernels/assembly/abi.js';
import { heap, readI64, writeU32 } from '../../kernels/runtime.js';
import type { RankingName } from '../../planner/primitives.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import { isNullIn, type Stretch } from './stretch.js';
import type { WindowFunction } from './window-function.js';

/** `first` is where the position's partition starts, and `size` how many rows it has. */
type Rank = (stretch: Stretch, position: number, first: number, size: number) => number;

function ranking(lane: Lane, rank: Rank): WindowFunction {
  return (_, stretch, workspace) => {
    const { partitions } = stretch;
    const result = workspace.buffer(lane);
    return (start, count) => {
      const { data } = result;
      for (let i = 0; i < count; i++) {
        const first = partitions.start(start + i);
        const value = rank(stretch, start + i, first, partitions.end(start + i) - first);
        if (lane === Lane.Float) {
          heap.f64[(data >>> 3) + i] = value;
        } else {
          writeU32(data + i * 8, value);
          writeU32(data + i * 8 + 4, 0);
        }
      }
      return result.vector(0, stretch.count);
    };
  };
}

/** The larger buckets come first. */
function bucketOf(index: number, size: number, buckets: number): number {
  if (buckets < 1) throw new PleatError(SqlState.invalidParameterValue, 'ntile needs at least one bucket');
  const [small, larger] = [Math.floor(size / buckets), size % buckets];
  return 1 + Math.floor(index < larger * (small + 1) ? index / (small + 1) : (index - larger) / small);
}

const ntile: WindowFunction = ({ args }, stretch, workspace) => {
  const { partitions } = stretch;
  const field = stretch.fieldOf(defined(args[0]));
  const result = workspace.buffer(Lane.Int);
  return (start, count) =>
    result.fill(count, (i) => {
      const first = partitions.start(start + i);
      const row = stretch.rowAt(first);
      if (isNullIn(row, field)) return null;
      return BigInt(bucketOf(start + i - first, partitions.end(first) - first, Number(readI64(row + field.offset))));
    });
};

export const RANKINGS: Record<RankingName, WindowFunction> = {
  row_number: ranking(Lane.Int, (_, position, first) => position - first + 1),
  rank: ranking(Lane.Int, ({ peers }, position, first) => peers.start(position) - first + 1),
  dense_rank: ranking(Lane.Int, (stretch, position, first) => stretch.groupOf(position) - stretch.groupOf(first) + 1),
  percent_rank: ranking(
    Lane.Float,
    ({ peers }, position, first, size) => (peers.start(position) - first) / Math.max(size - 1, 1),
  ),
  cume_dist: ranking(Lane.Float, ({ peers }, position, first, size) => (peers.end(position) - first) / size),
  ntile,
};
