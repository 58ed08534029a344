// Arguments that are plain values. The command gives each as text, and the API may give it as what it is.
import { quoted } from '../types/errors.js';
import { invalid, outOfBounds } from './errors.js';

export type Scalar = string | number | bigint | boolean;
/** As text, its items stand between colons, each perhaps in brackets: `1:2` or `[9:00]:[17:00]`. */
export type List<Item = string> = Item | string | readonly Item[];
export type FieldType =
  | ('B' | 'I1' | 'I2' | 'I4' | 'I8' | 'F4' | 'F8' | 'SC' | 'SV')
  | ('DATE' | 'TIME' | 'TIMESTAMP' | 'INTERVAL' | 'BLOB' | `DECIMAL(${number},${number})`);

/** @internal */
export function textOf(given: unknown, name: string): string {
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof given)) return String(given);
  throw invalid(`${name} must be text, a number or a Boolean`);
}

/** @internal */
export function itemsOf(given: unknown, name: string): string[] {
  if (Array.isArray(given) && given.length > 0) return given.map((item) => textOf(item, name));
  const text = textOf(given, name);
  return /^\[.*\]$/s.test(text) ? text.slice(1, -1).split(']:[') : text.split(':');
}

/** @internal */
export function wholeNumberOf(given: unknown, name: string, least = 0, most = Number.MAX_SAFE_INTEGER): number {
  const text = textOf(given, name);
  if (!/^[+-]?\d+$/.test(text)) throw invalid(`${name} must be a whole number, not ${quoted(text)}`);
  if (Number(text) >= least && Number(text) <= most) return Number(text);
  throw outOfBounds(
    `${name} is ${text}, but must be ${Number(text) < least ? `at least ${least}` : `at most ${most}`}`,
  );
}

/** @internal */
export function choiceOf<Choice extends string>(given: unknown, name: string, choices: readonly Choice[]): Choice {
  const text = textOf(given, name);
  const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
  if (choice !== undefined) return choice;
  throw invalid(`${name} cannot be ${quoted(text)}; it is one of ${choices.join(' ')}`);
}
