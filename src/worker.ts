import { serveJobs } from './executor/scheduling/serve-jobs.js';
import { portToParent, temporaryFiles } from './platform/worker-host.js';
import { useTemporaryFiles } from './storage/temporary-file.js';

useTemporaryFiles(temporaryFiles);
serveJobs(portToParent());
