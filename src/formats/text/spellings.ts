// Numbers and dates as people write them, turned into the text that casts read.
import { formatTimestamp } from '../../types/calendar.js';
import { PleatError } from '../../types/errors.js';
import { readTime, strftimePattern } from '../../types/time-patterns.js';

/**
 * `point` and `comma` name the decimal separator, and allow groups of thousands. `dmy` and `mdy` order a date that is
 * all digits, and allow the spellings that need no order.
 */
export type Spelling = 'plain' | 'point' | 'comma' | 'dmy' | 'mdy' | { readonly pattern: string };

const LONGEST = 200;
const POINT_NUMBER = /^[+-]?([1-9]\d{0,2}([,'’\u00a0\u202f ])\d{3}(\2\d{3})*)(\.\d+)?$/;
const COMMA_NUMBER = /^[+-]?([1-9]\d{0,2}([.'’\u00a0\u202f ])\d{3}(\2\d{3})*|\d+)(,\d+)?(e[+-]?\d+)?$/i;
const IP_ADDRESS = /^[12]?\d\d?(\.[0-2]\d\d){3}$/;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TIME_OF_DAY = /(?:,? +|T)(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)?$/i;
const YEAR_FIRST = /^(\d{4})([/.-])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([/.-])(\d\d?)\2(\d{4}|(?<=\/)\d\d)$/;
const DAY_AND_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[ /-]([a-z]{3,9})\.?,?[ /-](\d{4}|\d\d)$/i;
const NAME_AND_DAY = /^([a-z]{3,9})\.?[ -](\d\d?)(?:st|nd|rd|th)?,?[ -](\d{4})$/i;

function respellNumber(text: string, spelling: 'point' | 'comma'): string | undefined {
  const signed = text.replace(/^−/, '-');
  const match = (spelling === 'point' ? POINT_NUMBER : COMMA_NUMBER).exec(signed);
  if (!match) return spelling === 'point' || !/[.,]/.test(signed) ? signed : undefined;
  if (IP_ADDRESS.test(signed)) return undefined;
  // Spaces alone also group the digits of telephone numbers and codes.
  if (match[2] === ' ' && match[4] === undefined) return undefined;
  return (match[2] ? signed.replaceAll(match[2], '') : signed).replace(',', '.');
}

function monthNamed(name = ''): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

function dateParts(text: string, order: 'dmy' | 'mdy'): readonly (string | undefined)[] | undefined {
  let match;
  if ((match = YEAR_FIRST.exec(text))) return [match[1], match[3], match[4]];
  if ((match = DAY_AND_NAME.exec(text))) return [match[3], monthNamed(match[2]), match[1]];
  if ((match = NAME_AND_DAY.exec(text))) return [match[3], monthNamed(match[1]), match[2]];
  if (!(match = YEAR_LAST.exec(text))) return undefined;
  // Nobody puts the month first in a date with dots.
  return order === 'dmy' || match[2] === '.' ? [match[4], match[3], match[1]] : [match[4], match[1], match[3]];
}

function respellDate(text: string, order: 'dmy' | 'mdy'): string | undefined {
  const time = TIME_OF_DAY.exec(text);
  const parts = dateParts(text.slice(0, time?.index), order);
  if (!parts) return text;
  const [year = '', month = '', day = ''] = parts;
  const century = year.length === 4 ? '' : year < '69' ? '20' : '19';
  const date = `${century}${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  if (!time) return date;
  const [hour, rest = '', half] = [Number(time[1]), time[2], time[3]?.toLowerCase()];
  if (half && (hour < 1 || hour > 12)) return undefined;
  return `${date} ${half ? (hour % 12) + (half === 'pm' ? 12 : 0) : hour}${rest}`;
}

function respellByPattern(text: string, pattern: string): string | undefined {
  try {
    return formatTimestamp(readTime(text, strftimePattern(pattern))).replace(
      ' 00:00:00',
      (midnight, at: number, all: string) => (at + midnight.length === all.length ? '' : midnight),
    );
  } catch (error) {
    if (error instanceof PleatError) return undefined;
    throw error;
  }
}

/** The usual spelling of trimmed text, or undefined. It may still be no valid value. */
export function respell(text: string, spelling: Spelling): string | undefined {
  if (spelling === 'plain' || text.length > LONGEST) return text;
  if (typeof spelling === 'object') return respellByPattern(text, spelling.pattern);
  return spelling === 'point' || spelling === 'comma' ? respellNumber(text, spelling) : respellDate(text, spelling);
}
