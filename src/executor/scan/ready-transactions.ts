// Takes each wave of a transaction file far enough for its transactions to be numbered: the threads count, or the device
// parses.
import type { TextChunk } from '../../formats/text/text-chunks.js';
import { COUNTS_BYTES, type TransactionSource } from '../../formats/text/transactions.js';
import type { Demand } from '../../gpu/calibration.js';
import { parseOnDevice } from '../../gpu/parse-transactions.js';
import type { Work } from '../../gpu/work.js';
import type { Arena } from '../../kernels/arena.js';
import { TransactionField } from '../../kernels/assembly/abi.js';
import { wordAt } from '../../kernels/records.js';
import type { FileScan } from '../../optimizer/physical-plan.js';
import type { Execution } from '../execution.js';
import { Slots } from '../scheduling/scheduler.js';
import type { ReadyChunk } from './transaction-scan.js';

/** For each value: nanoseconds on the CPU, steps on the device, and bytes of text. */
const VALUE_COST = 8;
const VALUE_STEPS = 200;
const VALUE_BYTES = 5;
const ROUND_TRIPS_PER_VALUE = 1e-5;

function demandOf({ estimatedRows: values }: TransactionSource): Demand {
  return {
    uploaded: values * VALUE_BYTES,
    downloaded: values * 8,
    roundTrips: 3 + values * ROUND_TRIPS_PER_VALUE,
    compilations: 0,
    steps: values * VALUE_STEPS,
    hostMilliseconds: 0,
  };
}

async function parseWave(
  work: Work,
  wave: readonly TextChunk[],
  temporal: boolean,
  arena: Arena,
): Promise<ReadyChunk[]> {
  const chunks = wave.map(async (chunk) => ({ ...chunk, parsed: await parseOnDevice(work, chunk, temporal, arena) }));
  // None may go on with the arena after one has failed.
  await Promise.allSettled(chunks);
  return Promise.all(chunks);
}

async function countWave(
  node: FileScan,
  wave: readonly TextChunk[],
  execution: Execution,
  arena: Arena,
): Promise<ReadyChunk[]> {
  const chunks = wave.map((chunk) => ({ ...chunk, counts: arena.allocate(COUNTS_BYTES) }));
  const size = { morsels: wave.length, rows: node.source.estimatedRows };
  await execution.run(node, { kind: 'count transactions', chunks }, size, new Slots(arena));
  return chunks;
}

export async function* readyTransactions(
  node: FileScan,
  file: TransactionSource,
  waves: AsyncIterable<readonly TextChunk[]>,
  execution: Execution,
  arena: Arena,
): AsyncGenerator<(ReadyChunk & { readonly firstId: number })[]> {
  const placement = execution.placementOf(node);
  await placement.consider({
    kernel: 'parser',
    cpuMilliseconds: (file.estimatedRows * VALUE_COST) / 1e6 / execution.settings.threads,
    prepare: () => ({ demand: () => demandOf(file) }),
  });
  const scratch = arena.child();
  let nextId = 0;
  for await (const wave of waves) {
    scratch.reset();
    const parsed = await placement.run((work) => parseWave(work, wave, file.temporal, scratch));
    yield (parsed ?? (await countWave(node, wave, execution, scratch))).map((chunk) => {
      const firstId = nextId;
      nextId += 'parsed' in chunk ? chunk.parsed.lines : wordAt(chunk.counts, TransactionField.Transactions);
      return { ...chunk, firstId };
    });
  }
  placement.complete();
}
