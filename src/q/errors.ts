import { PleatError, SqlState, unplacedMessage } from '../types/errors.js';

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

/** SQL's advice, and what a user of Q can do in its place. */
const ADVICE = [
  ['add the option HEADER true', 'add the option ignore_hdr=[true]'],
  [
    '; null_padding => true fills short rows with NULL',
    '; the meta file has a line for each field, and fld_sep sets the separator',
  ],
  ['; drop it first, or add CASCADE', '; that must go first'],
  ['a foreign key; drop that first', "a foreign key, which SQL's ALTER TABLE can drop"],
] as const;

/** Says where an error arose. A place in SQL is dropped, since the user has written none. */
export async function within<T>(place: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (cause) {
    if (!(cause instanceof PleatError)) throw cause;
    const message = unplacedMessage(cause);
    const advised = ADVICE.reduce((text, [sql, own]) => text.replace(sql, own), message);
    throw new PleatError(cause.code as SqlState, `${place}: ${advised}`, undefined, { cause });
  }
}
