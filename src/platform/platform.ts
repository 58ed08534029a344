import type { Files } from './files.js';
import type { Storage } from './storage.js';

/** One end of the channel between the calling thread and a worker. */
export interface Port<Sent, Received> {
  send(message: Sent): void;
  onMessage(listener: (message: Received) => void): void;
}

export interface WorkerHandle<Sent, Received> extends Port<Sent, Received> {
  /** Called if the worker cannot start, or dies. */
  onFailure(listener: (error: unknown) => void): void;
  /** Only a busy worker keeps the process alive. */
  setBusy(busy: boolean): void;
  /** Stops it, whatever it is doing. */
  end(): void;
}

export type WorkerScript = 'worker' | 'advisor-worker';

/** Everything that differs between Node and the browser. */
export interface Platform extends Files, Storage {
  readonly cores: number;
  spawnWorker<Sent, Received>(script: WorkerScript): WorkerHandle<Sent, Received>;
  /** WebGPU's entry point, or the reason why there is none. It may give up early if only software could serve. */
  openGpu(hardwareOnly: boolean): Promise<GPU | string>;
  /** What a user can do if WebGPU has no adapter. */
  readonly gpuAdvice: string;
  /** Lets timers, input and messages through. */
  yieldToEvents(): Promise<void>;
}
