// Timestamps to and from text by a pattern, in strftime's notation and in that of PostgreSQL's to_char.
import { type CivilTime, civilTime, DAY_NAMES, fromCivilTime, type FullCivilTime, MONTH_NAMES } from './civil-time.js';
import { PleatError, quoted, SqlState } from './errors.js';

type Fields = Partial<Record<keyof CivilTime, number>> & { afternoon?: boolean };

interface Item {
  write(time: FullCivilTime): string;
  /** A regular expression for its text, and what that says. Absent if it can only be written. */
  readonly read?: readonly [source: string, meaning: (text: string) => Fields];
}

function number(digits: number, of: (time: FullCivilTime) => number, meaning?: (value: number) => Fields): Item {
  return {
    write: (time) => String(of(time)).padStart(digits, '0'),
    read: meaning && [`\\d{1,${digits}}`, (text) => meaning(Number(text))],
  };
}

function field(name: keyof FullCivilTime & keyof CivilTime, digits: number): Item {
  return number(
    digits,
    (time) => time[name],
    (value) => ({ [name]: value }),
  );
}

function fraction(digits: number): Item {
  return {
    write: ({ microsecond }) => String(microsecond).padStart(6, '0').slice(0, digits),
    read: [`\\d{1,${digits}}`, (text) => ({ microsecond: Number(text.padEnd(6, '0')) })],
  };
}

function named(names: readonly string[], of: 'month' | 'isoDay', length?: number): Item {
  const spellings = names.map((name) => name.slice(0, length));
  const month = (text: string): number => spellings.findIndex((name) => name.toLowerCase() === text.toLowerCase()) + 1;
  return {
    write: (time) => spellings[time[of] - 1] ?? '',
    read: [spellings.join('|'), (text) => (of === 'month' ? { month: month(text) } : {})],
  };
}

/** By strftime's letter, then to_char's spellings. Longer spellings come before their prefixes. */
const ITEMS: readonly (readonly [letter: string, spellings: string, item: Item])[] = [
  ['Y', 'YYYY', field('year', 4)],
  ['G', 'IYYY', number(4, ({ isoYear }) => isoYear)],
  [
    'y',
    'YY',
    number(
      2,
      ({ year }) => year % 100,
      (year) => ({ year: year + (year < 69 ? 2000 : 1900) }),
    ),
  ],
  ['B', 'MONTH', named(MONTH_NAMES, 'month')],
  ['b', 'MON', named(MONTH_NAMES, 'month', 3)],
  ['m', 'MM', field('month', 2)],
  ['A', 'DAY', named(DAY_NAMES, 'isoDay')],
  ['a', 'DY', named(DAY_NAMES, 'isoDay', 3)],
  ['j', 'DDD', number(3, ({ dayOfYear }) => dayOfYear)],
  ['d', 'DD', field('day', 2)],
  ['V', 'IW', number(2, ({ isoWeek }) => isoWeek)],
  ['u', 'ID', number(1, ({ isoDay }) => isoDay)],
  ['w', '', number(1, ({ isoDay }) => isoDay % 7)],
  ['', 'D', number(1, ({ isoDay }) => (isoDay % 7) + 1)],
  ['', 'Q', number(1, ({ month }) => Math.ceil(month / 3))],
  ['H', 'HH24', field('hour', 2)],
  [
    'I',
    'HH12 HH',
    number(
      2,
      ({ hour }) => hour % 12 || 12,
      (hour) => ({ hour: hour === 12 ? 0 : hour }),
    ),
  ],
  ['M', 'MI', field('minute', 2)],
  ['S', 'SS', field('second', 2)],
  ['g', 'MS', fraction(3)],
  ['f', 'US', fraction(6)],
  [
    'p',
    'AM PM',
    { write: ({ hour }) => (hour < 12 ? 'AM' : 'PM'), read: ['AM|PM', (text) => ({ afternoon: /p/i.test(text) })] },
  ],
];

const BY_SPELLING = new Map(
  ITEMS.flatMap(([, spellings, item]) => (spellings ? spellings.split(' ') : []).map((spelling) => [spelling, item])),
);
const TO_CHAR_PIECES = new RegExp(`"([^"]*)"|(FM)?(${[...BY_SPELLING.keys()].join('|')})|[^]`, 'gi');
/** to_char pads full names to the longest. */
const NAME_WIDTH = 9;

export type Pattern = readonly (string | Item)[];

function styled(item: Item, style: (text: string) => string): Item {
  return { ...item, write: (time) => style(item.write(time)) };
}

function unpadded(text: string): string {
  return text.replace(/^0+(?=\d)/, '');
}

export function strftimePattern(text: string): Pattern {
  const expanded = text.replace(/%[%FT]/g, (code) => ({ '%F': '%Y-%m-%d', '%T': '%H:%M:%S' })[code] ?? code);
  return expanded.split(/(%-?[^]?)/).map((piece, i) => {
    if (i % 2 === 0 || piece === '%%') return i % 2 === 0 ? piece : '%';
    const item = ITEMS.find(([letter]) => letter === piece.slice(-1))?.[2];
    if (!item) throw new PleatError(SqlState.invalidDatetimeFormat, `there is no specifier ${quoted(piece)}`);
    return piece.includes('-') ? styled(item, unpadded) : item;
  });
}

export function toCharPattern(text: string): Pattern {
  return Array.from(text.matchAll(TO_CHAR_PIECES), ([piece, inQuotes, isTrimmed, spelling = '']) => {
    const item = BY_SPELLING.get(spelling.toUpperCase());
    if (!item) return inQuotes ?? piece;
    return styled(item, (given) => {
      const cased = /^[a-z]/.test(spelling)
        ? given.toLowerCase()
        : /[a-z]/.test(spelling)
          ? given
          : given.toUpperCase();
      return isTrimmed ? unpadded(cased) : /^(month|day)$/i.test(spelling) ? cased.padEnd(NAME_WIDTH) : cased;
    });
  });
}

export function writeTime(timestamp: bigint, pattern: Pattern): string {
  const time = civilTime(timestamp);
  return pattern.map((piece) => (typeof piece === 'string' ? piece : piece.write(time))).join('');
}

export function readTime(text: string, pattern: Pattern): bigint {
  const mismatch = (): PleatError =>
    new PleatError(SqlState.invalidDatetimeFormat, `${quoted(text)} does not fit the pattern`);
  let rest = text.trim();
  let fields: Fields = {};
  for (const piece of pattern) {
    if (typeof piece === 'string') {
      if (!rest.startsWith(piece.trim())) throw mismatch();
      rest = rest.slice(piece.trim().length).trimStart();
      continue;
    }
    if (!piece.read)
      throw new PleatError(SqlState.featureNotSupported, 'weeks, quarters and the numbers of days cannot be read');
    const [found] = new RegExp(`^(?:${piece.read[0]})`, 'i').exec(rest) ?? [];
    if (found === undefined) throw mismatch();
    fields = { ...fields, ...piece.read[1](found) };
    rest = rest.slice(found.length).trimStart();
  }
  if (rest !== '') throw mismatch();
  return fromCivilTime({ ...fields, hour: (fields.hour ?? 0) + (fields.afternoon ? 12 : 0) });
}
