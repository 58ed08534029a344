// The operations of f1opf2.
import { invalid } from '../errors.js';
import {
  amountOf,
  BITS,
  bitsOf,
  cast,
  checkKind,
  type Field,
  INTEGER,
  isDecimal,
  isFloat,
  isInteger,
  isNumber,
  NUMBER,
  sumType,
  truthOf,
} from '../field-types.js';
import type { Options } from '../options.js';
import { literal } from '../scalars.js';
import { IN_ROW_ORDER } from '../table.js';

export type Lowered = readonly [type: string, sql: string];

export interface Unary {
  readonly summary: string;
  readonly keys?: readonly string[];
  readonly lower: (field: Field, options: Options) => Lowered;
}

/** SQL whose cast to `type` converts as C does: a fraction is cut off, and whatever is not 0 is true. */
export function converted({ sql, type: from }: Field, type: string): string {
  if (isInteger(type) && (isFloat(from) || isDecimal(from))) return `trunc(${sql})`;
  if (type === 'BOOLEAN' && isNumber(from)) return `${sql} <> 0`;
  return from === 'BOOLEAN' && isNumber(type) ? cast(sql, 'TINYINT') : sql;
}

/** The bits of an integer in its own width, without the copies of its sign. */
export function unsigned({ sql, type }: Field): string {
  return type === 'BIGINT' ? sql : `(${sql} & ${2 ** bitsOf(type) - 1})`;
}

function real(build: (value: string) => string): Unary['lower'] {
  return (field) => [checkKind(field, NUMBER).type === 'REAL' ? 'REAL' : 'DOUBLE', build(cast(field.sql, 'DOUBLE'))];
}

function stepping(sign: '+' | '-'): Unary['lower'] {
  return (field) => [field.type === 'DATE' ? 'DATE' : checkKind(field, NUMBER).type, `${field.sql} ${sign} 1`];
}

export const UNARY = {
  conv: {
    summary: 'Converts to `newtype`. A fraction is cut off for an integer.',
    keys: ['newtype'],
    lower: (field, options) => [options.type('newtype'), converted(field, options.type('newtype'))],
  },
  bitcount: {
    summary: 'The number of set bits, as I4.',
    lower: (field) => [
      'INTEGER',
      field.type === 'BOOLEAN' ? field.sql : `bit_count(${unsigned(checkKind(field, INTEGER))})`,
    ],
  },
  sqrt: { summary: 'The square root: F4 of F4, and else F8.', lower: real((value) => `sqrt(${value})`) },
  reciprocal: { summary: '1 divided by the value, of the same types.', lower: real((value) => `1 / ${value}`) },
  abs: { summary: 'The absolute value.', lower: (field) => [checkKind(field, NUMBER).type, `abs(${field.sql})`] },
  '!': { summary: '1 for 0, and else 0.', lower: (field) => [field.type, `NOT ${truthOf(field)}`] },
  '~': {
    summary: 'Every bit flipped.',
    lower: (field) => [
      field.type,
      checkKind(field, BITS).type === 'BOOLEAN' ? `NOT ${field.sql}` : `xor(${field.sql}, -1)`,
    ],
  },
  '++': { summary: 'One more.', lower: stepping('+') },
  '--': { summary: 'One less.', lower: stepping('-') },
  hash: { summary: "SQL's `hash`, as I8.", lower: ({ sql }) => ['BIGINT', `hash(${sql})`] },
  shift: {
    summary: 'Moves the values `val` rows down, or up if that is negative. The rows left free get `newval`, or NULL.',
    keys: ['val', 'newval'],
    lower: ({ sql, type }, options) => {
      const rows = options.wholeNumber('val', undefined, Number.MIN_SAFE_INTEGER);
      const filler = options.has('newval') ? literal(options.text('newval'), type) : cast('NULL', type);
      return [type, `${rows < 0 ? 'lead' : 'lag'}(${sql}, ${Math.abs(rows)}, ${filler}) OVER (${IN_ROW_ORDER})`];
    },
  },
  cum: {
    summary:
      'The running sum, in the widest type of its kind, or converted to `newtype` as `conv` does. A NULL adds nothing.',
    keys: ['newtype'],
    lower: (field, options) => {
      const { type } = checkKind({ label: 'newtype', type: options.type('newtype', sumType(field)) }, NUMBER);
      const sql = `sum(${amountOf(field)}) OVER (${IN_ROW_ORDER} ROWS UNBOUNDED PRECEDING)`;
      return [type, converted({ ...field, sql, type: sumType(field) }, type)];
    },
  },
  smear: {
    summary: 'Spreads each true value over the `plus` rows after it and the `minus` rows before it.',
    keys: ['plus', 'minus'],
    lower: (field, options) => {
      const [plus, minus] = [options.wholeNumber('plus', 0), options.wholeNumber('minus', 0)];
      if (plus + minus === 0) throw invalid('smear needs plus or minus above 0');
      const frame = `ROWS BETWEEN ${plus} PRECEDING AND ${minus} FOLLOWING`;
      return [field.type, `count(*) FILTER (WHERE ${truthOf(field)}) OVER (${IN_ROW_ORDER} ${frame}) > 0`];
    },
  },
  normal_cdf_inverse: {
    summary: 'The z-value below which this share of the standard normal distribution lies.',
    lower: real((value) => `normal_quantile(${value})`),
  },
  pval_from_zval: {
    summary: 'The two-sided p-value of a z-value.',
    lower: real((value) => `2 * normal_cdf(-abs(${value}))`),
  },
} as const satisfies Record<string, Unary>;
