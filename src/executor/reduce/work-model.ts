// How long the exact methods take. That depends on how many candidates survive pruning, which depends on the values: a few
// for noise, and nearly all of a merged row for a smooth curve. So each method is tried on two small samples of the
// longest run, and its candidates are taken to grow as a power of the rows in a merged one.
import type { Arena } from '../../kernels/arena.js';
import { Method, PassField, TallyField } from '../../kernels/assembly/temporal-abi.js';
import { wordAt } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import type { Settings } from '../../types/settings.js';
import { createPass, createProgram, type Run, runProgram, widthOf } from './programs.js';
import { emptySeries, type Series } from './series.js';

/** Row k of the matrix for n rows has `factor` · (n / k)^`power` candidates in a cell. */
interface Growth {
  readonly factor: number;
  readonly power: number;
}

export interface WorkModel {
  readonly method: Method;
  /** On one core of a present-day machine. */
  seconds(run: Run): number;
}

const [LEAST_SAMPLE, LARGEST_SAMPLE] = [64, 1024];
/** The second sample is so many times smaller. */
const RATIO = 4;
const CELLS_WORTH_SAMPLING = 100_000;
const SAMPLE_ROWS = 8;
/** Where sampling is not worth its time. */
const USUAL: Record<Method, Growth> = {
  [Method.Scan]: { factor: 0.5, power: 1 },
  [Method.Envelope]: { factor: 4, power: 0.25 },
};

function nanosecondsOf(method: Method, dimensions: number): { perCell: number; perCandidate: number } {
  return method === Method.Envelope
    ? { perCell: 20, perCandidate: 5 }
    : { perCell: 20, perCandidate: 0.6 + 0.2 * dimensions };
}

export function cellsOf(run: Run): number {
  const { count, least, most } = run;
  const beyond = most - least;
  return least * widthOf(run) + beyond * (count - least + 1 - (beyond + 1) / 2);
}

export function totalCells(runs: readonly Run[]): number {
  return runs.reduce((sum, run) => sum + cellsOf(run), 0);
}

function candidatesInSample(series: Series, run: Run, size: number, method: Method, arena: Arena): number {
  const sample = emptySeries(size, series.dimensions, arena);
  kernels.sampleSeries(series.address, run.first, run.count, sample.address);
  const setup = {
    series: sample,
    method,
    tally: arena.allocateZeroed(TallyField.Size),
    output: { curves: arena.allocate(size * 8) },
    width: size,
    height: SAMPLE_ROWS + 1,
  };
  const [program, pass] = [createProgram(setup, 1, arena), createPass(setup, arena)];
  kernels.startProgram(program, 0, size, 1, setup.height);
  Array.from(runProgram(program, pass, SAMPLE_ROWS));
  return wordAt(pass, PassField.Visits) / (size * SAMPLE_ROWS);
}

function growthOf(series: Series, run: Run, method: Method, arena: Arena): Growth {
  const size = Math.min(Math.max(Math.floor(run.count / 16), LEAST_SAMPLE), LARGEST_SAMPLE);
  const small = candidatesInSample(series, run, Math.floor(size / RATIO), method, arena);
  const large = candidatesInSample(series, run, size, method, arena);
  const power = Math.min(Math.max(Math.log(large / small) / Math.log(RATIO), 0), 1);
  return { factor: (large * SAMPLE_ROWS) / (size ** power * sumOfPowers(SAMPLE_ROWS, power)), power };
}

/** About the sum of k^-power for k from 2 to `rows`. The first row has a single candidate. */
function sumOfPowers(rows: number, power: number): number {
  const [from, to] = [1.5, rows + 0.5];
  return power > 0.999 ? Math.log(to / from) : (to ** (1 - power) - from ** (1 - power)) / (1 - power);
}

/** Takes the method that does `runs` the quickest, unless the settings name one. */
export function chooseMethod(
  series: Series,
  runs: readonly Run[],
  { reduce_method: wanted }: Settings,
  arena: Arena,
): WorkModel {
  const longest = runs.reduce((a, b) => (b.count > a.count ? b : a));
  const isSampled = longest.count >= LEAST_SAMPLE && totalCells(runs) >= CELLS_WORTH_SAMPLING;
  const methods =
    series.dimensions > 1 || wanted === 'scan'
      ? [Method.Scan]
      : wanted === 'pdpa'
        ? [Method.Envelope]
        : [Method.Envelope, Method.Scan];
  const models = methods.map((method) => {
    const { factor, power } = isSampled ? growthOf(series, longest, method, arena) : USUAL[method];
    const { perCell, perCandidate } = nanosecondsOf(method, series.dimensions);
    const seconds = (run: Run): number => {
      const cells = cellsOf(run);
      const candidates = (factor * run.count ** power * sumOfPowers(Math.max(run.most - 1, 1), power)) / run.most;
      return (cells * (perCell + perCandidate * Math.min(candidates, widthOf(run) / 2))) / 1e9;
    };
    return { method, seconds, total: runs.reduce((sum, run) => sum + seconds(run), 0) };
  });
  return models.reduce((a, b) => (b.total < a.total ? b : a));
}
