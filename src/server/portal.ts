// A prepared statement with values for its parameters, from its first row to its last.
import type { Parameter } from '../driver/parameters.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import type { Client, OpenPortal } from './client.js';
import { control } from './commands/control.js';
import type { Prepared } from './commands/action.js';
import { checkAllowed } from './commands/prepare.js';
import type { SqlStatement } from './commands/sql-statement.js';
import { copyIn } from './copy/copy-in.js';
import { copyOut } from './copy/copy-out.js';
import { Cursor } from './cursor.js';
import { TOKEN_BYTES } from './limits.js';
import { checkFormats, sendRows } from './send-rows.js';
import { type Field, wireTypeOf } from './values/wire-types.js';
import { ChangedResult } from './wire/faults.js';

export interface Binding {
  readonly values: readonly Parameter[];
  /** Whether the columns are binary: one answer for each, or one for all, or none for text. */
  readonly formats: readonly boolean[];
  readonly bytes: number;
}

export const UNBOUND: Binding = { values: [], formats: [], bytes: 0 };

export function portalNamed({ portals }: Client<Portal>, name: string): Portal {
  const portal = portals.find(name);
  if (portal) return portal;
  throw new PleatError(SqlState.invalidCursorName, `there is no cursor or portal ${quoted(name)}`);
}

const UNSTOPPABLE = new AbortController().signal;

function signatureOf(fields: readonly Field[]): string {
  return fields.map(({ type }) => wireTypeOf(type).oid).join();
}

export class Portal implements OpenPortal {
  readonly bytes: number;
  /** WITH HOLD: it outlives its transaction if that commits, and any later one. */
  private hold: 'none' | 'asked' | 'kept' = 'none';
  private cursor: Cursor | undefined;
  private hasRun = false;
  /** How many rows a FETCH has given. */
  private fetched = 0;

  constructor(
    private readonly client: Client<Portal>,
    private readonly prepared: Prepared,
    readonly binding: Binding,
    /** Many such can hold their plans at once. */
    isNamed = false,
  ) {
    const { action } = prepared;
    this.bytes = prepared.bytes + binding.bytes + (isNamed && 'sql' in action ? action.sql.tokens * TOKEN_BYTES : 0);
  }

  /** A COPY is left out, since its data follows whatever comes next. */
  get writes(): boolean {
    const { action } = this.prepared;
    return action.kind === 'sql' && action.sql.writes;
  }

  outlives(isCommitted: boolean): boolean {
    return this.hold === 'kept' || (this.hold === 'asked' && isCommitted);
  }

  survive(isCommitted: boolean): boolean {
    if (this.outlives(isCommitted)) this.hold = 'kept';
    return this.hold === 'kept';
  }

  /** Undefined if it gives no rows. A query is started for this, which saves binding it twice. */
  async describe(): Promise<readonly Field[] | undefined> {
    const { client } = this;
    const { action } = this.prepared;
    checkAllowed(action, client);
    if (action.kind === 'fetch') return (await (await this.cursorNamed(action.name)).opening(client.signal)).fields;
    if (action.kind !== 'sql' || !action.sql.givesRows) return undefined;
    const fields = action.sql.writes
      ? await action.sql.describe(this.binding.values)
      : (await (await this.open(action.sql, true)).opening(client.signal)).fields;
    const { formats } = this.binding;
    if (formats.length > 1) this.checkPromise(fields);
    checkFormats(formats, fields);
    return (this.prepared.promised = fields);
  }

  /** Sends up to so many rows. Gives the command's tag, or undefined if more rows may be left. */
  async execute(most: number, isLast: boolean): Promise<string | undefined> {
    const { client } = this;
    const { action } = this.prepared;
    checkAllowed(action, client);
    if (this.hasRun)
      throw new PleatError(SqlState.objectNotInPrerequisiteState, 'the portal has run, and cannot run again');
    if (action.kind === 'sql' && action.sql.givesRows) {
      // A write may commit before its first row is sent, and must not fail after that.
      const { sql } = action;
      if (sql.writes && !this.cursor) this.checkFields(await sql.describe(this.binding.values));
      const rows = await this.send(await this.open(sql, isLast), most, !sql.writes || client.block.state !== 'none');
      return rows === most ? undefined : (action.tag ?? action.sql.tagFor(rows));
    }
    if (action.kind === 'fetch') {
      const rows = await this.send(await this.cursorNamed(action.name), Math.min(most, action.count - this.fetched));
      this.fetched += rows;
      return rows === most ? undefined : `FETCH ${rows}`;
    }
    this.hasRun = true;
    switch (action.kind) {
      case 'sql':
        return this.change(action.sql, isLast);
      case 'declare':
        return this.declare(action.name, action.sql, action.isHeld);
      case 'move': {
        let rows = 0;
        for await (const { start, end } of (await this.cursorNamed(action.name)).take(action.count, client.signal))
          rows += end - start;
        return `MOVE ${rows}`;
      }
      case 'copy out':
        return `COPY ${await copyOut(await this.open(action.sql, isLast), action.format, client)}`;
      case 'copy in':
        return copyIn(action, client, (sql) => this.change(sql, isLast));
      default:
        return control(action, client, this);
    }
  }

  async close(): Promise<void> {
    await this.cursor?.close();
  }

  private async open(sql: SqlStatement, isLast: boolean): Promise<Cursor> {
    const { block, db } = this.client;
    if (!this.cursor && sql.kind !== 'show') await block.enter(db, sql.writes, isLast);
    return (this.cursor ??= new Cursor(sql, this.binding.values));
  }

  private checkPromise(fields: readonly Field[]): void {
    const { promised } = this.prepared;
    if (promised && signatureOf(promised) !== signatureOf(fields)) throw new ChangedResult();
  }

  private checkFields(fields: readonly Field[]): void {
    this.checkPromise(fields);
    checkFormats(this.binding.formats, fields);
  }

  private async send(cursor: Cursor, most: number, mayStop = true): Promise<number> {
    const { channel, signal } = this.client;
    const { fields } = await cursor.opening(signal);
    this.checkFields(fields);
    return sendRows(cursor.take(most, mayStop ? signal : UNSTOPPABLE), fields, this.binding.formats, channel);
  }

  private async change(sql: SqlStatement, isLast: boolean): Promise<string> {
    const { rowCount } = await (await this.open(sql, isLast)).opening(this.client.signal);
    await this.close();
    if (sql.savepoint !== undefined) await this.client.followSavepoint(sql.kind, sql.savepoint, this);
    return sql.tagFor(rowCount);
  }

  private async declare(name: string, sql: SqlStatement, isHeld: boolean): Promise<string> {
    const { client, binding } = this;
    if (sql.kind !== 'query') throw new PleatError(SqlState.syntaxError, 'a cursor needs a query');
    if (!isHeld && !client.block.isExplicit)
      throw new PleatError(SqlState.noActiveTransaction, 'a cursor needs an open transaction, or WITH HOLD');
    if (client.portals.find(name)) throw new PleatError(SqlState.duplicateCursor, `the cursor ${quoted(name)} exists`);
    await sql.describe(binding.values);
    const portal = new Portal(
      client,
      { ...this.prepared, action: { kind: 'sql', sql } },
      { ...binding, formats: [] },
      true,
    );
    portal.hold = isHeld ? 'asked' : 'none';
    client.portals.add(name, portal);
    await portal.open(sql, true);
    return 'DECLARE CURSOR';
  }

  private async cursorNamed(name: string): Promise<Cursor> {
    const portal = portalNamed(this.client, name);
    const { action } = portal.prepared;
    if (action.kind === 'sql' && action.sql.givesRows) return portal.open(action.sql, false);
    throw new PleatError(SqlState.invalidCursorName, `the portal ${quoted(name)} has no rows`);
  }
}
