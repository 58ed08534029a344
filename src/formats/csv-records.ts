import { Comparison, CsvField, CsvProblem, Lane } from '../kernels/assembly/abi.js';
import { writeValue } from '../kernels/lanes.js';
import { heap, kernels, readU32, writeU32 } from '../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../kernels/vector.js';
import { type PleatError, quoted, SqlState } from '../types/errors.js';
import { aimParser, createParser, type CsvChunk } from './csv-chunks.js';
import { type CsvDialect, fileError } from './csv-source.js';

/** The number of fields in the first record of a chunk that is not blank. */
export function countFields(workspace: Workspace, dialect: CsvDialect, chunk: CsvChunk): number {
  const parser = createParser(workspace.arena, dialect);
  const starts = workspace.list();
  aimParser(parser, chunk.start, chunk.end);
  // Asked for no columns, the kernel passes blank lines and reports every other record.
  while (kernels.splitRecords(parser, 0, 1, starts, 0) > 0);
  return readU32(parser + CsvField.FieldsSeen);
}

/** Splits chunks into vectors of text, one for each wanted column. */
export class CsvRecords {
  private readonly parser: number;
  private readonly outputs: number;
  private readonly starts: number;
  private readonly buffers: readonly VectorBuffer[];
  private readonly scratch: VectorBuffer;
  private readonly nullTexts: number = 0;
  private chunk: CsvChunk = { block: 0, start: 0, end: 0, firstLine: 1 };

  constructor(
    private readonly workspace: Workspace,
    private readonly path: string,
    private readonly dialect: CsvDialect,
    private readonly columnCount: number,
    wanted: readonly number[],
  ) {
    const { arena } = workspace;
    this.parser = createParser(arena, dialect);
    writeU32(this.parser + CsvField.Columns, columnCount);
    this.outputs = arena.allocateZeroed(columnCount * 8);
    this.starts = workspace.list();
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

  open(chunk: CsvChunk): void {
    this.chunk = chunk;
    aimParser(this.parser, chunk.start, chunk.end);
    const invalid = kernels.firstInvalidUtf8(chunk.start, chunk.end) >>> 0;
    if (invalid)
      throw fileError(
        SqlState.characterNotInRepertoire,
        this.path,
        this.lineAt(invalid),
        'the text is not UTF-8; save the file as UTF-8',
      );
  }

  /** Splits up to `limit` records. A bad record is an error once those before it are taken. */
  next(limit = this.workspace.vectorSize): { count: number; fields: Vector[] } | undefined {
    const count = kernels.splitRecords(this.parser, this.outputs, limit, this.starts, this.scratch.freshText().address);
    if (count > 0) return { count, fields: this.buffers.map((buffer) => this.fieldsOf(buffer, count)) };
    const problem: CsvProblem = readU32(this.parser + CsvField.Problem);
    if (problem !== CsvProblem.None) throw this.describe(problem);
    return undefined;
  }

  /** The line on which a record of the last batch starts. */
  lineOf(row: number): number {
    return this.lineAt(readU32(this.starts + row * 4));
  }

  private lineAt(address: number): number {
    return this.chunk.firstLine + kernels.countLineEnds(this.chunk.start, address);
  }

  private fieldsOf(buffer: VectorBuffer, count: number): Vector {
    if (this.nullTexts) {
      kernels.compare(Comparison.Equal, Lane.Text, buffer.data, this.nullTexts, count, this.scratch.data);
      kernels.maskAndNot(buffer.validity, this.scratch.data, count, buffer.validity);
    }
    return buffer.vector(kernels.countSet(buffer.validity, count) === count ? 0 : buffer.validity);
  }

  private describe(problem: CsvProblem): PleatError {
    const fields = readU32(this.parser + CsvField.FieldsSeen);
    const fail = (message: string, column?: string): PleatError =>
      fileError(SqlState.badCopyFileFormat, this.path, this.lineOf(0), message, column);
    if (problem === CsvProblem.OpenQuote) return fail('the quoted field has no closing quote', String(fields + 1));
    if (problem === CsvProblem.TextAfterQuote)
      return fail('text follows the closing quote; a quote inside a field must be doubled', String(fields + 1));
    const start = readU32(this.starts);
    const [text = ''] = new TextDecoder()
      .decode(heap.u8.slice(start, Math.min(start + 400, this.chunk.end)))
      .split(/[\r\n]/);
    return fail(
      `expected ${this.columnCount} fields separated by ${quoted(this.dialect.delimiter)} but found ${fields} in ${quoted(text)}`,
    );
  }
}
