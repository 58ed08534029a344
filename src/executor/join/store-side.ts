// One side of a join as rows: in memory, or in partitions of a temporary file.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { readI64 } from '../../kernels/runtime.js';
import type { Field, Join, PhysicalPlan } from '../../optimizer/physical-plan.js';
import { type Column, sameExpr } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { Execution } from '../execution.js';
import { layOutRows, shapeOf } from '../rows/row-layout.js';
import { type RowRun, runsInOrder, totalRows } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { rowShapeOf, type Spill } from '../spill/pages.js';
import { type Spilled } from '../spill/fitting-partitions.js';
import { joinPartitions } from '../spill/partitions.js';
import { type BuildRows, type BuildSinkSpec, RANGE_BYTES, spillBuildRows } from './build-sink.js';
import type { KeyRange } from './key-filter.js';
import { LINK_BYTES } from './link-rows.js';
import type { JoinTable } from './prober.js';
import { POSITION_BYTES } from './range-index.js';

export interface StoredSide extends Pick<JoinTable, 'layout' | 'fields'> {
  readonly runs: readonly RowRun[];
  readonly rows: number;
  rangeOf(key: number): KeyRange;
  /** If present, no rows are in memory. */
  readonly spilled?: Spilled;
}

interface Side {
  readonly input: PhysicalPlan;
  readonly keys: readonly Field[];
  readonly columns: readonly Field<Column>[];
  /** Stored after the columns. */
  readonly extras: readonly Field[];
  readonly reservedBytes: number;
  readonly alwaysSpills: boolean;
}

async function storeSide(node: Join, side: Side, execution: Execution, arena: Arena): Promise<StoredSide> {
  const { keys, columns } = side;
  // A column that is a key is stored once, unless it is a float, whose key drops the sign of zero.
  const keyOf = (column: Column): number =>
    keys.findIndex((key) => sameExpr(key.expr, column) && shapeOf(key).lane !== Lane.Float);
  const payload = columns.filter(({ expr }) => keyOf(expr) < 0);
  const stored = [...payload, ...side.extras];
  const layout = layOutRows(keys.map(shapeOf), side.reservedBytes, stored.map(shapeOf));
  const slots = new Slots<BuildRows>(arena);
  const sinkOf = (spill: Spill | undefined): BuildSinkSpec => ({
    kind: 'build',
    node: node.id,
    layout,
    keys: keys.map(({ expr }) => expr),
    payload: stored.map(({ expr }) => expr),
    // Without keys there is nothing to divide by.
    spill: keys.length > 0 ? spill : undefined,
  });
  const spill = await execution.collectOrSpill(side.input, sinkOf, slots, arena);

  const { states } = slots;
  const spills = spill && (side.alwaysSpills || states.some(({ spilled }) => spilled));
  if (spills) for (const slot of slots.all) spillBuildRows(slot, layout, spill);
  const runs = runsInOrder(states.map(({ store }) => store));
  const fields = new Map(
    columns.map((field) => [
      field.expr.id,
      defined(layout.keys[keyOf(field.expr)] ?? layout.payload[payload.indexOf(field)]),
    ]),
  );
  const rangeOf = (key: number): KeyRange =>
    states.reduce(
      ({ lowest, highest }, { ranges }) => {
        const [low, high] = [readI64(ranges + key * RANGE_BYTES), readI64(ranges + key * RANGE_BYTES + 8)];
        return { lowest: low < lowest ? low : lowest, highest: high > highest ? high : highest };
      },
      { lowest: 2n ** 63n - 1n, highest: -(2n ** 63n) },
    );
  const spilled = spills
    ? { partitions: joinPartitions(states.map((state) => state.spilled)), shape: rowShapeOf(layout), spill }
    : undefined;
  return { layout, fields, runs, rows: totalRows(runs), rangeOf, spilled };
}

export function storeBuildSide(node: Join, execution: Execution, arena: Arena): Promise<StoredSide> {
  const side = {
    input: node.build,
    keys: node.keys.map(({ build }) => build),
    columns: node.payload,
    extras: node.ranges.map(({ build }) => build),
    reservedBytes: LINK_BYTES + (node.ranges.length > 0 ? POSITION_BYTES : 0),
    alwaysSpills: false,
  };
  return storeSide(node, side, execution, arena);
}

export function spillProbeSide(node: Join, execution: Execution, arena: Arena): Promise<StoredSide> {
  const side = {
    input: node.probe,
    keys: node.keys.map(({ probe }) => ({ expr: probe, nullable: true })),
    columns: node.probe.outputs.map((expr) => ({ expr, nullable: true })),
    extras: [],
    reservedBytes: 0,
    alwaysSpills: true,
  };
  return storeSide(node, side, execution, arena);
}
