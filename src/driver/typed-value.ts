// Parameters that bring their SQL type with them.
import { parse } from '../parser/parse.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import type { SqlType } from '../types/sql-type.js';
import type { JsValue } from './js-values.js';

const MOST_KNOWN_TYPES = 256;
const knownTypes = new Map<unknown, SqlType>();

export function parseType(text: unknown): SqlType {
  const known = knownTypes.get(text);
  if (known) return known;
  const [query] = typeof text === 'string' && /^[\w\s(),]+$/.test(text) ? parse(`VALUES (CAST(NULL AS ${text}))`) : [];
  const cast = query?.kind === 'query' && query.body.kind === 'values' ? query.body.rows[0]?.[0] : undefined;
  if (cast?.kind !== 'cast')
    throw new PleatError(SqlState.invalidParameterValue, `${quoted(String(text))} is not an SQL type`);
  if (knownTypes.size < MOST_KNOWN_TYPES) knownTypes.set(text, cast.type);
  return cast.type;
}

/** What `typed` makes. */
export class TypedValue {
  /** @internal */
  constructor(
    readonly value: JsValue,
    readonly type: string,
  ) {}
}

/** A parameter that is cast to a type, as in `typed(2, 'DOUBLE')`. A plain `'DECIMAL'` takes the digits that the value has. */
export function typed(value: JsValue, type: string): TypedValue {
  return new TypedValue(value, type);
}
