import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, Workspace } from '../../kernels/vector.js';
import { storeKeys } from './row-fields.js';
import type { RowLayout } from './row-layout.js';

/** The base-2 logarithm of the number of slots that keeps a hash table at most half full. */
export function slotBitsFor(rows: number): number {
  return Math.max(Math.ceil(Math.log2(rows + 1)) + 1, 4);
}

/** Lays vectors out as the keys of a hash table's rows, and hashes them. */
export class KeyEncoder {
  readonly hashes: number;
  private readonly scratch: number;

  constructor(
    workspace: Workspace,
    private readonly layout: RowLayout,
    private readonly seed: number,
  ) {
    const [key, ...others] = layout.keys;
    const isItsOwnKey =
      key?.nullOffset === NEVER_NULL && others.length === 0 && key.lane !== Lane.Bool && key.lane !== Lane.Float;
    this.scratch = isItsOwnKey ? 0 : workspace.values(layout.reserved);
    this.hashes = workspace.list();
  }

  /** Gives the address of the keys. */
  encode(vectors: readonly Vector[], count: number): number {
    const { keys: fields, words, texts, reserved: stride } = this.layout;
    const rows = this.scratch || (vectors[0]?.data ?? 0);
    if (this.scratch) {
      kernels.fillBytes(rows, 0, stride * count);
      storeKeys(fields, vectors, { rows, stride, selection: 0, count, arena: 0 });
    }
    kernels.hashKeys(rows, stride, words, texts, this.seed, count, this.hashes);
    return rows;
  }

  /** Lists the first row that has each key, or 0. */
  probe(vectors: readonly Vector[], count: number, slots: number, slotBits: number, out: number): void {
    const { words, texts, reserved } = this.layout;
    const keys = this.encode(vectors, count);
    kernels.probeHashed(keys, reserved, this.hashes, count, words, texts, slots, 32 - slotBits, out);
  }
}
