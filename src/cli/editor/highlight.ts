// The colours of SQL.
import { KEYWORDS } from '../../parser/tokens.js';
import { visible } from '../../types/display.js';
import type { Paint, Style } from '../display/style.js';
import { type Token, tokensOf } from '../shell/scan-input.js';

export const TYPE_NAMES = [
  ...['BIGINT', 'BLOB', 'BOOLEAN', 'CHAR', 'DATE', 'DECIMAL', 'DOUBLE', 'FLOAT', 'INT', 'INTEGER', 'NUMERIC', 'REAL'],
  ...['SERIAL', 'SMALLINT', 'TEXT', 'TIMESTAMP', 'TINYINT', 'VARCHAR'],
];

const STYLES: Partial<Record<Token['kind'], Style>> = {
  comment: 'dim',
  string: 'yellow',
  number: 'magenta',
  command: 'cyan',
};

/** `source` is the text that the token is from. */
export function styleOf({ kind, text, start }: Token, source: string): Style | undefined {
  if (kind !== 'word' || source[start - 1] === '.') return STYLES[kind];
  const word = text.toUpperCase();
  if (KEYWORDS.has(word) || TYPE_NAMES.includes(word)) return 'green';
  return source[start + text.length] === '(' ? 'cyan' : undefined;
}

/** Lines for a terminal, with control characters shown. */
export function highlight(sql: string, paint: Paint): string[] {
  const painted = Array.from(tokensOf(sql), (token) =>
    token.text
      .split(/\r?\n/)
      .map((line) => paint(styleOf(token, sql), line.split('\t').map(visible).join('\t')))
      .join('\n'),
  );
  return painted.join('').split('\n');
}
