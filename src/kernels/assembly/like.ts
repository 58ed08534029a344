// LIKE. Both matchers take at most (text length) x (pattern length) steps.
import { bytesEqual, textBytes, textLength } from './scalars';
import { findBytes, skipCharacters } from './text';

const PERCENT = 37;
const UNDERSCORE = 95;

// @inline
function matchesPieces(view: usize, pieces: usize, last: usize): bool {
  let cursor = textBytes(view);
  let end = cursor + textLength(view);
  if (textLength(view) < textLength(pieces) + textLength(last)) return false;
  end -= textLength(last);
  if (!bytesEqual(cursor, textBytes(pieces), textLength(pieces))) return false;
  if (!bytesEqual(end, textBytes(last), textLength(last))) return false;
  cursor += textLength(pieces);
  for (let piece = pieces + 16; piece < last; piece += 16) {
    cursor = findBytes(cursor, end, textBytes(piece), textLength(piece));
    if (!cursor) return false;
    cursor += textLength(piece);
  }
  return true;
}

/** A pattern with `%` and no `_`, given as the two or more texts around the `%` signs. */
export function likePieces(views: usize, pieces: usize, pieceCount: usize, count: usize, out: usize): void {
  const last = pieces + ((pieceCount - 1) << 4);
  for (let i: usize = 0; i < count; i++) store<bool>(out + i, matchesPieces(views + (i << 4), pieces, last));
}

function matchesPattern(view: usize, patternView: usize, escape: i32): bool {
  let text = textBytes(view);
  let pattern = textBytes(patternView);
  const textEnd = text + textLength(view);
  const patternEnd = pattern + textLength(patternView);
  // Only the latest `%` ever needs another try.
  let retryPattern: usize = 0;
  let retryText: usize = 0;
  while (text < textEnd) {
    if (pattern < patternEnd) {
      const escaped = <i32>load<u8>(pattern) == escape && pattern + 1 < patternEnd;
      const symbol = <i32>load<u8>(pattern + usize(escaped));
      pattern += 1 + usize(escaped);
      if (!escaped && symbol == PERCENT) {
        retryPattern = pattern;
        retryText = text;
        continue;
      }
      if (!escaped && symbol == UNDERSCORE) {
        text = skipCharacters(text, textEnd, 1);
        continue;
      }
      if (symbol == <i32>load<u8>(text++)) continue;
    }
    if (!retryPattern) return false;
    retryText = skipCharacters(retryText, textEnd, 1);
    text = retryText;
    pattern = retryPattern;
  }
  while (escape != PERCENT && pattern < patternEnd && <i32>load<u8>(pattern) == PERCENT) pattern++;
  return pattern == patternEnd;
}

/** Any pattern for each row. `escape` is a byte, or -1 for none. */
export function likePatterns(views: usize, patterns: usize, escape: i32, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++)
    store<bool>(out + i, matchesPattern(views + (i << 4), patterns + (i << 4), escape));
}
