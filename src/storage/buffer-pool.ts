import type { Arena, MemoryBudget } from '../kernels/arena.js';
import { kernels } from '../kernels/runtime.js';
import { defined } from '../types/errors.js';

/** The handle of a piece of table data. Its address is known only while it is pinned. */
export interface Block {
  readonly bytes: number;
}

interface Frame {
  readonly address: number;
  pins: number;
}

/** Owns the memory of all table data. Snapshots share blocks, so it frees them by reachability. */
export class BufferPool {
  private readonly frames = new Map<Block, Frame>();
  private readonly listeners: ((block: Block) => void)[] = [];

  /** The bytes adopted since blocks were last freed. */
  freshBytes = 0;

  constructor(private readonly budget: MemoryBudget) {}

  /** Takes over a block of `arena`. */
  adopt(arena: Arena, address: number): Block {
    kernels.arenaDisown(arena.address, address);
    const block = { bytes: kernels.allocatedBytes(address) >>> 0 };
    this.frames.set(block, { address, pins: 0 });
    this.freshBytes += block.bytes;
    return block;
  }

  pin(block: Block): number {
    const frame = defined(this.frames.get(block));
    frame.pins++;
    return frame.address;
  }

  unpin(block: Block): void {
    defined(this.frames.get(block)).pins--;
  }

  /** For those who keep copies of blocks. */
  onFree(listener: (block: Block) => void): void {
    this.listeners.push(listener);
  }

  /** Frees every block that is neither pinned nor in `live`. */
  retainOnly(live: ReadonlySet<Block>): void {
    this.freshBytes = 0;
    for (const [block, { address, pins }] of this.frames) {
      if (pins > 0 || live.has(block)) continue;
      kernels.free(this.budget.address, address);
      this.frames.delete(block);
      for (const listener of this.listeners) listener(block);
    }
  }
}

/** Pins that are released together. */
export class Pins {
  private readonly addresses = new Map<Block, number>();

  constructor(readonly pool: BufferPool) {}

  pin(block: Block): number {
    let address = this.addresses.get(block);
    if (address === undefined) this.addresses.set(block, (address = this.pool.pin(block)));
    return address;
  }

  release(): void {
    for (const block of this.addresses.keys()) this.pool.unpin(block);
    this.addresses.clear();
  }
}

export function withPins<T>(pool: BufferPool, action: (pins: Pins) => T): T {
  const pins = new Pins(pool);
  try {
    return action(pins);
  } finally {
    pins.release();
  }
}
