// Gives each row once for every stretch that it covers. A morsel takes the rows that arrive in it.
import { SweepField } from '../../kernels/assembly/temporal-abi.js';
import { setWord, writeRecord } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import type { Workspace } from '../../kernels/vector.js';
import { loadField } from '../rows/row-fields.js';
import { columnLoader, fieldOf } from '../sort/sorted-input.js';
import type { Source, Spec } from '../stage.js';
import { describeEvents, type SortedEvents } from './sorted-events.js';

export interface SplitSourceSpec extends Spec<'split'>, SortedEvents {
  /** For each event, the position of the first at a later moment. */
  readonly links: number;
}

export function splitSource(spec: SplitSourceSpec, morselRows: number, workspace: Workspace): Source {
  const record = writeRecord(workspace.arena, describeEvents(spec));
  const [rows, starts, ends] = [workspace.list(), workspace.list(), workspace.list()];
  const time = fieldOf(spec, spec.time);
  const [startBuffer, endBuffer] = [workspace.buffer(time.lane), workspace.buffer(time.lane)];
  const loadPassed = columnLoader(spec, spec.passed, workspace);
  let limit = 0;
  return {
    open(morsel) {
      setWord(record, SweepField.Position, morsel * morselRows);
      limit = Math.min((morsel + 1) * morselRows, spec.count);
    },
    next() {
      const count = kernels.splitEvents(record, spec.links, limit, workspace.vectorSize, rows, starts, ends);
      if (count === 0) return undefined;
      const columns = new Map([
        [spec.start.id, loadField(time, starts, count, startBuffer)],
        [spec.end.id, loadField(time, ends, count, endBuffer)],
      ]);
      loadPassed(rows, count, columns);
      return { count, columns };
    },
  };
}
