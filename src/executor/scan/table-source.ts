// Scans row groups a window at a time. The cheapest filters go first: bits for deletions, ranges and
// dictionaries, then the keys of joins, then any other condition. Only the rows left are decoded.
import { Encoding, Lane } from '../../kernels/assembly/abi.js';
import { TreeField } from '../../kernels/assembly/ptree-abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import type { Column, ColumnId, Expr } from '../../planner/expression.js';
import { ROW_ID, type SourceColumn } from '../../planner/plan.js';
import { SegmentReader } from '../../storage/segment-reader.js';
import { ROW_IDS_PER_GROUP } from '../../storage/table.js';
import { defined } from '../../types/errors.js';
import { type Batch, NO_ROWS } from '../batch.js';
import { TreeFilter, type TreeTests } from '../ptree/tree-filter.js';
import { Morsels } from '../scheduling/morsels.js';
import type { Source, Spec } from '../stage.js';
import {
  type ColumnKeyFilter,
  DictionaryFilter,
  GeneralFilter,
  KeyFilterTest,
  onlyColumnOf,
  type Window,
  type WindowReader,
} from './scan-filters.js';
import type { ValueRange } from './value-ranges.js';

/** `count` rows of a row group, from row `first` on. */
export interface GroupSpan {
  readonly group: number;
  readonly first: number;
  readonly count: number;
  /** One for each column of the scan. */
  readonly segments: readonly number[];
  /** The bitmap of deleted rows, or 0. */
  readonly deleted: number;
  /** Where row ids are positions: how many rows the table has before the group. */
  readonly rowsBefore?: number;
  /** The block of P-trees that decides the scan's `tests`, if there is one. */
  readonly trees?: number;
}

export interface TableSourceSpec extends Spec<'table'> {
  readonly spans: readonly GroupSpan[];
  readonly columns: readonly SourceColumn[];
  readonly outputs: readonly Column[];
  readonly ranges: readonly ValueRange[];
  readonly dictionaryConditions: readonly Expr[];
  readonly keyFilters: readonly ColumnKeyFilter[];
  readonly conditions: readonly Expr[];
  readonly tests?: TreeTests;
}

/** Several vectors, so that a selective filter still leaves well-filled batches. */
export const VECTORS_PER_WINDOW = 8;
/** SIMD loops write whole registers, past the last row. */
const SPARE_ROWS = 64;

export class TableSource implements Source {
  private readonly morsels: Morsels<GroupSpan>;
  private readonly readers = new Map<ColumnId, SegmentReader>();
  private readonly rowIds: VectorBuffer;
  private readonly texts: readonly { reader: SegmentReader; encoded: DictionaryFilter; plain: GeneralFilter }[];
  private readonly keyTests: KeyFilterTest[];
  private readonly generalFilters: readonly GeneralFilter[];
  private readonly trees: TreeFilter | undefined;
  /** The same tests, for a span without trees. */
  private readonly plainTests: readonly GeneralFilter[];
  /** The morsel's rows that the trees have selected, or 0. */
  private selected = 0;
  private readonly windowRows: number;
  private readonly bits: number;
  private readonly selection: number;
  private readonly everyRow: number;

  private span: GroupSpan | undefined;
  /** The rows of the morsel that no window has covered yet. */
  private start = 0;
  private end = 0;
  private window: Window = { start: 0, selection: 0, count: 0 };
  private position = 0;

  constructor(
    private readonly spec: TableSourceSpec,
    morselRows: number,
    private readonly workspace: Workspace,
  ) {
    const { arena, vectorSize } = workspace;
    this.morsels = new Morsels(spec.spans, morselRows);
    for (const { column, index } of spec.columns)
      if (index !== ROW_ID) this.readers.set(column.id, new SegmentReader(workspace, laneOf(column.type)));
    this.rowIds = workspace.buffer(Lane.Int);

    this.texts = spec.dictionaryConditions.map((condition) => {
      const column = onlyColumnOf(condition);
      const reader = this.readerOf(column);
      const encoded = new DictionaryFilter(workspace, condition, column, reader);
      return { reader, encoded, plain: new GeneralFilter(workspace, condition, this.read) };
    });
    this.keyTests = spec.keyFilters.map(({ column, filter }) => new KeyFilterTest(filter, this.readerOf(column)));
    this.generalFilters = spec.conditions.map((condition) => new GeneralFilter(workspace, condition, this.read));
    this.trees = spec.tests && new TreeFilter(spec.tests, workspace);
    this.plainTests =
      spec.tests?.conditions.map((condition) => new GeneralFilter(workspace, condition, this.read)) ?? [];

    const longest = spec.spans.reduce((most, { count }) => Math.max(most, count), 0);
    this.windowRows = Math.min(longest, VECTORS_PER_WINDOW * vectorSize);
    this.bits = arena.allocate((this.windowRows >> 3) + SPARE_ROWS);
    this.selection = arena.allocate((this.windowRows + SPARE_ROWS) * 4);
    this.everyRow = arena.allocate((this.windowRows + SPARE_ROWS) * 4);
    kernels.sequence(0, 1, this.windowRows, this.everyRow);
  }

  open(morsel: number): void {
    const { part, start, end } = this.morsels.locate(morsel);
    this.span = part;
    this.start = part.first + start;
    this.end = part.first + end;
    this.position = this.window.count;
    for (const [i, { column }] of this.spec.columns.entries())
      this.readers.get(column.id)?.open(defined(part.segments[i]));
    this.selected = 0;
    if (!part.trees || !this.trees) return;
    this.trees.open(part.trees, (id) => defined(this.readers.get(id)).segment);
    const set = this.trees.select(this.start, this.end, 0);
    if (kernels.flattenSet(set, this.start, this.end)) this.selected = set + TreeField.Size;
    else this.start = this.end;
  }

  next(): Batch | undefined {
    if (this.position === this.window.count) {
      if (this.start === this.end) return undefined;
      this.window = { start: this.start, selection: 0, count: Math.min(this.windowRows, this.end - this.start) };
      this.start += this.window.count;
      this.position = 0;
      this.filterWindow();
      if (this.window.count === 0) return NO_ROWS;
    }
    const batch = this.read(this.spec.outputs, this.window, this.position);
    this.position += batch.count;
    return batch;
  }

  private readerOf({ id }: Column): SegmentReader {
    return defined(this.readers.get(id));
  }

  private readonly read: WindowReader = (wanted, window, position) => {
    const count = Math.min(window.count - position, this.workspace.vectorSize);
    const selection = window.selection && window.selection + position * 4;
    const rows = { start: window.start + (selection ? 0 : position), selection, count };
    const columns = new Map<ColumnId, Vector>();
    for (const { id } of wanted) {
      const reader = this.readers.get(id);
      if (!reader) {
        const { group, deleted, rowsBefore } = defined(this.span);
        const first = rowsBefore ?? group * ROW_IDS_PER_GROUP;
        if (deleted && rowsBefore !== undefined)
          kernels.livePositions(deleted, BigInt(first), rows.start, selection, count, this.rowIds.data);
        else kernels.intSequence(BigInt(first + rows.start), 1n, selection, count, this.rowIds.data);
      }
      columns.set(id, reader ? reader.read(rows) : this.rowIds.vector(0));
    }
    return { count, columns };
  };

  private filterWindow(): void {
    const { window, selection, everyRow } = this;
    this.filterByBits();
    for (const test of this.keyTests) test.apply(window, selection);
    if (this.keyTests.length > 1) this.keyTests.sort((a, b) => a.passRate - b.passRate);
    for (const { reader, plain } of this.texts)
      if (reader.encoding !== Encoding.Dictionary) plain.apply(window, everyRow, selection);
    if (!this.selected) for (const filter of this.plainTests) filter.apply(window, everyRow, selection);
    for (const filter of this.generalFilters) filter.apply(window, everyRow, selection);
  }

  private filterByBits(): void {
    const { window, bits } = this;
    const { start, count } = window;
    const { deleted } = defined(this.span);
    const coded = this.texts.filter(({ reader }) => reader.encoding === Encoding.Dictionary);
    if (!deleted && !this.selected && this.spec.ranges.length === 0 && coded.length === 0) return;
    kernels.fillBytes(bits, 0xff, (count >> 3) + 8);
    if (this.selected) kernels.keepWhereBit(bits, this.selected, start, count, true);
    if (deleted) kernels.keepWhereBit(bits, deleted, start, count, false);
    for (const { column, lowest, highest } of this.spec.ranges)
      kernels.keepInRange(this.readerOf(column).segment, start, count, lowest, highest, bits);
    for (const { encoded } of coded) encoded.apply(window, bits);
    window.count = kernels.selectBits(bits, count, this.selection);
    if (window.count < count) window.selection = this.selection;
  }
}
