import type { Vector, Workspace } from '../../kernels/vector.js';
import type { WindowCall } from '../../planner/plan.js';
import type { Stretch } from './stretch.js';

/** Gives a function's values for `count` positions from `start`. Positions are asked for in rising order. */
export type WindowReader = (start: number, count: number) => Vector;

/** Prepares a call for one stretch, and yields now and then if that takes long. The workspace ends with the stretch. */
export type WindowFunction = (
  call: WindowCall,
  stretch: Stretch,
  workspace: Workspace,
) => WindowReader | Generator<undefined, WindowReader>;
