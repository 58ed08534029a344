import { PleatError, SqlState } from '../../types/errors.js';

/** It ends the connection. */
export class FatalError extends PleatError {}

export function malformed(problem: string): FatalError {
  return new FatalError(SqlState.protocolViolation, `malformed message: ${problem}`);
}

/** An error with its place in the client's own text. */
export class PlacedError extends PleatError {
  constructor(
    code: SqlState,
    message: string,
    /** In characters, from 1. */
    readonly position: number,
  ) {
    super(code, message);
  }
}

export function errorAt(code: SqlState, message: string, text: string, offset: number): PlacedError {
  let pairs = 0;
  for (let i = 0; i < offset; i++) if ((text.charCodeAt(i) & 0xfc00) === 0xdc00) pairs++;
  return new PlacedError(code, message, offset - pairs + 1);
}

/** Drivers know it by these words and by PostgreSQL's routine, and prepare the statement again. */
export class ChangedResult extends PleatError {
  readonly routine = 'RevalidateCachedQuery';

  constructor() {
    super(SqlState.featureNotSupported, 'cached plan must not change result type');
  }
}
