// A few timed calls that tell how fast a device is, and what some work would take there.
import type { Device } from './device.js';
import { bitProduct } from './pairs/bit-product.js';
import { STRETCH } from './pairs/set-kernel.js';
import { type Scope, Work } from './work.js';

/** What an operator asks of a device. */
export interface Demand {
  readonly uploaded: number;
  readonly downloaded: number;
  readonly roundTrips: number;
  readonly compilations: number;
  /** In comparisons of two 128-bit vectors, or work that is thought to take as long. */
  readonly steps: number;
  /** What the CPU must do besides. */
  readonly hostMilliseconds: number;
}

/** The milliseconds for one of each. */
export type Prices = Demand;

const MOVED_BYTES = 2 ** 22;
const VECTORS = 4 * STRETCH;
const LEAST_ROWS = 64;
const MOST_ROWS = 1024;
const LONG_ENOUGH_MILLISECONDS = 2;

export function millisecondsFor(demand: Demand, prices: Prices): number {
  return (Object.keys(prices) as (keyof Demand)[]).reduce((sum, part) => sum + demand[part] * prices[part], 0);
}

/** The quicker of two tries, since the first also warms up. */
async function timed(work: Work, action: (scope: Scope) => Promise<unknown>): Promise<number> {
  let least = Infinity;
  for (let i = 0; i < 2; i++) {
    const started = performance.now();
    await work.scoped(action);
    least = Math.min(least, performance.now() - started);
  }
  return least;
}

async function multiplyZeros(scope: Scope, rows: number, vectors: number): Promise<void> {
  const { kernel, tile } = bitProduct(vectors, false);
  const [left, cells] = [scope.allocate(rows * vectors * 16), scope.allocate(rows * rows * 4)];
  const shape = { firstRow: 0, rows, columns: rows, pitch: rows, diagonal: rows };
  const slice = { sliceStart: 0, sliceSize: vectors, firstStretch: 0 };
  const tiles = Math.ceil(rows / tile);
  await scope.work.run(kernel, { left, right: left, cells, ...shape, ...slice }, [
    tiles,
    tiles,
    Math.ceil(vectors / STRETCH),
  ]);
  await scope.download(cells, 1);
}

export async function calibrate(device: Device): Promise<Prices> {
  // Every connection waits for the same calibration, so none may cancel it.
  const work = new Work(device);
  const roundTrips = await timed(work, (scope) => multiplyZeros(scope, 1, 1));
  const net = async (action: (scope: Scope) => Promise<unknown>): Promise<number> => {
    const milliseconds = await timed(work, action);
    return Math.max(milliseconds - roundTrips, milliseconds / 4);
  };
  const bytes = new Uint8Array(Math.min(MOVED_BYTES, device.largestBinding));
  const up = await net((scope) => scope.download(scope.uploadArray(bytes), 1));
  const down = await net(async (scope) =>
    (await scope.download(scope.allocate(bytes.length), bytes.length / 4)).slice(),
  );
  const fewest = Math.min(LEAST_ROWS, Math.floor(Math.sqrt(device.largestBinding / 4)));
  const vectors = Math.min(VECTORS, Math.floor(device.largestBinding / (fewest * 16)));
  for (let rows = fewest; ; rows *= 2) {
    const milliseconds = await net((scope) => multiplyZeros(scope, rows, vectors));
    const canGrow = rows < MOST_ROWS && 2 * rows * Math.max(vectors * 16, 2 * rows * 4) <= device.largestBinding;
    if (canGrow && milliseconds < LONG_ENOUGH_MILLISECONDS) continue;
    return {
      uploaded: up / bytes.length,
      downloaded: down / bytes.length,
      roundTrips,
      compilations: work.compiling,
      steps: milliseconds / (rows * rows * vectors),
      hostMilliseconds: 1,
    };
  }
}
