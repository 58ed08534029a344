// A summary's rows: from the P-trees of the row groups that have them, and a row for each row of the others.
import type { Arena } from '../../kernels/arena.js';
import type { Scan, Summary } from '../../optimizer/physical-plan.js';
import { castTo } from '../../planner/coercion.js';
import { call, type Expr, literal, not } from '../../planner/expression.js';
import { passThrough } from '../../planner/plan.js';
import type { Pins } from '../../storage/buffer-pool.js';
import type { RowGroup } from '../../storage/table.js';
import { sumOf } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';
import { BIGINT } from '../../types/sql-type.js';
import type { Execution, Stream } from '../execution.js';
import { NO_NODE, type SourceSpec } from '../pipeline.js';
import { planScan, type Stretch, stretchesOfTable } from '../scan/plan-scan.js';
import { tableStream } from '../scan/run-scan.js';
import type { SlicedGroup } from './summary-source.js';
import { pinTrees } from './tree-access.js';

const MEMORY_SHARE = 1 / 8;
/** A tree does the work of so many rows in the time that a scan takes for one. */
const ROWS_PER_SCANNED_ROW = 16;

function partialOf({ name, argument, column }: Summary['measures'][number]): Expr {
  if (!argument) return literal(1n, BIGINT);
  return castTo(name === 'count' ? not(call('is_null', [argument])) : argument, column.type);
}

function pinGroup({ source, slicing }: Summary, group: RowGroup, pins: Pins): SlicedGroup | undefined {
  const trees = pinTrees(slicing, group, pins);
  if (!trees) return undefined;
  const texts = source.columns.filter(({ column }) => column.type.kind === 'text');
  const segments = new Map(
    texts.map(({ column, index }) => [column.id, pins.pin(defined(group.segments[index]).block)]),
  );
  return { rows: group.rows, trees, segments, deleted: group.deleted ? pins.pin(group.deleted.bitmap) : 0 };
}

function* summaryWaves(node: Summary, execution: Execution, arena: Arena): Generator<SourceSpec | Stream> {
  const { id, source, slicing, keys, measures } = node;
  const { pins: all } = execution.resources;
  const scan: Scan = {
    kind: 'scan',
    id,
    source,
    conditions: slicing.conditions,
    keyFilters: [],
    outputs: source.columns.map(({ column }) => column),
  };
  const { filters, zones } = planScan(scan, [], execution.settings.encoded_scans === 'on', arena);
  const pending = stretchesOfTable(source.table, source.columns, zones).reverse();
  const others: Stretch[] = [];
  while (pending.length > 0) {
    const pins = all.child();
    try {
      const groups: SlicedGroup[] = [];
      for (let stretch; pins.bytes < all.pool.budget.limit * MEMORY_SHARE && (stretch = pending.pop());) {
        const group = pinGroup(node, defined(source.table.rowGroups[stretch.group]), pins);
        if (group) groups.push(group);
        else others.push(stretch);
      }
      const ownRows = sumOf(groups, ({ rows }) => rows);
      const tests = { columns: slicing.columns, conditions: slicing.conditions };
      yield {
        kind: 'summary',
        node: id,
        keys,
        measures,
        tests,
        groups,
        morsels: groups.length,
        ownRows,
        rows: ownRows / ROWS_PER_SCANNED_ROW,
      };
    } finally {
      pins.release();
    }
  }
  if (others.length === 0) return;
  execution.note(node, `scanned ${sumOf(others, ({ count }) => count)} rows without trees`);
  const items = [
    ...keys.map(passThrough),
    ...measures.map((measure) => ({ column: measure.column, expr: partialOf(measure) })),
  ];
  yield {
    source: tableStream(scan, source, others, filters, execution, arena),
    operators: [{ kind: 'compute', node: NO_NODE, items }],
  };
}

export function summaryStreams(node: Summary, execution: Execution, arena: Arena): Stream[] {
  const { keys, measures } = node;
  const rows: Stream = { source: { kind: 'waves', waves: summaryWaves(node, execution, arena) }, operators: [] };
  if (keys.length > 0) return [rows];
  // So that a count of no rows is 0, and not NULL.
  const nothing = measures.map(({ name }) => (name === 'count' ? 0n : null));
  return [
    {
      source: { kind: 'values', node: NO_NODE, columns: measures.map(({ column }) => column), rows: [nothing] },
      operators: [],
    },
    rows,
  ];
}
