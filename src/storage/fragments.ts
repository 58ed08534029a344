// How a fragment becomes a row group: straight from memory, or by way of a temporary file.
import type { Arena } from '../kernels/arena.js';
import { SegmentField, SKETCH_REGISTERS } from '../kernels/assembly/abi.js';
import { bytesAt, readI64, readU32 } from '../kernels/runtime.js';
import type { Pins } from './buffer-pool.js';
import type { Fragment } from './row-group-builder.js';
import type { RowGroup, SegmentFacts } from './table.js';
import { appendToSpill, type BlockFile, type SpillFile } from './temporary-file.js';

export interface SpilledFragment extends Omit<Fragment, 'segments'> {
  readonly segments: readonly { readonly facts: SegmentFacts; readonly position: number; readonly bytes: number }[];
}

export function segmentBytes(segment: number): number {
  return readU32(segment + SegmentField.Bytes) + readU32(segment + SegmentField.ByteCapacity);
}

const SLAB_SKETCHES = 32;
let slab = new Uint8Array();

/** Every small insert makes some, and a buffer for each would cost more than the rest of it. A table has one open group, so few slabs stay. */
function passingSketch(source: Uint8Array): Uint8Array {
  if (slab.length === 0) slab = new Uint8Array(SLAB_SKETCHES * SKETCH_REGISTERS);
  const sketch = slab.subarray(0, SKETCH_REGISTERS);
  slab = slab.subarray(SKETCH_REGISTERS);
  sketch.set(source);
  return sketch;
}

function factsOf(segment: number, isPassing = false): SegmentFacts {
  const sketch = bytesAt(segment + SegmentField.Sketch, SKETCH_REGISTERS);
  return {
    min: readI64(segment + SegmentField.Min),
    max: readI64(segment + SegmentField.Max),
    hasNulls: readU32(segment + SegmentField.HasNulls) !== 0,
    sketch: isPassing ? passingSketch(sketch) : sketch.slice(),
  };
}

/** Hands a fragment's segments to the pool. Those that it has extended in place in `previous`, which is pinned, stay. */
export function adoptFragment(fragment: Fragment, arena: Arena, pins: Pins, previous?: RowGroup): RowGroup {
  const segments = fragment.segments.map((address, column) => {
    const { min, max, hasNulls, sketch } = factsOf(address, fragment.open);
    let block = previous?.segments[column]?.block;
    if (block && pins.pin(block) === address) pins.pool.setCopy(block, undefined);
    else block = pins.adopt(arena, address, segmentBytes(address));
    return { block, min, max, hasNulls, sketch };
  });
  return { rows: fragment.rows, open: fragment.open, segments, deleted: previous?.deleted };
}

/** On any thread. It frees the segments. */
export function spillFragment({ rows, open, segments }: Fragment, file: SpillFile, arena: Arena): SpilledFragment {
  const spilled = segments.map((address) => {
    const bytes = segmentBytes(address);
    return { facts: factsOf(address), position: appendToSpill(file, address, bytes), bytes };
  });
  for (const address of segments) arena.free(address);
  return { rows, open, segments: spilled };
}

export function adoptSpilled({ rows, open, segments }: SpilledFragment, file: BlockFile, pins: Pins): RowGroup {
  return {
    rows,
    open,
    segments: segments.map(({ facts, position, bytes }) => ({
      block: pins.register(bytes, file.copyAt(position, bytes)),
      ...facts,
    })),
  };
}
