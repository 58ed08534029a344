// Runs a scan's kernel over row groups, and adds up the totals of its batches.
import type { Value } from '../../types/value.js';
import { DeviceFault } from '../faults.js';
import type { Residents } from '../residents.js';
import type { Scope, Work } from '../work.js';
import { batchesOf, type Part, type ScanGroup, stageBatch } from './scan-batches.js';
import { checkGroupCount, groupCount, MOST_COPIES, type ScanProgram, TILE_ROWS } from './scan-program.js';

export interface FinishedGroup {
  readonly keys: readonly Value[];
  readonly rows: number;
  /** One for each measure of the query. A sum of nothing is 0. */
  readonly values: readonly Value[];
}

export const LARGEST_BATCH = 2 ** 26;
/** Operations on rows. It keeps a dispatch short, and a count within its word. */
const MOST_STEPS_PER_DISPATCH = 2 ** 28;

async function runBatch(
  program: ScanProgram,
  parts: readonly Part[],
  scope: Scope,
  { residents, budget }: { residents: Residents; budget: number },
): Promise<Uint32Array> {
  const { kernel, digits, groupWords, gatheredWords, rounds } = program;
  const constants = [...program.constants];
  for (const { sizeAt, values } of digits) constants[sizeAt] = values.length;
  const groups = groupCount(digits);
  // An odd distance puts the copies in different banks.
  const copyWords = (groups * groupWords) | 1;
  const values = {
    ...stageBatch(parts, constants, scope, (image) => residents.bufferOf(image, scope, budget)),
    totals: scope.allocate(groups * groupWords * 4),
    firstPart: constants.length,
    groups,
    copies: Math.min(Math.floor(gatheredWords / copyWords), MOST_COPIES),
    copyWords,
  };
  const longest = parts.reduce((most, { count }) => Math.max(most, count), 0);
  for (let round = 0; round < rounds; round++)
    await scope.work.run(kernel, { ...values, round }, [Math.ceil(longest / TILE_ROWS), parts.length]);
  return scope.download(values.totals, groups * groupWords);
}

function keysOf(group: number, { digits }: ScanProgram): Value[] {
  let size = groupCount(digits);
  return digits.map(({ values }) => values[Math.floor(group / (size /= values.length)) % values.length] ?? null);
}

/** Only the groups that have rows. */
export async function runProgram(
  program: ScanProgram,
  rowGroups: readonly ScanGroup[],
  work: Work,
  store: { residents: Residents; budget: number },
): Promise<FinishedGroup[]> {
  const { measures, groupWords, digits, constants, size } = program;
  checkGroupCount(groupCount(digits));
  const totals = new Map<number, bigint[]>();
  const fold = (words: Uint32Array): void => {
    for (let group = 0, at = 0; at < words.length; group++, at += groupWords) {
      if (words[at] === 0) continue;
      const [before, own] = [totals.get(group), words.subarray(at, at + groupWords)];
      totals.set(
        group,
        measures.map((measure, i) => measure.fold(before?.[i] ?? 0n, own)),
      );
    }
  };
  const room = Math.min(work.device.largestBinding, LARGEST_BATCH) - constants.length * 4 - 16;
  try {
    for (const parts of batchesOf(rowGroups, room, MOST_STEPS_PER_DISPATCH / size))
      await work.scoped((scope) => runBatch(program, parts, scope, store).then(fold));
  } catch (error) {
    // A buffer that could not be allocated looks like any other.
    if (error instanceof DeviceFault) store.residents.clear();
    throw error;
  }
  return Array.from(totals, ([group, own]) => {
    const [rows, ...values] = measures.map((measure, i) => measure.valueOf(own[i] ?? 0n));
    return { keys: keysOf(group, program), rows: Number(rows), values };
  });
}
