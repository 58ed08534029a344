// What a statement asks of files, and what every format can tell about one.
import type { Arena } from '../kernels/arena.js';
import type { Files } from '../platform/files.js';
import type { SqlType } from '../types/sql-type.js';
import type { FileFormat } from './file-options.js';

export const MAX_COLUMNS = 10_000;

export interface FileColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull?: boolean;
}

/** The rest is detected. */
export interface TableRequest extends FileFormat {
  /** It may be a glob. */
  readonly path: string;
  /** The columns that COPY fills. */
  readonly columns?: readonly FileColumn[];
}

export interface DescribedFile<Format extends string, Column extends FileColumn = FileColumn> {
  readonly format: Format;
  readonly path: string;
  readonly columns: readonly Column[];
  readonly estimatedRows: number;
}

/** What describing a file works with. */
export interface Inspection {
  readonly files: Files;
  readonly arena: Arena;
  /** All rows are looked at, so that none can turn out not to fit. */
  readonly isThorough: boolean;
  readonly checkCancelled: () => void;
}
