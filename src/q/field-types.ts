// Q's types are SQL's under other names. Within this folder a type is its name in SQL, such as `DECIMAL(15,2)`.
import type { JsValue } from '../index.js';
import { quoted } from '../types/errors.js';
import { shortestReal } from '../types/format-value.js';
import { invalid, wrongType } from './errors.js';

/** A foreign key from a field to its dictionary. */
export interface Link {
  readonly table: string;
  readonly field: string;
  readonly dictionary: string;
  readonly constraint: string;
}

export interface Field {
  readonly name: string;
  /** For messages: `"table.field"`. */
  readonly label: string;
  readonly type: string;
  /** What reads it in a query of its table. */
  readonly sql: string;
  /** To the dictionary whose positions it holds. */
  readonly link?: Link;
}

const SQL_NAMES = new Map(
  Object.entries({
    ...{ B: 'BOOLEAN', I1: 'TINYINT', I2: 'SMALLINT', I4: 'INTEGER', I8: 'BIGINT' },
    ...{ F4: 'REAL', F8: 'DOUBLE', SV: 'TEXT', SC: 'TEXT' },
  }),
);
const OTHER_TYPES = /^(DATE|TIME|TIMESTAMP|INTERVAL|BLOB|DECIMAL\(\d{1,2},\d{1,2}\))$/;
export const INTEGER_TYPES = ['TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT'];

export function parseType(text: string): string {
  const name = text.toUpperCase().replaceAll(' ', '');
  const type = SQL_NAMES.get(name) ?? OTHER_TYPES.exec(name)?.[0];
  if (type) return type;
  const known = `${[...SQL_NAMES.keys()].join(', ')}, DATE, TIME, TIMESTAMP, INTERVAL, BLOB and DECIMAL(p,s)`;
  throw invalid(`there is no field type ${quoted(text)}; there are ${known}`);
}

export function showType(type: string): string {
  if (type.startsWith('VARCHAR')) return 'SC';
  return [...SQL_NAMES].find(([, sql]) => sql === type)?.[0] ?? type;
}

export const isInteger = (type: string): boolean => INTEGER_TYPES.includes(type);
export const isFloat = (type: string): boolean => type === 'REAL' || type === 'DOUBLE';
export const isDecimal = (type: string): boolean => type.startsWith('DECIMAL');
export const isNumber = (type: string): boolean => isInteger(type) || isFloat(type) || isDecimal(type);
export const isText = (type: string): boolean => type === 'TEXT' || type.startsWith('VARCHAR');

/** The types that an operation takes. */
export interface Kind {
  readonly description: string;
  readonly has: (type: string) => boolean;
}

export const ANY: Kind = { description: 'anything', has: () => true };
export const INTEGER: Kind = { description: 'an integer', has: isInteger };
export const NUMBER: Kind = { description: 'a number', has: isNumber };
export const TEXT: Kind = { description: 'text', has: isText };
export const BITS: Kind = { description: 'B or an integer', has: (type) => type === 'BOOLEAN' || isInteger(type) };
export const SUMMABLE: Kind = { description: 'B or a number', has: (type) => type === 'BOOLEAN' || isNumber(type) };
export const BINARY: Kind = {
  description: 'B, I1, I2, I4, I8, F4 or F8',
  has: (type) => BITS.has(type) || isFloat(type),
};

export function checkKind<T extends Pick<Field, 'label' | 'type'>>(field: T, { description, has }: Kind): T {
  if (has(field.type)) return field;
  throw wrongType(`${field.label} is ${showType(field.type)}, but must be ${description}`);
}

export function bitsOf(integerType: string): number {
  return 8 << INTEGER_TYPES.indexOf(integerType);
}

export function scaleOf(type: string): number {
  return Number(/,(\d+)\)$/.exec(type)?.[1] ?? 0);
}

/** The type that holds the values of both. Only numbers, and texts, mix. */
export function commonType(a: Field, b: Field): string {
  const types = [a.type, b.type];
  if (a.type === b.type) return a.type;
  if (types.every(isText)) return 'TEXT';
  if (types.every(isInteger)) return bitsOf(a.type) > bitsOf(b.type) ? a.type : b.type;
  if (types.every(isNumber)) return types.some(isFloat) ? 'DOUBLE' : `DECIMAL(38,${Math.max(...types.map(scaleOf))})`;
  throw wrongType(`${a.label} is ${showType(a.type)} and ${b.label} is ${showType(b.type)}, which do not go together`);
}

export function sumType({ type }: Field): string {
  return isFloat(type) ? 'DOUBLE' : isDecimal(type) ? `DECIMAL(38,${scaleOf(type)})` : 'BIGINT';
}

export function cast(sql: string, type: string): string {
  return `CAST(${sql} AS ${type})`;
}

/** An F4 comes as the shortest number that stands for it: 0.1, and not 0.10000000149011612. */
export function valueOf({ type }: Field, value: JsValue = null): JsValue {
  return type === 'REAL' && typeof value === 'number' ? shortestReal(value) : value;
}

/** An integer is true unless it is 0. */
export function truthOf(field: Field): string {
  return checkKind(field, BITS).type === 'BOOLEAN' ? field.sql : `(${field.sql} <> 0)`;
}

/** B counts as 0 or 1. */
export function amountOf(field: Field): string {
  return checkKind(field, SUMMABLE).type === 'BOOLEAN' ? cast(field.sql, 'TINYINT') : field.sql;
}
