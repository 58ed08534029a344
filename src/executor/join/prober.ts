// Finds the build rows that go with a batch of probe rows.
import { kernels, readU32 } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import type { Join } from '../../optimizer/physical-plan.js';
import { needsGuard } from '../../planner/coercion.js';
import { type Column, type ColumnId, columnsOf, readsAny } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { type Batch, NO_ROWS, RowSelector } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Evaluator } from '../expressions/evaluator.js';
import { Predicate } from '../expressions/predicate.js';
import { KeyEncoder } from '../rows/key-encoder.js';
import { loadField } from '../rows/row-fields.js';
import type { RowField, RowLayout } from '../rows/row-layout.js';
import type { JoinIndex } from './link-rows.js';
import { type RangeIndex, RangeSearch } from './range-index.js';

export interface JoinTable {
  readonly layout: RowLayout;
  readonly index: JoinIndex;
  /** No two rows have the same key. */
  readonly isUnique: boolean;
  /** Where the rows hold each build column that is read. */
  readonly fields: ReadonlyMap<ColumnId, RowField>;
  readonly rangeIndex?: RangeIndex;
}

/** Reads some columns of pairs of rows, each from its own side. */
export class PairReader {
  readonly buildColumns: readonly { readonly id: ColumnId; readonly field: RowField; readonly buffer: VectorBuffer }[];
  private readonly probeSide: RowSelector;

  constructor(workspace: Workspace, columns: readonly Column[], { fields }: JoinTable) {
    this.probeSide = new RowSelector(
      workspace,
      columns.filter(({ id }) => !fields.has(id)),
    );
    this.buildColumns = columns.flatMap(({ id }) => {
      const field = fields.get(id);
      return field ? { id, field, buffer: workspace.buffer(field.lane) } : [];
    });
  }

  /** `probeRows` is 0 for all of them, in order. Without `buildRows`, their columns are left out. */
  read(probe: Batch, probeRows: number, buildRows: number, count: number): Map<ColumnId, Vector> {
    const columns = this.probeSide.gather(probe, probeRows, count);
    if (buildRows)
      for (const { id, field, buffer } of this.buildColumns)
        columns.set(id, loadField(field, buildRows, count, buffer));
    return columns;
  }
}

export class Prober {
  batch = NO_ROWS;
  /** For each probe row, the first build row with its key that has not been paired with it yet; or 0. */
  readonly chains: number;
  /** The last pairs found: positions in the batch, and addresses. */
  readonly probeRows: number;
  readonly buildRows: number;
  private readonly keys: readonly { readonly evaluate: Evaluator; readonly nullsEqual: boolean }[];
  private readonly encoder: KeyEncoder | undefined;
  private readonly search: RangeSearch | undefined;
  /** The conditions on the probe row alone are tested once for each, and the others for each pair. */
  private readonly admission: { readonly predicate: Predicate; readonly mask: number } | undefined;
  private readonly residual: { readonly reader: PairReader; readonly predicate: Predicate } | undefined;
  /** The first probe row that may have pairs left in this sweep over the batch. */
  private from = 0;
  /** The most pairs that a row gets in this sweep, and whether any has been found in it. */
  private quota = 0;
  private isFruitful = false;

  /** With `firstSuffices`, the caller drops a row's chain at its first pair, so rows get their pairs a few at a time. */
  constructor(
    private readonly workspace: Workspace,
    private readonly table: JoinTable,
    { keys, ranges, residual }: Pick<Join, 'keys' | 'ranges' | 'residual'>,
    private readonly firstSuffices: boolean,
  ) {
    const compiler = new ExpressionCompiler(workspace);
    this.keys = keys.map(({ probe, nullsEqual }) => ({ evaluate: compiler.exact(probe), nullsEqual }));
    this.encoder = table.index.kind === 'hash' ? new KeyEncoder(workspace, table.layout, table.index.seed) : undefined;
    this.chains = workspace.list();
    this.probeRows = workspace.list();
    this.buildRows = workspace.list();
    this.search = table.rangeIndex && new RangeSearch(table.rangeIndex, ranges, this.chains, compiler);
    const ofPairs = residual.filter((condition) => readsAny(condition, table.fields) || needsGuard(condition));
    const ofRows = residual.filter((condition) => !ofPairs.includes(condition));
    if (ofRows.length > 0) this.admission = { predicate: new Predicate(workspace, ofRows), mask: workspace.mask() };
    if (ofPairs.length === 0) return;
    const reader = new PairReader(workspace, [...columnsOf(ofPairs).values()], table);
    this.residual = { reader, predicate: new Predicate(workspace, ofPairs) };
  }

  /** Otherwise every row in a chain is a partner. */
  get testsPairs(): boolean {
    return this.residual !== undefined;
  }

  open(batch: Batch): void {
    const { chains, admission } = this;
    const { index } = this.table;
    const { count } = batch;
    const vectors = this.keys.map(({ evaluate }) => evaluate(batch));
    if (index.kind === 'hash') this.encoder?.probe(vectors, count, index.slots, index.slotBits, chains);
    else kernels.probeDirect(defined(vectors[0]).data, count, index.lowest, index.span, index.heads, chains);
    for (const [i, { validity }] of vectors.entries())
      if (validity && !this.keys[i]?.nullsEqual) kernels.dropChains(chains, validity, 0, count);
    if (admission) {
      kernels.fillBytes(admission.mask, 0, count);
      kernels.setSelected(admission.mask, admission.predicate.selection, admission.predicate.select(batch), 1);
      kernels.dropChains(chains, admission.mask, 0, count);
    }
    if (!this.table.isUnique) kernels.touchRows(chains, count, this.table.layout.reserved);
    this.search?.open(batch);
    this.batch = batch;
    this.startSweep(this.firstSuffices ? 1 : this.workspace.vectorSize);
  }

  /** Lists some more pairs that meet all conditions, and counts them. Undefined when none are left. */
  nextPairs(): number | undefined {
    const { batch, probeRows, buildRows, residual } = this;
    if (this.from === batch.count) {
      if (!this.firstSuffices || !this.isFruitful || this.table.isUnique) return undefined;
      this.startSweep(Math.min(4 * this.quota, this.workspace.vectorSize));
    }
    const found = this.listPairs();
    if (!residual || found === 0) return found;
    const { reader, predicate } = residual;
    const kept = predicate.select({ count: found, columns: this.read(reader, found) });
    kernels.gather(4, probeRows, predicate.selection, kept, probeRows);
    kernels.gather(4, buildRows, predicate.selection, kept, buildRows);
    return kept;
  }

  /** The columns of the `count` pairs last listed. */
  read(reader: PairReader, count: number): Map<ColumnId, Vector> {
    const isWholeBatch = this.table.isUnique && count === this.batch.count;
    return reader.read(this.batch, isWholeBatch ? 0 : this.probeRows, this.buildRows, count);
  }

  private startSweep(quota: number): void {
    this.from = 0;
    this.quota = quota;
    this.isFruitful = false;
  }

  private listPairs(): number {
    const { chains, probeRows, buildRows, from, quota } = this;
    const { count } = this.batch;
    const { vectorSize } = this.workspace;
    const { isUnique, layout } = this.table;
    const found = isUnique
      ? kernels.pairUnique(chains, count, probeRows, buildRows)
      : (this.search?.pair(from, count, quota, vectorSize, probeRows, buildRows) ??
        kernels.pairChains(chains, from, count, layout.reserved, quota, vectorSize, probeRows, buildRows));
    this.from = isUnique || found < vectorSize ? count : readU32(probeRows + (found - 1) * 4);
    this.isFruitful ||= found > 0;
    return found;
  }
}
