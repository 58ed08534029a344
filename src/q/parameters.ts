// The kinds of arguments. A field is looked up in the table that was named last before it.
import { defined, quoted } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { invalid, outOfBounds } from './errors.js';
import { ANY, checkKind, type Field, type Kind, parseType, truthOf } from './field-types.js';
import { isAbsent, type Parameter } from './operation.js';
import { RECORDING } from './store.js';
import { isPrimed, PLACEHOLDER, POSITION, type Table } from './table.js';
import {
  choiceOf,
  type FieldType,
  itemsOf,
  type List,
  type Scalar,
  scalarOf,
  textOf,
  wholeNumberOf,
} from './values.js';
import { Word } from './word.js';

type Absent = null | undefined;

export function text(name: string): Parameter<string, string> {
  return { name, read: (given) => textOf(given, name) };
}

export function scalar(name: string): Parameter<Scalar, string> {
  return { name, read: (given) => scalarOf(given, name) };
}

export function wholeNumber(name: string, least = 0, most?: number): Parameter<number, number> {
  return { name, read: (given) => wholeNumberOf(given, name, least, most) };
}

export function oneOf<const Word extends string>(name: string, ...words: Word[]): Parameter<Word, Word> {
  return { name, read: (given) => choiceOf(given, name, words) };
}

export function fieldType(name: string, kind = ANY): Parameter<FieldType, string> {
  return { name, read: (given) => checkKind({ label: name, type: parseType(textOf(given, name)) }, kind).type };
}

export function table(name: string): Parameter<string, Table> {
  return { name, read: async (given, reading) => (reading.table = await reading.store.table(textOf(given, name))) };
}

export function field(name: string, kind: Kind = ANY): Parameter<string, Field> {
  return { name, read: (given, reading) => checkKind(defined(reading.table).field(textOf(given, name)), kind) };
}

export function checkNewName(name: string, mayBePrimed = false): string {
  if (name === '' || name.includes('\0') || [PLACEHOLDER, RECORDING].includes(foldName(name)))
    throw invalid(`${quoted(name)} cannot be the name of a table or a field`);
  if (isPrimed(name) && !mayBePrimed)
    throw invalid(`${quoted(name)} has a prime, which is for the fields of a compound expression`);
  return name;
}

export function checkDistinct(names: readonly string[]): void {
  const repeated = names.find((name, i) => names.slice(0, i).some((other) => foldName(other) === foldName(name)));
  if (repeated !== undefined) throw invalid(`${quoted(repeated)} is given twice, where the fields must differ`);
}

/** Of a table or a field that the operation makes. */
export function newName(name: string): Parameter<string, string> {
  return { name, read: (given, { store }) => checkNewName(textOf(given, name), store.isCompound) };
}

/** It may be empty, or null. */
export function optional<Given, Value>({
  name,
  read,
}: Parameter<Given, Value>): Parameter<Given | Absent, Value | undefined> {
  return { name, isOptional: true, read: (given, reading) => (isAbsent(given) ? undefined : read(given, reading)) };
}

export function listOf<Given, Value>({ name, read }: Parameter<Given, Value>): Parameter<List<Given>, Value[]> {
  return {
    name: `${name}:...`,
    read: (given, reading) => Promise.all(itemsOf(given, name).map(async (item) => read(item as Given, reading))),
  };
}

/** Gives SQL that is true for the rows that count. */
export const CONDITION: Parameter<string | Absent, string> = {
  name: 'COND',
  isOptional: true,
  read: (given, reading) => (isAbsent(given) ? 'true' : truthOf(defined(reading.table).field(textOf(given, 'COND')))),
};

type Bounds = readonly [from: number, to: number];

async function rowsBetween(given: unknown, within: Table): Promise<string> {
  const bounds = Array.isArray(given) ? given : new Word(textOf(given, 'the range'));
  const [from, to, ...more] = itemsOf(bounds, 'the range').map((item) => wholeNumberOf(item, 'a bound of the range'));
  if (from === undefined || to === undefined || more.length > 0) throw invalid('a range is written FROM:TO');
  const rows = await within.rowCount();
  if (from < to && to <= rows) return `(${POSITION} >= ${from} AND ${POSITION} < ${to})`;
  throw outOfBounds(
    `the range ${from}:${to} is ${from < to ? `beyond the ${rows} rows of ${quoted(within.name)}` : 'empty'}`,
  );
}

export const RANGE: Parameter<Bounds | `${number}:${number}`, string> = {
  name: 'FROM:TO',
  read: (given, reading) => rowsBetween(given, defined(reading.table)),
};

/** A condition field or a range. */
export const SELECTION: Parameter<string | Bounds | Absent, string> = {
  name: 'COND|FROM:TO',
  isOptional: true,
  read: (given, reading) =>
    Array.isArray(given) || /^-?\d+:/.test(String(given))
      ? rowsBetween(given, defined(reading.table))
      : CONDITION.read(given as string | Absent, reading),
};
