// Append-only files for what does not fit in memory.
import type { Arena } from '../kernels/arena.js';
import { bytesAt, heap } from '../kernels/runtime.js';
import type { TemporaryFiles } from '../platform/storage.js';
import { defined } from '../types/errors.js';
import type { BlockCopy } from './block-copy.js';

let files: TemporaryFiles | undefined;

/** Each thread is told once. */
export function useTemporaryFiles(given: TemporaryFiles | undefined): void {
  files = given;
}

export function hasTemporaryFiles(): boolean {
  return files !== undefined;
}

/** A file that any thread can append to, and that the first to do so creates. Its size and its handle are at `state`. */
export interface SpillFile {
  readonly state: number;
  readonly folder: string | undefined;
}

const HANDLE = 2;

function takeHandle({ state }: SpillFile): number {
  return Atomics.exchange(heap.i32, state / 4 + HANDLE, 0);
}

/** It goes when the arena is reset. */
export function spillFileIn(arena: Arena, folder: string | undefined): SpillFile {
  const file = { state: arena.allocateZeroed(16), folder };
  arena.onReset(() => {
    const handle = takeHandle(file);
    if (handle) defined(files).close(handle);
  });
  return file;
}

function handleOf({ state, folder }: SpillFile): number {
  const known = Atomics.load(heap.i32, state / 4 + HANDLE);
  if (known) return known;
  const own = defined(files).create(folder);
  const earlier = Atomics.compareExchange(heap.i32, state / 4 + HANDLE, 0, own);
  if (earlier) defined(files).close(own);
  return earlier || own;
}

/** Gives the position. */
export function appendToSpill(file: SpillFile, address: number, bytes: number): number {
  const position = Number(Atomics.add(heap.i64, file.state / 8, BigInt(bytes)));
  defined(files).write(handleOf(file), bytesAt(address, bytes), position);
  return position;
}

export function readFromSpill(file: SpillFile, position: number, address: number, bytes: number): void {
  defined(files).read(handleOf(file), bytesAt(address, bytes), position);
}

/** A file of blocks, which goes when the last of them does. */
export class BlockFile {
  size = 0;
  isClosed = false;
  private users = 0;

  private constructor(private readonly handle: number) {}

  static create(folder: string | undefined): BlockFile {
    return new BlockFile(defined(files).create(folder));
  }

  /** The file then outlives its arena. */
  static takeOver(file: SpillFile): BlockFile {
    return new BlockFile(takeHandle(file));
  }

  append(address: number, bytes: number): BlockCopy {
    const copy = this.copyAt(this.size, bytes);
    try {
      defined(files).write(this.handle, bytesAt(address, bytes), this.size);
    } catch (error) {
      copy.release?.();
      throw error;
    }
    this.size += bytes;
    return copy;
  }

  copyAt(position: number, bytes: number): BlockCopy {
    this.users++;
    return {
      load: (address) => {
        defined(files).read(this.handle, bytesAt(address, bytes), position);
      },
      release: () => {
        this.isClosed = --this.users === 0;
        if (this.isClosed) defined(files).close(this.handle);
      },
    };
  }
}
