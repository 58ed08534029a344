// What one statement knows about the files that it reads, and the rows of them that it has set aside.
import type { Resources } from '../executor/execution.js';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { type BadRow, isMisfit } from '../formats/file-errors.js';
import { describeData, describeFile, type FileRequest, type FileSource, isSampled } from '../formats/file-source.js';
import { PleatError, SqlState } from '../types/errors.js';

/** The path under which a statement reads the data that came with it. */
export const GIVEN_DATA = '\0data';
const MOST_REJECTS = 1_000_000;
/** What a statement can meet if it takes a column for another type than the whole file gives it. */
const TYPE_FAULTS: readonly string[] = [
  ...[SqlState.invalidTextRepresentation, SqlState.invalidDatetimeFormat],
  ...[SqlState.datatypeMismatch, SqlState.undefinedFunction, SqlState.cannotCoerce],
];

export type Reject = BadRow & { readonly path: string };

/** Binding is synchronous, so it gives up at a file that has not been looked at, and starts again afterwards. */
export class UnknownFile extends Error {
  constructor(readonly request: FileRequest) {
    super(request.path);
  }
}

export class StatementFiles {
  /** By the name of their table, and then by place, since a file may be read twice. */
  readonly rejects = new Map<string, Map<string, Reject>>();
  private readonly sources = new Map<string, FileSource>();
  /** Binding raises them, since it may know how to do without the file. */
  private readonly faults = new Map<string, PleatError>();

  data: PiecewiseFile | undefined;

  constructor(private isThorough = false) {}

  sourceOf(request: FileRequest): FileSource {
    if (this.data && request.path === GIVEN_DATA && request.format !== 'transactions')
      return describeData({ ...request, path: this.data.path }, this.data);
    const source = this.sources.get(JSON.stringify(request));
    if (!source) throw this.faults.get(JSON.stringify(request)) ?? new UnknownFile(request);
    const table = request.format === 'transactions' ? undefined : request.options.rejectsTable;
    if (table !== undefined && !this.rejects.has(table)) this.rejects.set(table, new Map());
    return source;
  }

  async lookAt(request: FileRequest, { platform: files, arena: parent, scheduler }: Resources): Promise<void> {
    const arena = parent.child();
    const checkCancelled = (): void => {
      scheduler.checkCancelled();
    };
    try {
      const source = await describeFile(request, { files, arena, isThorough: this.isThorough, checkCancelled });
      this.sources.set(JSON.stringify(request), source);
    } catch (error) {
      if (!(error instanceof PleatError) || error.code === SqlState.queryCanceled) throw error;
      this.faults.set(JSON.stringify(request), error);
    }
    arena.reset();
  }

  readonly setAside: Resources['setAside'] = (table, path, rows) => {
    const known = this.rejects.get(table);
    for (const row of rows) known?.set(`${row.line} ${path}`, { ...row, path });
    if ((known?.size ?? 0) > MOST_REJECTS)
      throw new PleatError(
        SqlState.programLimitExceeded,
        `more than ${MOST_REJECTS} rows are bad; the first: ${rows[0]?.problem ?? ''}`,
      );
  };

  /** Whether the error may come of types that were guessed from a sample. If so, the next attempt looks at all rows. */
  widens(error: unknown): boolean {
    const sampled = [...this.sources.values()].filter(isSampled);
    const { code, line } = error instanceof PleatError ? error : { code: '', line: undefined };
    const mayLackKey = code === SqlState.undefinedColumn && sampled.some(({ format }) => format === 'json');
    const isInStatement = line !== undefined && TYPE_FAULTS.includes(code);
    if (this.isThorough || sampled.length === 0 || !(isMisfit(error) || mayLackKey || isInStatement)) return false;
    this.isThorough = true;
    this.sources.clear();
    this.rejects.clear();
    return true;
  }
}
