// Chooses which values and keys are heavy. A path is heavy if its row, its key and its column all are. Every choice of
// three degrees among the powers of two is priced from the histograms, and the cheapest wins.
import { TILE_ROWS } from '../../kernels/assembly/abi.js';
import { wordAt } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import { firstWhere } from '../../types/arrays.js';
import type { Settings } from '../../types/settings.js';
import { entryCount, type Ranking, type Rows } from './matrix.js';

/** In nanoseconds, as `npm run bench -- pairs` shows them for each kernel. */
export const PATH_COST = 2;
const PAIR_COST = 1.6;
const COUNTED_WORD_COST = 0.9;
const TESTED_WORD_COST = 0.35;
const BIT_COST = 1.5;
const BYTE_COST = 0.1;
const LISTING_COST = 3;
/** A BatMap takes about ten bytes for an element. */
const BATMAP_WORDS_PER_ELEMENT = 0.6;
const BATMAP_INSERTION_COST = 60;
/** A kernel that is asked for by name, or by `gpu = 'on'`, gets all the work that does not take it this many times longer. */
const FORCED_BIAS = 16;
/** So that memory follows the input. */
const MOST_BYTES_PER_ENTRY = 32;
const ALWAYS_AFFORDABLE_BYTES = 2 ** 20;

/** The first `count` by degree, which have `weight` entries, or for keys so many paths. */
export interface Cut {
  readonly degree: number;
  readonly count: number;
  readonly weight: number;
}

export interface Split {
  readonly rows: Cut;
  readonly keys: Cut;
  readonly columns: Cut;
}

export interface Keys extends Ranking {
  /** By id: on both sides together, and on each. */
  readonly degrees: number;
  readonly leftDegrees: number;
  readonly rightDegrees: number;
}

export interface Problem {
  readonly left: Rows;
  readonly right: Rows;
  readonly keys: Keys;
  readonly paths: number;
  readonly isSymmetric: boolean;
  /** Z, if only the pairs are wanted and not their counts. */
  readonly distinctPairs?: number;
}

const NONE: Cut = { degree: Infinity, count: 0, weight: 0 };
export const ALL_LIGHT: Split = { rows: NONE, keys: NONE, columns: NONE };

/** One cut for the given degree, or one for each power of two that takes in more. */
function cuts(
  size: number,
  degreeAt: (rank: number) => number,
  weightOf: (from: number, to: number) => number,
  given: number | 'auto',
): Cut[] {
  const found: Cut[] = [];
  const top = size > 0 ? Math.floor(Math.log2(Math.max(degreeAt(0), 1))) : -1;
  const degrees = given === 'auto' ? Array.from({ length: top + 1 }, (_, i) => 2 ** (top - i)) : [given];
  for (const degree of degrees) {
    const before = found.at(-1) ?? NONE;
    const count = firstWhere(before.count, size, (rank) => degreeAt(rank) < degree);
    if (count > before.count) found.push({ degree, count, weight: before.weight + weightOf(before.count, count) });
  }
  return found;
}

function valueCuts(rows: Rows, given: number | 'auto'): Cut[] {
  const between = (from: number, to: number): number => entryCount(rows, to) - entryCount(rows, from);
  return cuts(rows.count, (rank) => between(rank, rank + 1), between, given);
}

export function wordsFor(bits: number): number {
  return Math.ceil(bits / 128);
}

/** For so many pairs of sets with so many words, on one thread. */
export function intersectionMilliseconds(pairs: number, words: number, anyWillDo: boolean): number {
  return (pairs * (PAIR_COST + words * (anyWillDo ? TESTED_WORD_COST : COUNTED_WORD_COST))) / 1e6;
}

/** What the heavy part costs, and what it spares the light one. */
function price(
  problem: Problem,
  { rows, keys, columns }: Split,
  batMaps: boolean,
): { cost: number; saved: number; fits: boolean } {
  const { left, right, paths, isSymmetric, distinctPairs } = problem;
  const [leftEntries, rightEntries] = [entryCount(left), entryCount(right)];
  const half = isSymmetric ? 0.5 : 1;
  const covered = keys.weight * (rows.weight / leftEntries) * (columns.weight / rightEntries);
  const pairs = Math.ceil(rows.count / TILE_ROWS) * TILE_ROWS * columns.count;
  const elements = Math.min(Math.max(rows.weight / rows.count, columns.weight / columns.count), keys.count);
  const words = batMaps ? 3 + wordsFor(keys.count) / 2.7 + elements * BATMAP_WORDS_PER_ELEMENT : wordsFor(keys.count);
  let pairCost = words * COUNTED_WORD_COST;
  if (distinctPairs !== undefined && !batMaps) {
    // A pair that has several keys meets the first of them early, but waits for the three beside it.
    const hits = Math.min(distinctPairs, pairs * (1 - Math.exp(-covered / pairs)));
    const early = Math.min(words, 8 + (2 * words * hits) / covered);
    pairCost = (words - (hits / pairs) ** 4 * (words - early)) * TESTED_WORD_COST;
  }
  const bytes = half * (rows.count + columns.count) * words * 16;
  const building =
    half * (rows.weight + columns.weight) * (batMaps ? BATMAP_INSERTION_COST : BIT_COST) + bytes * BYTE_COST;
  const isWhole = rows.count === left.count && columns.count === right.count && keys.weight === paths;
  return {
    cost: building + half * pairs * (PAIR_COST + pairCost),
    saved: half * covered * PATH_COST + (isWhole ? rightEntries * LISTING_COST : 0),
    fits: bytes <= Math.max(MOST_BYTES_PER_ENTRY * (leftEntries + rightEntries), ALWAYS_AFFORDABLE_BYTES),
  };
}

export function chooseSplit(problem: Problem, settings: Settings): Split {
  const { left, right, keys, isSymmetric } = problem;
  const { pair_kernel: kernel, heavy_value_degree: valueDegree, heavy_key_degree: keyDegree } = settings;
  if (kernel === 'sparse') return ALL_LIGHT;
  const keyCuts = cuts(
    keys.count,
    (rank) => wordAt(keys.degrees, wordAt(keys.ids, rank)),
    (from, to) => kernels.countPaths(keys.leftDegrees, keys.rightDegrees, keys.ids, from, to),
    keyDegree,
  );
  const isFixed = valueDegree !== 'auto' || keyDegree !== 'auto';
  const isForced = kernel !== 'auto' || settings.gpu === 'on';
  const columnCuts = valueCuts(right, valueDegree);
  let [best, greatestGain] = [ALL_LIGHT, isFixed || isForced ? -Infinity : 0];
  for (const rows of valueCuts(left, valueDegree)) {
    for (const columns of isSymmetric ? [rows] : columnCuts) {
      for (const cut of keyCuts) {
        const split = { rows, keys: cut, columns };
        const { cost, saved, fits } = price(problem, split, kernel === 'batmap');
        const gain = saved * (isForced ? FORCED_BIAS : 1) - cost;
        if (gain > greatestGain && (fits || isFixed)) [best, greatestGain] = [split, gain];
      }
    }
  }
  return best;
}
