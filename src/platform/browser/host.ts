import type { Platform } from '../platform.js';
import { openDatabase } from './databases.js';
import { browserFiles } from './files.js';
import { canShareMemory, spawnWorker, yieldToEvents } from './threads.js';

function openGpu(): Promise<GPU | string> {
  const { gpu } = navigator as { gpu?: GPU };
  const reason = isSecureContext ? 'this browser has no WebGPU' : 'WebGPU needs a page on HTTPS or localhost';
  return Promise.resolve(gpu ?? reason);
}

/** It has no temporary files, since a browser cannot create a file in the middle of other work. */
export const platform: Platform = {
  cores: canShareMemory() ? navigator.hardwareConcurrency : 1,
  ...browserFiles,
  openDatabase,
  folderOf: () => undefined,
  spawnWorker,
  openGpu,
  gpuAdvice: 'turn on graphics acceleration and WebGPU in the browser',
  yieldToEvents,
};
