// Finds the build rows that go with a batch of probe rows.
import { kernels, readU32 } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import type { JoinKey } from '../../optimizer/physical-plan.js';
import { type Column, type ColumnId, columnsOf, type Expr } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { type Batch, NO_ROWS, RowSelector } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Evaluator } from '../expressions/evaluator.js';
import { Predicate } from '../expressions/predicate.js';
import { KeyEncoder } from '../rows/key-encoder.js';
import { loadField } from '../rows/row-fields.js';
import type { RowField, RowLayout } from '../rows/row-layout.js';
import type { JoinIndex } from './link-rows.js';

export interface JoinTable {
  readonly layout: RowLayout;
  readonly index: JoinIndex;
  /** No two rows have the same key. */
  readonly isUnique: boolean;
  /** Where the rows hold each build column that is read. */
  readonly fields: ReadonlyMap<ColumnId, RowField>;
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
  private readonly evaluators: readonly Evaluator[];
  private readonly encoder: KeyEncoder | undefined;
  private readonly residual: { readonly reader: PairReader; readonly predicate: Predicate } | undefined;
  /** The first probe row that may have pairs left. */
  private from = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly table: JoinTable,
    private readonly keys: readonly JoinKey[],
    residual: readonly Expr[],
  ) {
    const compiler = new ExpressionCompiler(workspace);
    this.evaluators = keys.map(({ probe }) => compiler.exact(probe));
    this.encoder = table.index.kind === 'hash' ? new KeyEncoder(workspace, table.layout, table.index.seed) : undefined;
    this.chains = workspace.list();
    this.probeRows = workspace.list();
    this.buildRows = workspace.list();
    if (residual.length === 0) return;
    const reader = new PairReader(workspace, [...columnsOf(residual).values()], table);
    this.residual = { reader, predicate: new Predicate(workspace, residual) };
  }

  open(batch: Batch): void {
    const { index } = this.table;
    const { count } = batch;
    const vectors = this.evaluators.map((evaluate) => evaluate(batch));
    if (index.kind === 'hash') this.encoder?.probe(vectors, count, index.slots, index.slotBits, this.chains);
    else kernels.probeDirect(defined(vectors[0]).data, count, index.lowest, index.span, index.heads, this.chains);
    for (const [i, { validity }] of vectors.entries())
      if (validity && !this.keys[i]?.nullsEqual) kernels.dropChains(this.chains, validity, 0, count);
    this.batch = batch;
    this.from = 0;
  }

  /** Lists some more pairs that meet all conditions, and counts them. Undefined when none are left. */
  nextPairs(): number | undefined {
    const { batch, chains, probeRows, buildRows, from, residual } = this;
    if (from === batch.count) return undefined;
    const { vectorSize } = this.workspace;
    const { isUnique, layout } = this.table;
    const found = isUnique
      ? kernels.pairUnique(chains, batch.count, probeRows, buildRows)
      : kernels.pairChains(chains, from, batch.count, layout.reserved, vectorSize, probeRows, buildRows);
    this.from = isUnique || found < vectorSize ? batch.count : readU32(probeRows + (found - 1) * 4);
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
}
