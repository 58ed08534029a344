// Functions on JSON text. They cut parts out of it as they stand, so no digit of a number is lost.
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { BIGINT, BOOLEAN, TEXT } from '../../types/sql-type.js';
import { define, type Form } from './definition.js';
import { computed } from './library.js';

/** A key, or a position that counts from the end if it is negative. */
type Step = string | number;

const PATH_STEP = /\.(?:"((?:[^"\\]|\\.)*)"|([^.[\]*"]+))|\[(?:#?(-\d+)|(\d+))\]/y;
const MARKS = /["[\]{},:]/g;
const TYPES: Partial<Record<string, string>> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};

/** Several calls tend to look at one value in turn. */
let lastValid = 'null';

function isValid(json: string): boolean {
  try {
    if (json !== lastValid) JSON.parse(json);
    lastValid = json;
    return true;
  } catch {
    return false;
  }
}

function checked(json: string): string {
  if (isValid(json)) return json.trim();
  throw new PleatError(SqlState.invalidTextRepresentation, `${quoted(json)} is not valid JSON`);
}

function stringEnd(json: string, start: number): number {
  let end = start + 1;
  while (json[end] !== '"') end += json[end] === '\\' ? 2 : 1;
  return end + 1;
}

function decodeString(json: string): string {
  return json.includes('\\') ? (JSON.parse(json) as string).replace(/\p{Surrogate}/gu, '\ufffd') : json.slice(1, -1);
}

/** The elements of a valid array, or the keys and values of an object in turn. */
function partsOf(json: string): string[] {
  const parts = [];
  let [depth, start] = [0, 1];
  for (MARKS.lastIndex = 1; depth >= 0 && MARKS.test(json);) {
    const at = MARKS.lastIndex - 1;
    const mark = json[at];
    if (mark === '"') MARKS.lastIndex = stringEnd(json, at);
    else if (mark === '[' || mark === '{') depth++;
    else if (mark === ']' || mark === '}' ? depth-- === 0 : depth === 0) {
      parts.push(json.slice(start, at).trim());
      start = at + 1;
    }
  }
  return parts[0] === '' ? [] : parts;
}

function stepsOf(path: string | bigint): Step[] {
  if (typeof path === 'bigint') return [Number(path)];
  if (!/^\$($|[.[])/.test(path)) return [path];
  const steps: Step[] = [];
  for (PATH_STEP.lastIndex = 1; PATH_STEP.lastIndex < path.length;) {
    const [whole, inQuotes, key, negative, position] = PATH_STEP.exec(path) ?? [];
    if (!whole)
      throw new PleatError(SqlState.invalidParameterValue, `${quoted(path)} is not a path like $.key[0]."other key"`);
    steps.push(inQuotes?.replace(/\\(.)/g, '$1') ?? key ?? Number(negative ?? position));
  }
  return steps;
}

function child(json: string | undefined, step: Step): string | undefined {
  if (!json?.startsWith(typeof step === 'number' ? '[' : '{')) return undefined;
  const parts = partsOf(json);
  if (typeof step === 'number') return parts.at(step);
  return parts.findLast((_, i) => i % 2 === 1 && decodeString(parts[i - 1] ?? '') === step);
}

/** The forms of a function of the part that a path leads to. */
function atPath(
  name: string,
  type: typeof TEXT,
  compute: (part: string) => string | bigint | null,
  required = 1,
): Form[] {
  const find = (json: string, path: string | bigint = '$'): string | bigint | null => {
    const part = stepsOf(path).reduce(child, checked(json));
    return part === undefined ? null : compute(part);
  };
  return [computed(name, [TEXT, TEXT], type, find, required), computed(`${name} position`, [TEXT, BIGINT], type, find)];
}

function keysOf(part: string): string | null {
  if (!part.startsWith('{')) return null;
  return `[${partsOf(part)
    .filter((_, i) => i % 2 === 0)
    .join()}]`;
}

export const JSON_FUNCTIONS = [
  define(
    'json_extract',
    'The JSON at a key, a position from 0, or a path such as `$.a[0]."b c"`; NULL if there is none. Also `->`.',
    ...atPath('json_extract', TEXT, (part) => part, 2),
  ),
  define(
    'json_extract_string json_value',
    'The same, with a string unquoted and `null` as NULL. Also `->>`.',
    ...atPath(
      'json_extract_string',
      TEXT,
      (part) => (part === 'null' ? null : part.startsWith('"') ? decodeString(part) : part),
      2,
    ),
  ),
  define(
    'json_array_length',
    'The number of elements; NULL for what is no array.',
    ...atPath('json_array_length', BIGINT, (part) => (part.startsWith('[') ? BigInt(partsOf(part).length) : null)),
  ),
  define('json_keys', 'The keys as a JSON array; NULL for what is no object.', ...atPath('json_keys', TEXT, keysOf)),
  define(
    'json_typeof json_type',
    '`object`, `array`, `string`, `number`, `boolean` or `null`.',
    ...atPath('json_typeof', TEXT, (part) => TYPES[part.charAt(0)] ?? 'number'),
  ),
  define('json_valid', 'Whether the text is JSON.', computed('json_valid', [TEXT], BOOLEAN, isValid)),
];
