// Arguments that are plain values. The command gives each as text, and the API may give it as what it is.
import { quoted } from '../types/errors.js';
import { invalid, outOfBounds } from './errors.js';
import { Word } from './word.js';

export type Scalar = string | number | bigint | boolean;
/** A string is one item, whatever it holds. */
export type List<Item = string> = Item | readonly Item[];
export type FieldType =
  | ('B' | 'I1' | 'I2' | 'I4' | 'I8' | 'F4' | 'F8' | 'SC' | 'SV')
  | ('DATE' | 'TIME' | 'TIMESTAMP' | 'INTERVAL' | 'BLOB' | `DECIMAL(${number},${number})`);

/** @internal */
export function textOf(given: unknown, name: string): string {
  if (given instanceof Word || ['string', 'number', 'bigint', 'boolean'].includes(typeof given)) return String(given);
  throw invalid(`${name} must be text, a number or a Boolean`);
}

/** @internal */
export function itemsOf(given: unknown, name: string): string[] {
  if (Array.isArray(given) && given.length > 0) return given.map((item) => textOf(item, name));
  return given instanceof Word ? given.items : [textOf(given, name)];
}

/** @internal */
export function scalarOf(given: unknown, name: string): string {
  const [item = '', ...more] = itemsOf(given, name);
  if (more.length === 0) return item;
  throw invalid(
    `${name} is one value, not ${more.length + 1}${given instanceof Word ? '; put brackets around one with a colon' : ''}`,
  );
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
