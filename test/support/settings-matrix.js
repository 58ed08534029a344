// Every fast path switched off or forced in turn. Answers must not change.
import { realGpu } from './gpu.js';

const TINY = { vector_size: 3, row_group_size: 8 };
const THREADS = { threads: 3, parallel_threshold: 0 };

const MATRIX = {
  defaults: {},
  'optimizer off': { optimizer: 'off' },
  'tiny vectors and row groups': { ...TINY, threads: 1 },
  'several threads': { vector_size: 4, row_group_size: 40, range_joins: 'on', reduce_method: 'pdpa', ...THREADS },
  'no fast paths': {
    ...TINY,
    ...THREADS,
    encoded_scans: 'off',
    direct_arrays: 'off',
    key_filters: 'off',
    top_n: 'off',
    range_joins: 'off',
    join_project: 'on',
    pair_kernel: 'batmap',
    reduce_method: 'scan',
    reduce_bounds: 'off',
  },
  'build left': { build_side: 'left', range_joins: 'on', vector_size: 16, row_group_size: 32 },
  'build right': { build_side: 'right', vector_size: 1, join_project: 'off' },
  'join-project': { join_project: 'on', heavy_value_degree: 2, heavy_key_degree: 3, vector_size: 5, ...THREADS },
  spilling: { spill_threshold: 1, vector_size: 16, row_group_size: 64, join_project: 'off', top_n: 'off', ...THREADS },
  gpu: { gpu: 'on', join_project: 'on', row_group_size: 40 },
};

/** Pairs of a name and the settings. */
export const SETTINGS_MATRIX = Object.entries(MATRIX);

/** Without those that need an adapter, where there is none. The test of the sqllogictest files reports that. */
export async function runnableSettings() {
  const hasAdapter = (await realGpu()) !== undefined;
  return SETTINGS_MATRIX.filter(([, { gpu }]) => hasAdapter || !gpu);
}

export function setStatements(settings) {
  return Object.entries(settings)
    .map(([name, value]) => `SET ${name} = '${value}';`)
    .join('');
}
