// How an operation is defined. The API, the command, the help and the reference page are all made from these definitions.
import type { JsValue } from '../index.js';
import { invalid, malformed } from './errors.js';
import type { Store } from './store.js';
import type { Table } from './table.js';
import { Word } from './word.js';

/** @internal What the arguments so far have named. */
export interface Reading {
  readonly store: Store;
  /** The last table, to which fields belong. */
  table?: Table;
}

/** @internal One of the values that `op` can have. */
export interface Variant {
  readonly summary: string;
  /** The names of its options. */
  readonly keys?: readonly string[];
}

export interface Parameter<Given = never, Value = unknown> {
  readonly name: string;
  readonly isOptional?: boolean;
  /** @internal */
  readonly variants?: Readonly<Record<string, Variant>>;
  /** @internal */
  readonly read: (given: Given, reading: Reading) => Value | Promise<Value>;
}

/** @internal A value that is still to be aggregated, so that several can share a scan. */
export class Reduction<Value = unknown> {
  constructor(
    readonly table: Table,
    readonly aggregates: readonly string[],
    readonly finish: (values: readonly JsValue[]) => Value,
  ) {}
}

export type Role = 'alone' | 'step' | 'reduction';

export interface Operation<
  Args extends readonly unknown[] = readonly unknown[],
  Output = unknown,
  In extends Role = Role,
> {
  readonly summary: string;
  /** What it can be in a compound expression. */
  readonly role: In;
  /** Never set: it carries the types of the API. */
  readonly signature?: readonly [Args, Output];
  /** @internal */
  readonly parameters: readonly Parameter[];
  /** @internal What stands between the parts of a line that it prints; a comma by default. */
  readonly separator?: string;
  /** @internal It makes a table without needing one, and so is a reason to create a database. */
  readonly startsDatabase?: boolean;
  /** @internal Runs its statements. The fields that it derives, and a `Reduction`, are left to the caller. */
  readonly lower: (store: Store, args: readonly unknown[]) => Promise<unknown>;
}

type Givens<List> = { -readonly [K in keyof List]: List[K] extends Parameter<infer Given> ? Given : never };
type Values<List extends readonly unknown[]> = {
  -readonly [K in keyof List]: List[K] extends Parameter<never, infer Value> ? Value : never;
};
/** The optional ones at the end may be left out. */
type Shortened<List> = List extends [...infer Head, infer Last]
  ? List | (undefined extends Last ? Shortened<Head> : never)
  : [];
type Arguments<List> = Extract<Shortened<Givens<List>>, readonly unknown[]>;

interface Definition<List extends readonly Parameter[], Output, In extends Role> {
  readonly summary: string;
  readonly role?: In;
  readonly parameters: List;
  readonly separator?: string;
  readonly startsDatabase?: boolean;
  readonly lower: (store: Store, ...values: Values<List>) => Output;
}

/** @internal */
export function isAbsent(given: unknown): given is '' | null | undefined {
  return given === undefined || given === null || (given instanceof Word ? String(given) : given) === '';
}

/** @internal */
export function usageOf(name: string, { parameters }: Operation): string {
  return [name, ...parameters.map((parameter) => (parameter.isOptional ? `[${parameter.name}]` : parameter.name))].join(
    ' ',
  );
}

/** @internal */
export function checkArgumentCount(name: string, operation: Operation, count: number): void {
  const { parameters } = operation;
  if (count <= parameters.length && parameters.slice(count).every(({ isOptional }) => isOptional)) return;
  throw malformed(
    `${name} has too ${count > parameters.length ? 'many' : 'few'} arguments; write ${usageOf(name, operation)}`,
  );
}

/** @internal */
export function operation<const List extends readonly Parameter[], Output, In extends Role = 'alone'>(
  definition: Definition<List, Output, In>,
): Operation<Arguments<List>, Awaited<Output> extends Reduction<infer Value> ? Value : Awaited<Output>, NoInfer<In>> {
  const { summary, parameters, separator, startsDatabase, role = 'alone' as In } = definition;
  const lower = async (store: Store, args: readonly unknown[]): Promise<unknown> => {
    const reading: Reading = { store };
    const values: unknown[] = [];
    for (const [i, { name, isOptional, read }] of parameters.entries()) {
      if (!isOptional && (args[i] ?? null) === null) throw invalid(`${name} is missing`);
      values.push(await read(args[i] as never, reading));
    }
    return definition.lower(store, ...(values as Values<List>));
  };
  return { summary, role, parameters, separator, startsDatabase, lower };
}
