// What each kind of join gives for a batch of probe rows.
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { flatVector, type Workspace } from '../../kernels/vector.js';
import type { Join } from '../../optimizer/physical-plan.js';

import { type Batch, NO_ROWS, RowSelector } from '../batch.js';
import { constant } from '../expressions/constant.js';
import type { Operator, Spec } from '../stage.js';
import { type JoinTable, PairReader, Prober } from './prober.js';

export interface ProbeSpec
  extends Spec<'probe'>, Pick<Join, 'type' | 'keys' | 'ranges' | 'residual' | 'outputs' | 'mark'> {
  readonly table: JoinTable;
}

interface Strategy {
  /** Absent if the keys alone decide, so that no pairs need listing. */
  readonly onPairs?: (count: number) => Batch;
  /** After the last pair of a batch. `matched` has a byte for each probe row. */
  readonly onEnd?: (matched: number) => Batch;
}

type StrategyOf = (spec: ProbeSpec, prober: Prober, workspace: Workspace) => Strategy;

/** A row for each pair, and for an outer join one for each probe row that had none. */
const everyPair: StrategyOf = ({ type, outputs, table }, prober, workspace) => {
  const reader = new PairReader(workspace, outputs, table);
  const onPairs = (count: number): Batch => {
    if (type === 'right' || type === 'full') kernels.flagRows(prober.buildRows, count, table.layout.reserved);
    return { count, columns: prober.read(reader, count) };
  };
  if (type === 'inner' || type === 'right') return { onPairs };
  const nulls = reader.buildColumns.map(({ id, field }) => ({ id, of: constant(null, field.lane, workspace) }));
  const onEnd = (matched: number): Batch => {
    const count = kernels.selectWhere(matched, 0, prober.batch.count, prober.probeRows);
    const columns = reader.read(prober.batch, prober.probeRows, 0, count);
    for (const { id, of } of nulls) columns.set(id, of({ count }));
    return { count, columns };
  };
  return { onPairs, onEnd };
};

/** Each probe row once and in its place, with its one partner or with NULLs. */
const onePartner: StrategyOf = ({ outputs, table }, prober, workspace) => {
  const reader = new PairReader(workspace, outputs, table);
  const [partners, blanks] = [workspace.list(), workspace.list()];
  const blank = workspace.arena.allocateZeroed(table.layout.stride);

  return {
    onPairs(count) {
      kernels.scatter(4, prober.buildRows, prober.probeRows, count, partners);
      return NO_ROWS;
    },
    onEnd(matched) {
      const { count } = prober.batch;
      const missing = kernels.selectWhere(matched, 0, count, prober.probeRows);
      kernels.sequence(blank, 0, missing, blanks);
      kernels.scatter(4, blanks, prober.probeRows, missing, partners);

      const columns = reader.read(prober.batch, 0, partners, count);
      for (const { id, buffer } of missing > 0 ? reader.buildColumns : []) {
        const validity = columns.get(id)?.validity;
        if (validity) kernels.maskAnd(validity, matched, count, validity);
        columns.set(id, buffer.vector(validity || matched));
      }
      return { count, columns };
    },
  };
};

/** Only whether each probe row has a partner matters. */
const existence: StrategyOf = ({ type, outputs, mark }, prober, workspace) => {
  const selector = new RowSelector(workspace, mark ? [] : outputs);
  const onEnd = (matched: number): Batch => {
    const { batch, probeRows } = prober;
    if (mark) return { ...batch, columns: new Map(batch.columns).set(mark.id, flatVector(Lane.Bool, matched, 0)) };
    return selector.select(
      batch,
      probeRows,
      kernels.selectWhere(matched, Number(type === 'semi'), batch.count, probeRows),
    );
  };
  return { onPairs: prober.testsPairs ? () => NO_ROWS : undefined, onEnd };
};

/** Only whether each build row has a partner matters. The build rows are given later. */
const flagging: StrategyOf = ({ table }, prober) => {
  const link = table.layout.reserved;
  const flag = (): Batch => {
    kernels.flagChains(prober.chains, prober.batch.count, link);
    return NO_ROWS;
  };
  const onPairs = (count: number): Batch => {
    kernels.flagRows(prober.buildRows, count, link);
    return NO_ROWS;
  };
  return prober.testsPairs ? { onPairs } : { onEnd: flag };
};

function strategyOf({ type, table }: ProbeSpec): StrategyOf {
  if (type === 'semi' || type === 'anti' || type === 'mark') return existence;
  if (type === 'right semi' || type === 'right anti') return flagging;
  return type === 'left' && table.isUnique ? onePartner : everyPair;
}

export function probeOperator(spec: ProbeSpec, workspace: Workspace): Operator {
  const strategy = strategyOf(spec);
  const prober = new Prober(workspace, spec.table, spec, strategy === existence);
  const { onPairs, onEnd } = strategy(spec, prober, workspace);
  const matched = workspace.mask();
  let isOpen = false;
  return {
    open(batch) {
      prober.open(batch);
      isOpen = true;
      if (!onPairs) kernels.hasChain(prober.chains, batch.count, matched);
      else if (onEnd) kernels.fillBytes(matched, 0, batch.count);
    },
    next() {
      const count = onPairs && prober.nextPairs();
      if (count === 0) return NO_ROWS;
      if (count === undefined) {
        const last = isOpen ? onEnd?.(matched) : undefined;
        isOpen = false;
        return last;
      }
      if (onEnd) kernels.setSelected(matched, prober.probeRows, count, 1);
      if (strategy === existence) kernels.dropChains(prober.chains, matched, 1, prober.batch.count);
      return onPairs?.(count);
    },
  };
}
