import { type IToken, Lexer } from 'chevrotain';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { KEYWORDS, NumberLiteral, OpenComment, PlainName, VOCABULARY } from './tokens.js';

let lexer: Lexer | undefined;

function scan(text: string): { tokens: IToken[]; problem?: { offset: number; message: string; open: boolean } } {
  lexer ??= new Lexer(VOCABULARY, { positionTracking: 'onlyOffset', recoveryEnabled: false, skipValidations: true });
  const { tokens, errors } = lexer.tokenize(text);
  for (let i = 0, token; (token = tokens[i]); i++) {
    const offset = token.startOffset;
    if (token.tokenType === OpenComment)
      return { tokens, problem: { offset, message: 'this comment has no end', open: true } };
    if (token.tokenType !== PlainName) continue;
    const before = tokens[i - 1];
    if (before?.tokenType === NumberLiteral && before.startOffset + before.image.length === offset) {
      const message = `${quoted(before.image + token.image)} is not a number`;
      return { tokens, problem: { offset: before.startOffset, message, open: false } };
    }
    const keyword = KEYWORDS.get(token.image.toUpperCase());
    if (keyword) {
      token.tokenType = keyword;
      token.tokenTypeIdx = defined(keyword.tokenTypeIdx);
    }
  }
  const offset = errors[0]?.offset;
  if (offset === undefined) return { tokens };
  const character = text.charAt(offset);
  const opened = { "'": 'string', '"': 'quoted name' }[character];
  const message = opened ? `this ${opened} has no closing quote` : `unexpected character ${quoted(character)}`;
  return { tokens, problem: { offset, message, open: opened !== undefined } };
}

/** Parsing takes about a hundred times the memory of its text. */
const LONGEST_TEXT = 32_000_000;

export function tokenize(text: string): IToken[] {
  if (text.length > LONGEST_TEXT) {
    const message = `the SQL has ${text.length} characters, and the limit is ${LONGEST_TEXT}; load data with COPY`;
    throw new PleatError(SqlState.programLimitExceeded, message);
  }
  const { tokens, problem } = scan(text);
  if (problem)
    throw new PleatError(SqlState.syntaxError, `syntax error: ${problem.message}`, { text, offset: problem.offset });
  return tokens;
}
