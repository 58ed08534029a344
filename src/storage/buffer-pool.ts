// Owns all table data. A block is in memory, or in a file, or both. Snapshots share blocks, so they are freed by
// reachability; they are evicted in the order of their last use.
import type { Arena, MemoryBudget } from '../kernels/arena.js';
import { kernels } from '../kernels/runtime.js';
import { defined } from '../types/errors.js';
import type { BlockCopy } from './block-copy.js';
import { BlockFile, hasTemporaryFiles } from './temporary-file.js';

/** The handle of a piece of table data. Its address is known only while it is pinned. */
export interface Block {
  readonly bytes: number;
}

interface Frame {
  readonly block: Block;
  /** 0 while it is evicted. */
  address: number;
  pins: number;
  copy?: BlockCopy;
  /** A running statement has made it, so no catalog need reach it yet. */
  isNew: boolean;
}

/** Blocks are evicted ahead of need, because workers cannot do that. */
const CACHE_SHARE = 0.75;
/** A file's space comes back only as a whole. */
const LARGEST_BLOCK_FILE = 2 ** 28;

export class BufferPool {
  /** The bytes adopted since blocks were last freed. */
  freshBytes = 0;
  private readonly frames = new Map<Block, Frame>();
  /** Those that can be evicted, the one used last at the end. */
  private readonly idle = new Set<Frame>();
  private readonly listeners: ((block: Block) => void)[] = [];
  private overflow: BlockFile | undefined;
  private spills = hasTemporaryFiles();

  constructor(
    readonly budget: MemoryBudget,
    readonly temporaryFolder?: string,
  ) {
    budget.onShortage((bytes) => {
      this.evictDownTo(budget.limit - bytes);
    });
  }

  get blocks(): Iterable<Block> {
    return this.frames.keys();
  }

  /** Whether anything may go to temporary files. */
  get maySpill(): boolean {
    return this.spills;
  }

  set maySpill(isAllowed: boolean) {
    if (this.spills === (isAllowed && hasTemporaryFiles())) return;
    this.spills = !this.spills;
    for (const frame of this.frames.values()) this.review(frame);
  }

  /** For those who keep copies of blocks. */
  onFree(listener: (block: Block) => void): void {
    this.listeners.push(listener);
  }

  isInMemory(block: Block): boolean {
    return this.frameOf(block).address !== 0;
  }

  /** Takes over a block of `arena`. It is kept until it is `settled`. */
  adopt(arena: Arena, address: number, bytes: number): Block {
    kernels.arenaDisown(arena.address, address);
    const frame = { block: { bytes }, address, pins: 0, isNew: true };
    this.frames.set(frame.block, frame);
    this.freshBytes += bytes;
    this.review(frame);
    return frame.block;
  }

  /** The same for a block that is only in a file so far. */
  register(bytes: number, copy: BlockCopy): Block {
    const block = { bytes };
    this.frames.set(block, { block, address: 0, pins: 0, copy, isNew: true });
    this.freshBytes += bytes;
    return block;
  }

  settle(block: Block): void {
    this.frameOf(block).isNew = false;
  }

  /** Without a copy, it says that the pinned block has been changed. */
  setCopy(block: Block, copy?: BlockCopy): void {
    const frame = this.frameOf(block);
    frame.copy?.release?.();
    frame.copy = copy;
    this.review(frame);
  }

  pin(block: Block): number {
    const frame = this.frameOf(block);
    frame.address ||= this.load(frame);
    if (frame.pins++ === 0) this.review(frame);
    return frame.address;
  }

  /** The address, good until anything is allocated. A block that is in memory is not even counted as used. */
  glance(block: Block): number {
    const { address } = this.frameOf(block);
    if (address) return address;
    const loaded = this.pin(block);
    this.unpin(block);
    return loaded;
  }

  unpin(block: Block): void {
    const frame = this.frameOf(block);
    if (--frame.pins === 0) this.review(frame);
  }

  /** Evicts until so many more bytes leave the rest of the budget to work. */
  makeRoom(bytes = 0): void {
    this.evictDownTo(this.budget.limit * CACHE_SHARE - bytes);
  }

  /** Cached blocks can lie so scattered that no large allocation fits between them. Tells whether any has gone. */
  evictAll(): boolean {
    const hasIdle = this.idle.size > 0;
    this.evictDownTo(0);
    return hasIdle;
  }

  /** Frees every block that is not in `live`, unless a statement has it. */
  retainOnly(live: ReadonlySet<Block>): void {
    this.freshBytes = 0;
    for (const [block, frame] of this.frames) {
      if (frame.pins > 0 || frame.isNew || live.has(block)) continue;
      if (frame.address) this.drop(frame);
      frame.copy?.release?.();
      this.frames.delete(block);
      for (const listener of this.listeners) listener(block);
    }
  }

  private frameOf(block: Block): Frame {
    return defined(this.frames.get(block));
  }

  private review(frame: Frame, isEvictable = frame.pins === 0 && (this.spills || frame.copy !== undefined)): void {
    if (!frame.address || isEvictable === this.idle.has(frame)) return;
    if (isEvictable) this.idle.add(frame);
    else this.idle.delete(frame);
    this.budget.evictable += (isEvictable ? 1 : -1) * (kernels.allocatedBytes(frame.address) >>> 0);
  }

  private load({ block, copy }: Frame): number {
    this.makeRoom(block.bytes);
    const address = kernels.allocate(this.budget.address, block.bytes) >>> 0;
    try {
      defined(copy).load(address);
      return address;
    } catch (error) {
      kernels.free(this.budget.address, address);
      throw error;
    }
  }

  private evictDownTo(bytes: number): void {
    for (const frame of this.idle) {
      if (this.budget.used <= bytes) return;
      frame.copy ??= this.overflowFile().append(frame.address, frame.block.bytes);
      this.drop(frame);
    }
  }

  private overflowFile(): BlockFile {
    const { overflow } = this;
    if (overflow && !overflow.isClosed && overflow.size < LARGEST_BLOCK_FILE) return overflow;
    return (this.overflow = BlockFile.create(this.temporaryFolder));
  }

  private drop(frame: Frame): void {
    this.review(frame, false);
    kernels.free(this.budget.address, frame.address);
    frame.address = 0;
  }
}

/** What one statement holds of a pool: its pins, and the blocks that it has made. */
export class Pins {
  /** Of the blocks that it has pinned. */
  bytes = 0;
  private readonly addresses = new Map<Block, number>();
  private readonly made: Block[];

  constructor(
    readonly pool: BufferPool,
    private readonly parent?: Pins,
  ) {
    this.made = parent?.made ?? [];
  }

  pin(block: Block): number {
    let address = this.addresses.get(block);
    if (address !== undefined) return address;
    this.addresses.set(block, (address = this.pool.pin(block)));
    this.bytes += block.bytes;
    return address;
  }

  /** The block is not pinned, so its address is of no more use. */
  adopt(arena: Arena, address: number, bytes: number): Block {
    const block = this.pool.adopt(arena, address, bytes);
    this.made.push(block);
    this.pool.makeRoom();
    return block;
  }

  register(bytes: number, copy: BlockCopy): Block {
    const block = this.pool.register(bytes, copy);
    this.made.push(block);
    return block;
  }

  /** Pins that can be released sooner. What they adopt stays with these. */
  child(): Pins {
    return new Pins(this.pool, this);
  }

  briefly<T>(action: (pins: Pins) => T): T {
    const pins = this.child();
    try {
      return action(pins);
    } finally {
      pins.release();
    }
  }

  release(): void {
    for (const block of this.addresses.keys()) this.pool.unpin(block);
    this.addresses.clear();
    this.bytes = 0;
    if (!this.parent) for (const block of this.made.splice(0)) this.pool.settle(block);
  }
}
