// A product in the order in which it becomes ready. The device lists the heavy pairs of a band of rows while the threads
// finish the band before it. Whatever it does not do, the threads do with tiles of their own.
import type { Demand } from '../../gpu/calibration.js';
import { batMapProduct } from '../../gpu/pairs/batmap-product.js';
import { bitProduct } from '../../gpu/pairs/bit-product.js';
import { type SetProblem, SetProduct } from '../../gpu/pairs/set-product.js';
import type { Placement } from '../../gpu/placement.js';
import type { Arena } from '../../kernels/arena.js';
import { Symmetry, TILE_ROWS } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { JoinProject } from '../../optimizer/physical-plan.js';
import type { Execution } from '../execution.js';
import type { HeavyPart } from './heavy-part.js';
import { type Product, wantsOnlyPairs } from './prepare-product.js';
import { intersectionMilliseconds } from './thresholds.js';

const LARGEST_BAND_BYTES = 2 ** 25;
/** A block of cells takes two, and has about so many. */
const PAIRS_PER_ROUND_TRIP = 2 ** 20;
/** The steps that listing takes for each cell. */
const CELL_STEPS = 8;

interface Band {
  readonly first: number;
  readonly last: number;
  readonly listed: readonly number[];
}

function problemOf(product: Product, heavy: HeavyPart, memoryLimit: number): SetProblem {
  const { split, symmetry } = product;
  const anyWillDo = wantsOnlyPairs(product);
  return {
    kernel: heavy.kernel === 'batmap' ? batMapProduct(anyWillDo) : bitProduct(heavy.words, anyWillDo),
    left: { sets: heavy.left, count: split.rows.count },
    right: { sets: heavy.right, count: split.columns.count },
    isSymmetric: symmetry !== Symmetry.None,
    bandBytes: Math.min(LARGEST_BAND_BYTES, memoryLimit / 32),
  };
}

/** The size of a set is that of the middle one. */
function measure({ kernel, left, right, isSymmetric }: SetProblem): { pairs: number; vectors: number; sets: number } {
  const half = isSymmetric ? 0.5 : 1;
  const sizes = [left, right].map(({ sets, count }) => kernel.sizeOf(sets, count >>> 1) * kernel.tables);
  return {
    pairs: half * left.count * right.count,
    vectors: Math.max(...sizes),
    sets: half * (left.count + right.count),
  };
}

function demandOf({ split, minimum }: Product, problem: SetProblem): Demand {
  const { pairs, vectors, sets } = measure(problem);
  return {
    uploaded: sets * vectors * 16,
    downloaded: Math.min(pairs, split.keys.weight / (minimum?.count ?? 1)) * 8,
    roundTrips: 2 + pairs / PAIRS_PER_ROUND_TRIP,
    compilations: 0,
    steps: pairs * (vectors + CELL_STEPS),
    hostMilliseconds: 0,
  };
}

function leastCounts({ left, right, places, minimum }: Product, first: number, last: number, arena: Arena): number {
  const least = arena.allocate((last - first) * 4);
  const hasWeights = [...left.weights, ...right.weights].some(Boolean);
  const count = Math.max(Math.min(minimum?.count ?? 1, 2 ** 32 - 1), 1);
  kernels.leastHeavyCounts(left.record, first, last, places, count, hasWeights, least);
  return least;
}

async function* bandsOf(
  product: Product,
  problem: SetProblem,
  placement: Placement,
  arena: Arena,
): AsyncGenerator<Band> {
  const { count } = problem.left;
  let arenas = [arena.child(), arena.child()] as [Arena, Arena];
  let sets: SetProduct | undefined;
  const start = (first: number): Promise<Band | undefined> =>
    placement.run(async (work) => {
      sets ??= new SetProduct(work, problem);
      const [own] = (arenas = [arenas[1], arenas[0]]);
      const last = Math.min(first + sets.bandRows, count);
      own.reset();
      return { first, last, listed: await sets.band(first, last, leastCounts(product, first, last, own), own) };
    });
  let pending: Promise<Band | undefined> | undefined = start(0);
  try {
    for (let band: Band | undefined; (band = await pending);) {
      pending = band.last < count ? start(band.last) : undefined;
      // Its failure is reported when its turn comes.
      pending?.catch(() => undefined);
      yield band;
    }
    placement.complete();
  } finally {
    // The arenas must outlive a band that is still being written.
    await pending?.catch(() => undefined);
    sets?.release();
  }
}

/** Each wave is the product with the bounds of some of its morsels. */
export async function* productWaves(
  node: JoinProject,
  product: Product,
  execution: Execution,
  arena: Arena,
): AsyncGenerator<Product> {
  const { heavy, bounds } = product;
  const { memory_limit: memoryLimit, threads } = execution.settings;
  const placement = execution.placementOf(node);
  let morsel = 0;
  if (heavy && bounds.length > 1) {
    const problem = problemOf(product, heavy, memoryLimit);
    const { pairs, vectors } = measure(problem);
    const plan = await placement.consider({
      kernel: heavy.kernel,
      cpuMilliseconds: intersectionMilliseconds(pairs, vectors, wantsOnlyPairs(product)) / threads,
      prepare: () => ({ demand: () => demandOf(product, problem) }),
    });
    for await (const { first, last, listed } of plan ? bandsOf(product, problem, placement, arena) : []) {
      morsel = Math.ceil(last / TILE_ROWS);
      yield { ...product, listed, bounds: bounds.slice(first / TILE_ROWS, morsel + 1) };
    }
  } else placement.decline('it has no heavy part');
  if (morsel < bounds.length - 1) yield morsel === 0 ? product : { ...product, bounds: bounds.slice(morsel) };
}
