// Looks through the records of a CSV or JSON file, to learn its encoding and the types of its columns.
import { kernels } from '../../kernels/runtime.js';
import { Workspace } from '../../kernels/vector.js';
import { badRowError } from '../file-errors.js';
import type { Encoding, FileOptions } from '../file-options.js';
import type { Inspection } from '../file-request.js';
import { decodeRange, type OnBadRow, type RecordBatch, type Records } from './records.js';
import { type GuessedFile, hasDoubts } from './settle-readings.js';
import { ChunkReader, type Cutter, type TextChunk } from './text-chunks.js';
import { openTextFile } from './text-file.js';

const CHUNK_BYTES = 256 * 1024;
const DEFAULT_SAMPLE_SIZE = 20_480;
const BATCH_ROWS = 128;

/** How to read the text of a file. */
export interface TextFacts {
  /** Undefined for UTF-8 that is only presumed. */
  readonly encoding: Encoding | undefined;
  /** The bytes of UTF-8 before the first record. */
  readonly start: number;
  /** No record can contradict the description. */
  readonly isSettled: boolean;
  /** On average. */
  readonly rowBytes: number;
}

export interface Sample extends TextFacts {
  readonly estimatedRows: number;
}

/** Sampling starts again when it meets this. */
class NotUtf8 extends Error {}

export function skipsBadRows({ ignoresErrors, rejectsTable }: FileOptions): boolean {
  return ignoresErrors === true || rejectsTable !== undefined;
}

export class TextSampler {
  readonly workspace: Workspace;
  private multibyteCharacters = 0;

  private constructor(
    readonly path: string,
    private readonly options: FileOptions,
    private readonly inspection: Inspection,
    private encoding: Encoding | undefined,
  ) {
    this.workspace = new Workspace(inspection.arena, BATCH_ROWS);
  }

  /** Runs `describe`, and once more if the file turns out to be Windows-1252. */
  static async run<T>(
    path: string,
    options: FileOptions,
    inspection: Inspection,
    describe: (sampler: TextSampler) => Promise<T>,
  ): Promise<T> {
    const arena = inspection.arena.child();
    const attempt = (encoding?: Encoding): Promise<T> =>
      describe(new TextSampler(path, options, { ...inspection, arena }, encoding)).finally(() => {
        arena.reset();
      });
    return attempt(options.encoding).catch((error: unknown) => {
      if (error instanceof NotUtf8) return attempt('windows-1252');
      throw error;
    });
  }

  readonly onBadRow: OnBadRow = (row) => {
    if (!skipsBadRows(this.options)) throw badRowError(this.path, row);
  };

  /** The first chunk from `start` on. It stays in memory. */
  head(cut: Cutter, start = 0): Promise<TextChunk | undefined> {
    return this.reading(cut, start, (next) => next());
  }

  /** Shows the records from `start` on to the guesses, of which there may be more as it goes. */
  sample(
    cut: Cutter,
    start: number,
    records: Records,
    file: GuessedFile,
    beforeBatch?: (batch: RecordBatch) => void,
  ): Promise<Sample> {
    const { arena, isThorough } = this.inspection;
    const size = isThorough ? Infinity : (this.options.sampleSize ?? DEFAULT_SAMPLE_SIZE);
    const scratch = this.workspace.values(8);
    const lineOf = (row: number): number => records.lineOf(row);
    return this.reading(cut, start, async (next, fileBytes) => {
      let [rows, bytes, isSettled] = [0, 0, false];
      while (!isSettled && (rows < size || hasDoubts(file))) {
        const chunk = await next();
        isSettled = chunk?.isLast ?? true;
        if (!chunk) break;
        records.open(chunk);
        for (let batch; (batch = records.next()); rows += batch.count) {
          if (batch.count > 0) beforeBatch?.(batch);
          for (const [i, fields] of batch.fields.entries())
            file.guesses[i]?.observeAll(fields, batch.count, scratch, lineOf);
        }
        bytes += chunk.end - chunk.start;
        arena.free(chunk.block);
      }
      const estimatedRows = isSettled ? rows : Math.ceil((Math.max(fileBytes, bytes) / bytes) * rows);
      return { encoding: this.encoding, start, isSettled, estimatedRows, rowBytes: (bytes + 1) / (rows + 1) };
    });
  }

  private async reading<T>(
    cut: Cutter,
    start: number,
    use: (next: () => Promise<TextChunk | undefined>, fileBytes: number) => Promise<T>,
  ): Promise<T> {
    const { files, arena, checkCancelled } = this.inspection;
    const file = await openTextFile(this.path, files, this.encoding);
    this.encoding = file.encoding;
    this.multibyteCharacters = 0;
    const reader = new ChunkReader(file, this.path, cut, start);
    const next = async (): Promise<TextChunk | undefined> => {
      checkCancelled();
      const chunk = await reader.next(CHUNK_BYTES, arena);
      if (chunk && !this.encoding) this.checkEncoding(chunk);
      return chunk;
    };
    return use(next, file.estimatedBytes).finally(() => file.close());
  }

  /** Text with at least as many good sequences as bad ones is damaged UTF-8, whose bad rows are reported. */
  private checkEncoding({ start, end }: TextChunk): void {
    if (kernels.firstInvalidUtf8(start, end) === 0) {
      this.multibyteCharacters += kernels.countMultibyteCharacters(start, end);
      return;
    }
    const beyondAscii = decodeRange(start, end).replace(/[\0-\x7f]+/g, '');
    const good = beyondAscii.replaceAll('\ufffd', '').length;
    if (good + this.multibyteCharacters < beyondAscii.length - good) throw new NotUtf8();
    this.encoding = 'utf-8';
  }
}
