// The bytes of a value, by its type's name in any dialect. A declared length is taken to be used in full.
import type { Token } from './tokens.js';

/** For text, JSON, arrays and all else of no stated length. PostgreSQL's planner guesses the same. */
const UNKNOWN_WIDTH = 32;

const FIXED: readonly (readonly [number, string])[] = [
  [1, 'bool boolean tinyint year'],
  [2, 'smallint int2 smallserial serial2'],
  [3, 'mediumint'],
  [4, 'int integer int4 serial serial4 real float4 date oid enum smalldatetime smallmoney'],
  [6, 'macaddr'],
  [
    8,
    'bigint int8 int64 bigserial serial8 double float float8 float64 money set time timestamp timestamptz datetime datetime2',
  ],
  [12, 'timetz datetimeoffset'],
  [16, 'uuid uniqueidentifier interval inet cidr point'],
];
const WIDTHS = new Map(FIXED.flatMap(([width, names]) => names.split(' ').map((name) => [name, width] as const)));

export interface ColumnType {
  readonly width: number;
  /** The width is a guess, which the data can improve on. */
  readonly varies: boolean;
}

/** `name` is in lower case, and `rest` is what follows it in the definition of a column. */
export function typeOf(name: string, rest: readonly Token[], defined: ReadonlyMap<string, ColumnType>): ColumnType {
  const isVarying = rest[0]?.text.toLowerCase() === 'varying';
  const sizes = rest[Number(isVarying)];
  const size = sizes?.text === '(' ? Number(sizes.items[0]?.text) : undefined;
  const ending = rest.slice(0, 5).map(({ text }) => text.toLowerCase());
  const end = ending.findIndex(
    (text) => !['varying', 'precision', '(', 'with', 'without', 'time', 'zone'].includes(text),
  );
  if (ending[end] === '[' || ending[end] === 'array') return { width: UNKNOWN_WIDTH, varies: true };
  const fixed = WIDTHS.get(name);
  if (fixed) return { width: fixed, varies: false };
  if (['decimal', 'numeric', 'dec', 'number'].includes(name))
    return { width: !size ? 8 : size <= 9 ? 4 : size <= 18 ? 8 : 16, varies: false };
  if (name === 'bit' || name === 'varbit') return { width: Math.ceil((size || 1) / 8), varies: false };
  if (size && (name === 'vector' || name === 'halfvec'))
    return { width: size * (name === 'vector' ? 4 : 2), varies: false };
  if (!/char|binary|string/.test(name)) return defined.get(name) ?? { width: UNKNOWN_WIDTH, varies: true };
  return { width: size || (!isVarying && /^(n?char|character)$/.test(name) ? 1 : UNKNOWN_WIDTH), varies: true };
}
