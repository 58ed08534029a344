// Rows that store a coded text can all point into one copy of its dictionary. That takes less memory, and equal texts compare at once.
import type { Arena } from '../../kernels/arena.js';
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { CodedVector, type Dictionary, type Vector, type VectorBuffer } from '../../kernels/vector.js';

export class KeptDictionary {
  private original: Dictionary | undefined;
  private copy: Dictionary | undefined;
  private rows = 0;

  constructor(private readonly buffer: VectorBuffer) {}

  /** For when the arena has been reset. */
  forget(): void {
    this.original = undefined;
  }

  /** The same values, with their bytes in `arena`; undefined until the dictionary has served as many rows as it has entries. */
  keep({ coded, validity }: Vector, count: number, arena: Arena): Vector | undefined {
    if (!coded) return undefined;
    const { dictionary, codes } = coded;
    if (dictionary !== this.original) [this.original, this.copy, this.rows] = [dictionary, undefined, 0];
    if ((this.rows += count) <= dictionary.size) return undefined;
    if (!this.copy) {
      const { entries, size } = dictionary;
      this.copy = { entries: arena.allocateZeroed((size + 1) * 16), size };
      kernels.storeField(Lane.Text, entries, 0, 0, size, this.copy.entries, 16, 0, NEVER_NULL, arena.address);
    }
    return new CodedVector({ dictionary: this.copy, codes }, validity, count, this.buffer);
  }
}
