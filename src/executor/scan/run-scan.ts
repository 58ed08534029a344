import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { entryOf } from '../../optimizer/column-facts.js';
import { chooseIndex } from '../../optimizer/choose-index.js';
import type { Scan } from '../../optimizer/physical-plan.js';
import type { Column } from '../../planner/expression.js';
import type { Scan as TableScan, SharedScan, WorkScan } from '../../planner/plan.js';
import { columnZone, rowCount } from '../../storage/statistics.js';
import { defined } from '../../types/errors.js';
import type { Value } from '../../types/value.js';
import type { Execution, StoredRows, Stream } from '../execution.js';
import { gather } from '../gather.js';
import { indexSearch } from '../indexes/hash-index.js';
import {
  planScan,
  type ScanFilters,
  type ScanPlan,
  spansOfFragments,
  type Stretch,
  stretchesOfTable,
} from './plan-scan.js';
import type { ColumnKeyFilter } from './scan-filters.js';
import type { GroupSpan, TableSourceSpec } from './table-source.js';
import { pinAtOnce, tableWaves } from './table-waves.js';

const EVERY_INTEGER = { lowest: -(2n ** 63n), highest: 2n ** 63n - 1n };

async function planFilters(node: Scan, rows: number, execution: Execution, arena: Arena): Promise<ScanPlan> {
  const { source } = node;
  const found: ColumnKeyFilter[] = [];
  for (const { join, key, column } of node.keyFilters) {
    if (laneOf(column.type) !== Lane.Int) continue;
    const zone = source.kind === 'scan' && columnZone(source.table, defined(entryOf(source.columns, column)).index);
    const range = zone ? { lowest: zone.min, highest: zone.max } : EVERY_INTEGER;
    const filter = await execution.keySources.get(join)?.filterOf(key, { rows, range });
    if (filter) found.push({ column, filter });
  }
  return planScan(node, found, execution.settings.encoded_scans === 'on', arena);
}

async function readTable(node: Scan, source: TableScan, execution: Execution, arena: Arena): Promise<Stream['source']> {
  const { table, columns } = source;
  const { pins } = execution.resources;
  const { filters, zones } = await planFilters(node, rowCount(table), execution, arena);
  const keysOfJoins = ({ id }: Column): readonly Value[] | undefined =>
    node.keyFilters.reduce<readonly Value[] | undefined>(
      (values, { join, key, column }) =>
        values ?? (column.id === id ? execution.keySources.get(join)?.valuesOf(key) : undefined),
      undefined,
    );
  const lookUp = table.rowGroups[0]?.open === false ? chooseIndex(node, keysOfJoins) : undefined;
  const stretches = stretchesOfTable(
    table,
    columns,
    zones,
    lookUp && indexSearch(table, lookUp.index, lookUp.keys, pins, arena),
  );
  const skipped = execution.isProfiled ? table.rowGroups.length - new Set(stretches.map(({ group }) => group)).size : 0;
  if (lookUp) execution.note(node, `index ${lookUp.index.name}`);
  else if (skipped > 0) execution.note(node, `skipped ${skipped} of ${table.rowGroups.length} row groups`);
  return tableStream(node, source, stretches, filters, execution, arena);
}

export function tableStream(
  node: Scan,
  { table, columns, numbered }: TableScan,
  stretches: readonly Stretch[],
  filters: ScanFilters,
  { resources }: Execution,
  arena: Arena,
): Stream['source'] {
  const source = { table, columns, numbered, slicing: node.slicing };
  const specOf = (spans: readonly GroupSpan[]): TableSourceSpec => ({
    kind: 'table',
    node: node.id,
    outputs: node.outputs,
    spans,
    columns,
    ...filters,
  });
  const spans = pinAtOnce(source, stretches, resources.pins, arena);
  return spans ? specOf(spans) : { kind: 'waves', waves: specsOf(tableWaves(source, stretches, resources), specOf) };
}

/** At the top level, because V8 makes a new prototype for every generator function that it meets. */
async function* specsOf(
  waves: AsyncIterable<GroupSpan[]>,
  specOf: (spans: GroupSpan[]) => TableSourceSpec,
): AsyncGenerator<TableSourceSpec> {
  for await (const spans of waves) yield specOf(spans);
}

/** A shared plan runs when it is first read. */
async function storedRows(id: number, execution: Execution): Promise<StoredRows> {
  let rows = execution.stored.get(id);
  if (rows) return rows;
  const { plan, columns } = defined(execution.query.shared.get(id));
  const { fragments } = await gather(plan, plan.outputs, execution, execution.freshArenaFor(id));
  rows = { fragments, positions: columns.map((column) => plan.outputs.findIndex((output) => output.id === column.id)) };
  execution.stored.set(id, rows);
  return rows;
}

async function readStored(
  node: Scan,
  source: SharedScan | WorkScan,
  execution: Execution,
  arena: Arena,
): Promise<TableSourceSpec> {
  const { fragments, positions } = await storedRows(source.id, execution);
  const { filters, zones } = await planFilters(
    node,
    fragments.reduce((sum, { rows }) => sum + rows, 0),
    execution,
    arena,
  );
  const columns = source.columns.map(({ column, index }) => ({ column, index: defined(positions[index]) }));
  const spans = spansOfFragments(fragments, columns, zones);
  return { kind: 'table', node: node.id, outputs: node.outputs, spans, columns, ...filters };
}

export async function scanStreams(node: Scan, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { source } = node;
  const reading = await (source.kind === 'scan'
    ? readTable(node, source, execution, arena)
    : readStored(node, source, execution, arena));
  return [{ source: reading, operators: [] }];
}
