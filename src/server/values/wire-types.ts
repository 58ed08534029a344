// PostgreSQL's types, as far as Pleat has values for them.
import type { ResultColumn } from '../../driver/result.js';
import { parseType } from '../../driver/typed-value.js';
import { defined } from '../../types/errors.js';
import { NULL_TYPE, type SqlType } from '../../types/sql-type.js';

export interface WireType {
  readonly oid: number;
  readonly arrayOid: number;
  /** As pg_type has it. */
  readonly name: string;
  /** As SQL writes it. */
  readonly title: string;
  /** In bytes; -1 if it varies. */
  readonly size: number;
  readonly category: string;
  /** What a parameter of this type becomes. Without one it is a string, which takes the type that its place needs. */
  readonly becomes?: string;
}

const ROWS: readonly (readonly [number, number, string, string, number, string, string?])[] = [
  [16, 1000, 'bool', 'boolean', 1, 'B', 'BOOLEAN'],
  [17, 1001, 'bytea', 'bytea', -1, 'U', 'BLOB'],
  [18, 1002, 'char', '"char"', 1, 'Z'],
  [19, 1003, 'name', 'name', 64, 'S'],
  [20, 1016, 'int8', 'bigint', 8, 'N', 'BIGINT'],
  [21, 1005, 'int2', 'smallint', 2, 'N', 'SMALLINT'],
  [23, 1007, 'int4', 'integer', 4, 'N', 'INTEGER'],
  [25, 1009, 'text', 'text', -1, 'S'],
  [26, 1028, 'oid', 'oid', 4, 'N', 'BIGINT'],
  [114, 199, 'json', 'json', -1, 'U'],
  [700, 1021, 'float4', 'real', 4, 'N', 'REAL'],
  [701, 1022, 'float8', 'double precision', 8, 'N', 'DOUBLE'],
  [1042, 1014, 'bpchar', 'character', -1, 'S'],
  [1043, 1015, 'varchar', 'character varying', -1, 'S'],
  [1082, 1182, 'date', 'date', 4, 'D', 'DATE'],
  [1083, 1183, 'time', 'time without time zone', 8, 'D', 'TIME'],
  [1114, 1115, 'timestamp', 'timestamp without time zone', 8, 'D', 'TIMESTAMP'],
  [1184, 1185, 'timestamptz', 'timestamp with time zone', 8, 'D', 'TIMESTAMP'],
  [1186, 1187, 'interval', 'interval', 16, 'T', 'INTERVAL'],
  [1700, 1231, 'numeric', 'numeric', -1, 'N', 'DECIMAL'],
  [2950, 2951, 'uuid', 'uuid', 16, 'U'],
];

export const WIRE_TYPES: readonly WireType[] = ROWS.map(([oid, arrayOid, name, title, size, category, becomes]) => ({
  ...{ oid, arrayOid, name, title },
  ...{ size, category, becomes },
}));

const BY_NAME = new Map(WIRE_TYPES.map((type) => [type.name, type]));

const NAMES: Record<SqlType['kind'], string> = {
  ...{ null: 'text', boolean: 'bool', tinyint: 'int2', smallint: 'int2', integer: 'int4', bigint: 'int8' },
  ...{ decimal: 'numeric', real: 'float4', double: 'float8', text: 'text', blob: 'bytea' },
  ...{ date: 'date', time: 'time', timestamp: 'timestamp', interval: 'interval' },
};

export function wireTypeOf(type: SqlType): WireType {
  return defined(BY_NAME.get(type.kind === 'text' && type.length !== undefined ? 'varchar' : NAMES[type.kind]));
}

/** PostgreSQL's `typmod`, which counts the four bytes of a length. */
export function modifierOf(type: SqlType): number {
  if (type.kind === 'decimal') return (type.precision << 16) + type.scale + 4;
  return type.kind === 'text' && type.length !== undefined ? type.length + 4 : -1;
}

/** As PostgreSQL writes it in a table's definition. */
export function titleOf(type: SqlType): string {
  const { title } = wireTypeOf(type);
  if (type.kind === 'decimal') return `${title}(${type.precision},${type.scale})`;
  return type.kind === 'text' && type.length !== undefined ? `${title}(${type.length})` : title;
}

export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

export function fieldOf({ name, type }: ResultColumn): Field {
  return { name, type: type === 'NULL' ? NULL_TYPE : parseType(type) };
}
