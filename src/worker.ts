import { serveJobs } from './executor/scheduling/serve-jobs.js';
import { platform, portToParent } from './platform/host.js';
import { useTemporaryFiles } from './storage/temporary-file.js';

useTemporaryFiles(platform.temporaryFiles);
serveJobs(portToParent());
