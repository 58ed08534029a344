// The entry of the thread that searches. GLPK cannot be interrupted, so the thread is ended when its time is up.
import { portToParent } from '../../platform/node.js';
import { type Finding, type Request, search } from './search.js';

const port = portToParent<Finding, Request>();
const report = (finding: Finding): void => {
  port.send(finding);
};
port.onMessage((request) => void search(request, report).then(report));
