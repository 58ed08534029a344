import { PleatError, SqlState } from './errors.js';

/** How far a long step of a statement has come. */
export interface Progress {
  /** `'query'` for the rows of the statement as a whole, or a step of its own such as `'REDUCE'`. */
  readonly operation: string;
  /** From 0 to 1. It never falls, and is 1 once the step is done. */
  readonly fraction: number;
}

/** How a caller follows a statement while it runs. */
export interface Watcher {
  /** Cancels the statement, which then fails with SQLSTATE 57014 and changes nothing. */
  readonly signal?: AbortSignal;
  /** Called about ten times a second during a long step. If it throws, the statement fails. */
  readonly onProgress?: (progress: Progress) => void;
}

export function cancelled({ reason }: AbortSignal): PleatError {
  const detail = reason instanceof Error && reason.name === 'TimeoutError' ? `: ${reason.message}` : '';
  return new PleatError(SqlState.queryCanceled, `the statement was cancelled${detail}`, undefined, { cause: reason });
}

/** Stops waiting, though what it waits for goes on. */
export function unlessCancelled<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const cancel = (): void => {
      reject(cancelled(signal));
    };
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    promise.then(resolve, reject).finally(() => {
      signal.removeEventListener('abort', cancel);
    });
  });
}
