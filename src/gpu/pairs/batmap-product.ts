// The twin of `batMapTile`, after chapter 5 of Amossen's thesis. A workgroup of 16 by 16 invocations takes 16 maps against
// 16, through its memory, and compares four entries in each word without a branch. Maps are sorted by width, so those of
// a tile are about as wide as its first, which decides how long the workgroup runs.
import { wordAt } from '../../kernels/records.js';
import { heap } from '../../kernels/runtime.js';
import { SET_BUFFERS, SET_PARAMETERS, type SetKernel, STRETCH } from './set-kernel.js';

const TILE = 16;
const TABLES = 3;

// A slice starts with a vector for each map: where its part lies, the width of its tables, and that of their parts.
function codeFor(anyWillDo: boolean): string {
  return /* wgsl */ `
    var<workgroup> rowTile: array<vec4u, ${TILE * TILE}>;
    var<workgroup> columnTile: array<vec4u, ${TILE * TILE}>;

    // The subtraction clears a byte's top bit only if the codes agree. A match counts if either side has the mark.
    fn matches(a: vec4u, b: vec4u) -> u32 {
      let differ = ((a ^ b) | vec4u(0x80808080)) - vec4u(0x01010101);
      return dot(countOneBits(~differ & (a | b) & vec4u(0x80808080)), vec4u(1));
    }

    // The tables of a narrower map repeat.
    fn indexIn(map: vec4u, position: u32, width: u32) -> u32 {
      return map.x + min(position / width, ${TABLES - 1}) * map.z + (position & (map.z - 1));
    }

    fn run(group: vec3u, lane: u32) {
      let corner = group.xy * ${TILE};
      let widest = max(left[given.firstRow + corner.y].y, right[corner.x].y);
      if (corner.x >= corner.y + ${TILE} + given.diagonal || given.sliceStart >= widest) { return; }
      let width = min(widest, given.sliceSize);
      let own = vec2u(lane & 15, lane >> 4);
      let cell = corner + own;
      let rowMap = left[given.firstRow + min(cell.y, given.rows - 1)];
      let loadedMap = right[min(corner.x + own.y, given.columns - 1)];
      let pairWidth = max(rowMap.y, right[min(cell.x, given.columns - 1)].y);
      let start = (given.firstStretch + group.z) * ${STRETCH};
      let end = min(start + ${STRETCH}, ${TABLES} * width);
      let isWanted = cell.y < given.rows && cell.x < given.columns && cell.x <= cell.y + given.diagonal;
      var total = 0u;
      for (var at = start; at < end; at += ${TILE}) {
        rowTile[lane] = left[indexIn(rowMap, at + own.x, width)];
        columnTile[own.x * ${TILE} + own.y] = right[indexIn(loadedMap, at + own.x, width)];
        workgroupBarrier();
        for (var k = 0u; isWanted && k < min(${TILE}, end - at); k++) {
          let found = matches(rowTile[own.y * ${TILE} + k], columnTile[k * ${TILE} + own.x]);
          total += select(0, found, given.sliceStart + ((at + k) & (width - 1)) < pairWidth);
        }
        workgroupBarrier();
      }
      if (total != 0) {
        ${anyWillDo ? 'atomicStore(&cells[cell.y * given.pitch + cell.x], 1)' : 'atomicAdd(&cells[cell.y * given.pitch + cell.x], total)'};
      }
    }`;
}

function widthOf(maps: number, row: number): number {
  return wordAt(maps, 2 * row + 1) / 16;
}

export function batMapProduct(anyWillDo: boolean): SetKernel {
  return {
    kernel: { buffers: SET_BUFFERS, parameters: SET_PARAMETERS, isSquare: true, code: codeFor(anyWillDo) },
    tile: TILE,
    tables: TABLES,
    sizeOf: widthOf,
    pack(maps, [first, last], [start, size]) {
      const widths = Array.from({ length: last - first }, (_, i) => widthOf(maps, first + i));
      return {
        bytes: widths.reduce((vectors, width) => vectors + 1 + TABLES * Math.min(width, size), 0) * 16,
        fill(target) {
          const directory = new Uint32Array(target.buffer, target.byteOffset, widths.length * 4);
          let end = widths.length;
          for (const [i, width] of widths.entries()) {
            const part = Math.min(width, size);
            directory.set([end, width, part], i * 4);
            for (let table = 0; table < TABLES; table++, end += part) {
              const address = wordAt(maps, 2 * (first + i)) + (table * width + (start % width)) * 16;
              target.set(heap.u8.subarray(address, address + part * 16), end * 16);
            }
          }
        },
      };
    },
  };
}
