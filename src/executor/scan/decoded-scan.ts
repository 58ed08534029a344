// Gives out rows that already lie in lanes, one piece to a morsel.
import type { DecodedRows } from '../../formats/decoded-rows.js';
import { laneWidth } from '../../kernels/lanes.js';
import { CodedVector, flatVector, type Vector, type VectorBuffer, type Workspace } from '../../kernels/vector.js';
import { Lane } from '../../kernels/assembly/abi.js';
import type { ColumnId } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { PrecutSpec, Source } from '../stage.js';
import { chunkedSource } from './chunked-source.js';

export interface DecodedScanSpec extends PrecutSpec<'decoded'> {
  readonly ids: readonly ColumnId[];
  readonly pieces: readonly DecodedRows[];
}

function partOf({ lane, data, validity, coded }: Vector, start: number, count: number, buffer: VectorBuffer): Vector {
  const mask = validity && validity + start;
  if (!coded) return flatVector(lane, data + start * laneWidth(lane), mask);
  return new CodedVector({ dictionary: coded.dictionary, codes: coded.codes + 4 * start }, mask, count, buffer);
}

export function decodedScan({ ids, pieces }: DecodedScanSpec, workspace: Workspace): Source {
  const buffers = ids.map(() => workspace.buffer(Lane.Text));
  const longest = Math.max(...pieces.map(({ count }) => count));
  return chunkedSource(pieces, longest, workspace.vectorSize, ({ vectors }, start, count) => ({
    count,
    columns: new Map(ids.map((id, i) => [id, partOf(defined(vectors[i]), start, count, defined(buffers[i]))])),
  }));
}
