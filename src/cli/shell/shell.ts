// The state that statements and dot commands share: the database, the way to print, and the last result.
import { connect, type Connection, type Result } from '../../index.js';
import { plural, visible } from '../../types/display.js';
import { EXACT_VALUES } from '../cells.js';
import type { Fit, Format, Printer } from '../display/printer.js';
import { painterOf, sizeOf } from '../display/style.js';
import { type FormatName, FORMATS } from '../formats.js';
import { printLines, printNote } from '../output.js';
import { withProgress } from '../progress.js';
import { resultBatches } from './result-batches.js';

export interface ShellOptions {
  readonly format: FormatName;
  readonly escapeFormulas?: boolean;
  readonly readOnly?: boolean;
}

export const MOST_KEPT_ROWS = 100_000;

/** A plan is a drawing, which a box would cut. */
const planLines: Format = () => ({
  add: (batch) => batch.arrays().map(([line]) => visible(String(line))),
  end: () => [],
});

function duration(ms: number): string {
  return ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

export class Shell {
  format: FormatName;
  /** Undefined until `.timer` decides: then the REPL has it on, and scripts off. */
  timer: boolean | undefined;
  maxRows = 40;
  hasQuit = false;
  /** The batches of the last result, unless it had more than MOST_KEPT_ROWS. */
  lastResult: readonly Result[] | 'too long' | undefined;

  private constructor(
    public db: Connection,
    public path: string | undefined,
    readonly options: ShellOptions,
  ) {
    this.format = options.format;
  }

  static async start(path: string | undefined, options: ShellOptions): Promise<Shell> {
    return new Shell(await connect(path, { ...EXACT_VALUES, readOnly: options.readOnly }), path, options);
  }

  get place(): string {
    return this.path === undefined || this.path === ':memory:' ? 'in memory' : `on ${visible(this.path)}`;
  }

  get fit(): Fit | undefined {
    return process.stdout.isTTY ? { width: sizeOf(process.stdout).width, rows: this.maxRows } : undefined;
  }

  /** If the other database cannot be opened, this one stays. */
  async open(path: string | undefined, readOnly: boolean): Promise<void> {
    if (this.db.inTransaction) throw new Error('a transaction is open; COMMIT or ROLLBACK first');
    const before = this.db;
    this.db = await connect(path, { ...EXACT_VALUES, readOnly: readOnly || this.options.readOnly });
    this.path = path;
    await before.close();
  }

  /** For the shell's own questions, whose answers are all text. */
  async ask(sql: string, signal?: AbortSignal): Promise<string[][]> {
    return (await this.db.query(sql, [], { signal })).arrays() as string[][];
  }

  /** Runs one statement and prints its result. */
  async run(sql: string, signal: AbortSignal): Promise<void> {
    const started = performance.now();
    const kept: Result[] = [];
    let rows = 0;
    const hasResult = await withProgress(async () => {
      let printer: Printer | undefined;
      for await (const batch of resultBatches(this.db, sql, ['table', 'markdown'].includes(this.format), signal)) {
        rows += batch.rowCount;
        if (batch.columns.length === 0) continue;
        if (rows <= MOST_KEPT_ROWS) kept.push(batch);
        await printLines((printer ??= this.printerFor(sql, batch)).add(batch), signal);
      }
      if (printer) await printLines(printer.end(), signal);
      return printer !== undefined;
    });
    if (hasResult) this.lastResult = rows <= MOST_KEPT_ROWS ? kept : 'too long';
    if (this.timer)
      printNote(`${hasResult || rows > 0 ? plural(rows, 'row') : 'Done'} in ${duration(performance.now() - started)}`);
  }

  private printerFor(sql: string, { columns }: Result): Printer {
    const { fit } = this;
    const isPlan = fit && this.format === 'table' && /^explain\b/i.test(sql);
    // Whoever asks what there is wants all of it.
    const isListing = /^(describe|summarize|show)\b/i.test(sql);
    return (isPlan ? planLines : FORMATS[this.format])(columns, {
      escapeFormulas: this.options.escapeFormulas,
      fit: fit && isListing ? { ...fit, rows: Infinity } : fit,
      paint: painterOf(process.stdout),
    });
  }
}
