// Sorted events, as the kernels of a sweep see them.
import { NEVER_NULL } from '../../kernels/assembly/abi.js';
import { SweepField } from '../../kernels/assembly/temporal-abi.js';
import type { Sweep } from '../../optimizer/physical-plan.js';
import type { Column } from '../../planner/expression.js';
import { fieldOf, type SortedInput } from '../sort/sorted-input.js';

export interface SortedEvents extends SortedInput, Pick<Sweep, 'time' | 'other' | 'leaving' | 'start' | 'end'> {
  readonly node: number;
  /** The columns of the events that the node passes on. */
  readonly passed: readonly Column[];
}

/** The fields of a sweep's record that describe its events. The others start as 0. */
export function describeEvents(events: SortedEvents): Record<number, number> {
  const time = fieldOf(events, events.time);
  const other = events.other && fieldOf(events, events.other);
  return {
    [SweepField.Events]: events.list,
    [SweepField.EventCount]: events.count,
    [SweepField.EventBytes]: events.layout.stride,
    [SweepField.Words]: events.layout.words,
    [SweepField.Texts]: events.layout.texts,
    [SweepField.Time]: time.offset,
    [SweepField.TimeNull]: time.nullOffset,
    [SweepField.Other]: other?.offset ?? 0,
    [SweepField.OtherNull]: other?.nullOffset ?? NEVER_NULL,
    [SweepField.Leaving]: fieldOf(events, events.leaving).offset,
    [SweepField.Overflow]: 0,
  };
}
