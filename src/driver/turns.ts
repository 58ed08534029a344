// The order in which the calls on a connection, or in a transaction, run.
import { cancelled } from '../types/progress.js';

interface Waiter {
  readonly start: () => void;
  readonly fail: (error: Error) => void;
}

export class Turns {
  private isTaken = false;
  private readonly waiters = new Set<Waiter>();

  get isIdle(): boolean {
    return !this.isTaken;
  }

  get hasWaiters(): boolean {
    return this.waiters.size > 0;
  }

  /** Runs `action` once all earlier ones have settled. One that is cancelled before that never runs. */
  async take<T>(action: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.isTaken) await this.wait(signal);
    this.isTaken = true;
    try {
      return await action();
    } finally {
      const [next] = this.waiters;
      if (next) next.start();
      else this.isTaken = false;
    }
  }

  failWaiters(error: Error): void {
    for (const waiter of this.waiters) waiter.fail(error);
  }

  private wait(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (error?: Error): void => {
        this.waiters.delete(waiter);
        signal?.removeEventListener('abort', cancel);
        if (error) reject(error);
        else resolve();
      };
      const cancel = (): void => {
        leave(signal && cancelled(signal));
      };
      const waiter = { start: leave, fail: leave };
      this.waiters.add(waiter);
      signal?.addEventListener('abort', cancel);
      if (signal?.aborted) cancel();
    });
  }
}
