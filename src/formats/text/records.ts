// What CSV and JSON share: chunks of text are split into records, whose fields are vectors of text.
import { heap, kernels, readU32 } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import { SqlState } from '../../types/errors.js';
import type { BadRow } from '../file-errors.js';
import type { TextChunk } from './text-chunks.js';

const LONGEST_SHOWN = 1000;

export type Fault = Pick<BadRow, 'code' | 'problem' | 'column'>;
/** It throws, or else the row is passed over. */
export type OnBadRow = (row: BadRow) => void;

export interface RecordBatch {
  readonly count: number;
  /** One for each wanted column. */
  readonly fields: readonly Vector[];
}

const NOT_UTF8: Fault = {
  code: SqlState.characterNotInRepertoire,
  problem: "the text is not UTF-8; name its encoding, as in encoding => 'windows-1252', or save the file as UTF-8",
};

export function decodeRange(start: number, end: number): string {
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(heap.u8.slice(start, end));
}

export function fieldsOf(buffer: VectorBuffer, count: number): Vector {
  return buffer.vector(kernels.countSet(buffer.validity, count) === count ? 0 : buffer.validity);
}

export abstract class Records {
  /** The address of the chunk's next byte that is not UTF-8, or 0. */
  invalidByte = 0;
  protected chunk: TextChunk = { block: 0, start: 0, end: 0, firstLine: 1, isFirst: true, isLast: true };
  /** The address of each record of the last batch. */
  protected readonly starts: number;
  private count = 0;
  /** Lines are counted on from the last address that was asked about. */
  private counted = { address: 0, line: 1 };

  constructor(
    protected readonly workspace: Workspace,
    private readonly onBadRow: OnBadRow,
  ) {
    this.starts = workspace.list();
  }

  /** Where the next record is looked for. */
  protected abstract position: number;

  /** Splits up to `limit` records, and stops before a bad one. It may return none and still move on. */
  protected abstract split(limit: number): RecordBatch;

  /** Why the last split gave nothing, and where to go on. A fault that is left out needs no mention. */
  protected abstract obstacle(): { readonly fault?: Fault; readonly resume: number } | undefined;

  open(chunk: TextChunk): void {
    this.chunk = chunk;
    this.position = chunk.start;
    this.counted = { address: chunk.start, line: chunk.firstLine };
    this.invalidByte = kernels.firstInvalidUtf8(chunk.start, chunk.end) >>> 0;
  }

  /** A bad record is reported once those before it are taken, and gives a batch without rows. */
  next(limit = this.workspace.vectorSize): RecordBatch | undefined {
    const { fields, count } = this.split(limit);
    this.count = count;
    if (count > 0) return { fields, count: this.invalidByte ? this.keepValid() : count };
    const obstacle = this.obstacle();
    if (!obstacle) return undefined;
    this.position = obstacle.resume;
    if (obstacle.fault) this.onBadRow(this.badRow(0, obstacle.fault));
    this.passInvalidBytes();
    return { fields, count };
  }

  /** Describes a record of the last batch. */
  badRow(row: number, fault: Fault): BadRow {
    const start = this.startOf(row);
    const end = row + 1 < this.count ? this.startOf(row + 1) : this.position;
    const text = decodeRange(start, Math.min(end, start + LONGEST_SHOWN)).replace(/[\r\n]+$/, '');
    return { ...fault, line: this.lineOf(row), text };
  }

  lineOf(row: number): number {
    return this.lineAt(this.startOf(row));
  }

  lineAt(address: number): number {
    const { counted } = this;
    const lines = kernels.countLineEnds(Math.min(address, counted.address), Math.max(address, counted.address));
    this.counted = { address, line: counted.line + (address < counted.address ? -lines : lines) };
    return this.counted.line;
  }

  protected startOf(row: number): number {
    return readU32(this.starts + row * 4);
  }

  /** Where a record of the last batch can be split again. */
  protected restartOf(row: number): number {
    return this.startOf(row);
  }

  /** Ends the batch before the first record that is not UTF-8. */
  private keepValid(): number {
    if (this.invalidByte >= this.position) return this.count;
    let row = 0;
    while (row + 1 < this.count && this.startOf(row + 1) <= this.invalidByte) row++;
    if (row > 0 || this.count > 1) this.position = this.restartOf(Math.max(row, 1));
    this.count = row;
    if (row > 0) return row;
    this.onBadRow(this.badRow(0, NOT_UTF8));
    this.passInvalidBytes();
    return 0;
  }

  private passInvalidBytes(): void {
    if (this.invalidByte && this.invalidByte < this.position)
      this.invalidByte = kernels.firstInvalidUtf8(this.position, this.chunk.end) >>> 0;
  }
}
