// The binary form of a numeric: its number of digits, the weight of the first, a sign, a scale, and digits to base 10,000.
import { absolute, formatDecimal } from '../../types/decimal.js';
import { MAX_PRECISION, powerOfTen } from '../../types/sql-type.js';

const NEGATIVE = 0x4000;
/** Far more than a DECIMAL holds, and still quick to convert. */
const MOST_DIGITS = 500;

export function encodeNumeric(unscaled: bigint, scale: number): Buffer {
  const fractionDigits = Math.ceil(scale / 4);
  const digits = [];
  for (let rest = absolute(unscaled) * powerOfTen(4 * fractionDigits - scale); rest > 0n; rest /= 10_000n)
    digits.unshift(Number(rest % 10_000n));
  const weight = digits.length > 0 ? digits.length - fractionDigits - 1 : 0;
  while (digits.at(-1) === 0) digits.pop();
  const words = Int16Array.of(digits.length, weight, unscaled < 0n ? NEGATIVE : 0, scale, ...digits);
  return Buffer.from(words.buffer).swap16();
}

/** As decimal text. Undefined if the bytes are no finite number. */
export function decodeNumeric(bytes: Buffer): string | undefined {
  if (bytes.length < 8 || bytes.length % 2 !== 0 || bytes.length > 2 * MOST_DIGITS) return undefined;
  const words = Array.from({ length: bytes.length / 2 }, (_, i) => bytes.readInt16BE(2 * i));
  const [count, weight = 0, sign, shown = 0, ...digits] = words;
  const isSound = count === digits.length && digits.every((digit) => digit >= 0 && digit < 10_000);
  if (!isSound || (sign !== 0 && sign !== NEGATIVE) || Math.abs(weight) > MOST_DIGITS || shown < 0) return undefined;
  const whole = digits.reduce((sum, digit) => sum * 10_000n + BigInt(digit), 0n);
  const scale = Math.min(shown, 2 * MAX_PRECISION);
  const shift = scale + 4 * (weight + 1 - digits.length);
  const unscaled = shift >= 0 ? whole * powerOfTen(shift) : whole / powerOfTen(-shift);
  return formatDecimal(sign === 0 ? unscaled : -unscaled, scale);
}
