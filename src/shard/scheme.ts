// Which shard a key belongs to, said once for Pleat and once for PostgreSQL.
import type { Connection } from '../driver/connection.js';
import { quoteName, quoteString } from '../parser/quote.js';
import type { Field } from '../server/values/wire-types.js';
import { castValue } from '../types/cast-value.js';
import { compareValues } from '../types/compare-values.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { formatValue } from '../types/format-value.js';
import { TEXT, typeName } from '../types/sql-type.js';
import { hashPartition } from './postgres-hash.js';

export interface Scheme {
  readonly shards: number;
  readonly method: 'HASH' | 'RANGE';
  /** An expression for the number of a row's shard. It is good on `db` until the next call. */
  shardOf(key: Field, db: Connection): string;
  /** What follows PARTITION OF. */
  boundsOf(key: Field, shard: number): string;
}

export function hashScheme(shards: number): Scheme {
  return {
    shards,
    method: 'HASH',
    shardOf({ name, type }, db) {
      // Text is the one form in which every type reaches JavaScript exactly.
      const partitionOf = (text: string): number =>
        hashPartition(defined(castValue(text, TEXT, type) ?? undefined), type, shards);
      db.createFunction('hash_partition', { args: ['TEXT'], returns: 'INTEGER', deterministic: true }, partitionOf);
      return `coalesce(hash_partition(${quoteName(name)}::TEXT), 0)`;
    },
    boundsOf: (_, shard) => `FOR VALUES WITH (MODULUS ${shards}, REMAINDER ${shard})`,
  };
}

/** Each bound is the least key of the next shard. The last shard is the default partition, so that it has the NULLs too. */
export function rangeScheme(bounds: readonly string[]): Scheme {
  const literalsFor = ({ name, type }: Field): string[] => {
    const values = bounds.map((bound) => defined(castValue(bound, TEXT, type) ?? undefined));
    if (values.some((value, i) => i > 0 && compareValues(defined(values[i - 1]), value) >= 0))
      throw new PleatError(
        SqlState.invalidParameterValue,
        `the bounds must rise, as values of ${quoted(name)} (${typeName(type)})`,
      );
    return values.map((value) => quoteString(formatValue(value, type)));
  };
  return {
    shards: bounds.length + 1,
    method: 'RANGE',
    shardOf(key) {
      const branches = literalsFor(key).map((bound, i) => `WHEN ${quoteName(key.name)} < ${bound} THEN ${i}`);
      return `CASE ${branches.join(' ')} ELSE ${bounds.length} END`;
    },
    boundsOf(key, shard) {
      const literals = literalsFor(key);
      const end = literals[shard];
      return end === undefined ? 'DEFAULT' : `FOR VALUES FROM (${literals[shard - 1] ?? 'MINVALUE'}) TO (${end})`;
    },
  };
}
