import type { Expr } from '../../planner/expression.js';
import type { Batch } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Sink, Spec, Station } from '../stage.js';
import { emptyTable, groupFinder, type GroupShape, type GroupTable } from './group-table.js';
import type { State } from './states.js';
import { stateUpdater } from './update-states.js';

/** One way to group the input, and the states that it feeds. */
export interface Grouping extends GroupShape {
  /** Which of a thread's tables it fills. */
  readonly table: number;
  readonly keys: readonly Expr[];
  readonly states: readonly State[];
}

export interface GroupSinkSpec extends Spec<'groups'> {
  readonly groupings: readonly Grouping[];
}

export type GroupTables = Partial<Record<number, GroupTable>>;

export class GroupSink implements Sink {
  private readonly feeders: readonly ((batch: Batch) => void)[];

  constructor({ groupings }: GroupSinkSpec, { workspace, slot }: Station<GroupTables>) {
    const compiler = new ExpressionCompiler(workspace);
    const tables = (slot.state ??= {});
    this.feeders = groupings.map((grouping) => {
      const find = groupFinder(grouping, (tables[grouping.table] ??= emptyTable(grouping)), slot.arena, workspace);
      const keys = grouping.keys.map((key) => compiler.exact(key));
      const updaters = grouping.states.map((state) =>
        stateUpdater(state, compiler, keys.length === 0, slot.arena.address),
      );
      return (batch) => {
        const vectors = keys.map((evaluate) => evaluate(batch));
        const rows = find(vectors, batch.count);
        for (const update of updaters) update(batch, rows);
      };
    });
  }

  consume(batch: Batch): void {
    for (const feed of this.feeders) feed(batch);
  }
}
