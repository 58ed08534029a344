// Decodes row groups of a Parquet file, one to a morsel.
import { damaged, readingFrom } from '../../formats/file-errors.js';
import { type ColumnReader, LeafReader } from '../../formats/parquet/leaf-reader.js';
import { NestedReader } from '../../formats/parquet/nested-reader.js';
import type { Page } from '../../formats/parquet/page.js';
import type { Shape } from '../../formats/parquet/schema.js';
import type { Workspace } from '../../kernels/vector.js';
import type { ColumnId } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { PrecutSpec, Source } from '../stage.js';

export interface LoadedGroup {
  readonly rows: number;
  /** For each column, the pages of each of its leaves. */
  readonly chunks: readonly (readonly (readonly Page[])[])[];
}

export interface ParquetScanSpec extends PrecutSpec<'parquet'> {
  readonly path: string;
  readonly columns: readonly { readonly id: ColumnId; readonly name: string; readonly shape: Shape }[];
  readonly groups: readonly LoadedGroup[];
}

export function parquetScan({ path, columns, groups }: ParquetScanSpec, workspace: Workspace): Source {
  const readers = columns.map(({ shape }): ColumnReader =>
    shape.kind === 'leaf' ? new LeafReader(shape, workspace) : new NestedReader(shape, workspace),
  );
  const each = <T>(action: (reader: ColumnReader, id: ColumnId) => T): T[] =>
    columns.map(({ id, name }, i) => {
      try {
        return action(defined(readers[i]), id);
      } catch (error) {
        throw readingFrom(path, error, name);
      }
    });
  let left = 0;
  return {
    open(morsel) {
      const { rows, chunks } = defined(groups[morsel]);
      for (const [i, reader] of readers.entries()) reader.open(defined(chunks[i]));
      left = rows;
    },
    next() {
      if (left === 0) return undefined;
      // A vector never spans two pages, so that a page can go when the next is unpacked.
      const count = Math.min(left, workspace.vectorSize, ...each((reader) => reader.available()));
      if (count === 0) throw readingFrom(path, damaged('a column has too few rows'));
      left -= count;
      return { count, columns: new Map(each((reader, id) => [id, reader.read(count)] as const)) };
    },
  };
}
