import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { parentPort, Worker } from 'node:worker_threads';
import { nodeFiles } from './node-files.js';
import { GPU_ADVICE, openGpu } from './node-gpu.js';
import { nodeStorage } from './node-storage.js';
import type { Platform, Port, WorkerHandle, WorkerScript } from './platform.js';

function spawnWorker<Sent, Received>(script: WorkerScript): WorkerHandle<Sent, Received> {
  // The host's flags, such as --input-type or a loader, are not meant for this script. A temporary file may be closed by another
  // thread than opened it.
  const worker = new Worker(new URL(`./${script}.js`, import.meta.url), { execArgv: [], trackUnmanagedFds: false });
  return {
    send: (message) => {
      worker.postMessage(message);
    },
    onMessage: (listener) => void worker.on('message', listener),
    onFailure: (listener) => void worker.on('error', listener),
    end: () => void worker.terminate(),
    setBusy: (busy) => {
      if (busy) worker.ref();
      else worker.unref();
    },
  };
}

export const nodePlatform: Platform = {
  cores: availableParallelism(),
  ...nodeFiles,
  ...nodeStorage,
  spawnWorker,
  openGpu,
  gpuAdvice: GPU_ADVICE,
  yieldToEvents: () => setImmediate(),
};

/** A worker's end of the channel to the thread that started it. */
export function portToParent<Sent, Received>(): Port<Sent, Received> {
  return {
    send: (message) => parentPort?.postMessage(message),
    onMessage: (listener) => parentPort?.on('message', listener),
  };
}
