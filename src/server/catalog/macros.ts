// PostgreSQL's system functions, written out as Pleat's SQL over the catalog's relations. So they see the statement's own snapshot.
import manifest from '../../../package.json' with { type: 'json' };
import { POSTGRES_VERSION } from '../client-settings.js';
import { ARRAY_LENGTH, upperBound } from '../dialect/arrays.js';
import { fill, parenthesized } from '../dialect/templates.js';
import type { Item } from '../dialect/tokens.js';
import { OWN_NAME } from '../login.js';

/** The columns have names that no argument will have. */
function lookUp(column: string, relation: '#objects' | '#types', condition = '"=oid" = $1'): string {
  return `(SELECT min("=${column}") FROM "${relation}" WHERE ${condition})`;
}

function setting(name: string): string {
  return `(SELECT "=value" FROM pg_settings AS "#settings"("=name", "=value") WHERE lower("=name") = lower(${name}))`;
}

function all(names: string, body: string): [string, string][] {
  return names.split(' ').map((name) => [name, body]);
}

const BARE = 'current_user session_user current_role current_catalog current_schema';
const NAME_GIVEN = `replace(regexp_replace($1, '^"?(public|pg_catalog)"?[.]', ''), '"', '')`;
const NAMESPACES = 'pg_namespace AS "#schemas"("=oid", "=name")';
const TYPE_SIZE = `CASE WHEN coalesce($2, -1) < 4 THEN '' WHEN $1 = 1700 THEN '(' || (($2 - 4) >> 16) || ',' || (($2 - 4) & 65535) || ')' ELSE '(' || ($2 - 4) || ')' END`;
const INDEX_COLUMN = `(SELECT "=name" FROM pg_attribute AS "#columns"("=oid", "=name", "=a", "=b", "=c", "=place") WHERE "=oid" = $1 AND "=place" = $2)`;
const PRETTY_SIZE = `CASE WHEN $1 < 10240 THEN $1 || ' bytes' WHEN $1 < 10485248 THEN (($1 + 512) >> 10) || ' kB' ELSE (($1 + 524288) >> 20) || ' MB' END`;

const MACROS = new Map([
  ...all(
    'current_user session_user current_role current_catalog current_database pg_get_userbyid',
    `'${OWN_NAME}'::text`,
  ),
  ...all('has_table_privilege has_schema_privilege has_database_privilege has_column_privilege', 'true'),
  ...all('pg_table_is_visible pg_type_is_visible pg_function_is_visible', 'true'),
  ...all('pg_relation_is_publishable pg_is_in_recovery pg_is_other_temp_schema', 'false'),
  ...all('obj_description col_description shobj_description pg_get_serial_sequence pg_get_partkeydef', 'NULL::text'),
  ...all('pg_get_triggerdef pg_get_ruledef pg_get_statisticsobjdef_columns', 'NULL::text'),
  ...all('pg_get_function_result pg_get_function_arguments', 'NULL::text'),
  ...all('pg_get_constraintdef pg_get_viewdef', lookUp('definition', '#objects')),
  ...all(
    'pg_relation_size pg_table_size pg_total_relation_size',
    lookUp('bytes', '#objects', `"=oid"::text = $1::text OR "=name" = $1::text`),
  ),
  ...Object.entries({
    version: `'PostgreSQL ${POSTGRES_VERSION} (Pleat ${manifest.version})'::text`,
    current_schema: `'public'::text`,
    current_schemas: `CASE WHEN $1 THEN '{pg_catalog,public}' ELSE '{public}' END`,
    current_setting: setting('$1'),
    pg_backend_pid: `${setting(`'backend_pid'`)}::integer`,
    pg_encoding_to_char: `'UTF8'::text`,
    pg_my_temp_schema: '0',
    pg_partition_ancestors: 'NULL::bigint',
    pg_get_expr: '$1',
    pg_get_indexdef: `CASE WHEN $2 > 0 THEN ${INDEX_COLUMN} ELSE ${lookUp('definition', '#objects')} END`,
    pg_size_pretty: PRETTY_SIZE,
    format_type: `${lookUp('spelling', '#types')} || ${TYPE_SIZE}`,
    quote_ident: `CASE WHEN $1 ~ '^[a-z_][a-z0-9_]*$' THEN $1 ELSE '"' || replace($1, '"', '""') || '"' END`,
    to_regclass: lookUp('oid', '#objects', `lower("=name") = lower(${NAME_GIVEN})`),
    to_regtype: lookUp('oid', '#types', `lower(${NAME_GIVEN}) IN ("=name", "=spelling")`),
    to_regnamespace: `(SELECT "=oid" FROM ${NAMESPACES} WHERE "=name" = $1)`,
    '#class_name': lookUp('spelling', '#objects'),
    '#type_name': lookUp('spelling', '#types'),
    '#namespace_name': `(SELECT "=name" FROM ${NAMESPACES} WHERE "=oid" = $1)`,
    array_to_string: `replace(btrim($1, '{}'), ',', $2)`,
    array_length: `nullif(${ARRAY_LENGTH}, 0)`,
  }),
]);

/** It is called without parentheses. */
export function isBareFunction(name: string): boolean {
  return BARE.split(' ').includes(name);
}

/** Undefined if there is no such system function. */
export function expand(name: string, args: readonly (readonly Item[])[]): Item[] | undefined {
  const body = name === 'array_upper' ? upperBound(args[0] ?? []) : MACROS.get(name);
  // With arguments, `version` is a table of that name, and its columns.
  if (body === undefined || (name === 'version' && args.length > 0)) return undefined;
  const isArrayBound = name === 'array_upper' || name === 'array_length';
  return [{ ...parenthesized(fill(body, ...args.map((arg) => [parenthesized(arg)]))), isArrayBound }];
}
