import { serveJobs } from './executor/scheduling/serve-jobs.js';
import { portToParent } from './platform/node.js';

serveJobs(portToParent());
