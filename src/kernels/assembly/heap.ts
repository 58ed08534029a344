// The allocator that all threads share: boundary tags and size-class free lists under a spin lock.
// Arenas ask it for large chunks, so the lock is rarely contended.
import { BudgetField, Failure } from './abi';
import { fail, memoryGrew, reclaim } from './host';

// Mutable state lies above the static data, which every new instance writes again.
const LOCK: usize = 0x8000;
const TOP: usize = LOCK + 4;
const LAST_SIZE: usize = LOCK + 8;
const COMMITTED: usize = LOCK + 12;
const BINS: usize = LOCK + 16;
const BIN_COUNT: usize = 128;
const HEAP_START: usize = 0x10000;
const PAGE: u64 = 0x10000;
const HEAP_END: u64 = 0xffff0000;
/** SIMD loops read past the end of their input, so some memory always follows the last block. */
const SLACK: u64 = 0x8000;

// A block's header: its size with the free bit, the size of the block before it, and two links.
export const HEADER: usize = 16;
const PREVIOUS_SIZE: usize = 4;
const NEXT: usize = 8;
const PREVIOUS: usize = 12;
const FREE: usize = 1;

let committedHere: usize = 0;

export function initializeHeap(): void {
  store<usize>(TOP, HEAP_START);
  store<usize>(COMMITTED, (<usize>memory.size()) << 16);
}

/** Catches up with growth on other threads. Call it before following their addresses. */
export function synchronizeMemory(): void {
  const committed = <usize>atomic.load<u32>(COMMITTED);
  if (committed == committedHere) return;
  committedHere = committed;
  memoryGrew();
}

function lock(): void {
  while (atomic.cmpxchg<u32>(LOCK, 0, 1) != 0) {
    while (atomic.load<u32>(LOCK) != 0);
  }
}

function unlock(): void {
  atomic.store<u32>(LOCK, 0);
}

function binOf(size: usize): usize {
  const log = <usize>(31 - clz<u32>(<u32>size));
  return BINS + (((log << 2) | ((size >> (log - 2)) & 3)) << 2);
}

/** Puts a block at the head of the list at `list`. Free lists and arenas share the links. */
export function linkBlock(list: usize, block: usize): void {
  const first = load<usize>(list);
  store<usize>(block, first, NEXT);
  store<usize>(block, 0, PREVIOUS);
  if (first) store<usize>(first, block, PREVIOUS);
  store<usize>(list, block);
}

export function unlinkBlock(list: usize, block: usize): void {
  const next = load<usize>(block, NEXT);
  const previous = load<usize>(block, PREVIOUS);
  if (next) store<usize>(next, previous, PREVIOUS);
  if (previous) store<usize>(previous, next, NEXT);
  else store<usize>(list, next);
}

function addFreeBlock(block: usize, size: usize): void {
  store<usize>(block, size | FREE);
  store<usize>(block + size, size, PREVIOUS_SIZE);
  linkBlock(binOf(size), block);
}

function takeFreeBlock(size: usize): usize {
  for (let bin = binOf(size); bin < BINS + (BIN_COUNT << 2); bin += 4) {
    let block = load<usize>(bin);
    for (let tries = 0; block && tries < 8; tries++) {
      const found = load<usize>(block) & ~FREE;
      if (found >= size) {
        unlinkBlock(bin, block);
        const splits = found - size >= 64;
        store<usize>(block, splits ? size : found);
        if (splits) {
          store<usize>(block + size, size, PREVIOUS_SIZE);
          addFreeBlock(block + size, found - size);
        }
        return block;
      }
      block = load<usize>(block, NEXT);
    }
  }
  return 0;
}

function takeFromTop(size: usize): usize {
  const block = load<usize>(TOP);
  const needed = <u64>block + <u64>size + SLACK;
  const committed = <u64>load<usize>(COMMITTED);
  if (needed > committed) {
    if (needed > HEAP_END) return 0;
    const target = min<u64>((needed + (committed >> 2) + PAGE) & ~(PAGE - 1), HEAP_END);
    if (memory.grow(<i32>((target - committed) >> 16)) < 0) return 0;
    atomic.store<u32>(COMMITTED, <u32>target);
  }
  store<usize>(block, size);
  store<usize>(block, load<usize>(LAST_SIZE), PREVIOUS_SIZE);
  store<usize>(TOP, block + size);
  store<usize>(LAST_SIZE, size);
  return block;
}

function excessOf(budget: usize, size: usize): i64 {
  return atomic.load<i64>(budget + BudgetField.Used) + <i64>size - load<i64>(budget + BudgetField.Limit);
}

/** Returns uninitialised bytes, aligned to 16 and charged to `budget` unless that is 0. */
export function allocate(budget: usize, bytes: usize): usize {
  if (<u64>bytes > HEAP_END) fail(Failure.AddressSpace);
  const size = (bytes + HEADER + 31) & ~31;
  if (budget && excessOf(budget, size) > 0) {
    reclaim(budget, size);
    // A worker cannot evict, so it borrows against what the calling thread will.
    if (excessOf(budget, size) > load<i64>(budget + BudgetField.Evictable)) fail(Failure.MemoryLimit);
  }
  lock();
  let block = takeFreeBlock(size);
  if (!block) block = takeFromTop(size);
  unlock();
  if (!block) fail(Failure.AddressSpace);
  synchronizeMemory();
  if (budget) atomic.add<u64>(budget + BudgetField.Used, <u64>load<usize>(block));
  return block + HEADER;
}

export function allocatedBytes(address: usize): usize {
  return load<usize>(address - HEADER);
}

export function free(budget: usize, address: usize): void {
  let block = address - HEADER;
  let size = load<usize>(block);
  if (budget) atomic.sub<u64>(budget + BudgetField.Used, <u64>size);
  lock();
  const before = load<usize>(block, PREVIOUS_SIZE);
  if (before && load<usize>(block - before) & FREE) {
    block -= before;
    size += before;
    unlinkBlock(binOf(before), block);
  }
  if (block + size == load<usize>(TOP)) {
    store<usize>(TOP, block);
    store<usize>(LAST_SIZE, load<usize>(block, PREVIOUS_SIZE));
  } else {
    const after = load<usize>(block + size);
    if (after & FREE) {
      unlinkBlock(binOf(after & ~FREE), block + size);
      size += after & ~FREE;
    }
    addFreeBlock(block, size);
  }
  unlock();
}
