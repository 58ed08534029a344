import { serveJobs } from './executor/scheduling/serve-jobs.js';
import { nodePlatform, portToParent } from './platform/node.js';
import { useTemporaryFiles } from './storage/temporary-file.js';

useTemporaryFiles(nodePlatform.temporaryFiles);
serveJobs(portToParent());
