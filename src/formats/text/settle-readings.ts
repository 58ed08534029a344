// Decides each column's type and spelling, from the guesses about all columns of all files.
import { quoted, SqlState } from '../../types/errors.js';
import { isNumeric, type SqlType, TEXT } from '../../types/sql-type.js';
import { fileError } from '../file-errors.js';
import type { Spelling } from './spellings.js';
import { DETECTED_TYPES, isDateLike, type TypeGuess } from './type-guess.js';

type Convention = 'point' | 'comma' | 'dmy' | 'mdy';

export interface GuessedFile {
  readonly path: string;
  /** Of a CSV file. It hints at the decimal separator. */
  readonly delimiter?: string;
  readonly guesses: readonly TypeGuess[];
}

/** The narrowest type that holds one column of several files. */
export function commonTypeOf(guesses: readonly TypeGuess[]): SqlType {
  const seen = guesses.filter(({ isEmpty }) => !isEmpty);
  const holdsAll = (type: SqlType): boolean =>
    seen.length > 0 && seen.every(({ readings }) => readings.some((reading) => reading.type === type));
  return DETECTED_TYPES.find(holdsAll) ?? TEXT;
}

/** The conventions under which all of a column's values make sense. */
function conventionsOf({ readings, isEmpty }: TypeGuess): Convention[] {
  const named = readings.map(({ type, spelling }) => (spelling === 'plain' && isNumeric(type) ? 'point' : spelling));
  const all = ['point', 'comma', 'dmy', 'mdy'] as const;
  return isEmpty ? [] : all.filter((convention) => named.includes(convention));
}

/** Those that some column leaves no doubt about. */
function provenIn(files: readonly GuessedFile[]): Set<Convention> {
  const lists = files.flatMap(({ guesses }) => guesses.map(conventionsOf));
  return new Set(lists.filter((list) => list.length === 1).flat());
}

/** The convention of a column whose values could be read in two ways, if other columns show it. */
function conventionFor(
  guess: TypeGuess,
  file: GuessedFile,
  ...evidence: ReadonlySet<Convention>[]
): Convention | undefined {
  const open = conventionsOf(guess);
  const shown = evidence.map((proven) => open.filter((one) => proven.has(one))).find((list) => list.length > 0) ?? [];
  const isUsual = open.includes('point') && guess.readings.some(({ spelling }) => spelling === 'plain');
  // 1.234 is a fraction unless semicolons or other columns suggest a country that writes otherwise.
  if (isUsual && file.delimiter !== ';' && shown.length !== 1) return 'point';
  if (isUsual && file.delimiter === ',' && shown[0] === 'comma') return undefined;
  return shown.length === 1 ? shown[0] : undefined;
}

function isInDoubt(guess: TypeGuess): boolean {
  return guess.doubt !== undefined && conventionsOf(guess).length > 1;
}

/** Whether later rows are needed to tell how some column is meant. */
export function hasDoubts(file: GuessedFile): boolean {
  const doubtful = file.guesses.filter(isInDoubt);
  const proven = doubtful.length > 0 ? provenIn([file]) : new Set<Convention>();
  return doubtful.some((guess) => !conventionFor(guess, file, proven));
}

/** Leaves every guess only readings that agree, or says which option would. */
export function resolveDoubts(files: readonly (GuessedFile & { readonly names: readonly string[] })[]): void {
  const anywhere = provenIn(files);
  for (const file of files) {
    const here = provenIn([file]);
    for (const [i, guess] of file.guesses.entries()) {
      if (!guess.doubt || !isInDoubt(guess)) continue;
      const convention = conventionFor(guess, file, here, anywhere);
      const isDate = guess.readings.some(({ type }) => isDateLike(type));
      if (!convention) {
        const cause = isDate
          ? "may have the day or the month first, and no other value tells; add date_order => 'dmy' or 'mdy'"
          : "may be a fraction or have grouped thousands, and no other value tells; add decimal_separator => '.' or ','";
        const { text, line } = guess.doubt;
        const code = isDate ? SqlState.invalidDatetimeFormat : SqlState.invalidTextRepresentation;
        throw fileError(code, file.path, line, `${quoted(text)} ${cause}`, quoted(file.names[i] ?? ''));
      }
      guess.readings = guess.readings.filter(
        ({ spelling }) => spelling === convention || (spelling === 'plain' && convention === 'point'),
      );
    }
  }
}

export function spellingFor({ readings }: TypeGuess, type: SqlType): Spelling {
  return readings.find((reading) => reading.type.kind === type.kind)?.spelling ?? 'plain';
}
