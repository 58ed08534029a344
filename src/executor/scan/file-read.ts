import type { Arena } from '../../kernels/arena.js';
import type { Expr } from '../../planner/expression.js';
import type { SourceColumn } from '../../planner/plan.js';
import type { Resources } from '../execution.js';

/** What a scan wants of one file. */
export interface FileRead {
  readonly node: number;
  /** With their positions in this file. */
  readonly columns: readonly SourceColumn[];
  /** Rows that fail one may be left out. */
  readonly conditions: readonly Expr[];
  readonly resources: Resources;
  /** It is reset after the file. */
  readonly arena: Arena;
  countGroups(read: number, all: number): void;
}
