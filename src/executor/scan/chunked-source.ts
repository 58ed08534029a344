import type { Batch } from '../batch.js';
import { type Morsel, Morsels } from '../scheduling/morsels.js';
import type { Source } from '../stage.js';

/** A source that reads each morsel of some parts a vector at a time. */
export function chunkedSource<Part extends { readonly count: number }>(
  parts: readonly Part[],
  morselRows: number,
  vectorSize: number,
  read: (part: Part, start: number, count: number) => Batch,
): Source {
  const morsels = new Morsels(parts, morselRows);
  let current: Morsel<Part>;
  let position = 0;
  return {
    open(morsel) {
      current = morsels.locate(morsel);
      position = current.start;
    },
    next() {
      const start = position;
      position = Math.min(start + vectorSize, current.end);
      return position > start ? read(current.part, start, position - start) : undefined;
    },
  };
}
