// Paths with `*`, `?`, `[a-z]` and `**`.
import type { Files, FolderEntry } from '../platform/files.js';
import { PleatError, SqlState } from '../types/errors.js';

const WILDCARD = /[*?[]/;
const PIECES = /\[[!^]?[^\]]+\]|[^]/gu;

function acceptsCharacter(piece: string, character: string): boolean {
  if (!piece.startsWith('[') || piece.length === 1) return piece === '?' || piece === character;
  const isNegated = /^\[[!^][^]{2}/u.test(piece);
  const ranges = [...piece.slice(isNegated ? 2 : 1, -1).matchAll(/([^])(?:-([^]))?/gu)];
  return ranges.some(([, first = '', last = first]) => character >= first && character <= last) !== isNegated;
}

/** It goes back only to the last star, so no pattern takes exponential time. */
function matches(pattern: string, name: string): boolean {
  if (name.startsWith('.') && !pattern.startsWith('.')) return false;
  const [pieces, characters] = [pattern.match(PIECES) ?? [], Array.from(name)];
  let [piece, position, star, resume] = [0, 0, -1, 0];
  while (position < characters.length) {
    if (pieces[piece] === '*') [star, resume] = [++piece, position];
    else if (acceptsCharacter(pieces[piece] ?? '', characters[position] ?? ''))
      [piece, position] = [piece + 1, position + 1];
    else if (star < 0) return false;
    else [piece, position] = [star, ++resume];
  }
  return pieces.slice(piece).every((rest) => rest === '*');
}

/** The files that a path stands for, in the order of their names. A file with just that name stands for itself. */
export async function expandGlob(pattern: string, files: Files, checkCancelled: () => void): Promise<string[]> {
  const first = pattern.search(WILDCARD);
  if (first < 0) return [pattern];
  const found = new Set<string>();
  const visited = new Set<string>();
  const walk = async (folder: string, [part = '', ...rest]: readonly string[]): Promise<void> => {
    checkCancelled();
    if (visited.size === visited.add(`${rest.length} ${folder}`).size) return;
    if (rest.length > 0 && !WILDCARD.test(part)) return walk(`${folder}${part}/`, rest);
    const isDeep = part === '**';
    if (isDeep) await walk(folder, rest.length > 0 ? rest : ['*']);
    const fits = ({ name }: FolderEntry): boolean => name === part || matches(part, name);
    for (const { name, kind } of (await files.listFolder(folder || '.')).filter(fits)) {
      if (isDeep && kind === 'folder') await walk(`${folder}${name}/`, [part, ...rest]);
      else if (!isDeep && kind !== 'file' && rest.length > 0) await walk(`${folder}${name}/`, rest);
      else if (!isDeep && kind === 'file' && rest.length === 0) found.add(folder + name);
    }
  };
  const root = /^.*[/\\]/s.exec(pattern.slice(0, first))?.[0] ?? '';
  await walk(root, pattern.slice(root.length).split(/[/\\]/));
  if (found.has(pattern)) return [pattern];
  if (found.size === 0) throw new PleatError(SqlState.undefinedFile, `no file matches ${JSON.stringify(pattern)}`);
  return [...found].sort();
}
