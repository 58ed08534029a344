// The ways in which a column of text could be read, narrowed by each value that is seen.
import { NO_ROW, TextFormat } from '../../kernels/assembly/abi.js';
import { readText } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { isNullAt, type Vector } from '../../kernels/vector.js';
import { parseValue } from '../../types/cast-value.js';
import { PleatError } from '../../types/errors.js';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  isInteger,
  isNumeric,
  type SqlType,
  TIME,
  TIMESTAMP,
} from '../../types/sql-type.js';
import type { FileFormat } from '../file-options.js';
import { respell, type Spelling } from './spellings.js';

export interface Reading {
  readonly type: SqlType;
  readonly spelling: Spelling;
}

/** Narrowest first. */
export const DETECTED_TYPES = [BOOLEAN, BIGINT, DOUBLE, DATE, TIMESTAMP, TIME];
const LARGEST_SHORT_INTEGER = 10n ** 15n - 1n;

export function fitsType(text: string, type: SqlType): boolean {
  try {
    return type.kind === 'text' || parseValue(text, type) !== undefined;
  } catch (error) {
    if (error instanceof PleatError) return false;
    throw error;
  }
}

/** A leading zero or plus, or more digits than a double keeps, marks an identifier rather than a number. */
function isIdentifier(text: string): boolean {
  // Programs print doubles with up to 17 digits.
  return (
    /^([+-]?(0\d|\d{16,}$)|\+\d{8,}$)/.test(text) ||
    (text.length > 18 && text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length > 17)
  );
}

/** Whether a detected type holds trimmed text. This is stricter than a cast, so that a guess loses nothing. */
export function keepsType(text: string, type: SqlType): boolean {
  if (type.kind === 'boolean') return /^(true|false)$/i.test(text);
  if (type.kind === 'bigint')
    return /^(-?[1-9]\d*|\+[1-9]\d{0,6}|[+-]?0)$/.test(text) && (text.length < 19 || fitsType(text, type));
  if (type.kind === 'double') return fitsType(text, type) && !isIdentifier(text);
  return (type.kind !== 'date' || text.length <= 10) && fitsType(text, type);
}

export function isDateLike({ kind }: SqlType): boolean {
  return kind === 'date' || kind === 'timestamp';
}

/** The spellings that the options leave open for a type, the usual one first. */
export function spellingsOf(type: SqlType, { format, options }: FileFormat): readonly Spelling[] {
  const { decimalSeparator, dateOrder, dateFormat } = options;
  if (isDateLike(type)) {
    if (dateFormat !== undefined) return [{ pattern: dateFormat }, 'plain'];
    return dateOrder ? ['plain', dateOrder] : format === 'csv' ? ['plain', 'dmy', 'mdy'] : ['plain'];
  }
  if (!isNumeric(type) || format !== 'csv') return ['plain'];
  if (decimalSeparator) return decimalSeparator === ',' ? ['comma'] : ['plain', 'point'];
  return ['plain', 'point', 'comma'];
}

export class TypeGuess {
  isEmpty = true;
  /** A value that two of the readings take differently. */
  doubt: { readonly text: string; readonly line: number } | undefined;
  readings: readonly Reading[];

  /** With a `fixed` type, only the spelling is guessed, and a value that no spelling explains is passed over. */
  constructor(
    format: FileFormat,
    private readonly fixed?: SqlType,
  ) {
    const types = fixed ? [fixed] : format.options.allText ? [] : DETECTED_TYPES;
    this.readings = types.flatMap((type) => spellingsOf(type, format).map((spelling) => ({ type, spelling })));
  }

  /** Whether `text` would leave the column some type other than TEXT. */
  accepts(text: string): boolean {
    return this.readings.some((reading) => this.standardOf(text.trim(), reading) !== undefined);
  }

  keepTypes(isKept: (type: SqlType) => boolean): void {
    if (!this.fixed) this.readings = this.readings.filter(({ type }) => isKept(type));
  }

  observe(given: string, lineOf: () => number): void {
    const text = given.trim();
    if (text === '') return;
    const standards = this.readings.map((reading) => this.standardOf(text, reading));
    const meanings = new Set(standards.filter((standard) => standard !== undefined));
    if (this.fixed && meanings.size === 0) return;
    this.isEmpty = false;
    this.readings = this.readings.filter((_, i) => standards[i] !== undefined);
    if (meanings.size > 1 && !this.doubt && !this.isIsoDate(text)) this.doubt = { text, line: lineOf() };
  }

  /** `scratch` has room for the parsed values. */
  observeAll(fields: Vector, count: number, scratch: number, lineOf: (row: number) => number): void {
    for (let row = 0; row < count && this.readings.length > (this.fixed ? 1 : 0); row++) {
      const format = this.kernelFormat();
      if (format !== undefined)
        row = kernels.parseTexts(format, fields.data, fields.validity, row, count, 0, this.integerLimit(), scratch);
      if (row === NO_ROW) return;
      if (!isNullAt(fields, row)) this.observe(readText(fields.data + row * 16), () => lineOf(row));
    }
  }

  private isIsoDate(text: string): boolean {
    return this.readings.some(({ type, spelling }) => isDateLike(type) && spelling === 'plain' && fitsType(text, type));
  }

  private standardOf(text: string, { type, spelling }: Reading): string | undefined {
    const standard = respell(text, spelling);
    return standard !== undefined && (this.fixed ? fitsType : keepsType)(standard, type) ? standard : undefined;
  }

  private integerLimit(): bigint {
    return this.readings.every(({ type }) => isInteger(type)) ? 2n ** 63n - 1n : LARGEST_SHORT_INTEGER;
  }

  /** A format of the kernel whose values every remaining reading takes alike, so that they need no look. */
  private kernelFormat(): TextFormat | undefined {
    const [first] = this.readings;
    if (!first || this.isEmpty || typeof first.spelling === 'object') return undefined;
    if (isDateLike(first.type)) return first.type.kind === 'date' ? TextFormat.Date : TextFormat.Timestamp;
    if (!isNumeric(first.type)) return undefined;
    const mayBeComma = this.readings.some(({ spelling }) => spelling === 'comma');
    return mayBeComma || isInteger(first.type) ? TextFormat.Integer : TextFormat.Float;
  }
}
