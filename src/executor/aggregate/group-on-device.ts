// The twin of a table scan into a group sink: it leaves the same rows of states.
import type { Demand } from '../../gpu/calibration.js';
import type { Device } from '../../gpu/device.js';
import { Unsuitable } from '../../gpu/faults.js';
import { imageOf, residentsOf } from '../../gpu/residents.js';
import { type FinishedGroup, LARGEST_BATCH, runProgram } from '../../gpu/scan/run-program.js';
import type { InputData, ScanGroup } from '../../gpu/scan/scan-batches.js';
import { groupCount, type ScanProgram, translateScan } from '../../gpu/scan/scan-program.js';
import type { Work } from '../../gpu/work.js';
import type { Arena } from '../../kernels/arena.js';
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { laneWidth, writeValue } from '../../kernels/lanes.js';
import { heap, writeI64 } from '../../kernels/runtime.js';
import { Workspace } from '../../kernels/vector.js';
import type { Aggregate } from '../../optimizer/physical-plan.js';
import type { Column } from '../../planner/expression.js';
import type { Pins } from '../../storage/buffer-pool.js';
import { columnZone, rowCount } from '../../storage/statistics.js';
import type { Segment } from '../../storage/table.js';
import { defined } from '../../types/errors.js';
import { MAX_VECTOR_SIZE } from '../../types/settings.js';
import type { Value } from '../../types/value.js';
import type { Execution } from '../execution.js';
import type { RowRun } from '../rows/row-store.js';
import { planScan, type Stretch, stretchesOfTable } from '../scan/plan-scan.js';
import { pinSpan } from '../scan/table-waves.js';
import { fuseScan, type TableScan, tableScanBelow } from './fuse-scan.js';
import type { State } from './states.js';
import { TextLookUp } from './text-look-ups.js';
import type { Grouping } from './thread-groups.js';

/** In nanoseconds on the CPU: for each row and condition, and for each row that passes and each key or state. */
const CONDITION_COST = 0.25;
const UPDATE_COST = 2;
/** In the device's steps, for each row and operation. */
const OPERATION_STEPS = 4;
/** A program of this size compiles as quickly as the calibration's kernel, and the time grows with the square. */
const COMPILED_SIZE = 40;
/** For each text without a dictionary, which the calling thread must look at first. */
const TEXT_MILLISECONDS = 5e-5;

class DeviceScan {
  private readonly program: ScanProgram;
  private readonly stretches: readonly Stretch[];
  /** One for each input of the program. */
  private readonly segmentsOf: (stretch: Stretch) => Segment[];

  constructor(
    node: Aggregate,
    private readonly scan: TableScan,
    states: readonly State[],
    private readonly execution: Execution,
    private readonly arena: Arena,
  ) {
    const { table, columns } = scan.source;
    const { pins, settings } = execution.resources;
    const indexOf = ({ id }: Column): number => defined(columns.find(({ column }) => column.id === id)).index;
    this.program = translateScan(fuseScan(node, scan, states), (column) => columnZone(table, indexOf(column)));
    const { zones } = planScan(scan, [], settings.encoded_scans === 'on', arena);
    this.segmentsOf = ({ group }) =>
      this.program.inputs.map(({ column }) => defined(table.rowGroups[group]?.segments[indexOf(column)]));
    this.stretches = stretchesOfTable(table, columns, zones);
    const bytes = this.stretches.flatMap(this.segmentsOf).reduce((sum, { block }) => sum + block.bytes, 0);
    if (pins.pool.maySpill && bytes > settings.memory_limit / 2)
      throw new Unsuitable('its columns take more than half of memory_limit');
  }

  /** What stays on the device is charged less each time that it is wanted, so a repeated scan moves there in the end. */
  demand(device: Device): Demand {
    const { program } = this;
    const { pins, settings } = this.execution.resources;
    const residents = residentsOf(pins.pool);
    let [bytes, uploaded, requests, rows, texts] = [0, 0, 1, 0, 0];
    for (const stretch of this.stretches) {
      rows += stretch.count;
      for (const segment of this.segmentsOf(stretch)) {
        const size = pins.briefly((own) => imageOf(segment, own.pin(segment.block), stretch.count)?.bytes);
        if (size === undefined) texts += stretch.count;
        else {
          requests = residents.countRequest(segment);
          bytes += size;
          if (!residents.bytesOf(segment)) uploaded += size / (bytes <= settings.gpu_memory_limit ? requests : 1);
        }
      }
    }
    const batches = Math.ceil((bytes + 1) / LARGEST_BATCH);
    return {
      uploaded: uploaded + 2 * texts,
      downloaded: batches * groupCount(program.digits) * program.groupWords * 4,
      roundTrips: batches,
      compilations: device.hasCompiled(program.kernel)
        ? 0
        : Math.max((program.size / COMPILED_SIZE) ** 2, 1) / requests,
      steps: rows * program.size * program.rounds * OPERATION_STEPS,
      hostMilliseconds: texts * TEXT_MILLISECONDS,
    };
  }

  async run(work: Work): Promise<FinishedGroup[]> {
    const { scheduler, settings } = this.execution.resources;
    const pins = this.execution.resources.pins.child();
    try {
      const groups = await scheduler.pace(this.readGroups(pins));
      return await runProgram(this.program, groups, work, {
        residents: residentsOf(pins.pool),
        budget: settings.gpu_memory_limit,
      });
    } finally {
      pins.release();
    }
  }

  private *readGroups(pins: Pins): Generator<undefined, ScanGroup[]> {
    const { inputs, digits } = this.program;
    const workspace = new Workspace(this.arena.child(), MAX_VECTOR_SIZE);
    const lookUps = inputs.map((input) => {
      const values = digits.find((digit) => digit.input === input)?.values;
      return input.lookUp && new TextLookUp(input.column, input.lookUp, workspace, values);
    });
    const groups = [];
    for (const stretch of this.stretches) {
      const { count: rows, deleted } = pinSpan(this.scan.source, stretch, pins);
      const data: InputData[] = [];
      for (const [i, segment] of this.segmentsOf(stretch).entries()) {
        const [address, lookUp] = [pins.pin(segment.block), lookUps[i]];
        const image = imageOf(segment, address, rows);
        data.push(lookUp ? yield* lookUp.dataOf(address, rows, image) : { image: defined(image) });
      }
      groups.push({ rows, deleted, inputs: data });
    }
    workspace.arena.reset();
    return groups;
  }
}

function writeState({ kind, lane, offset }: State, value: Value, row: number, arena: Arena): void {
  if (value === null) return;
  const isChoice = kind === 'min' || kind === 'max';
  writeValue(value, isChoice ? lane : Lane.Int, row + offset, arena);
  if (isChoice) heap.u8[row + offset + laneWidth(lane)] = 1;
  // A sum is a signed low word, and how often that has wrapped.
  else if (kind === 'exact sum') writeI64(row + offset + 8, ((value as bigint) + 2n ** 63n) >> 64n);
}

function writeGroups(groups: readonly FinishedGroup[], { layout, states }: Grouping, arena: Arena): RowRun[] {
  const { stride } = layout;
  const address = arena.allocateZeroed(groups.length * stride);
  for (const [index, { keys, values }] of groups.entries()) {
    const row = address + index * stride;
    for (const [i, { lane, offset, nullOffset }] of layout.keys.entries()) {
      writeValue(keys[i] ?? null, lane, row + offset, arena);
      if (nullOffset !== NEVER_NULL) heap.u8[row + nullOffset] = Number(keys[i] === null);
    }
    for (const [i, state] of states.entries()) writeState(state, values[i] ?? null, row, arena);
  }
  return groups.length > 0 ? [{ address, count: groups.length, stride }] : [];
}

/** Undefined if the CPU has to do it. */
export async function groupOnDevice(
  node: Aggregate,
  grouping: Grouping,
  execution: Execution,
  arena: Arena,
): Promise<RowRun[] | undefined> {
  const placement = execution.placementOf(node);
  const scan = tableScanBelow(node.input);
  if (!scan) {
    placement.decline('its input is not one table');
    return undefined;
  }
  const { keys, states } = grouping;
  const tests = rowCount(scan.source.table) * scan.conditions.length;
  const updates = execution.query.estimatedRows(node.input) * (keys.length + states.length);
  const deviceScan = await placement.consider({
    kernel: 'scan',
    cpuMilliseconds: (tests * CONDITION_COST + updates * UPDATE_COST) / 1e6 / execution.settings.threads,
    prepare: () => new DeviceScan(node, scan, states, execution, arena),
  });
  const groups = deviceScan && (await placement.run((work) => deviceScan.run(work)));
  if (!groups) return undefined;
  placement.complete();
  execution.noteFused(
    node.input,
    groups.reduce((sum, { rows }) => sum + rows, 0),
  );
  return writeGroups(groups, grouping, arena);
}
