// Lists the cells that reach their row's threshold, so that only those leave the device.
import type { Arena } from '../../kernels/arena.js';
import { heap } from '../../kernels/runtime.js';
import { kernel, LANES } from '../kernel.js';
import { prefixSum } from '../prefix-sum.js';
import type { Scope } from '../work.js';

/** The cells that one invocation looks at. A row of cells is a whole number of runs. */
export const RUN = 16;

const COUNT_PAIRS = kernel({
  buffers: { cells: 'read vec4u', least: 'read u32', counts: 'read_write u32' },
  parameters: ['runs', 'runsPerRow'],
  code: /* wgsl */ `
    fn run(group: vec3u, lane: u32) {
      let index = group.x * ${LANES} + lane;
      if (index >= given.runs) { return; }
      let bound = vec4u(least[index / given.runsPerRow]);
      var found = vec4u();
      for (var i = index * ${RUN / 4}; i < (index + 1) * ${RUN / 4}; i++) { found += vec4u(cells[i] >= bound); }
      counts[index] = dot(found, vec4u(1));
    }`,
});

const LIST_PAIRS = kernel({
  buffers: { cells: 'read u32', least: 'read u32', counts: 'read u32', list: 'read_write u32' },
  parameters: ['runs', 'runsPerRow', 'firstColumn'],
  code: /* wgsl */ `
    fn run(group: vec3u, lane: u32) {
      let index = group.x * ${LANES} + lane;
      if (index > given.runs) { return; }
      let row = index / given.runsPerRow;
      let column = (index % given.runsPerRow) * ${RUN};
      var next = given.runs / given.runsPerRow + 1 + 2 * counts[index];
      if (column == 0) { list[row] = next; }
      if (index == given.runs) { return; }
      for (var i = 0u; i < ${RUN}; i++) {
        let count = cells[index * ${RUN} + i];
        if (count < least[row]) { continue; }
        list[next] = given.firstColumn + column + i;
        list[next + 1] = count;
        next += 2;
      }
    }`,
});

export interface Cells {
  readonly cells: GPUBuffer;
  /** For each row, at least 1. */
  readonly least: GPUBuffer;
  readonly rows: number;
  readonly pitch: number;
  readonly firstColumn: number;
}

/** Gives the address of a list as `addListedRow` reads it, or 0 if it would be empty. */
export async function compactPairs(scope: Scope, block: Cells, arena: Arena): Promise<number> {
  const { rows, pitch } = block;
  const runsPerRow = pitch / RUN;
  const runs = rows * runsPerRow;
  const values = { ...block, runs, runsPerRow, counts: scope.allocate((runs + 1) * 4) };
  const grid = [Math.ceil((runs + 1) / LANES)] as const;
  await scope.work.run(COUNT_PAIRS, values, grid);
  await prefixSum(scope, values.counts, runs + 1);
  const [pairs = 0] = await scope.download(values.counts, 1, runs);
  if (pairs === 0) return 0;
  const words = rows + 1 + 2 * pairs;
  const list = scope.allocate(words * 4);
  await scope.work.run(LIST_PAIRS, { ...values, list }, grid);
  const found = await scope.download(list, words);
  const address = arena.allocate(words * 4);
  heap.u32.set(found, address / 4);
  return address;
}
