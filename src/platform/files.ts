// The files that SQL reads and writes by name.
import { PleatError, SqlState } from '../types/errors.js';

export interface InputFile {
  /** A rough count of the bytes that `read` will give. */
  readonly estimatedBytes: number;
  /** Fills `target` unless the file ends first, and returns how many bytes it wrote. */
  read(target: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

export interface Files {
  /** Opens a file for reading from its start. A gzip file gives its contents. */
  openFile(path: string): Promise<InputFile>;
}

function refuse(): Promise<never> {
  const message = 'this connection has no access to files';
  return Promise.reject(new PleatError(SqlState.insufficientPrivilege, message));
}

/** For `fileAccess: false`. */
export const NO_FILES: Files = { openFile: refuse };
