// Errors that say where in a file they arose.
import { PleatError, SqlState } from '../types/errors.js';

export function fileError(code: SqlState, path: string, line: number, problem: string, column?: string): PleatError {
  return new PleatError(
    code,
    `${JSON.stringify(path)}, line ${line}${column === undefined ? '' : `, column ${column}`}: ${problem}`,
  );
}

export function unreadable(path: string, problem: string, code: SqlState = SqlState.badCopyFileFormat): PleatError {
  return new PleatError(code, `cannot read ${JSON.stringify(path)}: ${problem}`);
}

/** The sample misled, and a look at the whole file would describe it otherwise. Only its code crosses threads. */
export function misfit(path: string, line: number, problem: string): PleatError {
  const advice = 'the file was described from its first rows, and sample_size => -1 looks at all of them';
  return fileError(SqlState.mostSpecificTypeMismatch, path, line, `${problem}; ${advice}`);
}

export function isMisfit(error: unknown): boolean {
  return error instanceof PleatError && error.code === SqlState.mostSpecificTypeMismatch;
}

/** A fault in binary data, from code that does not know whose data it is. `readingFrom` adds that. */
export class DataFault extends Error {
  constructor(
    problem: string,
    readonly code: SqlState = SqlState.badCopyFileFormat,
  ) {
    super(problem);
  }
}

export function damaged(detail: string): DataFault {
  return new DataFault(`it is damaged or cut short (${detail})`);
}

/** What to throw for an error in decoding. Libraries and typed arrays meet damage with errors of any kind. */
export function readingFrom(source: string, error: unknown, column?: string): PleatError {
  const isAboutValue =
    error instanceof PleatError && error.code === SqlState.datetimeFieldOverflow && column !== undefined;
  if (error instanceof PleatError && !isAboutValue) return error;
  const { code, message } =
    error instanceof DataFault || isAboutValue
      ? (error as DataFault)
      : damaged(error instanceof Error ? error.message : String(error));
  return unreadable(source, column === undefined ? message : `in column ${JSON.stringify(column)}, ${message}`, code);
}

/** A record of a text file that cannot be loaded. */
export interface BadRow {
  readonly code: SqlState;
  readonly line: number;
  /** Its name, or the number of a field. */
  readonly column?: string | number;
  readonly problem: string;
  /** The start of the record. */
  readonly text: string;
}

export function badRowError(path: string, { code, line, column, problem }: BadRow): PleatError {
  return fileError(code, path, line, problem, column === undefined ? undefined : JSON.stringify(column));
}
