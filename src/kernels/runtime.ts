// This thread's instance of the kernels, over the one memory that all threads of a process share.
import { PleatError, SqlState } from '../types/errors.js';
import { Failure } from './assembly/abi.js';
import { BINARY, type Kernels } from './generated/binary.js';

/** What another thread needs in order to work on the same memory. */
export interface SharedRuntime {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
}

interface Views {
  readonly u8: Uint8Array;
  readonly i32: Int32Array;
  readonly u32: Uint32Array;
  readonly i64: BigInt64Array;
  readonly f64: Float64Array;
}

/** Addresses come back from Wasm signed: a caller makes them unsigned with `>>> 0`. */
export let kernels: Kernels;
/** Replaced when the memory grows, so never keep a view across an allocation. */
export let heap: Views;

/** For each budget that this thread owns, how to make room for so many bytes. */
export const reclaimers = new Map<number, (bytes: number) => void>();

const [LEAST_PAGES, MOST_PAGES] = [4096, 65_536];

let started: Promise<SharedRuntime> | undefined;

const NO_ADDRESSES = 'out of memory: the 4 GiB that WebAssembly can address are in use';

function failure(kind: Failure): PleatError {
  const overLimit = 'out of memory: the statement needs more than memory_limit allows';
  return new PleatError(SqlState.outOfMemory, kind === Failure.MemoryLimit ? overLimit : NO_ADDRESSES);
}

/** By its words, since it may have come from a worker. */
export function lacksAddresses(error: unknown): boolean {
  return error instanceof PleatError && error.message === NO_ADDRESSES;
}

export async function attachRuntime({ module, memory }: SharedRuntime): Promise<void> {
  const memoryGrew = (): void => {
    // Growing by nothing makes this thread see growth that another has caused.
    memory.grow(0);
    const { buffer } = memory;
    heap = {
      u8: new Uint8Array(buffer),
      i32: new Int32Array(buffer),
      u32: new Uint32Array(buffer),
      i64: new BigInt64Array(buffer),
      f64: new Float64Array(buffer),
    };
  };
  const fail = (kind: Failure): never => {
    throw failure(kind);
  };
  const reclaim = (budget: number, bytes: number): void => reclaimers.get(budget >>> 0)?.(bytes >>> 0);
  const instance = await WebAssembly.instantiate(module, { env: { memory }, host: { fail, memoryGrew, reclaim } });
  kernels = instance.exports as unknown as Kernels;
}

function unsupported(cause: unknown): PleatError {
  const needs = "WebAssembly with SIMD and shared memory, and 'wasm-unsafe-eval' in a content policy's script-src";
  const message = `Pleat cannot start: it needs ${needs} (${String(cause)})`;
  return new PleatError(SqlState.featureNotSupported, message, undefined, { cause });
}

/** Shared memory reserves its greatest size at once, which a phone may refuse. */
function createMemory(maximum = MOST_PAGES): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 32, maximum, shared: true });
  } catch (error) {
    if (error instanceof RangeError && maximum > LEAST_PAGES) return createMemory(maximum / 2);
    throw error;
  }
}

async function loadRuntime(): Promise<SharedRuntime> {
  const digit = (i: number): number => (BINARY.charCodeAt(i) & 15) + 9 * (BINARY.charCodeAt(i) >> 6);
  const bytes = new Uint8Array(BINARY.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = 16 * digit(2 * i) + digit(2 * i + 1);
  const module = await WebAssembly.compile(bytes);
  return { module, memory: createMemory() };
}

async function createRuntime(): Promise<SharedRuntime> {
  const runtime = await loadRuntime().catch((cause: unknown) => {
    throw unsupported(cause);
  });
  await attachRuntime(runtime);
  kernels.initializeHeap();
  kernels.initializeBitPositions();
  kernels.synchronizeMemory();
  return runtime;
}

export function startRuntime(): Promise<SharedRuntime> {
  return (started ??= createRuntime());
}

export function bytesAt(address: number, length: number): Uint8Array {
  return heap.u8.subarray(address, address + length);
}

export function readU32(address: number): number {
  return heap.u32[address >>> 2] ?? 0;
}

export function writeU32(address: number, value: number): void {
  heap.u32[address >>> 2] = value;
}

export function readI64(address: number): bigint {
  return heap.i64[address >>> 3] ?? 0n;
}

export function writeI64(address: number, value: bigint): void {
  heap.i64[address >>> 3] = value;
}

export function readF64(address: number): number {
  return heap.f64[address >>> 3] ?? 0;
}

export function writeF64(address: number, value: number): void {
  heap.f64[address >>> 3] = value;
}
