// JavaScript functions as functions of SQL.
import { isBuiltIn } from '../planner/bind-call.js';
import { call, literal } from '../planner/expression.js';
import { define, type Definition, fixed } from '../planner/functions/definition.js';
import { defineComputation } from '../planner/functions/library.js';
import { canCast, castValue } from '../types/cast-value.js';
import { PleatError, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { type SqlType, TEXT, typeName } from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import { type ConversionOptions, converterFor, type JsValue } from './js-values.js';
import { toLiteral } from './parameters.js';
import { parseType } from './typed-value.js';

export interface FunctionSignature {
  /** SQL types, such as `'TEXT'` or `'DECIMAL(15,2)'`. */
  readonly args: readonly string[];
  readonly returns: string;
  /** It gives the same result for the same arguments, so it may be called less often. */
  readonly deterministic?: boolean;
}

/** The types of its arguments are those of the signature, which only the caller knows. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type UserFunction = (...args: any[]) => JsValue | undefined;

let functionCount = 0;

function invalid(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

function computationOf(
  name: string,
  types: readonly SqlType[],
  returns: SqlType,
  body: UserFunction,
  options: ConversionOptions,
): (...args: NonNullable<Value>[]) => Value {
  const converters = types.map((type) => converterFor(type, options));
  return (...args) => {
    let result: unknown;
    try {
      result = body(...args.map((value, i) => converters[i]?.(value)));
    } catch (cause) {
      const message = `the function ${name} failed: ${cause instanceof Error ? cause.message : String(cause)}`;
      throw new PleatError(SqlState.externalRoutineException, message, undefined, { cause });
    }
    if (result instanceof Promise) {
      // Nobody else holds it, and an unhandled rejection ends the process.
      result.catch(() => undefined);
      throw invalid(`the function ${name} returned a promise, but SQL cannot wait`);
    }
    const { value, type } = toLiteral(result ?? null, `the result of ${name}`);
    if (canCast(type, returns)) return castValue(value, type, returns);
    throw new PleatError(
      SqlState.datatypeMismatch,
      `the function ${name} returned ${typeName(type)}, not ${typeName(returns)}`,
    );
  };
}

export class UserFunctions {
  readonly definitions = new Map<string, Definition>();
  private readonly removals: (() => void)[] = [];

  constructor(private readonly options: ConversionOptions) {}

  /** It replaces any of that name, though not in statements that are under way. */
  add(name: string, signature: FunctionSignature, body: UserFunction): void {
    const { args, returns, deterministic = false } = (signature as FunctionSignature | undefined) ?? {};
    if (typeof name !== 'string' || !/^[^\s]+$/.test(name) || !Array.isArray(args) || typeof body !== 'function')
      throw invalid('createFunction takes a name, { args, returns } and a function');
    if (isBuiltIn(name)) throw new PleatError(SqlState.duplicateFunction, `the function ${name} is built in`);
    const [types, type, key] = [args.map(parseType), parseType(returns), `${name} #${functionCount++}`];
    this.removals.push(defineComputation(key, computationOf(name, types, type, body, this.options)));
    const form = fixed(types, (...given) =>
      call(deterministic ? 'library' : 'foreign', [literal(key, TEXT), ...given], type),
    );
    this.definitions.set(foldName(name), define(name, '', form));
  }

  removeAll(): void {
    for (const remove of this.removals.splice(0)) remove();
  }
}
