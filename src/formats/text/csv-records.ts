import { Comparison, CsvField, CsvProblem, Lane } from '../../kernels/assembly/abi.js';
import { writeValue } from '../../kernels/lanes.js';
import { kernels, readU32, writeU32 } from '../../kernels/runtime.js';
import type { VectorBuffer, Workspace } from '../../kernels/vector.js';
import { plural } from '../../types/display.js';
import { quoted, SqlState } from '../../types/errors.js';
import { aimParser, createParser, type CsvDialect } from './csv-chunks.js';
import { decodeRange, type Fault, fieldsOf, type OnBadRow, type RecordBatch, Records } from './records.js';

const LONGEST_QUOTED = 400;

/** Splits chunks of CSV into vectors of text, one for each wanted column. */
export class CsvRecords extends Records {
  private readonly parser: number;
  private readonly outputs: number;
  private readonly buffers: readonly VectorBuffer[];
  private readonly scratch: VectorBuffer;
  private readonly nullTexts: number = 0;

  constructor(
    workspace: Workspace,
    private readonly dialect: CsvDialect,
    private readonly columnCount: number,
    wanted: readonly number[],
    onBadRow: OnBadRow,
  ) {
    super(workspace, onBadRow);
    const { arena } = workspace;
    this.parser = createParser(arena, dialect);
    writeU32(this.parser + CsvField.Columns, columnCount);
    this.outputs = arena.allocateZeroed(columnCount * 8);
    this.scratch = workspace.buffer(Lane.Bool);
    this.buffers = wanted.map((column) => {
      const buffer = workspace.buffer(Lane.Text);
      const { data, validity } = buffer;
      writeU32(this.outputs + column * 8, data);
      writeU32(this.outputs + column * 8 + 4, validity);
      return buffer;
    });
    if (dialect.nullText === '') return;
    this.nullTexts = workspace.values(16);
    writeValue(dialect.nullText, Lane.Text, this.nullTexts, arena);
    kernels.broadcast(16, this.nullTexts, workspace.vectorSize);
  }

  protected get position(): number {
    return readU32(this.parser + CsvField.Position);
  }

  protected set position(address: number) {
    aimParser(this.parser, address, this.chunk.end);
  }

  protected split(limit: number): RecordBatch {
    const count = kernels.splitRecords(this.parser, this.outputs, limit, this.starts, this.scratch.freshText().address);
    if (count === 0) return { count, fields: [] };
    for (const { data, validity } of this.nullTexts ? this.buffers : []) {
      kernels.compare(Comparison.Equal, Lane.Text, data, this.nullTexts, count, this.scratch.data);
      kernels.maskAndNot(validity, this.scratch.data, count, validity);
    }
    return { count, fields: this.buffers.map((buffer) => fieldsOf(buffer, count)) };
  }

  protected obstacle(): { fault?: Fault; resume: number } | undefined {
    const problem: CsvProblem = readU32(this.parser + CsvField.Problem);
    if (problem === CsvProblem.None) return undefined;
    const [fields, resume] = [readU32(this.parser + CsvField.FieldsSeen), readU32(this.parser + CsvField.Resume)];
    const code = SqlState.badCopyFileFormat;
    if (problem !== CsvProblem.FieldCount) {
      const message =
        problem === CsvProblem.OpenQuote
          ? 'the quoted field has no closing quote'
          : 'text follows the closing quote; a quote inside a field must be doubled';
      return { resume, fault: { code, problem: message, column: fields + 1 } };
    }
    const text = decodeRange(this.position, Math.min(this.position + LONGEST_QUOTED, resume));
    // Spaces, or the end-of-file mark of DOS, leave a line blank.
    if (text.length < LONGEST_QUOTED && text.replace('\x1a', '').trim() === '') return { resume };
    const found = `found ${fields} in ${quoted(text.replace(/[\r\n][^]*/, ''))}`;
    const hint = fields < this.columnCount ? '; null_padding => true fills short rows with NULL' : '';
    const expected = `expected ${plural(this.columnCount, 'field')} separated by ${quoted(this.dialect.delimiter)}`;
    return { resume, fault: { code, problem: `${expected} but ${found}${hint}` } };
  }
}
