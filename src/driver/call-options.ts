// The options of one call, checked and turned into what a statement watches.
import { PleatError, quoted, SqlState, unplacedMessage } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import type { Watcher } from '../types/progress.js';
import type { Result } from './result.js';

export interface QueryOptions extends Watcher {
  /** Cancels the call so long after it was made. */
  readonly timeoutMs?: number;
}

export interface ExecOptions extends QueryOptions {
  /** Given each statement's result. The script waits for it, so it must not wait for this connection. */
  readonly onResult?: (result: Result) => void | Promise<void>;
}

export interface StreamOptions extends QueryOptions {
  /** The most rows in a batch; 2,048 by default. */
  readonly batchSize?: number;
}

const LONGEST_TIMEOUT = 2 ** 31 - 1;
const LARGEST_BATCH = 2 ** 20;
const isFunction = (value: unknown): boolean => typeof value === 'function';

const CHECKS: Record<keyof (ExecOptions & StreamOptions), readonly [string, (value: unknown) => boolean]> = {
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
  onProgress: ['a function', isFunction],
  onResult: ['a function', isFunction],
  timeoutMs: ['a positive number', (value) => typeof value === 'number' && value > 0],
  batchSize: [
    `a whole number from 1 to ${LARGEST_BATCH}`,
    (value) => Number.isInteger(value) && Number(value) > 0 && Number(value) <= LARGEST_BATCH,
  ],
};

/** `stop` ends its timer. */
export function watcherOf(options: QueryOptions | undefined): Watcher & { stop?(): void } {
  if (!options) return {};
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, name))
      throw new PleatError(
        SqlState.invalidParameterValue,
        `there is no option ${quoted(name)}${didYouMean(name, Object.keys(CHECKS))}`,
      );
    const [expected, fits] = CHECKS[name as keyof typeof CHECKS];
    if (value !== undefined && !fits(value))
      throw new PleatError(SqlState.invalidParameterValue, `${name} must be ${expected}`);
  }
  const { signal, onProgress, timeoutMs = Infinity } = options;
  if (timeoutMs > LONGEST_TIMEOUT) return { signal, onProgress };
  const controller = new AbortController();
  const forward = (): void => {
    controller.abort(signal?.reason);
  };
  const timer = setTimeout(() => {
    controller.abort(new DOMException(`it took longer than ${timeoutMs} ms`, 'TimeoutError'));
  }, timeoutMs);
  if (signal?.aborted) forward();
  signal?.addEventListener('abort', forward);
  const stop = (): void => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', forward);
  };
  return { signal: controller.signal, onProgress, stop };
}

export function asPleatError(error: unknown): PleatError {
  if (error instanceof PleatError) return error;
  if (error instanceof RangeError && error.message.includes('call stack'))
    return new PleatError(SqlState.statementTooComplex, 'the statement is nested too deeply');
  return new PleatError(SqlState.internalError, `internal error: ${String(error)}`, undefined, { cause: error });
}

export function rethrow(error: unknown): never {
  throw asPleatError(error);
}

/** With NULLs for its parameters, only an unknown name is sure to be a statement's own fault. */
export function rethrowUnlessOfNulls(error: unknown): void {
  const ownFaults: readonly string[] = [SqlState.undefinedTable, SqlState.undefinedColumn];
  if (!(error instanceof PleatError) || ownFaults.includes(error.code)) throw error;
}

/** For SQL that the caller did not write. */
export function rethrowUnplaced(error: unknown): never {
  const known = asPleatError(error);
  throw known.line === undefined ? known : new PleatError(known.code as SqlState, unplacedMessage(known));
}
