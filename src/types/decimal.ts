import { MAX_PRECISION, powerOfTen } from './sql-type.js';

export interface Decimal {
  readonly unscaled: bigint;
  readonly scale: number;
}

const DECIMAL_TEXT = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

export function absolute(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function floorDivide(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = DECIMAL_TEXT.exec(text) ?? [];
  if (whole === '' && fraction === '') return undefined;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** Changes the scale, rounding halves away from zero. */
export function rescale(unscaled: bigint, from: number, to: number): bigint {
  if (to >= from) return unscaled * powerOfTen(to - from);
  const divisor = powerOfTen(from - to);
  return (unscaled + (unscaled < 0n ? -divisor : divisor) / 2n) / divisor;
}

export function formatDecimal(unscaled: bigint, scale: number): string {
  if (scale === 0) return unscaled.toString();
  const digits = absolute(unscaled)
    .toString()
    .padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const FLOAT_POWERS = Array.from({ length: MAX_PRECISION + 1 }, (_, n) => Number(powerOfTen(n)));

/** The double nearest to 10^exponent, which `10 ** exponent` does not always give. */
export function floatPowerOfTen(exponent: number): number {
  return FLOAT_POWERS[exponent] ?? Number(powerOfTen(exponent));
}

/** The nearest double. */
export function decimalToNumber(unscaled: bigint, scale: number): number {
  const whole = Number(unscaled);
  // A division of two exact doubles rounds correctly.
  if (Number.isSafeInteger(whole) && scale <= 22) return whole / floatPowerOfTen(scale);
  return Number(formatDecimal(unscaled, scale));
}
