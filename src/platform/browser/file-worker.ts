// The entry of the worker that holds one database file for a page, and makes the page's changes to it in their order.
import { defined, type SqlState } from '../../types/errors.js';
import { type OpenFile, openDirectly } from './direct-file.js';
import { explained } from './failures.js';
import { type Page, readPages } from './file-image.js';

export type Question =
  | { readonly kind: 'open'; readonly path: string; readonly create: boolean }
  | { readonly kind: 'sync' }
  | { readonly kind: 'close' };

/** It gets no answer. If it fails, the changes after it are dropped, and the next question gets the failure. */
export type Change =
  | { readonly kind: 'write'; readonly bytes: Uint8Array; readonly position: number }
  | { readonly kind: 'truncate'; readonly size: number };

export interface Answer {
  readonly contents?: { readonly pages: Page[]; readonly size: number };
  readonly failure?: { readonly code: SqlState; readonly message: string };
}

let file: OpenFile | undefined;
let path = '';
let failedChange: Error | undefined;

function make(change: Change): void {
  if (failedChange) return;
  try {
    if (change.kind === 'write') defined(file).write(change.bytes, change.position);
    else defined(file).truncate(change.size);
  } catch (error) {
    failedChange = error as Error;
  }
}

async function answer(question: Question): Promise<Answer> {
  if (question.kind === 'open') {
    path = question.path;
    const opened = (file = await openDirectly(path, question.create));
    const size = opened.size();
    return { contents: { size, pages: await readPages(size, (page, position) => opened.read(page, position)) } };
  }
  const failure = failedChange;
  failedChange = undefined;
  if (question.kind === 'close') await file?.close();
  else if (failure) throw failure;
  else await defined(file).sync();
  return {};
}

async function serve(request: Question | Change): Promise<void> {
  if (request.kind === 'write' || request.kind === 'truncate') {
    make(request);
    return;
  }
  const given = await answer(request).catch((cause: unknown): Answer => {
    const { code, message } = explained(request.kind === 'open' ? 'open' : 'write', path, cause);
    return { failure: { code: code as SqlState, message } };
  });
  postMessage(given, { transfer: given.contents?.pages.map(({ buffer }) => buffer) ?? [] });
}

let last = Promise.resolve();
addEventListener('message', ({ data }) => {
  last = last.then(() => serve(data as Question | Change));
});
