import type { Arena } from '../../kernels/arena.js';
import type { Settings } from '../../types/settings.js';

const MOST_BYTES_PER_THREAD = 16 * 1024 * 1024;

/** About how much of a file one wave holds. */
export function waveBytes({ threads, memory_limit: limit }: Settings): number {
  return Math.min(threads * MOST_BYTES_PER_THREAD, limit / 16);
}

/** Gives waves until one is empty, and loads each while the one before is worked on. A wave's arena lasts as long as its turn. */
export async function* readingAhead<Part>(
  load: (arena: Arena) => Promise<Part[]>,
  parent: Arena,
): AsyncGenerator<Part[]> {
  let [current, spare] = [parent.child(), parent.child()];
  let pending: Promise<Part[]> | undefined;
  try {
    for (let wave = await load(current); wave.length > 0; wave = await pending) {
      pending = load(spare);
      // Its failure is reported when its turn comes, after the rows before it.
      pending.catch(() => undefined);
      yield wave;
      current.reset();
      [current, spare] = [spare, current];
    }
  } finally {
    // The arena must outlive a read that is still writing to it.
    await pending?.catch(() => undefined);
  }
}
