import { PleatError, SqlState } from '../../types/errors.js';

const CAUSES: Readonly<Record<string, readonly [SqlState, string]>> = {
  NotFoundError: [SqlState.undefinedFile, 'there is no such file'],
  TypeMismatchError: [SqlState.wrongObjectType, 'it is a folder, or a part of its path is a file'],
  QuotaExceededError: [SqlState.diskFull, "the browser's storage quota for this site is used up"],
  NoModificationAllowedError: [SqlState.objectInUse, 'it is open, in this tab or another; close it first'],
  NotReadableError: [SqlState.ioError, 'it has changed or gone since it was chosen'],
  SecurityError: [SqlState.insufficientPrivilege, 'the browser allows this page no storage'],
};

export type Verb = 'open' | 'read' | 'write' | 'remove';

export function cannot(verb: Verb, path: string, state: SqlState, reason: string, cause?: unknown): PleatError {
  return new PleatError(state, `cannot ${verb} ${JSON.stringify(path)}: ${reason}`, undefined, { cause });
}

/** Turns the browser's errors into Pleat's. */
export function explained(verb: Verb, path: string, cause: unknown): PleatError {
  if (cause instanceof PleatError) return cause;
  const { name, message } = cause as Error;
  const [state, reason] = CAUSES[name] ?? [SqlState.ioError, message];
  return cannot(verb, path, state, reason, cause);
}

export async function explaining<T>(verb: Verb, path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (cause) {
    throw explained(verb, path, cause);
  }
}
