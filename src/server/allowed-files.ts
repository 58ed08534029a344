// The files of one folder, for clients. Relative paths start there, and no path or link leads out.
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { type Files, refusingFiles } from '../platform/files.js';
import { explainingFailure } from '../platform/node-file-errors.js';
import { nodeFiles } from '../platform/node-files.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** With its links followed, as far as it exists. */
async function followed(path: string): Promise<string> {
  const real = await realpath(path).catch(() => undefined);
  return real ?? (dirname(path) === path ? path : join(await followed(dirname(path)), basename(path)));
}

function refusal(message: string): PleatError {
  return new PleatError(SqlState.insufficientPrivilege, message);
}

export const NO_FOLDER = refusingFiles(
  'the server allows no files; start it with --allow-files, or use COPY with STDIN or STDOUT',
);

export async function filesWithin(given: string, readOnly: boolean): Promise<Files> {
  const folder = await explainingFailure('read', given, () => realpath(given));
  if (!(await stat(folder)).isDirectory())
    throw new PleatError(SqlState.wrongObjectType, `${quoted(given)} is no folder`);
  const allowed = async (path: string): Promise<string> => {
    const real = await followed(resolve(folder, path));
    if (isWithin(folder, real)) return real;
    throw refusal(`${quoted(path)} is outside the folder that the server allows`);
  };
  return {
    openFile: async (path) => nodeFiles.openFile(await allowed(path)),
    openSeekable: async (path) => nodeFiles.openSeekable(await allowed(path)),
    listFolder: async (path) => nodeFiles.listFolder(await allowed(path)),
    async replaceFile(path, gzip) {
      if (readOnly) throw refusal('a read-only server writes no files');
      return nodeFiles.replaceFile(await allowed(path), gzip);
    },
  };
}
