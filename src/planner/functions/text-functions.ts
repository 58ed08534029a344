import { distance } from 'fastest-levenshtein';
import { PleatError, SqlState } from '../../types/errors.js';
import { formatBlob } from '../../types/format-value.js';
import { BIGINT, BLOB, BOOLEAN, type SqlType, TEXT } from '../../types/sql-type.js';
import { castTo } from '../coercion.js';
import { call, type Expr, literal } from '../expression.js';
import type { PrimitiveName } from '../primitives.js';
import { define, fixed, type Form, generic } from './definition.js';
import { computed } from './library.js';

/** The longest text that a function may build in JavaScript, whose strings end near 512 MB. */
const LONGEST_RESULT = 2 ** 27;

export function checkLength(name: string, characters: number): void {
  if (characters > LONGEST_RESULT)
    throw new PleatError(SqlState.programLimitExceeded, `${name} cannot give more than ${LONGEST_RESULT} characters`);
}

function primitive(name: PrimitiveName, parameters: readonly SqlType[], type: SqlType, required?: number): Form {
  return fixed(parameters, (...args) => call(name, args, type), required);
}

function like(fold: (text: Expr) => Expr): Form {
  const build = (text: Expr, pattern: Expr, escape: Expr = literal('\\', TEXT)): Expr =>
    call('like', [fold(text), fold(pattern), fold(escape)]);
  return fixed([TEXT, TEXT, TEXT], build, 2);
}

function position(operator: '=' | '>', value: bigint): Form {
  return fixed([TEXT, TEXT], (...args) => call(operator, [call('strpos', args, BIGINT), literal(value, BIGINT)]));
}

/** Each value brings a separator, and the first separator is cut off. */
function concatWithSeparator([given, ...values]: readonly [Expr, ...Expr[]]): Expr {
  const separator = castTo(given, TEXT);
  const parts = values.map((value) => call('||', [separator, castTo(value, TEXT)], TEXT));
  const start = call('+', [call('length', [separator], BIGINT), literal(1n, BIGINT)], BIGINT);
  return call('substring', [call('concat', parts, TEXT), start], TEXT);
}

function padding(name: 'lpad' | 'rpad'): Form {
  const pad = (text: string, wanted: bigint, filler = ' '): string => {
    const length = Math.max(Number(wanted), 0);
    checkLength(name, length);
    const [characters, fill] = [Array.from(text).slice(0, length), Array.from(filler)];
    const missing = fill.length === 0 ? 0 : length - characters.length;
    const added =
      missing === 0 ? '' : filler.repeat(missing / fill.length) + fill.slice(0, missing % fill.length).join('');
    return name === 'lpad' ? added + characters.join('') : characters.join('') + added;
  };
  return computed(name, [TEXT, BIGINT, TEXT], TEXT, pad, 2);
}

function slice(text: string, start: bigint, end?: bigint): string {
  return Array.from(text)
    .slice(Number(start), end === undefined ? undefined : Number(end))
    .join('');
}

function repeat(text: string, times: bigint): string {
  checkLength('repeat', text.length * Number(times));
  return times > 0n && text !== '' ? text.repeat(Number(times)) : '';
}

function replace(text: string, from: string, to: string): string {
  const pieces = from === '' ? [text] : text.split(from);
  checkLength('replace', text.length + pieces.length * (to.length - from.length));
  return pieces.join(to);
}

function splitPart(text: string, separator: string, index: bigint): string {
  if (index === 0n)
    throw new PleatError(SqlState.invalidParameterValue, 'split_part counts from 1, or from -1 at the end');
  return (separator === '' ? [text] : text.split(separator)).at(Number(index > 0n ? index - 1n : index)) ?? '';
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [Array.from(from), Array.from(to)];
  return Array.from(text, (character) =>
    sources.includes(character) ? (targets[sources.indexOf(character)] ?? '') : character,
  ).join('');
}

function character(code: bigint): string {
  if (code > 0n && code <= 0x10ffffn && (code < 0xd800n || code > 0xdfffn)) return String.fromCodePoint(Number(code));
  throw new PleatError(SqlState.characterNotInRepertoire, `${code} is not the code of a character`);
}

function initcap(text: string): string {
  return text.toLowerCase().replace(/(?<![\p{L}\p{N}\p{M}])\p{L}/gu, (letter) => letter.toUpperCase());
}

/** `%s` is a value, `%I` a name in quotes, `%L` a literal, and `%%` a percent sign. */
function format([template, ...values]: readonly [Expr, ...Expr[]]): Expr | undefined {
  if (template.kind !== 'literal' || typeof template.value !== 'string') return undefined;
  const unused = values.map((value) => castTo(value, TEXT));
  const parts = template.value.split(/(%.?)/s).map((piece, i): Expr => {
    if (i % 2 === 0 || piece === '%%') return literal(i % 2 === 0 ? piece : '%', TEXT);
    const value = unused.shift();
    if (!value || !/^%[sIL]$/.test(piece))
      throw new PleatError(
        SqlState.invalidParameterValue,
        'format takes %s, %I, %L and %%, and a value for each but the last',
      );
    if (piece === '%s') return value;
    return piece === '%I' ? quoted('"', value) : call('coalesce', [quoted("'", value), literal('NULL', TEXT)], TEXT);
  });
  return call('concat', parts, TEXT);
}

const replacing = computed('replace', [TEXT, TEXT, TEXT], TEXT, replace);

function quoted(quote: string, text: Expr): Expr {
  const mark = literal(quote, TEXT);
  return call('||', [mark, replacing.bind([text, mark, literal(quote + quote, TEXT)], undefined) ?? text, mark], TEXT);
}

export const TEXT_FUNCTIONS = [
  define(
    'length char_length character_length',
    'The number of characters, or of bytes in a BLOB.',
    primitive('length', [TEXT], BIGINT),
    primitive('octet_length', [BLOB], BIGINT),
  ),
  define(
    'octet_length',
    'The number of bytes.',
    primitive('octet_length', [TEXT], BIGINT),
    primitive('octet_length', [BLOB], BIGINT),
  ),
  define(
    'substring substr',
    'From a position, counted from 1, for a length; also `substring(s FROM i FOR n)`.',
    primitive('substring', [TEXT, BIGINT, BIGINT], TEXT, 2),
  ),
  define(
    'left',
    'The first n characters, or all but the last -n.',
    computed('left', [TEXT, BIGINT], TEXT, (text: string, n: bigint) => slice(text, 0n, n)),
  ),
  define(
    'right',
    'The last n characters, or all but the first -n.',
    computed('right', [TEXT, BIGINT], TEXT, (text: string, n: bigint) => (n === 0n ? '' : slice(text, -n))),
  ),
  define(
    'strpos instr',
    'Where the second text first occurs, or 0; also `position(part IN s)`.',
    primitive('strpos', [TEXT, TEXT], BIGINT),
  ),
  define('contains', 'Whether the second text occurs.', position('>', 0n)),
  define('starts_with', 'Whether it starts with the second text.', position('=', 1n)),
  define(
    'ends_with',
    'Whether it ends with the second text.',
    computed('ends_with', [TEXT, TEXT], BOOLEAN, (text: string, end: string) => text.endsWith(end)),
  ),
  define(
    'like',
    '`s LIKE pattern [ESCAPE c]`; the escape is a backslash by default.',
    like((text) => text),
  ),
  define(
    'ilike',
    'ILIKE, which ignores case.',
    like((text) => call('lower', [text], TEXT)),
  ),
  define('upper', 'In upper case.', primitive('upper', [TEXT], TEXT)),
  define('lower', 'In lower case.', primitive('lower', [TEXT], TEXT)),
  define('initcap', 'Each word with a capital.', computed('initcap', [TEXT], TEXT, initcap)),
  define(
    'trim btrim',
    'Without spaces, or the given characters, at either end; also `trim(BOTH c FROM s)`.',
    primitive('trim', [TEXT, TEXT], TEXT, 1),
  ),
  define('ltrim', 'The same at the start.', primitive('ltrim', [TEXT, TEXT], TEXT, 1)),
  define('rtrim', 'The same at the end.', primitive('rtrim', [TEXT, TEXT], TEXT, 1)),
  define('lpad', 'Filled on the left, or cut, to a length.', padding('lpad')),
  define('rpad', 'Filled on the right, or cut, to a length.', padding('rpad')),
  define(
    'concat',
    'The values as one text. Unlike `||`, it skips NULLs.',
    generic('value, ...', (args) =>
      call(
        'concat',
        args.map((arg) => castTo(arg, TEXT)),
        TEXT,
      ),
    ),
  ),
  define('concat_ws', 'The same, with a separator.', generic('separator, value, ...', concatWithSeparator)),
  define(
    'format',
    'Fills in `%s` with a value, `%I` with a quoted name and `%L` with a literal.',
    generic("'template', ...", format),
  ),
  define(
    'quote_literal',
    'As a string literal of SQL.',
    generic('value', ([value]) => quoted("'", castTo(value, TEXT))),
  ),
  define('replace', 'With every occurrence of the second text replaced by the third.', replacing),
  define(
    'translate',
    'With each character of the second text replaced by its fellow in the third.',
    computed('translate', [TEXT, TEXT, TEXT], TEXT, translate),
  ),
  define('repeat', 'So many times over.', computed('repeat', [TEXT, BIGINT], TEXT, repeat)),
  define(
    'reverse',
    'Backwards.',
    computed('reverse', [TEXT], TEXT, (text: string) => Array.from(text).reverse().join('')),
  ),
  define(
    'split_part',
    'The nth part between separators; from the end if n is negative.',
    computed('split_part', [TEXT, TEXT, BIGINT], TEXT, splitPart),
  ),
  define(
    'ascii unicode',
    'The code of the first character, or 0.',
    computed('ascii', [TEXT], BIGINT, (text: string) => BigInt(text.codePointAt(0) ?? 0)),
  ),
  define('chr', 'The character with a code.', computed('chr', [BIGINT], TEXT, character)),
  define(
    'to_hex hex',
    'In hexadecimal digits.',
    computed('to_hex', [BIGINT], TEXT, (n: bigint) => BigInt.asUintN(64, n).toString(16)),
    computed('to_hex blob', [BLOB], TEXT, (bytes: Uint8Array) => formatBlob(bytes).slice(2)),
  ),
  define(
    'levenshtein',
    'The edit distance, in UTF-16 units.',
    computed('levenshtein', [TEXT, TEXT], BIGINT, (a: string, b: string) => BigInt(distance(a, b))),
  ),
];
