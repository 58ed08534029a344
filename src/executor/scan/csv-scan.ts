// Parses chunks of a CSV file, one chunk to a morsel.
import { heap } from '../../kernels/runtime.js';
import type { CsvChunk } from '../../formats/csv-chunks.js';
import { CsvRecords } from '../../formats/csv-records.js';
import { type CsvColumn, type CsvSource, fileError } from '../../formats/csv-source.js';
import { keepsType } from '../../formats/type-guess.js';
import type { Workspace } from '../../kernels/vector.js';
import type { SourceColumn } from '../../planner/plan.js';
import { castValue } from '../../types/cast-value.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import { TEXT, typeName } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import { type TextParser, textParser } from '../expressions/parse-text.js';
import type { PrecutSpec, Source } from '../stage.js';

export interface CsvScanSpec extends PrecutSpec<'csv'> {
  readonly file: CsvSource;
  readonly columns: readonly SourceColumn[];
  readonly chunks: readonly CsvChunk[];
  /** The first record of the first chunk is a header. */
  readonly skipsHeader: boolean;
}

const DETECTION_HINT = '; the type was detected from the first rows, and sample_size => -1 looks at all of them';

const HEADER_HINT = '; if this line is a header, add the option HEADER true';

function fieldParser(file: CsvSource, column: CsvColumn, records: CsvRecords, workspace: Workspace): TextParser {
  const { type, name, notNull } = column;
  const fail = (code: SqlState, row: number, problem: string): PleatError =>
    fileError(code, file.path, records.lineOf(row), problem, quoted(name));
  const parseOne = (text: string, row: number): Value => {
    if (type.kind !== 'text' && text.trim() === '') return null;
    try {
      const value = castValue(text, TEXT, type);
      if (!file.typesDetected || keepsType(text, type)) return value;
      throw new PleatError(
        SqlState.invalidTextRepresentation,
        `${quoted(text)} would lose something as ${typeName(type)}`,
      );
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
      throw fail(
        error.code as SqlState,
        row,
        error.message + (file.typesDetected ? DETECTION_HINT : records.lineOf(row) === 1 ? HEADER_HINT : ''),
      );
    }
  };
  const parse = textParser(type, parseOne, workspace);
  return (texts, count) => {
    const vector = parse(texts, count);
    const row = notNull && vector.validity ? heap.u8.subarray(vector.validity, vector.validity + count).indexOf(0) : -1;
    if (row >= 0) throw fail(SqlState.notNullViolation, row, 'the value is missing, but the column cannot be NULL');
    return vector;
  };
}

export function csvScan({ file, columns, chunks, skipsHeader }: CsvScanSpec, workspace: Workspace): Source {
  const wanted = columns.map(({ index }) => index);
  const records = new CsvRecords(workspace, file.path, file.dialect, file.columns.length, wanted);
  const targets = columns.map(({ column, index }) => ({
    id: column.id,
    parse: fieldParser(file, defined(file.columns[index]), records, workspace),
  }));
  return {
    open(morsel) {
      records.open(defined(chunks[morsel]));
      if (skipsHeader && morsel === 0) records.next(1);
    },
    next() {
      const { count = 0, fields = [] } = records.next() ?? {};
      if (count === 0) return undefined;
      return { count, columns: new Map(targets.map(({ id, parse }, i) => [id, parse(defined(fields[i]), count)])) };
    },
  };
}
