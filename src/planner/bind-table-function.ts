import { chooseFormat, type Format, type GivenOption } from '../formats/file-options.js';
import type { FileRequest } from '../formats/file-source.js';
import type * as ast from '../parser/ast.js';
import { blaming, PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { BIGINT, typeName } from '../types/sql-type.js';
import { bindConstant } from './bind-expression.js';
import { castTo, convertsImplicitly } from './coercion.js';
import type { NamedRelation, Scope } from './scope.js';

type TableFunction = (args: readonly ast.Argument[], scope: Scope) => NamedRelation;

/** A whole number that must be known before the query runs, or null. */
export function bindCount(node: ast.Expression, scope: Scope, place: string): bigint | null {
  return bindConstant(node, scope, place, (expr) => {
    if (convertsImplicitly(expr, BIGINT)) return castTo(expr, BIGINT);
    throw new PleatError(SqlState.datatypeMismatch, `${place} takes a whole number, not ${typeName(expr.type)}`);
  }) as bigint | null;
}

export function bindOptions(args: readonly ast.Argument[], scope: Scope): GivenOption[] {
  return args.map(({ name, value }) => {
    if (!name) throw new PleatError(SqlState.syntaxError, 'an option is written as name => value', value.at);
    return { name: name.text, value: bindConstant(value, scope, name.text), at: name.at };
  });
}

export function scanAs(request: FileRequest, { binding }: Scope): NamedRelation {
  const source = binding.environment.describeFile(request);
  const columns = source.columns.map(({ name, type }) => binding.builder.column(name, type));
  return {
    plan: { kind: 'file', source, columns: columns.map((column, index) => ({ column, index })) },
    columns,
    names: columns.map(({ name }) => name),
  };
}

function reader(name: string, format: Format): [string, TableFunction] {
  const bind: TableFunction = ([first, ...options], scope) => {
    const path = first && !first.name ? bindConstant(first.value, scope, name) : null;
    if (typeof path !== 'string')
      throw new PleatError(SqlState.undefinedFunction, `${name} takes a path, then options as name => value`);
    return scanAs({ path, ...chooseFormat(path, bindOptions(options, scope), 'read', format) }, scope);
  };
  return [name, bind];
}

const readTransactions: TableFunction = ([first, option, ...others], scope) => {
  const path = first && !first.name ? bindConstant(first.value, scope, 'read_transactions') : null;
  const temporal = !option
    ? false
    : foldName(option.name?.text ?? '') === 'temporal'
      ? bindConstant(option.value, scope, 'temporal')
      : null;
  if (typeof path !== 'string' || typeof temporal !== 'boolean' || others.length > 0)
    throw new PleatError(SqlState.undefinedFunction, 'read_transactions takes a path, and perhaps temporal => true');
  return scanAs({ format: 'transactions', path, temporal }, scope);
};

function series(name: string, includesStop: boolean): TableFunction {
  return (args, scope) => {
    if (args.length < 1 || args.length > 3 || args.some((argument) => argument.name)) {
      throw new PleatError(SqlState.undefinedFunction, `${name} takes ([start,] stop [, step])`);
    }
    const values = args.map(({ value }) => bindCount(value, scope, name));
    const [start = 0n, stop = 0n, step = 1n] = (values.length === 1 ? [0n, ...values] : values).map(
      (value) => value ?? undefined,
    );
    if (step === 0n) throw new PleatError(SqlState.invalidParameterValue, `the step of ${name} cannot be 0`);
    const direction = step > 0n ? 1n : -1n;
    const distance = (stop - start) * direction - (includesStop ? 0n : 1n);
    const count = distance < 0n || values.includes(null) ? 0 : Number(distance / (step * direction)) + 1;
    if (!Number.isSafeInteger(count))
      throw new PleatError(SqlState.programLimitExceeded, `${name} cannot give more than 2^53 rows`);
    const column = scope.binding.builder.column(name, BIGINT);
    return { plan: { kind: 'range', column, start, step, count }, columns: [column], names: [name] };
  };
}

const TABLE_FUNCTIONS = new Map<string, TableFunction>([
  ...(['csv', 'json', 'parquet', 'arrow'] as const).map((format) => reader(`read_${format}`, format)),
  ['read_transactions', readTransactions],
  ['range', series('range', false)],
  ['generate_series', series('generate_series', true)],
]);

export function bindTableFunction({ name, args, at }: ast.TableFunction, scope: Scope): NamedRelation {
  const bind = TABLE_FUNCTIONS.get(foldName(name));
  if (bind) return blaming(at, () => bind(args, scope.child()));
  throw new PleatError(
    SqlState.undefinedFunction,
    `there is no table function ${quoted(name)}${didYouMean(name, TABLE_FUNCTIONS.keys())}`,
    at,
  );
}
