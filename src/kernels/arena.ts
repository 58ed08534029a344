import { BudgetField } from './assembly/abi.js';
import { kernels, readU32, reclaimers, writeI64, writeU32 } from './runtime.js';

/** A request this large fails in the allocator, where a larger one would wrap. */
const TOO_MANY_BYTES = 0xffff_ffff;

/** Counts the bytes that one database uses, on all threads, against its limit. */
export class MemoryBudget {
  readonly address = kernels.allocate(0, BudgetField.Size) >>> 0;

  private evictableBytes = 0;
  private limitBytes = 0;

  constructor(limit: number) {
    this.evictable = 0;
    writeI64(this.address + BudgetField.Used, 0n);
    this.limit = limit;
  }

  get used(): number {
    return readU32(this.address + BudgetField.Used + 4) * 2 ** 32 + readU32(this.address + BudgetField.Used);
  }

  get limit(): number {
    return this.limitBytes;
  }

  set limit(bytes: number) {
    writeI64(this.address + BudgetField.Limit, BigInt((this.limitBytes = bytes)));
  }

  get evictable(): number {
    return this.evictableBytes;
  }

  set evictable(bytes: number) {
    this.evictableBytes = bytes;
    writeU32(this.address + BudgetField.Evictable, bytes);
    writeU32(this.address + BudgetField.Evictable + 4, bytes / 2 ** 32);
  }

  /** `evict` is called, even from within a kernel, when an allocation on this thread would pass the limit. */
  onShortage(evict: (bytes: number) => void): void {
    reclaimers.set(this.address, evict);
  }

  destroy(): void {
    reclaimers.delete(this.address);
    kernels.free(0, this.address);
  }
}

/** Kernel memory that is freed all at once. Another thread can use it by its address. */
export class Arena {
  private readonly children: Arena[] = [];
  private cleanUps: (() => void)[] | undefined;

  constructor(
    readonly budget: number,
    readonly address: number = kernels.createArena(budget) >>> 0,
  ) {}

  /** Without its children. */
  get heldBytes(): number {
    return kernels.heldBytes(this.address) >>> 0;
  }

  allocate(bytes: number): number {
    return kernels.arenaAllocate(this.address, Math.min(bytes, TOO_MANY_BYTES)) >>> 0;
  }

  allocateZeroed(bytes: number): number {
    const address = this.allocate(bytes);
    kernels.fillBytes(address, 0, bytes);
    return address;
  }

  /** Bytes that `free` can give back early. */
  block(bytes: number): number {
    return kernels.arenaBlock(this.address, Math.min(bytes, TOO_MANY_BYTES)) >>> 0;
  }

  zeroedBlock(bytes: number): number {
    const address = this.block(bytes);
    kernels.fillBytes(address, 0, bytes);
    return address;
  }

  free(block: number): void {
    kernels.arenaFree(this.address, block);
  }

  /** An arena that can be reset on its own, and is destroyed with this one. */
  child(): Arena {
    const child = new Arena(this.budget);
    this.children.push(child);
    return child;
  }

  /** For what must go when the memory does. */
  onReset(cleanUp: () => void): void {
    (this.cleanUps ??= []).push(cleanUp);
  }

  reset(): void {
    for (const cleanUp of this.cleanUps?.splice(0) ?? []) cleanUp();
    for (const child of this.children.splice(0)) child.destroy();
    kernels.resetArena(this.address);
  }

  destroy(): void {
    this.reset();
    kernels.destroyArena(this.address);
  }
}
