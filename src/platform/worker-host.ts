// What a query's worker needs of the platform. For the browser's build, browser/worker-host.ts takes this file's place.
import { nodeStorage } from './node-storage.js';

export { portToParent } from './node.js';

export const { temporaryFiles } = nodeStorage;
