// A statement's rows, taken a few at a time. It holds one batch.
import type { Parameter } from '../driver/parameters.js';
import type { Result } from '../driver/result.js';
import type { ColumnChunk } from '../storage/column-chunk.js';
import { cancelled } from '../types/progress.js';
import type { SqlStatement } from './commands/sql-statement.js';
import type { Field } from './values/wire-types.js';

/** The rows from `start` up to `end` of a batch. */
export interface Slice {
  readonly chunks: readonly ColumnChunk[];
  readonly start: number;
  readonly end: number;
}

export class Cursor {
  private readonly stop = new AbortController();
  private readonly results: AsyncGenerator<Result, void>;
  private pending: Promise<IteratorResult<Result, void>> | undefined;
  private summary: { readonly fields: Field[]; readonly rowCount: number } | undefined;
  private batches: (readonly ColumnChunk[])[] = [];
  private position = 0;
  private isDone = false;

  /** It starts at once. That fixes its snapshot, and lets the shards under one coordinator work side by side. */
  constructor(
    private readonly statement: SqlStatement,
    values: readonly Parameter[],
  ) {
    this.results = statement.run(values, this.stop.signal);
    this.pending = this.results.next();
    this.pending.catch(() => undefined);
  }

  /** The columns, and for a statement that gives no rows the number that it has changed. */
  async opening(signal: AbortSignal): Promise<NonNullable<typeof this.summary>> {
    if (!this.summary) await this.advance(signal);
    return this.summary ?? { fields: [], rowCount: 0 };
  }

  /** Gives up to so many more rows. */
  async *take(most: number, signal: AbortSignal): AsyncGenerator<Slice, void> {
    for (let left = most; left > 0 && !this.isDone;) {
      if (signal.aborted) throw cancelled(signal);
      const [chunks] = this.batches;
      if (!chunks) {
        await this.advance(signal);
        continue;
      }
      const [start, rows] = [this.position, chunks[0]?.rows ?? 0];
      const end = Math.min(start + left, rows);
      [this.position, left] = [end === rows ? 0 : end, left - (end - start)];
      if (end === rows) this.batches.shift();
      yield { chunks, start, end };
    }
  }

  async close(): Promise<void> {
    if (this.pending) this.stop.abort();
    this.batches = [];
    await this.results.return();
  }

  private async advance(signal: AbortSignal): Promise<void> {
    const forward = (): void => {
      this.stop.abort(signal.reason);
    };
    if (signal.aborted) forward();
    signal.addEventListener('abort', forward);
    try {
      // A failure stays pending, so that the rest of the rows never look like none.
      const { done, value } = await (this.pending ??= this.results.next());
      [this.pending, this.isDone] = [undefined, done === true];
      if (done) return;
      this.summary ??= { fields: this.statement.fieldsOf(value.columns), rowCount: value.rowCount };
      this.batches = [...value.batches];
    } finally {
      signal.removeEventListener('abort', forward);
    }
  }
}
