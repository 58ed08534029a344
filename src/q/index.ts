// `pleatdb/q`: the Q vector language on the tables of a connection.
import type { Queryable } from '../index.js';
import { runCommand } from './commands.js';
import { invalid } from './errors.js';
import { type Call, callOf, OPERATIONS, type Operations } from './operation-table.js';
import { BRACKETS } from './operations/compounds.js';
import type { Reduced } from './operations/reductions.js';
import { perform, performCompound } from './perform.js';
import { runScript } from './script.js';

export type { SortType } from './checks.js';
export type { FieldEntry, FieldFacts, Presence } from './operations/metadata.js';
export type { Counted, MinMaxSum, Reduced } from './operations/reductions.js';
export type { FieldType, List, Scalar } from './values.js';

type Signature<Name extends keyof Operations> = NonNullable<Operations[Name]['signature']>;
type Methods = { readonly [Name in keyof Operations]: (...args: Signature<Name>[0]) => Promise<Signature<Name>[1]> };

/** The operations that a compound expression can have. They only record a step. */
export type Steps = {
  readonly [Name in keyof Operations as Operations[Name]['role'] extends 'alone' ? never : Name]: (
    ...args: Signature<Name>[0]
  ) => void;
};

export interface ScriptOptions {
  /** What `$name` stands for from the start. */
  readonly values?: Readonly<Record<string, string>>;
  /** Gets the lines as they are printed, which `script` then does not keep. */
  readonly onLines?: (lines: readonly string[]) => void | Promise<void>;
}

export interface Q extends Methods {
  /** Checks the steps that `record` names, runs them together, and gives the values of the reductions in order. */
  compound(record: (steps: Steps) => void): Promise<Reduced[]>;
  /** Runs a command, given as the words after `pleat q`, and gives the lines that it prints. */
  run(...words: string[]): Promise<string[]>;
  /** The same for a script. It stops at the first operation that fails. */
  script(text: string, options?: ScriptOptions): Promise<string[]>;
}

export interface QOptions {
  /** Where `list_files` and `orphan_files` look by default. */
  readonly dataDirectory?: string;
  readonly signal?: AbortSignal;
}

function methodsOf(method: (name: string, args: unknown[]) => unknown): object {
  const names = [...OPERATIONS.keys()].filter((name) => !(name in BRACKETS));
  return Object.fromEntries(names.map((name) => [name, (...args: unknown[]) => method(name, args)]));
}

/** On a connection, each operation commits on its own. On a transaction, it is part of that. */
export function createQ(db: Queryable, { dataDirectory = '.', signal }: QOptions = {}): Q {
  if (typeof (db as Partial<Queryable> | undefined)?.transaction !== 'function')
    throw invalid('createQ takes a connection or a transaction');
  const surroundings = { db, dataDirectory, signal, registers: new Map() };
  const printing = { ...surroundings, isPrinting: true };
  return {
    ...(methodsOf(async (name, args) => perform(surroundings, callOf(name, args))) as Methods),
    async compound(record) {
      const calls: Call[] = [];
      // Awaited, so that the steps of an async function are not lost.
      await (record as (steps: object) => unknown)(methodsOf((name, args) => void calls.push(callOf(name, args))));
      return (await performCompound(surroundings, calls)) as Reduced[];
    },
    run: (...words) => runCommand(printing, words),
    async script(text, { values = {}, onLines } = {}) {
      const printed: (readonly string[])[] = [];
      await runScript(printing, text, values, onLines ?? ((lines) => void printed.push(lines)));
      return printed.flat();
    },
  };
}
