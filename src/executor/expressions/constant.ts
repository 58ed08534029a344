import { Lane } from '../../kernels/assembly/abi.js';
import { laneWidth, writeValue } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { flatVector, type Vector, type Workspace } from '../../kernels/vector.js';
import type { Value } from '../../types/value.js';

/** A vector of one value, filled only as far as batches need it. */
export function constant(value: Value, lane: Lane, workspace: Workspace): (batch: { count: number }) => Vector {
  const data = workspace.values(laneWidth(lane));
  const validity = value === null ? workspace.mask() : 0;
  writeValue(value, lane, data, workspace.arena);
  const vector = flatVector(lane, data, validity, lane === Lane.Int ? Math.abs(Number(value)) : Infinity);
  let filled = 0;
  return ({ count }) => {
    if (count > filled) {
      filled = Math.min(2 * count, workspace.vectorSize);
      kernels.broadcast(laneWidth(lane), data, filled);
      if (validity) kernels.fillBytes(validity, 0, filled);
    }
    return vector;
  };
}
