// Makes trees of tokens from patterns, and text from trees.
import { quoteString } from '../../parser/quote.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { LARGEST_MESSAGE } from '../limits.js';
import { type Group, isGroup, type Item, type Token, tokenize } from './tokens.js';

const patterns = new Map<string, readonly Item[]>();

function spaced(items: readonly Item[]): Item[] {
  return items.map((item, i) => (i === 0 && item.gap === '' ? { ...item, gap: ' ' } : item));
}

/** `pattern` is the server's own SQL, with `$1` for the first of `parts`. One that is missing is NULL. */
export function fill(pattern: string, ...parts: readonly (readonly Item[])[]): Item[] {
  const substitute = (items: readonly Item[]): Item[] =>
    items.flatMap((item): Item[] => {
      if (isGroup(item)) return [{ ...item, offset: -1, items: substitute(item.items) }];
      if (item.kind !== 'parameter') return [{ ...item, offset: -1 }];
      return spaced(parts[Number(item.text.slice(1)) - 1] ?? fill('null'));
    });
  const parsed = patterns.get(pattern) ?? tokenize(` ${pattern}`);
  patterns.set(pattern, parsed);
  return substitute(parsed);
}

export function parenthesized(items: readonly Item[]): Group {
  return { kind: '(', items, gap: ' ', offset: -1 };
}

export function stringToken(text: string): Token {
  return { kind: 'string', text: quoteString(text), gap: ' ', offset: -1 };
}

export function commaList(parts: readonly (readonly Item[])[]): Item[] {
  const comma = fill(',');
  return parts.flatMap((part, i) => (i === 0 ? part : [...comma, ...part]));
}

export interface Rendering {
  readonly text: string;
  /** Where the client wrote the last of its own tokens up to some offset of `text`. */
  readonly originOf: (offset: number) => number;
}

/** Apart from `render`, whose pieces its closure would otherwise keep. */
function lookUp(starts: Int32Array, origins: Int32Array): Rendering['originOf'] {
  return (offset) => origins[starts.findLastIndex((start) => start <= offset)] ?? 0;
}

export function render(all: readonly Item[]): Rendering {
  const [pieces, starts, origins] = [[] as string[], [] as number[], [] as number[]];
  let [length, isAfterAdded] = [0, false];
  const write = (items: readonly Item[]): void => {
    for (const item of items) {
      // What the server has added must not run into the token after it.
      const gap = length === 0 ? '' : item.gap || (isAfterAdded && item.offset >= 0 ? ' ' : '');
      isAfterAdded = item.offset < 0;
      const text = isGroup(item) ? item.kind : item.text;
      if (item.offset >= 0) {
        starts.push(length + gap.length);
        origins.push(item.offset);
      }
      pieces.push(gap + text);
      if ((length += gap.length + text.length) > 2 * LARGEST_MESSAGE)
        throw new PleatError(SqlState.statementTooComplex, 'the statement is too large once it is written out');
      if (!isGroup(item)) continue;
      write(item.items);
      pieces.push(item.kind === '(' ? ')' : ']');
      length++;
    }
  };
  write(all);
  return { text: pieces.join(''), originOf: lookUp(Int32Array.from(starts), Int32Array.from(origins)) };
}
