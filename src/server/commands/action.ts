// Commands whose SQL has been translated.
import type { ParameterType } from '../values/decode.js';
import type { Field } from '../values/wire-types.js';
import type { Command } from './read-command.js';
import type { SqlStatement } from './sql-statement.js';

type WithoutItems<T> = T extends { items: unknown }
  ? Omit<T, 'items'> & { readonly sql: SqlStatement; readonly tag?: string }
  : T;

export type Action = WithoutItems<Exclude<Command, { kind: 'show' }>>;

export interface Prepared {
  readonly action: Action;
  readonly parameters: readonly ParameterType[];
  readonly bytes: number;
  /** The columns that the client has been told of, and may rely on from then on. */
  promised?: readonly Field[];
}
