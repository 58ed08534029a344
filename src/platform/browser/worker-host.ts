import type { Port } from '../platform.js';

export const temporaryFiles = undefined;

/** A worker's end of the channel to the thread that started it. */
export function portToParent<Sent, Received>(): Port<Sent, Received> {
  return {
    send: (message) => {
      postMessage(message);
    },
    onMessage: (listener) => {
      addEventListener('message', ({ data }) => {
        listener(data as Received);
      });
    },
  };
}
