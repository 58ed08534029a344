// Gives the package to the tests' code.
import { connect, PleatError } from 'pleatdb';
import * as files from 'pleatdb/browser';

const rows = async (db, sql) => (await db.query(sql)).arrays();

/** `action` is a function or a promise. */
async function failureOf(action) {
  try {
    await (typeof action === 'function' ? action() : action);
    return 'no failure';
  } catch (error) {
    return error instanceof PleatError ? `${error.code} ${error.message}` : `not a PleatError: ${error}`;
  }
}

/** Only under the development server. Bundling the engine a second time would double the time of the build. */
function inWorker(request) {
  const worker = new Worker('own-worker.js', { type: 'module' });
  worker.postMessage(request);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  }).finally(() => worker.terminate());
}

addEventListener('securitypolicyviolation', ({ blockedURI }) => console.error(`the policy blocked ${blockedURI}`));
Object.assign(globalThis, { pleat: { connect, ...files }, rows, failureOf, inWorker });
