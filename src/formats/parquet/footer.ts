// What the footer of a Parquet file says: its columns, its row groups and their statistics.
import { type ColumnMetaData, parquetMetadata, parquetSchema } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { SeekableFile } from '../../platform/files.js';
import { sumOf } from '../../types/arrays.js';
import { SqlState } from '../../types/errors.js';
import { distinctNames } from '../../types/names.js';
import { TEXT } from '../../types/sql-type.js';
import { damaged, DataFault } from '../file-errors.js';
import type { DescribedFile, FileColumn, Inspection } from '../file-request.js';
import { type Shape, shapesOf } from './schema.js';

export interface ParquetColumn extends FileColumn {
  readonly shape: Shape;
}

export interface ParquetGroup {
  readonly rows: number;
  /** One for each leaf. */
  readonly chunks: readonly (ColumnMetaData | undefined)[];
}

export interface ParquetFile extends DescribedFile<'parquet', ParquetColumn> {
  readonly groups: readonly ParquetGroup[];
  readonly footer: Uint8Array;
}

/** As they are stored, since the library's own reading of them rounds. */
export interface ChunkStatistics {
  readonly min?: Uint8Array;
  readonly max?: Uint8Array;
  /** They were ordered as signed values, whatever their type. */
  readonly areOld: boolean;
  readonly nulls?: bigint;
}

/** Thrift structures by their fields' numbers in parquet.thrift. */
interface RawStatistics {
  readonly field_1?: Uint8Array;
  readonly field_2?: Uint8Array;
  readonly field_3?: bigint;
  readonly field_5?: Uint8Array;
  readonly field_6?: Uint8Array;
}
interface RawFooter {
  readonly field_4: readonly {
    readonly field_1: readonly { readonly field_3?: { readonly field_12?: RawStatistics } }[];
  }[];
}

/** The footer's length, and the mark. */
const TAIL_BYTES = 8;

async function readFooter(file: SeekableFile): Promise<Uint8Array> {
  const [head, tail] = [new Uint8Array(4), new Uint8Array(TAIL_BYTES)];
  await file.readAt(head, 0);
  await file.readAt(tail, Math.max(file.size - TAIL_BYTES, 0));
  const [opening, closing] = [head, tail.subarray(4)].map((mark) => String.fromCharCode(...mark));
  if (closing === 'PARE') throw new DataFault('it is encrypted', SqlState.featureNotSupported);
  if (closing !== 'PAR1')
    throw opening === 'PAR1' ? damaged('it has no footer') : new DataFault('it is not a Parquet file');
  const length = new DataView(tail.buffer).getUint32(0, true) + TAIL_BYTES;
  if (length > file.size) throw damaged('its footer is longer than the file');
  const footer = new Uint8Array(length);
  await file.readAt(footer, file.size - length);
  return footer;
}

export async function describeParquet(path: string, { files }: Inspection): Promise<ParquetFile> {
  const file = await files.openSeekable(path);
  const footer = await readFooter(file).finally(() => file.close());
  const metadata = parquetMetadata(footer, { geoparquet: false });
  const root = parquetSchema(metadata);
  const names = distinctNames(root.children.map(({ element }, i) => element.name || `column${i}`));
  const columns = shapesOf(root).map((shape, i) => ({
    name: names[i] ?? '',
    type: shape.kind === 'leaf' ? shape.stored.type : TEXT,
    shape,
  }));
  const groups = metadata.row_groups.map((group) => ({
    rows: Number(group.num_rows),
    chunks: group.columns.map((chunk) => (chunk.file_path ? undefined : chunk.meta_data)),
  }));
  if (!groups.every(({ rows }) => rows >= 0 && rows < 2 ** 40)) throw damaged('a row group has an impossible size');
  return { format: 'parquet', path, columns, groups, footer, estimatedRows: sumOf(groups, ({ rows }) => rows) };
}

/** For each row group, those of each leaf. */
export function statisticsOf({ footer }: ParquetFile): ChunkStatistics[][] {
  const raw = deserializeTCompactProtocol({ view: new DataView(footer.buffer), offset: 0 }) as unknown as RawFooter;
  return raw.field_4.map((group) =>
    group.field_1.map((chunk) => {
      const {
        field_1: oldMax,
        field_2: oldMin,
        field_3: nulls,
        field_5: max,
        field_6: min,
      } = chunk.field_3?.field_12 ?? {};
      return min && max ? { min, max, nulls, areOld: false } : { min: oldMin, max: oldMax, nulls, areOld: true };
    }),
  );
}
