// Gives what a cursor stages as batches of values.
import { Lane, NO_ROW } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { flatVector, type Vector, type Workspace } from '../../kernels/vector.js';
import type { Column } from '../../planner/expression.js';
import { outOfRange } from '../../types/cast-value.js';
import { defined } from '../../types/errors.js';
import { NO_ROWS } from '../batch.js';
import type { PrecutSpec, Source } from '../stage.js';
import { decoderOf, type Domain } from './domain.js';
import type { Product } from './prepare-product.js';
import { ProductCursor, type Staging } from './product-cursor.js';
import { triangleCursor, type Triangles } from './triangles.js';

export interface EndColumn {
  readonly column: Column;
  readonly end: number;
  readonly domain: Domain;
  readonly position: number;
}

export interface TotalColumn {
  readonly column: Column;
  /** Absent for the count of keys. */
  readonly channel?: number;
  readonly lane: Lane;
  /** The channel with the same sum in doubles, where integers may wrap. */
  readonly shadow?: number;
  /** Its doubles are all finite, but their sum may not be. */
  readonly mayOverflow?: boolean;
}

export interface ResultSourceSpec extends PrecutSpec<'join project'> {
  readonly work: Product | Triangles;

  readonly columns: readonly (EndColumn | TotalColumn)[];
  /** The counter of light paths, or 0. */
  readonly walked: number;
}

type Reader = (start: number, count: number) => Vector;

function totalReader(total: TotalColumn, { counts, channels }: Staging, workspace: Workspace): Reader {
  const { column, channel, lane, shadow, mayOverflow } = total;
  const values = channel === undefined ? counts : defined(channels[channel]);
  const [wide, narrow] = [workspace.buffer(Lane.Wide), workspace.buffer(Lane.Int)];
  return (start, count) => {
    const data = values + start * 8;
    if (mayOverflow && !Number.isFinite(kernels.measureWeights(lane, data, count, 8, true)))
      throw outOfRange('the sum', column.type);
    if (shadow === undefined) return flatVector(lane, data, 0);
    kernels.restoreWides(data, defined(channels[shadow]) + start * 8, count, wide.data);
    if (kernels.narrow(wide.data, 0, count, narrow.data) === NO_ROW) return narrow.vector(0);
    if (column.type.kind === 'bigint') throw outOfRange('the sum', column.type);
    return wide.vector(0);
  };
}

function endReader({ end, domain, position }: EndColumn, { ids }: Staging, workspace: Workspace): Reader {
  const decode = decoderOf(domain, position, workspace);
  return (start, count) => decode(defined(ids[end]) + start * 4, count);
}

export function resultSource({ work, columns, walked }: ResultSourceSpec, workspace: Workspace): Source {
  const { arena, vectorSize } = workspace;
  const cursor = 'relations' in work ? triangleCursor(work, arena) : new ProductCursor(work, arena, walked);
  const readers = columns.map((entry) => ({
    id: entry.column.id,
    read: 'end' in entry ? endReader(entry, cursor, workspace) : totalReader(entry, cursor, workspace),
  }));
  let [position, staged] = [0, 0];
  return {
    open(morsel) {
      position = staged;
      cursor.open(morsel);
    },
    next() {
      if (position === staged) {
        const found = cursor.next();
        if (!found) return found === 0 ? NO_ROWS : undefined;
        [position, staged] = [0, found];
      }
      const [start, count] = [position, Math.min(staged - position, vectorSize)];
      position += count;
      return { count, columns: new Map(readers.map(({ id, read }) => [id, read(start, count)])) };
    },
  };
}
