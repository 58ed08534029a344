import { readText } from '../kernels/lanes.js';
import { isNullAt, type Vector } from '../kernels/vector.js';
import { parseValue } from '../types/cast-value.js';
import { PleatError } from '../types/errors.js';
import { BIGINT, BOOLEAN, DATE, DOUBLE, type SqlType, TEXT, TIME, TIMESTAMP } from '../types/sql-type.js';

export function fitsType(text: string, type: SqlType): boolean {
  try {
    return type.kind === 'text' || parseValue(text, type) !== undefined;
  } catch (error) {
    if (error instanceof PleatError) return false;
    throw error;
  }
}

interface Candidate {
  readonly type: SqlType;
  accepts(text: string): boolean;
}

/** A leading zero, or more digits than a double keeps, marks an identifier rather than a number. */
function isIdentifier(text: string): boolean {
  // Programs print doubles with up to 17 digits.
  return (
    /^[+-]?(0\d|\d{16,}$)/.test(text) ||
    (text.length > 18 && text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length > 17)
  );
}

/** Narrowest first. They are stricter than casts, so that a guess loses nothing. */
const CANDIDATES: readonly Candidate[] = [
  { type: BOOLEAN, accepts: (text) => /^(true|false)$/i.test(text) },
  { type: BIGINT, accepts: (text) => /^[+-]?(0|[1-9]\d*)$/.test(text) && (text.length < 19 || fitsType(text, BIGINT)) },
  { type: DOUBLE, accepts: (text) => !isIdentifier(text) && fitsType(text, DOUBLE) },
  { type: DATE, accepts: (text) => text.length <= 10 && fitsType(text, DATE) },
  { type: TIMESTAMP, accepts: (text) => fitsType(text, TIMESTAMP) },
  { type: TIME, accepts: (text) => fitsType(text, TIME) },
];

/** Whether a value past the sample would have left its column the detected type. */
export function keepsType(text: string, type: SqlType): boolean {
  return CANDIDATES.find((candidate) => candidate.type.kind === type.kind)?.accepts(text.trim()) ?? true;
}

/** The narrowest type that holds every value seen of one column. */
export class TypeGuess {
  isEmpty = true;
  private candidates = CANDIDATES;

  get type(): SqlType {
    return this.isEmpty ? TEXT : (this.candidates[0]?.type ?? TEXT);
  }

  /** Whether `text` would leave the column some type other than TEXT. */
  accepts(text: string): boolean {
    return this.candidates.some((candidate) => candidate.accepts(text.trim()));
  }

  observe(text: string): void {
    this.isEmpty = false;
    this.candidates = this.candidates.filter((candidate) => candidate.accepts(text.trim()));
  }

  observeAll(fields: Vector, count: number): void {
    for (let row = 0; row < count && this.candidates.length > 0; row++) {
      const text = isNullAt(fields, row) ? '' : readText(fields.data + row * 16);
      if (text.trim() !== '') this.observe(text);
    }
  }
}
