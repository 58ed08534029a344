// Joins, groups and sorts hold their data as fixed-width rows: the key, then bytes reserved for the
// operator, then the payload. The key is words that compare as bits, followed by its texts.
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { laneOf, laneWidth } from '../../kernels/lanes.js';
import type { Field } from '../../optimizer/physical-plan.js';

export interface FieldShape {
  readonly lane: Lane;
  readonly nullable: boolean;
}

export interface RowField {
  readonly lane: Lane;
  readonly offset: number;
  /** Of a byte that is 1 for NULL; or NEVER_NULL. */
  readonly nullOffset: number;
}

export interface RowLayout {
  readonly keys: readonly RowField[];
  readonly words: number;
  readonly texts: number;
  /** Where the key ends and the reserved bytes start. */
  readonly reserved: number;
  readonly payload: readonly RowField[];
  readonly stride: number;
}

export function shapeOf({ expr, nullable }: Field): FieldShape {
  return { lane: laneOf(expr.type), nullable };
}

/** Numbers first, then single bytes up to a multiple of 8, then texts. */
function place(shapes: readonly FieldShape[], start: number): { fields: RowField[]; textStart: number; end: number } {
  let end = start;
  const take = (bytes: number): number => (end += bytes) - bytes;
  const numbers = shapes.map(({ lane }) => (lane === Lane.Text || lane === Lane.Bool ? 0 : take(laneWidth(lane))));
  const bytes = shapes.map(({ lane }) => (lane === Lane.Bool ? take(1) : 0));
  const flags = shapes.map(({ nullable }) => (nullable ? take(1) : NEVER_NULL));
  const textStart = (end = Math.ceil(end / 8) * 8);
  const fields = shapes.map(({ lane }, i) => ({
    lane,
    offset: lane === Lane.Text ? take(16) : (numbers[i] ?? 0) + (bytes[i] ?? 0),
    nullOffset: flags[i] ?? NEVER_NULL,
  }));
  return { fields, textStart, end };
}

export function layOutRows(
  keys: readonly FieldShape[],
  reservedBytes: number,
  payload: readonly FieldShape[],
): RowLayout {
  const key = place(keys, 0);
  const rest = place(payload, key.end + reservedBytes);
  return {
    keys: key.fields,
    words: key.textStart / 8,
    texts: (key.end - key.textStart) / 16,
    reserved: key.end,
    payload: rest.fields,
    stride: Math.max(rest.end, 8),
  };
}
