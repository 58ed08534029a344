// Carries the bad rows of a chunk from the thread that parses it to the calling thread.
import type { BadRow } from '../../formats/file-errors.js';
import { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { readText, writeValue } from '../../kernels/lanes.js';
import { readU32, writeU32 } from '../../kernels/runtime.js';

/** `head` holds the address of the last entry: a view of its JSON, and the address of the one before. */
export interface RejectList {
  readonly budget: number;
  readonly arena: number;
  readonly head: number;
}

export function createRejectList(parent: Arena): RejectList {
  return { budget: parent.budget, arena: parent.child().address, head: parent.allocateZeroed(4) };
}

export function addReject({ budget, arena: address, head }: RejectList, row: BadRow): void {
  const arena = new Arena(budget, address);
  const entry = arena.allocate(32);
  writeValue(JSON.stringify(row), Lane.Text, entry, arena);
  writeU32(entry + 16, readU32(head));
  writeU32(head, entry);
}

export function readRejectList({ head }: RejectList): BadRow[] {
  const rows: BadRow[] = [];
  for (let entry = readU32(head); entry; entry = readU32(entry + 16)) rows.push(JSON.parse(readText(entry)) as BadRow);
  return rows.sort((a, b) => a.line - b.line);
}
