import type { Arena } from '../../kernels/arena.js';
import { entryOf } from '../../optimizer/column-facts.js';
import type { Scan } from '../../optimizer/physical-plan.js';
import { columnZone, rowCount } from '../../storage/statistics.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { planScan, spansOfFragments, spansOfTable } from './plan-scan.js';
import type { ColumnKeyFilter } from './scan-filters.js';

const EVERY_INTEGER = { lowest: -(2n ** 63n), highest: 2n ** 63n - 1n };

async function keyFiltersOf(
  { source, keyFilters }: Scan,
  rows: number,
  execution: Execution,
): Promise<ColumnKeyFilter[]> {
  const found: ColumnKeyFilter[] = [];
  for (const { join, key, column } of keyFilters) {
    const zone = source.kind === 'scan' && columnZone(source.table, defined(entryOf(source.columns, column)).index);
    const range = zone ? { lowest: zone.min, highest: zone.max } : EVERY_INTEGER;
    const filter = await execution.keySources.get(join)?.(key, { rows, range });
    if (filter) found.push({ column, filter });
  }
  return found;
}

export async function scanStreams(node: Scan, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { source, outputs } = node;
  const { fragments = [], positions = [] } = source.kind === 'shared' ? defined(execution.shared.get(source.id)) : {};
  const rows = source.kind === 'scan' ? rowCount(source.table) : fragments.reduce((sum, { rows }) => sum + rows, 0);
  const keyFilters = await keyFiltersOf(node, rows, execution);
  const { filters, zones } = planScan(node, keyFilters, execution.settings.encoded_scans === 'on', arena);
  const columns =
    source.kind === 'scan'
      ? source.columns
      : source.columns.map(({ column, index }) => ({ column, index: defined(positions[index]) }));
  const spans =
    source.kind === 'scan'
      ? spansOfTable(source.table, columns, zones, execution.resources.pins)
      : spansOfFragments(fragments, columns, zones);
  const skipped = (source.kind === 'scan' ? source.table.rowGroups : fragments).length - spans.length;
  if (skipped > 0) execution.note(node, `skipped ${skipped} of ${skipped + spans.length} row groups`);
  return [{ source: { kind: 'table', node: node.id, spans, columns, outputs, ...filters }, operators: [] }];
}
