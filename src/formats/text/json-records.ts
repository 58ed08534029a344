import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import {
  JsonColumn,
  JsonField,
  type JsonKind,
  JsonProblem,
  MAX_JSON_DEPTH,
} from '../../kernels/assembly/format-abi.js';
import { readText, writeValue } from '../../kernels/lanes.js';
import { heap, kernels, readU32, writeU32 } from '../../kernels/runtime.js';
import type { VectorBuffer, Workspace } from '../../kernels/vector.js';
import { quoted, SqlState } from '../../types/errors.js';
import { csvCutter, LINES } from './csv-chunks.js';
import { fileError } from '../file-errors.js';
import { decodeRange, type Fault, fieldsOf, type OnBadRow, type RecordBatch, Records } from './records.js';
import type { Cutter, TextChunk } from './text-chunks.js';

/** The elements of one array, values one after another, or one value on each line. Only lines outlast a bad record. */
export type JsonLayout = 'array' | 'values' | 'lines';

const MAX_KEYS = 2000;
const LONGEST_QUOTED = 40;
/** The key under which a record that is no object is found. */
const WHOLE_RECORD = 'json';

export function jsonCutter(arena: Arena, layout: JsonLayout): Cutter {
  if (layout === 'lines') return csvCutter(arena, LINES);
  return (start, end) => kernels.lastJsonValueEnd(start, end, layout === 'array') >>> 0;
}

interface Listeners {
  readonly onBadRow: OnBadRow;
  /** Tells whether the key's values are wanted. */
  readonly onNewKey: (key: string, line: number) => boolean;
}

/** Splits chunks of JSON into vectors of text: strings without their quotes, and other values as compact JSON. */
export class JsonRecords extends Records {
  private readonly parser: number;
  private readonly columns: number;
  private readonly scratch: VectorBuffer;
  private readonly wanted: { readonly entry: number; readonly buffer: VectorBuffer }[] = [];
  private keyCount = 0;

  constructor(
    workspace: Workspace,
    private readonly file: { readonly path: string; readonly layout: JsonLayout; readonly keys: readonly string[] },
    wanted: readonly number[],
    private readonly listeners: Listeners,
  ) {
    super(workspace, listeners.onBadRow);
    const { arena } = workspace;
    this.parser = arena.allocateZeroed(JsonField.Size);
    this.columns = arena.allocateZeroed(MAX_KEYS * JsonColumn.Size);
    this.scratch = workspace.buffer(Lane.Bool);
    writeU32(this.parser + JsonField.Columns, this.columns);
    writeU32(this.parser + JsonField.InArray, Number(file.layout === 'array'));
    writeU32(this.parser + JsonField.ByLine, Number(file.layout === 'lines'));
    writeValue(WHOLE_RECORD, Lane.Text, this.parser + JsonField.WholeKey, arena);
    for (const key of file.keys) this.addKey(key);
    for (const index of wanted) this.want(index);
  }

  protected get position(): number {
    return readU32(this.parser + JsonField.Position);
  }

  protected set position(address: number) {
    writeU32(this.parser + JsonField.Position, address);
  }

  override open(chunk: TextChunk): void {
    super.open(chunk);
    writeU32(this.parser + JsonField.End, chunk.end);
    writeU32(this.parser + JsonField.Opening, chunk.isFirst ? chunk.start : 0);
    writeU32(this.parser + JsonField.MustClose, Number(chunk.isLast));
  }

  /** The `JsonKind`s that a wanted column has had so far. */
  kindsOf(field: number): JsonKind {
    return readU32((this.wanted[field]?.entry ?? 0) + JsonColumn.Kinds);
  }

  protected split(limit: number): RecordBatch {
    const count = kernels.splitJson(this.parser, limit, this.starts, this.scratch.freshText().address);
    return { count, fields: count === 0 ? [] : this.wanted.map(({ buffer }) => fieldsOf(buffer, count)) };
  }

  protected obstacle(): { fault?: Fault; resume: number } | undefined {
    const problem: JsonProblem = readU32(this.parser + JsonField.Problem);
    if (problem === JsonProblem.None) return undefined;
    if (problem === JsonProblem.NewKey) {
      const key = readText(this.parser + JsonField.Key);
      this.addKey(key);
      if (this.listeners.onNewKey(key, this.lineOf(0))) this.want(this.keyCount - 1);
      return { resume: this.position };
    }
    const at = readU32(this.parser + JsonField.Fault);
    const fault = this.describe(problem, at);
    if (this.file.layout !== 'lines') throw fileError(fault.code, this.file.path, this.lineAt(at), fault.problem);
    return { fault, resume: readU32(this.parser + JsonField.Resume) };
  }

  protected override restartOf(row: number): number {
    const start = this.startOf(row);
    return this.file.layout === 'array' ? heap.u8.lastIndexOf(','.charCodeAt(0), start) : start;
  }

  private describe(problem: JsonProblem, at: number): Fault {
    if (problem === JsonProblem.TooDeep)
      return { code: SqlState.programLimitExceeded, problem: `the JSON is nested more than ${MAX_JSON_DEPTH} deep` };
    const code = SqlState.badCopyFileFormat;
    const rest = decodeRange(at, Math.min(at + LONGEST_QUOTED, this.chunk.end)).replace(/[\r\n][^]*/, '');
    if (rest !== '') return { code, problem: `the JSON is not valid at ${quoted(rest)}` };
    return { code, problem: 'the JSON is cut short; is a closing quote or bracket missing?' };
  }

  private addKey(key: string): void {
    if (this.keyCount === MAX_KEYS) {
      const problem = `the records have more than ${MAX_KEYS} different keys`;
      throw fileError(SqlState.programLimitExceeded, this.file.path, this.lineOf(0), problem);
    }
    writeValue(key, Lane.Text, this.columns + this.keyCount++ * JsonColumn.Size, this.workspace.arena);
    writeU32(this.parser + JsonField.ColumnCount, this.keyCount);
  }

  private want(index: number): void {
    const [entry, buffer] = [this.columns + index * JsonColumn.Size, this.workspace.buffer(Lane.Text)];
    const { data, validity } = buffer;
    writeU32(entry + JsonColumn.Views, data);
    writeU32(entry + JsonColumn.Validity, validity);
    this.wanted.push({ entry, buffer });
  }
}
