// Gets the product of two matrices ready to be computed a row at a time, on any thread: Algorithm 2 of Amossen and
// Pagh, with parts that are disjoint, and that meet in each row so that no pair has to be looked for twice.
import type { Arena } from '../../kernels/arena.js';
import { Lane, Symmetry, TILE_ROWS } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { Settings } from '../../types/settings.js';
import { estimateSize } from './estimate-size.js';
import { buildBatMaps, buildBitmaps, type HeavyPart } from './heavy-part.js';
import {
  type Channel,
  entryCount,
  indexDegrees,
  type Lists,
  rankByDegree,
  type Rows,
  type Steps,
  stretches,
  transpose,
} from './matrix.js';
import { ALL_LIGHT, chooseSplit, type Keys, PATH_COST, type Problem, type Split } from './thresholds.js';

/** What the product must give. */
export interface Request {
  readonly symmetry: Symmetry;
  readonly channels: readonly Channel[];
  /** Whether anything reads how many keys a pair has. */
  readonly countsKeys: boolean;
  /** The pairs whose count in a channel, or of keys, is less may be left out. */
  readonly minimum?: { readonly count: number; readonly channel?: number };
}

export interface Product extends Request {
  readonly left: Rows;
  readonly right: Rows;
  /** The right side's rows for each key; absent if no path is light. */
  readonly lists?: Lists;
  readonly split: Split;
  readonly places: number;
  /** The channel, if any, that is summed in the same walk and the same 32-bit counters that find the pairs. */
  readonly counted?: number;
  readonly heavy?: HeavyPart;
  /** The heavy pairs of all the rows in `bounds`, where the device has found them. */
  readonly listed?: readonly number[];
  /** The size of the join, without repeated rows. */
  readonly paths: number;
  /** The first row of each morsel, and the end of the last. */
  readonly bounds: readonly number[];
}

const LIGHT_MORSELS = 256;
const LEAST_MORSEL_PATHS = 20_000;
/** Estimating Z may take about this share of the time that walking every path would, at so many nanoseconds an entry. */
const ESTIMATE_SHARE = 0.02;
const ESTIMATE_COST = 30;
const ROUGH_SKETCH_SIZE = 64;

export function wantsOnlyPairs({ channels, countsKeys }: Request): boolean {
  return channels.length === 0 && !countsKeys;
}

function greatestWeight(weights: number, rows: Rows): number {
  return weights ? kernels.measureWeights(Lane.Int, weights, entryCount(rows), 8, true) : 1;
}

/** A pair's count is at most its row's total times the greatest weight on the other side. */
function withoutRare(rows: Rows, other: Rows, { minimum }: Request): Rows {
  if (!minimum) return rows;
  const [own = 0, others = 0] = [rows, other].map(({ weights }) => weights[minimum.channel ?? -1]);
  const greatest = greatestWeight(others, other);
  return { ...rows, count: kernels.rowsReaching(rows.offsets, own, rows.count, Math.floor(minimum.count / greatest)) };
}

/** A bit says nothing of weights, so a key that has any but 1 stays light. */
function* rankKeys(left: Rows, right: Rows, arena: Arena): Steps<Keys> {
  const leftDegrees = yield* indexDegrees(left, arena);
  const rightDegrees = right === left ? leftDegrees : yield* indexDegrees(right, arena);
  const degrees = arena.allocate(left.width * 4);
  kernels.addDegrees(leftDegrees, rightDegrees, left.width, degrees);
  for (const rows of new Set([left, right]))
    for (const weights of rows.weights)
      if (weights) kernels.dropWeighted(rows.indexes, weights, entryCount(rows), degrees);
  return { ...rankByDegree(degrees, left.width, arena), degrees, leftDegrees, rightDegrees };
}

/** Both sides list keys; in a symmetric product they are one object. */
export function* planProduct(
  [allLeft, allRight]: readonly [Rows, Rows],
  request: Request,
  settings: Settings,
  arena: Arena,
): Steps<Problem & { readonly split: Split }> {
  const { channels } = request;
  const isSymmetric = request.symmetry !== Symmetry.None;
  const left = withoutRare(allLeft, allRight, request);
  const right = isSymmetric ? left : withoutRare(allRight, allLeft, request);
  const keys = yield* rankKeys(left, right, arena);
  const paths = kernels.countPaths(keys.leftDegrees, keys.rightDegrees, 0, 0, left.width);
  const problem = { left, right, keys, paths, isSymmetric };
  if (!channels.every(({ counts, lane }) => counts && lane === Lane.Int)) return { ...problem, split: ALL_LIGHT };
  if (!wantsOnlyPairs(request)) return { ...problem, split: chooseSplit(problem, settings) };
  // Z only says how early the search for a first hit ends, so it is estimated only if the split depends on it.
  const splitAt = (distinctPairs: number): Split => chooseSplit({ ...problem, distinctPairs }, settings);
  const [few, many] = [splitAt(Math.max(left.count, right.count)), splitAt(paths)];
  if (JSON.stringify(few) === JSON.stringify(many)) return { ...problem, split: few };
  const budget = Math.min((paths * PATH_COST * ESTIMATE_SHARE) / ESTIMATE_COST, entryCount(left) / 16);
  const rough = { ...settings, sketch_size: Math.min(settings.sketch_size, ROUGH_SKETCH_SIZE) };
  return { ...problem, split: splitAt(yield* estimateSize(left, right, rough, arena, budget)) };
}

function countedChannel(left: Rows, right: Rows, { channels, countsKeys }: Request): number | undefined {
  const channel = channels.findIndex(({ counts, lane }) => counts && lane === Lane.Int);
  const [own = 0, others = 0] = [left.weights[channel], right.weights[channel]];
  if (countsKeys || own + others === 0) return undefined;
  const total = own ? kernels.measureWeights(Lane.Int, own, entryCount(left), 8, false) : entryCount(left);
  return total * greatestWeight(others, right) < 2 ** 32 ? channel : undefined;
}

/** A tile for each morsel of heavy rows, then equal shares of the light rows' entries. */
function morselBounds(left: Rows, heavyRows: number, paths: number): number[] {
  const bounds = Array.from({ length: Math.ceil(heavyRows / TILE_ROWS) }, (_, tile) => tile * TILE_ROWS);
  const entries = entryCount(left) * Math.max(1 / LIGHT_MORSELS, LEAST_MORSEL_PATHS / paths);
  for (const [first] of stretches(left.offsets, heavyRows, left.count, entries)) bounds.push(first);
  return [...bounds, left.count];
}

export function* prepareProduct(
  sides: readonly [Rows, Rows],
  request: Request,
  settings: Settings,
  arena: Arena,
): Steps<Product> {
  const { left, right, keys, paths, split } = yield* planProduct(sides, request, settings, arena);
  const places = keys.ranks;
  kernels.dropRanksFrom(places, left.width, split.keys.count);
  const build = settings.pair_kernel === 'batmap' ? buildBatMaps : buildBitmaps;
  const heavy = split.keys.count > 0 ? yield* build(left, right, split, places, arena) : undefined;
  const isAllHeavy =
    heavy?.repaired === 0 &&
    split.rows.count === left.count &&
    split.columns.count === right.count &&
    split.keys.weight === paths;
  const lists = isAllHeavy ? undefined : yield* transpose(right, keys.rightDegrees, arena);
  const bounds = paths === 0 ? [0] : morselBounds(left, split.rows.count, paths);
  return {
    ...request,
    left,
    right,
    lists,
    split,
    places,
    heavy,
    paths,
    bounds,
    counted: countedChannel(left, right, request),
  };
}
