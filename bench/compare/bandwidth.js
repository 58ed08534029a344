// How fast this machine reads memory: a search for an absent byte, by the C library's vectorised memchr, on each core at once.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';

const BYTES = 2 ** 29;
const PASSES = 8;

/** In bytes a second. */
export async function measureBandwidth() {
  const workers = Array.from({ length: availableParallelism() }, () => new Worker(new URL(import.meta.url)));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  const started = performance.now();
  for (const worker of workers) worker.postMessage('start');
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  return (workers.length * BYTES * PASSES * 1000) / (performance.now() - started);
}

if (!isMainThread) {
  const bytes = Buffer.alloc(BYTES, 1);
  parentPort.postMessage('ready');
  await once(parentPort, 'message');
  parentPort.postMessage(Array.from({ length: PASSES }, () => bytes.indexOf(0)));
}
