import type { SharedRuntime } from '../../kernels/runtime.js';
import type { Platform, WorkerHandle } from '../../platform/platform.js';
import { SqlState } from '../../types/errors.js';
import type { Order, Report, Request } from './serve-jobs.js';

class PooledWorker {
  isIdle = false;
  /** Settles when the worker is ready, or has failed to start. */
  readonly started: Promise<Report>;
  private answer: ((report: Report) => void) | undefined;

  constructor(
    private readonly handle: WorkerHandle<Request, Report>,
    runtime: SharedRuntime,
  ) {
    handle.onMessage((report) => {
      this.isIdle = true;
      this.settle(report);
    });
    handle.onFailure((error) => {
      this.isIdle = false;
      this.settle({ failure: { morsel: 0, code: SqlState.internalError, message: `a worker died: ${String(error)}` } });
    });
    this.started = this.ask(runtime);
    handle.setBusy(false);
  }

  ask(request: Request): Promise<Report> {
    this.handle.send(request);
    this.isIdle = false;
    this.handle.setBusy(true);
    return new Promise((resolve) => (this.answer = resolve));
  }

  async waitUntilStarted(): Promise<void> {
    if (this.answer) this.handle.setBusy(true);
    await this.started;
  }

  private settle(report: Report): void {
    this.handle.setBusy(false);
    this.answer?.(report);
    this.answer = undefined;
  }
}

/** The workers of a process, which all connections share. A job never waits for one: it takes those that are idle. */
export class WorkerPool {
  private readonly workers: PooledWorker[] = [];

  constructor(
    private readonly platform: Platform,
    private readonly runtime: SharedRuntime,
  ) {}

  grow(size: number): void {
    while (this.workers.length < size)
      this.workers.push(new PooledWorker(this.platform.spawnWorker('worker'), this.runtime));
  }

  async waitUntilStarted(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.waitUntilStarted()));
  }

  /** Gives an order to an idle worker, if there is one. */
  dispatch(order: Order): Promise<Report> | undefined {
    return this.workers.find(({ isIdle }) => isIdle)?.ask(order);
  }
}
