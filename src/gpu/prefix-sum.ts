// Exclusive prefix sums in place, in linear work and logarithmic depth: each workgroup sums a block, the blocks' totals
// are summed in the same way, and each block then adds what lies before it.
import { kernel, LANES } from './kernel.js';
import type { Scope } from './work.js';

const RUN = 8;
const BLOCK = LANES * RUN;

const SUM_BLOCKS = kernel({
  buffers: { values: 'read_write u32', totals: 'read_write u32' },
  parameters: ['count'],
  code: /* wgsl */ `
    var<workgroup> sums: array<u32, ${LANES}>;

    fn run(group: vec3u, lane: u32) {
      let start = group.x * ${BLOCK} + lane * ${RUN};
      let end = min(start + ${RUN}, given.count);
      var own = 0u;
      for (var i = start; i < end; i++) { own += values[i]; }
      var upTo = own;
      for (var distance = 1u; distance < ${LANES}; distance *= 2) {
        sums[lane] = upTo;
        workgroupBarrier();
        if (lane >= distance) { upTo += sums[lane - distance]; }
        workgroupBarrier();
      }
      if (lane == ${LANES - 1}) { totals[group.x] = upTo; }
      var before = upTo - own;
      for (var i = start; i < end; i++) {
        let value = values[i];
        values[i] = before;
        before += value;
      }
    }`,
});

const ADD_EARLIER_BLOCKS = kernel({
  buffers: { values: 'read_write u32', totals: 'read u32' },
  parameters: ['count'],
  code: /* wgsl */ `
    fn run(group: vec3u, lane: u32) {
      let end = min((group.x + 1) * ${BLOCK}, given.count);
      for (var i = group.x * ${BLOCK} + lane; i < end; i += ${LANES}) { values[i] += totals[group.x]; }
    }`,
});

export async function prefixSum(scope: Scope, values: GPUBuffer, count: number): Promise<void> {
  const blocks = Math.ceil(count / BLOCK);
  const totals = scope.allocate(blocks * 4);
  await scope.work.run(SUM_BLOCKS, { values, totals, count }, [blocks]);
  if (blocks <= 1) return;
  await prefixSum(scope, totals, blocks);
  await scope.work.run(ADD_EARLIER_BLOCKS, { values, totals, count }, [blocks]);
}
