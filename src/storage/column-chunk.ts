// A result's values outside kernel memory, so that it holds on to nothing of the database.
import { Lane, SegmentField } from '../kernels/assembly/abi.js';
import { laneOf, laneWidth, wideValue } from '../kernels/lanes.js';
import { heap, readU32 } from '../kernels/runtime.js';
import { defined } from '../types/errors.js';
import type { SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import type { Fragment } from './row-group-builder.js';

/** The parts of an open segment. */
export interface ColumnChunk {
  readonly rows: number;
  /** The values, or the bytes of all texts. */
  readonly data: Uint8Array;
  readonly offsets?: Uint32Array;
  /** A bit for each row. */
  readonly validity?: Uint8Array;
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
/** Texts are cut from one string up to this size, and decoded one by one beyond. */
const LARGEST_JOINT_TEXT = 2 ** 24;

function copyChunk(segment: number, rows: number, type: SqlType): ColumnChunk {
  const part = (field: SegmentField): number => segment + readU32(segment + field);
  const copy = (start: number, bytes: number): Uint8Array => heap.u8.slice(start, start + bytes);
  const hasNulls = readU32(segment + SegmentField.HasNulls) !== 0;
  const validity = hasNulls ? copy(part(SegmentField.Validity), Math.ceil(rows / 8)) : undefined;
  const lane = laneOf(type);
  if (lane !== Lane.Text) return { rows, validity, data: copy(segment + SegmentField.Data, rows * laneWidth(lane)) };
  const offsets = new Uint32Array(copy(part(SegmentField.Offsets), (rows + 1) * 4).buffer);
  return { rows, validity, offsets, data: copy(part(SegmentField.Bytes), offsets[rows] ?? 0) };
}

/** Copies an open fragment. */
export function copyFragment({ segments, rows }: Fragment, types: readonly SqlType[]): ColumnChunk[] {
  return types.map((type, i) => copyChunk(defined(segments[i]), rows, type));
}

export function textChunk(texts: readonly string[]): ColumnChunk {
  const encoder = new TextEncoder();
  const offsets = new Uint32Array(texts.length + 1);
  for (const [i, text] of texts.entries()) offsets[i + 1] = (offsets[i] ?? 0) + encoder.encode(text).length;
  return { rows: texts.length, offsets, data: encoder.encode(texts.join('')) };
}

export function isPresent({ validity }: ColumnChunk, row: number): boolean {
  return !validity || ((validity[row >> 3] ?? 0) & (1 << (row & 7))) !== 0;
}

function textReader({ data, offsets }: ColumnChunk, { kind }: SqlType): (row: number) => string | Uint8Array {
  if (kind === 'blob') return (row) => data.slice(offsets?.[row], offsets?.[row + 1]);
  const joint = data.length <= LARGEST_JOINT_TEXT ? decoder.decode(data) : '';
  // In ASCII, the offsets of bytes are those of characters.
  if (joint.length === data.length) return (row) => joint.slice(offsets?.[row], offsets?.[row + 1]);
  return (row) => decoder.decode(data.subarray(offsets?.[row], offsets?.[row + 1]));
}

export function valueReader(chunk: ColumnChunk, type: SqlType): (row: number) => NonNullable<Value> {
  const { data } = chunk;
  const lane = laneOf(type);
  if (lane === Lane.Text) return textReader(chunk, type);
  if (lane === Lane.Bool) return (row) => data[row] === 1;
  if (lane === Lane.Float) {
    const floats = new Float64Array(data.buffer);
    return (row) => floats[row] ?? 0;
  }
  const words = new BigInt64Array(data.buffer);
  if (lane === Lane.Int) return (row) => words[row] ?? 0n;
  return (row) => wideValue(type, words[2 * row] ?? 0n, words[2 * row + 1] ?? 0n);
}

export function decodeColumn<T>(
  chunks: readonly ColumnChunk[],
  type: SqlType,
  convert: (value: NonNullable<Value>) => T,
): (T | null)[] {
  const values: (T | null)[] = [];
  for (const chunk of chunks) {
    const read = valueReader(chunk, type);
    for (let row = 0; row < chunk.rows; row++) values.push(isPresent(chunk, row) ? convert(read(row)) : null);
  }
  return values;
}
