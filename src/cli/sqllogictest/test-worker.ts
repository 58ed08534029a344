// Runs the files whose paths it is sent, one at a time.
import { parentPort, workerData } from 'node:worker_threads';
import type { RunOptions } from './run-file.js';
import { runPath } from './run-path.js';

parentPort?.on('message', (path: string) => {
  void runPath(path, workerData as RunOptions).then((outcome) => parentPort?.postMessage(outcome));
});
