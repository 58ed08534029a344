// Regular expressions in RE2's syntax. Matching takes linear time, so no pattern can hang a query.
import { type Matcher, RE2JS, RE2JSException } from 're2js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { BIGINT, BOOLEAN, TEXT } from '../../types/sql-type.js';
import { define } from './definition.js';
import { computed } from './library.js';
import { checkLength } from './text-functions.js';

const MOST_CACHED_PATTERNS = 64;
const compiled = new Map<string, RE2JS>();

/** As in PostgreSQL, a dot matches a line break unless the flag `n` is given. */
function flagBits(flags: string): number {
  const unknown = /[^cgimns]/.exec(flags)?.[0];
  if (unknown)
    throw new PleatError(
      SqlState.invalidParameterValue,
      `${quoted(unknown)} is not one of the flags c, g, i, m, n and s`,
    );
  const ignoresCase = flags.lastIndexOf('i') > flags.lastIndexOf('c');
  return (ignoresCase ? RE2JS.CASE_INSENSITIVE : 0) | (/[mn]/.test(flags) ? RE2JS.MULTILINE : RE2JS.DOTALL);
}

export function compilePattern(pattern: string, flags = ''): RE2JS {
  const key = `${flags}/${pattern}`;
  let expression = compiled.get(key);
  if (expression) return expression;
  try {
    expression = RE2JS.compile(pattern, flagBits(flags));
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw new PleatError(
      SqlState.invalidRegularExpression,
      `${quoted(pattern)} is not a valid regular expression: ${error.message}`,
    );
  }
  if (compiled.size >= MOST_CACHED_PATTERNS) compiled.clear();
  compiled.set(key, expression);
  return expression;
}

function groupOf(matcher: Matcher, group: number): string | null {
  if (group >= 0 && group <= matcher.groupCount()) return matcher.group(group);
  throw new PleatError(SqlState.invalidParameterValue, `the regular expression has no group ${group}`);
}

/** The groups that a replacement names, and the texts around them. */
export function splitReplacement(replacement: string): { texts: string[]; groups: number[] } {
  const [texts, groups] = [[''], [] as number[]];
  for (const [i, part] of replacement.split(/\\([\d&\\])/).entries()) {
    if (i % 2 === 0 || part === '\\') texts.push((texts.pop() ?? '') + part);
    else {
      groups.push(part === '&' ? 0 : Number(part));
      texts.push('');
    }
  }
  return { texts, groups };
}

function replace(text: string, pattern: string, replacement: string, flags = ''): string {
  const matcher = compilePattern(pattern, flags).matcher(text);
  const { texts, groups } = splitReplacement(replacement);
  let [result, end] = ['', 0];
  while (matcher.find()) {
    result += text.slice(end, matcher.start()) + (texts[0] ?? '');
    for (const [i, group] of groups.entries()) result += (groupOf(matcher, group) ?? '') + (texts[i + 1] ?? '');
    end = matcher.end();
    checkLength('regexp_replace', result.length);
    if (!flags.includes('g')) break;
  }
  return result + text.slice(end);
}

function extract(text: string, pattern: string, group = 0n): string | null {
  const matcher = compilePattern(pattern).matcher(text);
  return matcher.find() ? groupOf(matcher, Number(group)) : null;
}

function count(text: string, pattern: string): bigint {
  let matches = 0n;
  for (const matcher = compilePattern(pattern).matcher(text); matcher.find();) matches++;
  return matches;
}

/** SIMILAR TO has LIKE's wildcards, and the operators of regular expressions other than `.`, `^` and `$`. */
export function compileSimilarTo(pattern: string): RE2JS {
  const translated = pattern.replace(/\\(.)|\[[^\]]+\]|[%_.^$]/gsu, (piece, escaped?: string) => {
    if (piece === '%' || piece === '_') return piece === '%' ? '.*' : '.';
    return piece.startsWith('[') ? piece : RE2JS.quote(escaped ?? piece);
  });
  return compilePattern(translated);
}

export const PATTERN_FUNCTIONS = [
  define(
    'regexp_like regexp_matches',
    'Whether some part matches, with optional flags; `~`, and `~*` to ignore case.',
    computed(
      'regexp_like',
      [TEXT, TEXT, TEXT],
      BOOLEAN,
      (text: string, pattern: string, flags?: string) => compilePattern(pattern, flags).test(text),
      2,
    ),
  ),
  define(
    'regexp_full_match',
    'Whether the whole text matches.',
    computed('regexp_full_match', [TEXT, TEXT], BOOLEAN, (text: string, pattern: string) =>
      compilePattern(pattern).matches(text),
    ),
  ),
  define(
    'regexp_replace',
    'Replaces the first match, or with the flag `g` every one; `\\1` stands for a group.',
    computed('regexp_replace', [TEXT, TEXT, TEXT, TEXT], TEXT, replace, 3),
  ),
  define(
    'regexp_extract',
    'The first match, or a group of it; NULL if there is none.',
    computed('regexp_extract', [TEXT, TEXT, BIGINT], TEXT, extract, 2),
  ),
  define(
    'regexp_substr',
    'The first match; NULL if there is none.',
    computed('regexp_substr', [TEXT, TEXT], TEXT, extract),
  ),
  define('regexp_count', 'The number of matches.', computed('regexp_count', [TEXT, TEXT], BIGINT, count)),
  define(
    'similar_to',
    '`s SIMILAR TO pattern`.',
    computed('similar_to', [TEXT, TEXT], BOOLEAN, (text: string, pattern: string) =>
      compileSimilarTo(pattern).matches(text),
    ),
  ),
];
