// Scalars as SQL. A cast would round them: one that is compared stays as it is, and one that is stored must fit.
import { quoteString } from '../parser/quote.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { invalid, outOfBounds } from './errors.js';
import { cast, isDecimal, isInteger, isText, scaleOf, showType } from './field-types.js';

const MOST_DIGITS = 38;
const TIME_OF_DAY = /\d[ T][0:.]*[1-9]/i;

interface Exact {
  /** Without an exponent, and without zeros at the end of the fraction. */
  readonly plain: string;
  readonly scale: number;
}

const isExact = (type: string): boolean => isInteger(type) || isDecimal(type);

function exactOf(text: string): Exact {
  const [, sign = '', whole = '', fraction = '', power = '0'] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text.trim()) ?? [];
  if (whole + fraction === '')
    throw new PleatError(SqlState.invalidTextRepresentation, `${quoted(text)} is not a number`);
  const significant = (whole + fraction).replace(/^0+/, '');
  const digits = significant.replace(/0+$/, '');
  if (digits === '') return { plain: '0', scale: 0 };
  const exponent = Number(power) - fraction.length + significant.length - digits.length;
  if (Math.max(digits.length + Math.max(exponent, 0), -exponent) > MOST_DIGITS)
    throw outOfBounds(`${quoted(text)} has more than ${MOST_DIGITS} digits`);
  if (exponent >= 0) return { plain: sign + digits + '0'.repeat(exponent), scale: 0 };
  const padded = digits.padStart(1 - exponent, '0');
  return { plain: `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`, scale: -exponent };
}

function unrounded(text: string, type: string): string {
  const exact = isExact(type) ? exactOf(text) : undefined;
  if (exact ? exact.scale > scaleOf(type) : type === 'DATE' && TIME_OF_DAY.test(text))
    throw invalid(`${quoted(text)} does not fit ${showType(type)} without rounding`);
  return exact?.plain ?? text;
}

/** A value of the type. */
export function literal(text: string, type: string): string {
  const most = Number(/^VARCHAR\((\d+)\)$/.exec(type)?.[1] ?? Infinity);
  if (Array.from(text).length > most) throw invalid(`${quoted(text)} is longer than the field's ${most} characters`);
  // A cast to text would not count as a constant, for which IN has a hash table.
  return isText(type) ? quoteString(text) : cast(quoteString(unrounded(text, type)), type);
}

/** The same, but a number may lie beyond the type's range, as a step or a limit may. */
export function wideLiteral(text: string, type: string): string {
  if (!isExact(type)) return literal(text, type);
  return literal(unrounded(text, type), isInteger(type) ? 'BIGINT' : `DECIMAL(${MOST_DIGITS},${scaleOf(type)})`);
}

/** The DECIMAL that holds a number, with at least the places that are written. */
export function decimalTypeOf(text: string): string {
  const written = /\.(\d+)$/.exec(text)?.[1]?.length ?? 0;
  return `DECIMAL(${MOST_DIGITS},${Math.max(exactOf(text).scale, Math.min(written, MOST_DIGITS))})`;
}

/** To be compared with values of the type, which need not hold it. */
export function comparand(text: string, type: string): string {
  if (type === 'DATE' && TIME_OF_DAY.test(text)) return literal(text, 'TIMESTAMP');
  if (!isExact(type)) return literal(text, isText(type) ? 'TEXT' : type);
  const { plain, scale } = exactOf(text);
  const isBigint = isInteger(type) && scale === 0 && BigInt.asIntN(64, BigInt(plain)) === BigInt(plain);
  return literal(plain, isBigint ? 'BIGINT' : `DECIMAL(${MOST_DIGITS},${scale})`);
}
