// Between vectors and the fields of rows.
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { laneWidth } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer } from '../../kernels/vector.js';
import { defined } from '../../types/errors.js';
import type { RowField } from './row-layout.js';

/** Consecutive zeroed rows, and which values go there: the selected ones, or with 0 the first `count`. */
export interface RowTarget {
  readonly rows: number;
  readonly stride: number;
  readonly selection: number;
  readonly count: number;
  /** Where long text is copied to, or 0 if the rows are done with before the vectors are. */
  readonly arena: number;
}

export function storeFields(fields: readonly RowField[], vectors: readonly Vector[], target: RowTarget): void {
  const { rows, stride, selection, count, arena } = target;
  for (const [i, { lane, offset, nullOffset }] of fields.entries()) {
    const { data, validity } = defined(vectors[i]);
    kernels.storeField(lane, data, validity, selection, count, rows, stride, offset, nullOffset, arena);
  }
}

/** Equal keys get equal bytes. */
export function storeKeys(fields: readonly RowField[], vectors: readonly Vector[], target: RowTarget): void {
  storeFields(fields, vectors, target);
  for (const { lane, offset } of fields)
    if (lane === Lane.Float) kernels.canonicalizeFloats(target.rows + offset, target.stride, target.count);
}

/** Reads a field of the rows whose addresses `rows` lists. */
export function loadField(
  { lane, offset, nullOffset }: RowField,
  rows: number,
  count: number,
  out: VectorBuffer,
): Vector {
  kernels.loadField(laneWidth(lane), rows, offset, count, out.data);
  const hasNulls = nullOffset !== NEVER_NULL && kernels.loadValidity(rows, nullOffset, count, out.validity);
  return out.vector(hasNulls ? out.validity : 0);
}
