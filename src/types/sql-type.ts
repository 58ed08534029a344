export type IntegerKind = 'tinyint' | 'smallint' | 'integer' | 'bigint';
type PlainKind = 'null' | 'boolean' | 'real' | 'double' | 'blob' | 'date' | 'time' | 'timestamp' | 'interval';

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

/** `null` is the type of a bare NULL, which takes any other. */
export type SqlType =
  { readonly kind: PlainKind | IntegerKind } | { readonly kind: 'text'; readonly length?: number } | DecimalType;

export const NULL_TYPE: SqlType = { kind: 'null' };
export const BOOLEAN: SqlType = { kind: 'boolean' };
export const TINYINT: SqlType = { kind: 'tinyint' };
export const SMALLINT: SqlType = { kind: 'smallint' };
export const INTEGER: SqlType = { kind: 'integer' };
export const BIGINT: SqlType = { kind: 'bigint' };
export const REAL: SqlType = { kind: 'real' };
export const DOUBLE: SqlType = { kind: 'double' };
export const TEXT: SqlType = { kind: 'text' };
export const BLOB: SqlType = { kind: 'blob' };
export const DATE: SqlType = { kind: 'date' };
export const TIME: SqlType = { kind: 'time' };
export const TIMESTAMP: SqlType = { kind: 'timestamp' };
export const INTERVAL: SqlType = { kind: 'interval' };

export const MAX_PRECISION = 38;
/** The most digits that always fit 64 bits. */
export const MAX_NARROW_PRECISION = 18;

const INTEGERS: Record<IntegerKind, { digits: number; limit: bigint }> = {
  tinyint: { digits: 3, limit: 2n ** 7n },
  smallint: { digits: 5, limit: 2n ** 15n },
  integer: { digits: 10, limit: 2n ** 31n },
  bigint: { digits: 19, limit: 2n ** 63n },
};

const POWERS_OF_TEN = Array.from({ length: 2 * MAX_PRECISION + 1 }, (_, n) => 10n ** BigInt(n));

export function powerOfTen(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision: Math.min(precision, MAX_PRECISION), scale };
}

export function isInteger(type: SqlType): type is { kind: IntegerKind } {
  return type.kind in INTEGERS;
}

export function isExact(type: SqlType): boolean {
  return type.kind === 'decimal' || isInteger(type);
}

export function isFloat(type: SqlType): boolean {
  return type.kind === 'double' || type.kind === 'real';
}

export function isNumeric(type: SqlType): boolean {
  return isExact(type) || isFloat(type);
}

export function scaleOf(type: SqlType): number {
  return type.kind === 'decimal' ? type.scale : 0;
}

/** The narrowest decimal type that holds every value of an exact type. */
export function asDecimal(type: SqlType): DecimalType {
  return type.kind === 'decimal' ? type : decimal(isInteger(type) ? INTEGERS[type.kind].digits : 1, 0);
}

/** The least and the greatest unscaled value of an exact type. */
export function exactRange(type: SqlType): readonly [bigint, bigint] {
  if (isInteger(type)) return [-INTEGERS[type.kind].limit, INTEGERS[type.kind].limit - 1n];
  const greatest = powerOfTen(asDecimal(type).precision) - 1n;
  return [-greatest, greatest];
}

export function typeName(type: SqlType): string {
  if (type.kind === 'decimal') return `DECIMAL(${type.precision},${type.scale})`;
  if (type.kind === 'text' && type.length !== undefined) return `VARCHAR(${type.length})`;
  return type.kind.toUpperCase();
}

export function sameType(a: SqlType, b: SqlType): boolean {
  return a === b || (a.kind === b.kind && typeName(a) === typeName(b));
}
