import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { decodeColumn } from '../../storage/column-chunk.js';
import { defined } from '../../types/errors.js';
import { formatValue } from '../../types/format-value.js';
import { distinctNames } from '../../types/names.js';
import { MAX_NARROW_PRECISION, type SqlType } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import type { FileOptions } from '../file-options.js';
import type { FileColumn } from '../file-request.js';
import type { Encoder } from './encoder.js';

type Element = Omit<SchemaElement, 'name'>;

const DEFAULT_GROUP_ROWS = 122_880;
const STRING: Element = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };

/** Parquet's own interval has neither signs nor microseconds, so one is written as text. */
const ELEMENTS: Record<Exclude<SqlType['kind'], 'decimal'>, Element> = {
  null: { type: 'INT32' },
  boolean: { type: 'BOOLEAN' },
  tinyint: { type: 'INT32', converted_type: 'INT_8' },
  smallint: { type: 'INT32', converted_type: 'INT_16' },
  integer: { type: 'INT32' },
  bigint: { type: 'INT64' },
  real: { type: 'FLOAT' },
  double: { type: 'DOUBLE' },
  text: STRING,
  blob: { type: 'BYTE_ARRAY' },
  date: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
  time: { type: 'INT64', logical_type: { type: 'TIME', isAdjustedToUTC: false, unit: 'MICROS' } },
  timestamp: { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'MICROS' } },
  interval: STRING,
};

function elementOf(type: SqlType): Element {
  if (type.kind !== 'decimal') return ELEMENTS[type.kind];
  const { precision, scale } = type;
  const stored: Element =
    precision > MAX_NARROW_PRECISION ? { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16 } : { type: 'INT64' };
  return {
    ...stored,
    converted_type: 'DECIMAL',
    logical_type: { type: 'DECIMAL', precision, scale },
    precision,
    scale,
  };
}

function converterFor(type: SqlType): (value: NonNullable<Value>) => unknown {
  if (type.kind === 'interval') return (value) => formatValue(value, type);
  return elementOf(type).type === 'INT32' ? Number : (value) => value;
}

export function parquetEncoder(
  columns: readonly FileColumn[],
  { codec, rowGroupSize = DEFAULT_GROUP_ROWS }: FileOptions,
): Encoder {
  const names = distinctNames(columns.map(({ name }) => name));
  const fields = columns.map(({ type }, i) => ({
    ...elementOf(type),
    name: defined(names[i]),
    repetition_type: 'OPTIONAL' as const,
  }));
  const bytes = new ByteWriter();
  const schema = [{ name: 'schema', num_children: fields.length }, ...fields];
  const writer = new ParquetWriter({
    writer: bytes,
    schema,
    codec: codec === 'uncompressed' ? 'UNCOMPRESSED' : 'SNAPPY',
  });
  const take = (): Uint8Array[] => {
    const taken = bytes.getBytes();
    bytes.index = 0;
    return [taken];
  };
  return {
    rows: rowGroupSize,
    encode(chunks) {
      const columnData = columns.map(({ type }, i) => ({
        name: defined(names[i]),
        data: decodeColumn([defined(chunks[i])], type, converterFor(type)),
      }));
      void writer.write({ columnData, rowGroupSize: Infinity });
      return take();
    },
    finish() {
      void writer.finish();
      return take();
    },
  };
}
