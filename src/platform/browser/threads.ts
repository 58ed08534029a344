import type { WorkerHandle } from '../platform.js';

/** Any page may have shared memory, but only an isolated one may hand it to a worker. */
export function canShareMemory(): boolean {
  return (globalThis as { crossOriginIsolated?: boolean }).crossOriginIsolated === true;
}

/**
 * Bundlers find a worker only if it is started in just this form. The name leads to the same file as a relative path and
 * as an entry of the package, which Vite's development server needs once it has moved this code to its cache.
 */
function startWorker(): Worker {
  if (!canShareMemory()) throw new Error('the page is not cross-origin isolated');
  return new Worker(new URL('pleatdb/worker.js', import.meta.url), { type: 'module' });
}

/**
 * If it fails, the calling thread does its share. It cannot start on a page that has Pleat from another origin, and
 * WebKitGTK refuses to send it the memory even from an isolated page.
 */
export function spawnWorker<Sent, Received>(): WorkerHandle<Sent, Received> {
  let worker: Worker | undefined;
  let fail: (error: unknown) => void;
  const failure = new Promise((resolve) => (fail = resolve));
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      worker?.terminate();
      fail(error);
    }
  };
  attempt(() => {
    worker = startWorker();
    worker.onerror = ({ message }) => {
      fail(message || 'its script did not load');
    };
  });
  return {
    send(message) {
      attempt(() => worker?.postMessage(message));
    },
    onMessage: (listener) =>
      worker?.addEventListener('message', ({ data }) => {
        listener(data as Received);
      }),
    onFailure: (listener) => void failure.then(listener),
    setBusy: () => undefined,
    end: () => worker?.terminate(),
  };
}

/** By a message, because timers wait 4 ms when nested, and a second in a hidden tab. */
export function yieldToEvents(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
