import { Arena } from '../../kernels/arena.js';
import { heap, kernels } from '../../kernels/runtime.js';

/** The low 48 bits of XXH64, which a JavaScript number holds. */
export function checksumAt(address: number, bytes: number, seed = 0): number {
  return Number(BigInt.asUintN(48, kernels.xxh64(address, bytes, BigInt(seed))));
}

/** The file's own work counts against no limit, so that a commit cannot fail for lack of it. */
export function withScratch<T>(action: (arena: Arena) => T): T {
  const arena = new Arena(0);
  try {
    return action(arena);
  } finally {
    arena.destroy();
  }
}

export function copyIn(bytes: Uint8Array, arena: Arena): number {
  const address = arena.allocate(bytes.length);
  heap.u8.set(bytes, address);
  return address;
}

export function checksumOf(bytes: Uint8Array, seed = 0): number {
  return withScratch((arena) => checksumAt(copyIn(bytes, arena), bytes.length, seed));
}
