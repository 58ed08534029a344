// Where a statement starts although no semicolon ended the one before. Such a statement would otherwise be passed over
// with the rest of a BEGIN, a SET or a CREATE TABLE, of which the advisor reads only the start.
import type { Dialect } from './dialects.js';
import { isWord, type Token } from './tokens.js';

const CONTROLS = ['begin', 'start', 'commit', 'end', 'rollback', 'savepoint', 'release', 'set', 'use', 'print'];
const DATA_WORDS = ['select', 'insert', 'update', 'delete'];
const DATA_STATEMENT = /(?:select|insert|update|delete|merge)\b|with\s+(?:recursive\b|\w+\s*(?:\(|as\b))/iy;
const DEFINITION = /(?:create|alter)\s+(?:table|view|unique)\s+(?!#)/iy;
const ROUTINES = ['proc', 'procedure', 'function', 'trigger'];

/** `word` stands at `offset` of the script, outside brackets and after the tokens `before` of a statement. */
export function startsStatement(
  word: Token,
  before: readonly Token[],
  script: string,
  offset: number,
  dialect: Dialect,
): boolean {
  const [first, last] = [before[0], before.at(-1)];
  const comes = (pattern: RegExp): boolean => {
    pattern.lastIndex = offset;
    return pattern.test(script);
  };
  if (!first || last?.text === '.') return false;
  if (comes(DEFINITION))
    return (
      !isWord(first, 'grant', 'revoke', 'deny', 'explain', 'show') &&
      !before.some((token) => isWord(token, ...ROUTINES))
    );
  if (isWord(first, ...CONTROLS) && comes(DATA_STATEMENT)) return true;
  if (!dialect.needsNoSemicolons || !isWord(first, ...CONTROLS, ...DATA_WORDS)) return false;
  if (!isWord(word, 'select'))
    return isWord(word, ...DATA_WORDS, 'begin', 'commit', 'rollback') && !isWord(last, 'for');
  const awaitsRows = isWord(first, 'insert') && !before.some((token) => isWord(token, 'select', 'values'));
  return !awaitsRows && !isWord(last, 'union', 'all', 'except', 'intersect');
}
