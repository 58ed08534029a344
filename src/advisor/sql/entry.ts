import type { ScriptStatement } from './split-script.js';

/** One statement of a workload, with its statistics. */
export interface Entry {
  readonly transaction: string;
  readonly statement: Pick<ScriptStatement, 'line' | 'tokens' | 'problem'>;
  /** How often it runs. */
  readonly frequency: number;
  /** The rows that it touches in a table, unless `rowsByTable` says otherwise. */
  readonly rows: number;
  readonly rowsByTable?: ReadonlyMap<string, number>;
}

/** Undefined unless the text is a number of 0 or more. */
export function amountOf(text: string): number | undefined {
  return /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) && Number(text) < 1e15 ? Number(text) : undefined;
}
