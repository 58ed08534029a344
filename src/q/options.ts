// Options: `op=[seq]:start=[1]`, in which brackets are needed only around a colon, or an object with the same names.
import { quoted } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import { invalid } from './errors.js';
import { parseType } from './field-types.js';
import { isAbsent, type Parameter, type Variant } from './operation.js';
import { choiceOf, type Scalar, textOf, wholeNumberOf } from './values.js';
import { Word } from './word.js';

type Written = `${string}=${string}`;
export type Settings<Key extends string> = Written | Readonly<Partial<Record<Key, Scalar>>>;
/** `Keys` has the names of the options of each `op`. */
export type Choice<Keys extends Record<string, string>> =
  | Written
  | keyof Keys
  | { [Op in keyof Keys]: { readonly op: Op } & Readonly<Partial<Record<Keys[Op], Scalar>>> }[keyof Keys];

function parse({ written: text, expand }: Word): [string, string][] {
  const pairs = [...text.matchAll(/(\w+)=(?:\[(.*?)\](?=:\w+=|:?$)|(?!\[)([^:]*))(?::|$)/gsy)];
  if (pairs.reduce((length, [whole]) => length + whole.length, 0) < text.length)
    throw invalid(`cannot read the options ${quoted(expand(text))}; write name=[value]:name=[value]`);
  return pairs.map(([, key = '', inBrackets, bare = '']) => [key, expand(inBrackets ?? bare)]);
}

/** @internal */
export class Options {
  readonly #values = new Map<string, string>();

  constructor(given: unknown) {
    if (isAbsent(given)) return;
    const source = typeof given === 'object' ? given : new Word(textOf(given, 'the options'));
    const pairs = source instanceof Word ? parse(source) : Object.entries(source);
    for (const [key, value] of pairs) {
      if (this.#values.has(key)) throw invalid(`the option ${key} is given twice`);
      if (value !== undefined) this.#values.set(key, textOf(value, key));
    }
  }

  only(keys: readonly string[]): this {
    const unknown = [...this.#values.keys()].find((key) => !keys.includes(key));
    if (unknown === undefined) return this;
    throw invalid(
      `there is no option ${quoted(unknown)}${didYouMean(unknown, keys) || `; there are: ${keys.join(', ')}`}`,
    );
  }

  has(key: string): boolean {
    return this.#values.has(key);
  }

  /** Without a fallback, the option must be given. */
  text(key: string, fallback?: string): string {
    const text = this.#values.get(key) ?? fallback;
    if (text === undefined) throw invalid(`the option ${key} is missing`);
    return text;
  }

  wholeNumber(key: string, fallback?: number, least?: number): number {
    return wholeNumberOf(this.text(key, fallback?.toString()), key, least);
  }

  flag(key: string, fallback: boolean): boolean {
    return choiceOf(this.text(key, String(fallback)), key, ['true', 'false']) === 'true';
  }

  type(key: string, fallback?: string): string {
    return fallback !== undefined && !this.has(key) ? fallback : parseType(this.text(key));
  }
}

/** @internal */
export function settings<const Key extends string>(...keys: Key[]): Parameter<Settings<Key>, Options> {
  return { name: keys.map((key) => `${key}=`).join(':'), read: (given) => new Options(given).only(keys) };
}

/** @internal */
export function optionalSettings<const Key extends string>(
  ...keys: Key[]
): Parameter<Settings<Key> | undefined, Options> {
  return { ...(settings(...keys) as Parameter<Settings<Key> | undefined, Options>), isOptional: true };
}

type KeysOf<Variants> = {
  [Op in keyof Variants]: Variants[Op] extends { keys: readonly (infer Key extends string)[] } ? Key : never;
};

/** @internal Chooses a variant by `op=[name]`, or by its bare name. */
export function choice<Variants extends Readonly<Record<string, Variant>>>(
  variants: Variants,
): Parameter<Choice<KeysOf<Variants>>, { variant: Variants[keyof Variants]; options: Options }> {
  const read = (given: unknown): { variant: Variants[keyof Variants]; options: Options } => {
    const written = given instanceof Word ? given.written : given;
    const options = new Options(typeof written === 'string' && !/^\w+=/.test(written) ? { op: given } : given);
    const variant = variants[choiceOf(options.text('op'), 'op', Object.keys(variants))] as Variants[keyof Variants];
    return { variant, options: options.only(['op', ...(variant.keys ?? [])]) };
  };
  return { name: 'OP', variants, read };
}
