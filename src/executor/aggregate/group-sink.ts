import type { Batch } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Sink, Spec, Station } from '../stage.js';
import { type Grouping, type GroupSpill, type GroupTables, ThreadGroups } from './thread-groups.js';
import { stateUpdater } from './update-states.js';

export interface GroupSinkSpec extends Spec<'groups'> {
  readonly groupings: readonly Grouping[];
  readonly spill?: GroupSpill;
}

export class GroupSink implements Sink {
  private readonly groups: ThreadGroups;
  private readonly feeders: readonly ((batch: Batch) => void)[];

  constructor({ groupings, spill }: GroupSinkSpec, station: Station<GroupTables>) {
    const compiler = new ExpressionCompiler(station.workspace);
    this.groups = new ThreadGroups(groupings, spill, station);
    this.feeders = groupings.map((grouping, i) => {
      const keys = grouping.keys.map((key) => compiler.exact(key));
      const updaters = grouping.states.map((state) =>
        stateUpdater(state, compiler, keys.length === 0, station.slot.arena.address),
      );
      return (batch) => {
        const vectors = keys.map((evaluate) => evaluate(batch));
        const rows = this.groups.find(i, vectors, batch.count);
        for (const update of updaters) update(batch, rows);
      };
    });
  }

  consume(batch: Batch): void {
    for (const feed of this.feeders) feed(batch);
    this.groups.spillIfFull();
  }
}
