// A client's COPY data waits in a temporary file until all of it is there, so that a slow client keeps no writer waiting.
import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Files, InputFile } from '../../platform/files.js';
import { explainingFailure } from '../../platform/node-file-errors.js';
import { readOpenFile } from '../../platform/node-files.js';

/** The name under which SQL reads it. */
export const SPOOLED = 'STDIN';

export class Spool {
  private handle: FileHandle | undefined;

  /** The same files, and the spool while it is in use. */
  beside(files: Files): Files {
    const openFile = (path: string): Promise<InputFile> =>
      path === SPOOLED && this.handle ? readOpenFile(path, this.handle) : files.openFile(path);
    return { ...files, openFile };
  }

  /** The file has no name from the start, so not even a crash leaves it behind. */
  async use<T>(action: (append: (bytes: Uint8Array) => Promise<void>) => Promise<T>): Promise<T> {
    const path = join(tmpdir(), `pleat-copy-${randomBytes(8).toString('hex')}`);
    const handle = await explainingFailure('write', path, () => open(path, 'wx+', 0o600));
    this.handle = handle;
    try {
      await rm(path);
      return await action((bytes) => explainingFailure('write', path, () => handle.writeFile(bytes)));
    } finally {
      this.handle = undefined;
      await handle.close();
    }
  }
}
