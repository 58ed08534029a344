import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import * as types from '../types/sql-type.js';
import type { Name } from './ast.js';
import { TokenGrammar } from './token-grammar.js';
import { K, NumberLiteral } from './tokens.js';

const SPELLINGS: readonly (readonly [types.SqlType, ...string[]])[] = [
  [types.BOOLEAN, 'boolean', 'bool'],
  [types.TINYINT, 'tinyint'],
  [types.SMALLINT, 'smallint', 'int2'],
  [types.INTEGER, 'integer', 'int', 'int4'],
  [types.BIGINT, 'bigint', 'int8'],
  [types.REAL, 'real', 'float4'],
  [types.DOUBLE, 'double', 'float', 'float8'],
  [types.decimal(18, 3), 'decimal', 'numeric', 'dec'],
  [types.TEXT, 'text', 'varchar', 'char', 'character', 'string'],
  [types.BLOB, 'blob', 'bytea'],
  [types.DATE, 'date'],
  [types.TIME, 'time'],
  [types.TIMESTAMP, 'timestamp', 'datetime'],
  [types.INTERVAL, 'interval'],
];

const TYPES = new Map(SPELLINGS.flatMap(([type, ...names]) => names.map((name) => [name, type] as const)));

export function isTypeName(word: string): boolean {
  return TYPES.has(foldName(word));
}

export function resolveType(name: Name, sizes: readonly number[] = []): types.SqlType {
  const type = TYPES.get(foldName(name.text));
  if (!type) {
    const hint = didYouMean(
      name.text,
      [...TYPES.keys()].map((known) => known.toUpperCase()),
    );
    throw new PleatError(SqlState.undefinedObject, `there is no type ${quoted(name.text)}${hint}`, name.at);
  }
  const [size, scale = 0] = sizes;
  if (size === undefined) return type;
  const invalid = (message: string): PleatError => new PleatError(SqlState.invalidParameterValue, message, name.at);
  if (!sizes.every(Number.isInteger)) throw invalid('the size of a type must be a whole number');
  if (type.kind === 'decimal') {
    if (sizes.length <= 2 && size >= 1 && size <= types.MAX_PRECISION && scale <= size)
      return types.decimal(size, scale);
    throw invalid(`DECIMAL takes a precision from 1 to ${types.MAX_PRECISION} and a scale no greater than that`);
  }
  if (sizes.length === 1 && size >= 1 && size < 2 ** 31) {
    if (type.kind === 'text') return { kind: 'text', length: size };
    if (foldName(name.text) === 'float' && size <= 53) return size <= 24 ? types.REAL : types.DOUBLE;
  }
  throw invalid(`${name.text.toUpperCase()} does not take the size (${sizes.join(', ')})`);
}

export abstract class TypeGrammar extends TokenGrammar {
  protected readonly type = this.RULE('type', (): types.SqlType => {
    const name = this.SUBRULE(this.identifier);
    this.accept(1, K.PRECISION);
    this.accept(2, K.VARYING);
    const sizes = this.OPTION(() =>
      this.parenthesized(0, () => this.commaList(() => Number(this.CONSUME(NumberLiteral).image))),
    );
    this.OPTION3(() => this.phrase(0, [K.WITHOUT, K.TIME, K.ZONE], true));
    if (this.sees(1, K.WITH) && this.sees(2, K.TIME)) this.refuse('WITH TIME ZONE', this.LA(1));
    return this.ACTION(() => resolveType(name, sizes));
  });
}
