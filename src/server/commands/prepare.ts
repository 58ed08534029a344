// A command as a prepared statement: translated, with a type for each parameter.
import type { Parameter } from '../../driver/parameters.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { TEXT } from '../../types/sql-type.js';
import { isClientSetting } from '../client-settings.js';
import type { Client } from '../client.js';
import { fill, stringToken } from '../dialect/templates.js';
import { type Item, tokenize } from '../dialect/tokens.js';
import { decodeParameter, type ParameterType, parameterType } from '../values/decode.js';
import { wireTypeOf } from '../values/wire-types.js';
import { quoteName } from '../../parser/quote.js';
import type { Action, Prepared } from './action.js';
import type { Command } from './read-command.js';
import { SqlStatement } from './sql-statement.js';

/** The protocol counts them in 16 bits. */
const MOST_PARAMETERS = 65_535;
const UNSPECIFIED: readonly number[] = [0, 705];

function showing(name: string): Item[] {
  const quotedName = tokenize(quoteName(name || ' '));
  if (name === 'all') return fill('SELECT name, setting FROM pg_settings ORDER BY name');
  if (!isClientSetting(name) && name !== 'transaction_read_only') return fill('SHOW $1', quotedName);
  return fill('SELECT current_setting($1) AS $2', [stringToken(name)], quotedName);
}

export function actionOf(command: Command, { db }: Client, source: string): Action {
  if (command.kind === 'show')
    return { kind: 'sql', sql: new SqlStatement(db, showing(command.name), source), tag: 'SHOW' };
  if (!('items' in command)) return command;
  const { items, ...rest } = command;
  return { ...rest, sql: new SqlStatement(db, items, source) };
}

/** A failed transaction takes only what ends it. */
export function checkAllowed(action: Action, { block }: Client): void {
  const isExit =
    action.kind === 'sql' ? action.sql.kind === 'rollback to' : /^(empty|commit|rollback)$/.test(action.kind);
  if (!isExit) block.checkNotFailed();
}

export function nullOf(type: ParameterType): Parameter {
  return decodeParameter(null, false, type);
}

/** A parameter without a type gets the one that its place needs, or else text. */
export async function prepare(action: Action, oids: readonly number[], sourceBytes: number): Promise<Prepared> {
  const sql = 'sql' in action ? action.sql : undefined;
  const count = Math.max(oids.length, sql?.parameterCount ?? 0);
  if (count > MOST_PARAMETERS)
    throw new PleatError(SqlState.programLimitExceeded, `a statement may have ${MOST_PARAMETERS} parameters`);
  const declared = Array.from({ length: count }, (_, i) => {
    const oid = UNSPECIFIED.includes(oids[i] ?? 0) ? sql?.oids.get(i + 1) : oids[i];
    return oid === undefined ? undefined : parameterType(oid);
  });
  const needed = declared.includes(undefined)
    ? await sql?.neededTypes(declared.map((type) => type && nullOf(type)))
    : [];
  const parameters = declared.map((type, i) => {
    const { oid, arrayOid } = wireTypeOf(needed?.[i] ?? TEXT);
    return type ?? parameterType(sql?.lists.has(i + 1) ? arrayOid : oid);
  });
  return { action, parameters, bytes: Math.max(sourceBytes, sql?.bytes ?? 0) + 8 * count };
}
