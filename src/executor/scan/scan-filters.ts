// The filters that a scan applies to a window of rows, before it decodes the columns that it gives.
import { Lane, SegmentField } from '../../kernels/assembly/abi.js';
import { kernels, readU32 } from '../../kernels/runtime.js';
import { flatVector, type VectorBuffer, type Workspace } from '../../kernels/vector.js';
import { type Column, columnsOf, type Expr } from '../../planner/expression.js';
import type { SegmentReader } from '../../storage/segment-reader.js';
import { defined } from '../../types/errors.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import { type Evaluator, truthMask } from '../expressions/evaluator.js';
import { Predicate } from '../expressions/predicate.js';
import type { KeyFilter } from '../join/key-filter.js';
import type { Batch } from '../batch.js';

/** Rows of one row group, and those of them that are still in the running. */
export interface Window {
  readonly start: number;
  /** Counted from `start`; or 0 while no row has been dropped. */
  selection: number;
  count: number;
}

export interface ColumnKeyFilter {
  readonly column: Column;
  readonly filter: KeyFilter;
}

/** Decides a condition once for each entry of a segment's dictionary. */
export class DictionaryFilter {
  private readonly evaluate: Evaluator;
  private readonly scratch: VectorBuffer;
  private segment = 0;
  private verdicts = 0;

  constructor(
    private readonly workspace: Workspace,
    condition: Expr,
    private readonly column: Column,
    private readonly reader: SegmentReader,
  ) {
    this.evaluate = new ExpressionCompiler(workspace).exact(condition);
    this.scratch = workspace.buffer(Lane.Bool);
  }

  /** Clears the bits of the rows that fail. */
  apply({ start, count }: Window, bits: number): void {
    const { segment, hasNulls, dictionarySize } = this.reader;
    const verdicts = this.currentVerdicts();
    if (hasNulls) kernels.keepWhereBit(bits, segment + readU32(segment + SegmentField.Validity), start, count, true);
    if (dictionarySize <= 16) kernels.keepFewCodes(segment, start, count, verdicts, bits);
    else kernels.keepCodes(segment, start, count, verdicts, bits);
  }

  /** A byte for each entry of the reader's dictionary. */
  currentVerdicts(): number {
    if (this.reader.segment !== this.segment) this.decide();
    return this.verdicts;
  }

  private decide(): void {
    const { entries, size } = this.reader.dictionary;
    const { vectorSize } = this.workspace;
    this.segment = this.reader.segment;
    this.verdicts = this.scratch.freshText().allocate(size);
    for (let first = 0; first < size; first += vectorSize) {
      const count = Math.min(vectorSize, size - first);
      const columns = new Map([[this.column.id, flatVector(Lane.Text, entries + first * 16, 0)]]);
      kernels.moveBytes(
        this.verdicts + first,
        truthMask(this.evaluate({ count, columns }), count, this.scratch),
        count,
      );
    }
  }
}

/** A key filter that keeps more than this share of the rows costs more than it saves. */
const USELESS_PASS_RATE = 0.8;
const WINDOWS_AT_REST = 15;

/** Drops rows that have no partner in a join above. It rests while it drops too few. */
export class KeyFilterTest {
  passRate = 0;
  private resting = 0;

  constructor(
    private readonly filter: KeyFilter,
    private readonly reader: SegmentReader,
  ) {}

  apply(window: Window, out: number): void {
    if (this.resting-- > 0 || window.count === 0) return;
    const { lowest, span, shift, bits } = this.filter;
    const { start, selection, count } = window;
    window.count = kernels.filterByKeys(this.reader.segment, start, selection, count, lowest, span, shift, bits, out);
    if (window.count < count) window.selection = out;
    this.passRate = window.count / count;
    if (this.passRate > USELESS_PASS_RATE && count >= 64) this.resting = WINDOWS_AT_REST;
  }
}

/** Reads some columns of up to a vector's worth of a window's rows, from the one at `position` on. */
export type WindowReader = (columns: readonly Column[], window: Window, position: number) => Batch;

/** Any condition, on the decoded values of the rows that remain. */
export class GeneralFilter {
  private readonly predicate: Predicate;
  private readonly columns: readonly Column[];

  constructor(
    workspace: Workspace,
    condition: Expr,
    private readonly read: WindowReader,
  ) {
    this.predicate = new Predicate(workspace, [condition]);
    this.columns = [...columnsOf([condition]).values()];
  }

  /** `everyRow` lists 0, 1, 2 and so on. */
  apply(window: Window, everyRow: number, out: number): void {
    const rows = window.selection || everyRow;
    let kept = 0;
    for (let position = 0; position < window.count;) {
      const batch = this.read(this.columns, window, position);
      const count = this.predicate.select(batch);
      kernels.gather(4, rows + position * 4, this.predicate.selection, count, out + kept * 4);
      kept += count;
      position += batch.count;
    }
    if (kept < window.count) window.selection = out;
    window.count = kept;
  }
}

export function onlyColumnOf(condition: Expr): Column {
  const [column] = columnsOf([condition]).values();
  return defined(column);
}
