// Kernels with many arguments take them as a record of 32-bit words, whose fields `abi.ts` numbers.
import type { Arena } from './arena.js';
import { readU32, writeU32 } from './runtime.js';

export function writeWords(arena: Arena, words: readonly number[]): number {
  const address = arena.allocate(words.length * 4);
  for (const [i, word] of words.entries()) writeU32(address + i * 4, word);
  return address;
}

/** Fields that are left out are 0. */
export function writeRecord(arena: Arena, fields: Readonly<Record<number, number>>): number {
  return writeWords(arena, Object.assign<number[], typeof fields>([], fields));
}

export function wordAt(list: number, index: number): number {
  return readU32(list + index * 4);
}

export function setWord(list: number, index: number, word: number): void {
  writeU32(list + index * 4, word);
}
