import { PleatError, SqlState } from '../../types/errors.js';

function wrongPath(path: string, problem: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, `${JSON.stringify(path)} ${problem}`);
}

/** The folders and the name. Every path starts at the root of the site's storage, with or without `opfs://`. */
export function partsOf(path: string): string[] {
  const local = path.replace(/^opfs:/i, '');
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(local))
    throw wrongPath(path, 'is a URL, not a path; to read one, fetch it and give its blob to registerFile');
  const parts: string[] = [];
  for (const part of local.split(/[/\\]/)) {
    if (part === '..' && parts.pop() === undefined) throw wrongPath(path, "leads out of the site's storage");
    if (!['', '.', '..'].includes(part)) parts.push(part);
  }
  return parts;
}

/** The same for every spelling of a file's path. */
export function plainPath(path: string): string {
  const parts = partsOf(path);
  if (parts.length === 0) throw wrongPath(path, 'names no file');
  return parts.join('/');
}
