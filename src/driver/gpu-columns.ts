// LOAD ... INTO GPU, UNLOAD ... FROM GPU, and the list of what is there.
import type { Resources } from '../executor/execution.js';
import { findAccelerator } from '../gpu/accelerator.js';
import { DeviceFault, Unsuitable } from '../gpu/faults.js';
import { deviceFailed, noDevice } from '../gpu/placement.js';
import { imageOf, residentsOf } from '../gpu/residents.js';
import { Work } from '../gpu/work.js';
import type * as ast from '../parser/ast.js';
import type { ResidentColumn } from '../planner/scope.js';
import { findTableColumn } from '../planner/write.js';
import type { BufferPool } from '../storage/buffer-pool.js';
import type { Catalog } from '../storage/catalog.js';
import type { Segment, Table } from '../storage/table.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import { formatSize } from '../types/settings.js';

const PURPOSE = 'LOAD INTO GPU';

function segmentsOf(table: Table, columns?: readonly ast.Name[]): { segment: Segment; rows: number }[] {
  const positions = [...new Set(columns?.map((name) => findTableColumn(table, name)) ?? table.columns)].map((column) =>
    table.columns.indexOf(column),
  );
  return table.rowGroups.flatMap(({ segments, rows }) =>
    positions.map((i) => ({ segment: defined(segments[i]), rows })),
  );
}

export async function loadIntoGpu(
  { table, columns }: ast.Residency,
  catalog: Catalog,
  resources: Resources,
): Promise<void> {
  const { platform, settings, pins, scheduler } = resources;
  const { gpu, gpu_memory_limit: budget } = settings;
  const segments = segmentsOf(catalog.getTable(table), columns);
  const accelerator = gpu === 'off' ? "gpu is 'off'" : await findAccelerator(platform, gpu === 'auto');
  if (typeof accelerator === 'string') throw noDevice(PURPOSE, accelerator);
  const images = segments.flatMap(({ segment, rows }) => imageOf(segment, pins.pin(segment.block), rows) ?? []);
  const needed = images.reduce((sum, { bytes }) => sum + bytes, 0);
  if (needed > budget) {
    const message = `the columns take ${formatSize(needed)}, and gpu_memory_limit is ${formatSize(budget)}`;
    throw new PleatError(SqlState.outOfMemory, message);
  }
  const residents = residentsOf(pins.pool);
  const work = new Work(accelerator.device, scheduler.signal);
  try {
    for (const image of images) {
      await work.scoped((scope) => {
        residents.bufferOf(image, scope, budget);
        return work.check();
      });
    }
  } catch (error) {
    if (!(error instanceof DeviceFault || error instanceof Unsuitable)) throw error;
    residents.clear();
    throw deviceFailed(error);
  }
}

export function unloadFromGpu({ table, columns }: ast.Residency, catalog: Catalog, pool: BufferPool): void {
  for (const { segment } of segmentsOf(catalog.getTable(table), columns)) residentsOf(pool).remove(segment.block);
}

export function residentColumns({ tables }: Catalog, pool: BufferPool): ResidentColumn[] {
  const residents = residentsOf(pool);
  return tables.flatMap(({ name: table, columns, rowGroups }) =>
    columns.flatMap(({ name: column }, i) => {
      const sizes = rowGroups.map(({ segments }) => residents.bytesOf(defined(segments[i]))).filter(Boolean);
      const bytes = sizes.reduce((sum, size) => sum + size, 0);
      const counts = { segments: sizes.length, allSegments: rowGroups.length };
      return bytes > 0 ? [{ table, column, ...counts, bytes, adapter: defined(residents.adapter) }] : [];
    }),
  );
}
