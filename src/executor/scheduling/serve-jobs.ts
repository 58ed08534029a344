// The worker's side of the conversation with the calling thread.
import { Arena } from '../../kernels/arena.js';
import { attachRuntime, type SharedRuntime } from '../../kernels/runtime.js';
import type { Port } from '../../platform/platform.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { type Assignment, Shift } from './shift.js';

export interface Order {
  readonly assignment: Assignment;
  readonly budget: number;
  readonly arena: number;
  readonly state: unknown;
}

export interface Report {
  readonly state?: unknown;
  /** An error loses its class on the way between threads. */
  readonly failure?: { readonly morsel: number; readonly code: SqlState; readonly message: string };
}

/** The first request is the runtime. Every request is answered by one report. */
export type Request = SharedRuntime | Order;

function carryOut({ assignment, budget, arena, state }: Order): Report {
  const slot = { arena: new Arena(budget, arena), state };
  const shift = new Shift(assignment, slot);
  shift.advance(Infinity);
  if (!shift.failure) return { state: slot.state };
  const { morsel, error } = shift.failure;
  if (error instanceof PleatError) return { failure: { morsel, code: error.code as SqlState, message: error.message } };
  return { failure: { morsel, code: SqlState.internalError, message: `internal error: ${String(error)}` } };
}

export function serveJobs(port: Port<Report, Request>): void {
  port.onMessage((request) => {
    if ('assignment' in request) {
      port.send(carryOut(request));
    } else {
      void attachRuntime(request).then(() => {
        port.send({});
      });
    }
  });
}
