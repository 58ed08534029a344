// The counters behind EXPLAIN ANALYZE: rows and nanoseconds for each plan node, in shared memory.
import { describePlacements, type Placement } from '../gpu/placement.js';
import type { Arena } from '../kernels/arena.js';
import { heap, readI64 } from '../kernels/runtime.js';
import type { Measurement } from '../optimizer/explain.js';

const NODE_BYTES = 16;

export function addToCounters(counters: number, node: number, rows: number, milliseconds: number): void {
  const index = (counters + node * NODE_BYTES) >>> 3;
  Atomics.add(heap.i64, index, BigInt(rows));
  Atomics.add(heap.i64, index + 1, BigInt(Math.round(milliseconds * 1e6)));
}

export class Profile {
  readonly counters: number;
  readonly notes = new Map<number, string | (() => string)>();
  readonly placements = new Map<number, readonly Placement[]>();
  readonly fused = new Set<number>();

  constructor(arena: Arena, nodeCount: number) {
    this.counters = arena.allocateZeroed(nodeCount * NODE_BYTES);
  }

  measurementOf(node: number): Measurement {
    const note = this.notes.get(node);
    const placements = this.placements.get(node) ?? [];
    const address = this.counters + node * NODE_BYTES;
    return {
      rows: Number(readI64(address)),
      milliseconds: placements.reduce(
        (sum, { milliseconds }) => sum + milliseconds,
        Number(readI64(address + 8)) / 1e6,
      ),
      note: [typeof note === 'function' ? note() : note, describePlacements(placements)].filter(Boolean).join(' '),
      usedDevice: this.fused.has(node) || placements.some(({ done }) => done),
    };
  }
}
