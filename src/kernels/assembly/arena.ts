// An arena owns heap blocks that are freed together. One thread uses it at a time.
import { allocate, allocatedBytes, free, HEADER, linkBlock, unlinkBlock } from './heap';

const BUDGET: usize = 0;
const BLOCKS: usize = 4;
const CURSOR: usize = 8;
const END: usize = 12;
const CHUNK_BYTES: usize = 16;
const HELD: usize = 20;
const SIZE: usize = 24;

const FIRST_CHUNK: usize = 4096;
const LARGEST_CHUNK: usize = 128 * 1024;

export function createArena(budget: usize): usize {
  // Padded to a cache line, because neighbouring arenas belong to different threads.
  const arena = allocate(0, SIZE + 64);
  memory.fill(arena, 0, SIZE);
  store<usize>(arena, budget, BUDGET);
  return arena;
}

export function heldBytes(arena: usize): usize {
  return load<usize>(arena, HELD);
}

/** A block of its own, which `arenaFree` or `arenaDisown` can take back early. */
export function arenaBlock(arena: usize, bytes: usize): usize {
  const address = allocate(load<usize>(arena, BUDGET), bytes);
  linkBlock(arena + BLOCKS, address - HEADER);
  store<usize>(arena, heldBytes(arena) + allocatedBytes(address), HELD);
  return address;
}

/** Hands a block to the caller, who must `free` it. It stays charged to the budget. */
export function arenaDisown(arena: usize, address: usize): void {
  unlinkBlock(arena + BLOCKS, address - HEADER);
  store<usize>(arena, heldBytes(arena) - allocatedBytes(address), HELD);
}

export function arenaFree(arena: usize, address: usize): void {
  arenaDisown(arena, address);
  free(load<usize>(arena, BUDGET), address);
}

function allocateFromNewChunk(arena: usize, bytes: usize): usize {
  const chunk = min(max(load<usize>(arena, CHUNK_BYTES) << 1, FIRST_CHUNK), LARGEST_CHUNK);
  if (bytes > chunk >> 2) return arenaBlock(arena, bytes);
  const address = arenaBlock(arena, chunk);
  store<usize>(arena, chunk, CHUNK_BYTES);
  store<usize>(arena, address + bytes, CURSOR);
  store<usize>(arena, address + chunk, END);
  return address;
}

/** Unaligned bytes, for text. */
// @inline
export function arenaBytes(arena: usize, bytes: usize): usize {
  const cursor = load<usize>(arena, CURSOR);
  if (bytes > load<usize>(arena, END) - cursor) return allocateFromNewChunk(arena, bytes);
  store<usize>(arena, cursor + bytes, CURSOR);
  return cursor;
}

/** Bytes aligned to 16. */
export function arenaAllocate(arena: usize, bytes: usize): usize {
  store<usize>(arena, (load<usize>(arena, CURSOR) + 15) & ~15, CURSOR);
  return arenaBytes(arena, max<usize>(bytes, 1));
}

export function resetArena(arena: usize): void {
  while (load<usize>(arena, BLOCKS)) arenaFree(arena, load<usize>(arena, BLOCKS) + HEADER);
  store<usize>(arena, 0, CURSOR);
  store<usize>(arena, 0, END);
}

export function destroyArena(arena: usize): void {
  resetArena(arena);
  free(0, arena);
}
