// How a function of SQL is defined. The manual's reference is generated from these definitions.
import { PleatError, SqlState } from '../../types/errors.js';
import { type SqlType, typeName } from '../../types/sql-type.js';
import { castTo, convertsImplicitly } from '../coercion.js';
import type { Expr } from '../expression.js';

/** One way to call a function. `Context` is what binding needs beside the arguments. */
export interface Form<Context = unknown> {
  /** The arguments, for errors and for the manual. */
  readonly usage: string;
  /** Undefined if the arguments do not fit. */
  bind(args: readonly Expr[], context: Context): Expr | undefined;
}

export interface Definition<Context = unknown> {
  readonly names: readonly string[];
  readonly summary: string;
  readonly forms: readonly Form<Context>[];
}

/** `names` are separated by spaces. */
export function define<Context>(names: string, summary: string, ...forms: Form<Context>[]): Definition<Context> {
  return { names: names.split(' '), summary, forms };
}

export function byName<Context>(definitions: readonly Definition<Context>[]): ReadonlyMap<string, Definition<Context>> {
  return new Map(definitions.flatMap((definition) => definition.names.map((name) => [name, definition])));
}

/** A form with fixed parameter types, of which the first `required` must be given. */
export function fixed(
  parameters: readonly SqlType[],
  build: (...args: Expr[]) => Expr,
  required = parameters.length,
): Form {
  return {
    usage: parameters.map((type, i) => (i < required ? typeName(type) : `[${typeName(type)}]`)).join(', '),
    bind(args) {
      const fits =
        args.length >= required && args.every((arg, i) => parameters[i] && convertsImplicitly(arg, parameters[i]));
      return fits ? build(...args.map((arg, i) => castTo(arg, parameters[i] ?? arg.type))) : undefined;
    },
  };
}

/** A form that looks at its arguments' types itself. Its usage says how many it takes: `a, [b]` or `a, ...`. */
export function generic<Context>(
  usage: string,
  build: (args: readonly [Expr, Expr, Expr], context: Context) => Expr | undefined,
): Form<Context> {
  const parts = usage === '' ? [] : usage.split(', ');
  const least = parts.filter((part) => !/^[[.]/.test(part)).length;
  const most = parts.includes('...') ? Infinity : parts.length;
  return {
    usage,
    bind: (args, context) =>
      args.length >= least && args.length <= most ? build(args as [Expr, Expr, Expr], context) : undefined,
  };
}

export function bindDefinition<Context>(
  name: string,
  { forms }: Definition<Context>,
  args: readonly Expr[],
  context: Context,
): Expr {
  for (const form of forms) {
    const bound = form.bind(args, context);
    if (bound) return bound;
  }
  const [wanted, given] = [
    forms.map(({ usage }) => usage).join(') or ('),
    args.map(({ type }) => typeName(type)).join(', '),
  ];
  throw new PleatError(SqlState.undefinedFunction, `${name} takes (${wanted}), not (${given})`);
}
