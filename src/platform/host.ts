// The platform of this build. For the browser's, scripts/bundle.js puts browser/host.ts in this file's place.
export { nodePlatform as platform } from './node.js';
