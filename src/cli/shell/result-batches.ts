// Chooses between a stream and a whole result. A stream holds one batch at a time, but tells no progress, and first reads
// each file through to be sure of its types.
import type { Connection, Result } from '../../index.js';
import { parse } from '../../parser/parse.js';
import { showProgress } from '../progress.js';

/** A whole result becomes JavaScript values all at once, which the heap could not take for many more. */
const MOST_WHOLE_VALUES = 5_000_000;
const READS_FILE = /\b(from|join)\s*'|\bread_\w+\s*\(/i;
const LIMITS = /\blimit\b/i;
const WORKS = /^(describe|summarize|with)\b|\b(limit|group|distinct|join|order|where)\b|\b(?!range|read_)\w+\s*\(/i;

/** Gives at least one batch, which has the columns. `isGathered` says that nothing is printed before the last row. */
export async function* resultBatches(
  db: Connection,
  sql: string,
  isGathered: boolean,
  signal: AbortSignal,
): AsyncGenerator<Result> {
  const options = { signal, onProgress: showProgress };
  if (isGathered ? WORKS.test(sql) : READS_FILE.test(sql) && LIMITS.test(sql)) {
    const whole = await db.query(sql, [], options);
    // Only a query is safe to run again.
    if (whole.rowCount * whole.columns.length <= MOST_WHOLE_VALUES || parse(sql)[0]?.kind !== 'query') {
      yield whole;
      return;
    }
  }
  yield* db.stream(sql, [], options);
}
