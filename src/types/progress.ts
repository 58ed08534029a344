/** How far a long step of a statement has come. */
export interface Progress {
  /** The step, such as `'REDUCE'`. */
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
