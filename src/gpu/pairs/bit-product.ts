// The twin of `countTile` and `testTile`. A workgroup keeps 64 rows and 64 columns, four vectors deep, in its memory, and
// each invocation keeps sixteen cells in registers, so that a vector is loaded once for 64 uses.
import { heap } from '../../kernels/runtime.js';
import { SET_BUFFERS, SET_PARAMETERS, type SetKernel, STRETCH } from './set-kernel.js';

const TILE = 64;
const DEPTH = 4;

/** Another stretch may have found every pair of the tile already. */
const STOP_IF_ALL_HIT = /* wgsl */ `
  for (var k = 0u; k < 16; k++) {
    let cell = corner + own + 16 * vec2u(k & 3, k >> 2);
    if (isWanted(cell) && atomicLoad(&cells[cell.y * given.pitch + cell.x]) == 0) { atomicStore(&misses, 1); }
  }
  workgroupBarrier();
  if (lane == 0) { hasMisses = atomicLoad(&misses); }
  if (workgroupUniformLoad(&hasMisses) == 0) { return; }`;

function codeFor(anyWillDo: boolean): string {
  return /* wgsl */ `
    var<workgroup> rowTile: array<vec4u, ${TILE * DEPTH}>;
    var<workgroup> columnTile: array<vec4u, ${TILE * DEPTH}>;
    var<workgroup> misses: atomic<u32>;
    var<workgroup> hasMisses: u32;

    fn isWanted(cell: vec2u) -> bool {
      return cell.y < given.rows && cell.x < given.columns && cell.x <= cell.y + given.diagonal;
    }

    fn overlap(a: vec4u, b: vec4u) -> u32 {
      return ${anyWillDo ? 'u32(any((a & b) != vec4u()))' : 'dot(countOneBits(a & b), vec4u(1))'};
    }

    fn run(group: vec3u, lane: u32) {
      let corner = group.xy * ${TILE};
      if (corner.x >= corner.y + ${TILE} + given.diagonal) { return; }
      let own = vec2u(lane & 15, lane >> 4);
      ${anyWillDo ? STOP_IF_ALL_HIT : ''}
      let start = (given.firstStretch + group.z) * ${STRETCH};
      let loaded = corner + lane / ${DEPTH};
      let place = (lane % ${DEPTH}) * ${TILE} + lane / ${DEPTH};
      var totals: array<vec4u, 4>;
      for (var at = start; at < min(start + ${STRETCH}, given.sliceSize); at += ${DEPTH}) {
        let vector = at + lane % ${DEPTH};
        var a = vec4u();
        var b = vec4u();
        if (vector < given.sliceSize) {
          if (loaded.y < given.rows) { a = left[(given.firstRow + loaded.y) * given.sliceSize + vector]; }
          if (loaded.x < given.columns) { b = right[loaded.x * given.sliceSize + vector]; }
        }
        rowTile[place] = a;
        columnTile[place] = b;
        workgroupBarrier();
        for (var layer = 0u; layer < ${TILE * DEPTH}; layer += ${TILE}) {
          ${[0, 1, 2, 3].map((j) => `let b${j} = columnTile[layer + own.x + ${16 * j}];`).join(' ')}
          ${[0, 1, 2, 3]
            .map(
              (i) => `let a${i} = rowTile[layer + own.y + ${16 * i}];
                totals[${i}] += vec4u(${[0, 1, 2, 3].map((j) => `overlap(a${i}, b${j})`).join(', ')});`,
            )
            .join('\n')}
        }
        workgroupBarrier();
      }
      for (var k = 0u; k < 16; k++) {
        let cell = corner + own + 16 * vec2u(k & 3, k >> 2);
        let total = totals[k >> 2][k & 3];
        if (total != 0 && isWanted(cell)) {
          ${anyWillDo ? 'atomicStore(&cells[cell.y * given.pitch + cell.x], 1)' : 'atomicAdd(&cells[cell.y * given.pitch + cell.x], total)'};
        }
      }
    }`;
}

/** For bit rows of so many vectors. With `anyWillDo`, a cell is 1 for any bit shared. */
export function bitProduct(vectors: number, anyWillDo: boolean): SetKernel {
  return {
    kernel: { buffers: SET_BUFFERS, parameters: SET_PARAMETERS, isSquare: true, code: codeFor(anyWillDo) },
    tile: TILE,
    tables: 1,
    sizeOf: () => vectors,
    pack: (sets, [first, last], [start, size]) => ({
      bytes: (last - first) * size * 16,
      fill(target) {
        for (let row = first; row < last; row++) {
          const address = sets + (row * vectors + start) * 16;
          target.set(heap.u8.subarray(address, address + size * 16), (row - first) * size * 16);
        }
      },
    }),
  };
}
