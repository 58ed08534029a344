// The psql script that attaches the shards to PostgreSQL.
import { quoteName, quoteString } from '../parser/quote.js';
import { OWN_NAME } from '../server/login.js';
import { type Field, titleOf } from '../server/values/wire-types.js';
import { foldName } from '../types/names.js';
import { defaultClause } from './defaults.js';
import { type Exposed, LABEL } from './plan-shards.js';
import type { Scheme } from './scheme.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** A row that crosses the network is priced as in PostgreSQL 17, which makes the planner push more work down. */
const SERVER_OPTIONS = `dbname '${OWN_NAME}', async_capable 'true', fetch_size '10000', batch_size '1000', fdw_tuple_cost '0.2'`;
const SETTINGS = ['enable_partitionwise_join', 'enable_partitionwise_aggregate'];

/** In lower case, which is how PostgreSQL reads a name without quotes. */
function nameOf({ name }: { readonly name: string }): string {
  return quoteName(foldName(name));
}

/** Pleat orders text by code point, and so does "C". */
function columnsOf(fields: readonly Field[]): string {
  const lines = fields.map(
    (field) =>
      `  ${nameOf(field)} ${titleOf(field.type)}${field.type.kind === 'text' ? ' COLLATE "C"' : ''}${defaultClause(field) ?? ''}`,
  );
  return `(\n${lines.join(',\n')}\n)`;
}

function serverSql({ host, port }: Address, shard: number): string[] {
  return [
    `CREATE SERVER shard_${shard} FOREIGN DATA WRAPPER postgres_fdw\n  OPTIONS (host ${quoteString(host)}, port '${port}', ${SERVER_OPTIONS});`,
    `CREATE USER MAPPING FOR CURRENT_USER SERVER shard_${shard} OPTIONS (user '${OWN_NAME}', password :'password');`,
    `CREATE SCHEMA shard_${shard};`,
    `CREATE FOREIGN TABLE shard_${shard}.${LABEL} (label text) SERVER shard_${shard} OPTIONS (schema_name 'public');`,
  ];
}

/** A server with the wrong file would give wrong answers without a word. */
function checkSql(shard: number, label: string): string {
  const complaint = quoteString(`the server shard_${shard} does not have the file shard-${shard}.pleat of this split`);
  return `DO $$ BEGIN\n  IF (SELECT label FROM shard_${shard}.${LABEL}) IS DISTINCT FROM ${quoteString(label)} THEN\n    RAISE ${complaint};\n  END IF;\nEND $$;`;
}

function relationSql(relation: Exposed, scheme: Scheme): string[] {
  const { shape, fields, remoteName, isWritable = false } = relation;
  const name = nameOf(relation);
  const shards = Array.from({ length: scheme.shards }, (_, shard) => shard);
  const on = (shard: number): string =>
    `SERVER shard_${shard} OPTIONS (schema_name 'public', table_name ${quoteString(remoteName)}, updatable '${String(isWritable)}');`;
  if (shape === 'whole') return [`CREATE FOREIGN TABLE ${name} ${columnsOf(fields)} ${on(0)}`];
  if (shape !== 'parts' && 'key' in shape) {
    return [
      `CREATE TABLE ${name} ${columnsOf(fields)} PARTITION BY ${scheme.method} (${nameOf(shape.key)});`,
      ...shards.map(
        (shard) =>
          `CREATE FOREIGN TABLE shard_${shard}.${name} PARTITION OF ${name} ${scheme.boundsOf(shape.key, shard)}\n  ${on(shard)}`,
      ),
    ];
  }
  const all = shards.map((shard) => `SELECT * FROM shard_${shard}.${name}`).join('\n  UNION ALL ');
  const grouping = shape !== 'parts' && shape.keys.length > 0 ? `\n  GROUP BY ${shape.keys.join(', ')}` : '';
  const query = shape === 'parts' ? all : `SELECT ${shape.finals.join(', ')}\n  FROM (${all}) AS parts${grouping}`;
  return [
    ...shards.map(
      (shard) =>
        `CREATE FOREIGN TABLE shard_${shard}.${name} ${columnsOf(shape === 'parts' ? fields : shape.fields)} ${on(shard)}`,
    ),
    `CREATE VIEW ${name} (${fields.map(nameOf).join(', ')}) AS\n  ${query};`,
  ];
}

export function coordinatorSql(
  exposed: readonly Exposed[],
  scheme: Scheme,
  addresses: readonly Address[],
  labels: readonly string[],
): string {
  const parts = [
    [
      '-- Start the shards, and then run: psql --set password="$PLEAT_PASSWORD" --file coordinator.sql',
      '\\set ON_ERROR_STOP on',
      '\\encoding UTF8',
      'BEGIN;',
      'CREATE EXTENSION IF NOT EXISTS postgres_fdw;',
    ],
    SETTINGS.flatMap((setting) => [`ALTER DATABASE :"DBNAME" SET ${setting} = on;`, `SET ${setting} = on;`]),
    ...addresses.map((address, shard) => [...serverSql(address, shard), checkSql(shard, labels[shard] ?? '')]),
    ...exposed.map((relation) => relationSql(relation, scheme)),
    ['COMMIT;'],
  ];
  return `${parts.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
