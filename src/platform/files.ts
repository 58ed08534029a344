// The files that SQL reads and writes by name.
import { PleatError, SqlState } from '../types/errors.js';
import { formatSize } from '../types/settings.js';

export interface InputFile {
  /** A rough count of the bytes that `read` will give. */
  readonly estimatedBytes: number;
  /** Fills `target` unless the file ends first, and returns how many bytes it wrote. */
  read(target: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

export interface SeekableFile {
  readonly size: number;
  /** Fills `target` unless the file ends first, and returns how many bytes it wrote. */
  readAt(target: Uint8Array, position: number): Promise<number>;
  close(): Promise<void>;
}

/** Nothing shows under the file's name before `commit`. */
export interface OutputFile {
  write(bytes: Uint8Array): Promise<void>;
  commit(): Promise<void>;
  /** Removes all that was written. It never fails, and may follow a failed commit. */
  discard(): Promise<void>;
}

export interface FolderEntry {
  readonly name: string;
  /** A link to a folder is told apart, since following every one might never end. */
  readonly kind: 'file' | 'folder' | 'linked folder';
}

export interface Files {
  /** Opens a file for reading from its start. A gzip file gives its contents, within `checkExpansion`. */
  openFile(path: string): Promise<InputFile>;
  /** Opens a file's bytes as they are stored. */
  openSeekable(path: string): Promise<SeekableFile>;
  /** Empty if there is no such folder. */
  listFolder(path: string): Promise<readonly FolderEntry[]>;
  /** Begins a file that takes the place of any other of that name. */
  replaceFile(path: string, gzip: boolean): Promise<OutputFile>;
}

const FREE_EXPANSION_BYTES = 100_000_000;
const MOST_EXPANSION = 500;

/** Stops a gzip bomb. Real data shrinks far less, and gzip's utmost is about 1,030 times. */
export function checkExpansion(path: string, stored: number, expanded: number): void {
  if (expanded <= Math.max(FREE_EXPANSION_BYTES, stored * MOST_EXPANSION)) return;
  const limit = `${formatSize(FREE_EXPANSION_BYTES)} and ${MOST_EXPANSION} times its size`;
  const message = `cannot read ${JSON.stringify(path)}: it expands to more than ${limit}; unpack it first if that is right`;
  throw new PleatError(SqlState.programLimitExceeded, message);
}

export function refusingFiles(message: string): Files {
  const refuse = (): Promise<never> => Promise.reject(new PleatError(SqlState.insufficientPrivilege, message));
  return { openFile: refuse, openSeekable: refuse, listFolder: refuse, replaceFile: refuse };
}

/** For `fileAccess: false`. */
export const NO_FILES = refusingFiles('this connection has no access to files');
