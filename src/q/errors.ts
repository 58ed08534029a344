import { PleatError, SqlState } from '../types/errors.js';

export function invalid(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

export function wrongType(message: string): PleatError {
  return new PleatError(SqlState.datatypeMismatch, message);
}

export function outOfBounds(message: string): PleatError {
  return new PleatError(SqlState.numericValueOutOfRange, message);
}

/** The data is not as the operation needs it. */
export function unfit(message: string): PleatError {
  return new PleatError(SqlState.objectNotInPrerequisiteState, message);
}

export function malformed(message: string): PleatError {
  return new PleatError(SqlState.syntaxError, message);
}

/** Says where an error arose. A place in SQL is dropped, since the user has written none. */
export async function within<T>(place: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (cause) {
    if (!(cause instanceof PleatError)) throw cause;
    const message =
      cause.line === undefined ? cause.message : cause.message.replace(/ \(line \d+, column \d+\)\n.*\n.*$/, '');
    throw new PleatError(cause.code as SqlState, `${place}: ${message}`, undefined, { cause });
  }
}
