// The messages of a client that has logged in: simple queries, and the steps of extended ones.
import { defined, PleatError, quoted, SqlState, unsupported } from '../types/errors.js';
import { cancelled } from '../types/progress.js';
import type { Client } from './client.js';
import { noSuchStatement } from './commands/control.js';
import { actionOf, checkAllowed, nullOf, prepare } from './commands/prepare.js';
import type { Prepared } from './commands/action.js';
import { readCommands } from './commands/read-command.js';
import { LARGEST_MESSAGE, TOKEN_BYTES } from './limits.js';
import { Portal, portalNamed, UNBOUND } from './portal.js';
import { describeRows, isBinary } from './send-rows.js';
import { checkElements } from './values/arrays.js';
import { decodeParameter } from './values/decode.js';
import type { Field } from './values/wire-types.js';
import type { Body } from './wire/body.js';
import type { Channel, Message } from './wire/channel.js';
import { FatalError, malformed } from './wire/faults.js';

/** The last three are left over from a COPY that has failed. */
const TYPES = 'QPBDECHSFXdcf';

function readFormats(body: Body): boolean[] {
  return body.list(() => {
    const code = body.uint16();
    if (code > 1) throw malformed(`there is no format ${code}`);
    return code === 1;
  });
}

function readTarget(body: Body): { isStatement: boolean; name: string } {
  const [kind, name] = [body.letter(), body.string()];
  body.end();
  if (kind !== 'S' && kind !== 'P') throw malformed('it names neither a statement nor a portal');
  return { isStatement: kind === 'S', name };
}

export class Conversation {
  /** After an error in an extended query, until its Sync. */
  private isSkipping = false;

  constructor(
    private readonly client: Client<Portal>,
    private readonly channel: Channel,
  ) {}

  /** Until the client says goodbye, or a fatal error. */
  async run(): Promise<void> {
    const { client, channel } = this;
    await this.ready();
    for (let message; (message = await channel.read(TYPES, LARGEST_MESSAGE, client.isHolding)).type !== 'X';) {
      if (channel.fault) throw channel.fault;
      const { type } = message;
      if (type === 'S') this.isSkipping = false;
      if (this.isSkipping) continue;
      const isWhole = 'QSF'.includes(type);
      this.isSkipping = !(await this.attempt(() => this.handle(message))) && !isWhole;
      if (isWhole) await this.ready();
      else if (type === 'H' || this.isSkipping || channel.isFull) await channel.flush();
    }
  }

  /** Tells whether it went well. */
  private async attempt(action: () => Promise<void>): Promise<boolean> {
    const { client, channel } = this;
    try {
      await action();
      return true;
    } catch (error) {
      if (channel.fault ?? error instanceof FatalError) throw error;
      channel.output.report('ERROR', error);
      if (client.block.isExplicit) client.block.state = 'failed';
      else await client.endTransaction(false);
      return false;
    }
  }

  private async ready(): Promise<void> {
    const { client, channel } = this;
    if (!client.block.isExplicit) await this.attempt(() => client.endTransaction(true));
    client.becomeIdle();
    client.settings.reportChanges(channel.output);
    channel.output.begin('Z').letter(client.block.status).end();
    await channel.flush();
  }

  private async handle({ type, body }: Message): Promise<void> {
    if (type === 'Q') await this.query(body);
    else if (type === 'P') await this.parse(body);
    else if (type === 'B') await this.bind(body);
    else if (type === 'D') await this.describe(body);
    else if (type === 'E') await this.execute(body);
    else if (type === 'C') await this.close(body);
    else if (type === 'F') throw unsupported('a call of a function by its OID');
    else if (type === 'S' || type === 'H') body.end();
  }

  private async query(body: Body): Promise<void> {
    const { client, channel } = this;
    const source = body.string();
    body.end();
    client.statements.remove('');
    await client.closePortal('');
    const commands = readCommands(source);
    for (const [i, command] of commands.entries()) {
      const action = actionOf(command, client, source);
      const portal = new Portal(client, { action, parameters: [], bytes: source.length }, UNBOUND);
      try {
        const tag = await this.timed(async () => {
          const fields = await portal.describe();
          if (fields) describeRows(fields, [], channel.output);
          return portal.execute(Infinity, i === commands.length - 1);
        });
        // A commit that fails must not come after word that the last statement is done.
        if (i === commands.length - 1 && client.block.state === 'implicit') await client.endTransaction(true);
        this.complete(tag);
      } finally {
        await portal.close();
      }
      if (channel.isFull) await channel.flush();
    }
  }

  private async parse(body: Body): Promise<void> {
    const { client } = this;
    const [name, source, oids] = [body.string(), body.string(), body.list(() => body.int32() >>> 0)];
    body.end();
    if (name === '') client.statements.remove(name);
    if (client.statements.find(name))
      throw new PleatError(SqlState.duplicatePreparedStatement, `the prepared statement ${quoted(name)} exists`);
    const [command, other] = readCommands(source);
    if (other) throw new PleatError(SqlState.syntaxError, 'a prepared statement must be a single one');
    const action = actionOf(defined(command), client, source);
    checkAllowed(action, client);
    client.statements.add(name, await prepare(action, oids, source.length));
    this.channel.output.begin('1').end();
  }

  private async bind(body: Body): Promise<void> {
    const { client } = this;
    const [name, statement, given] = [body.string(), body.string(), readFormats(body)];
    const [raw, formats] = [body.list(() => body.value()), readFormats(body)];
    body.end();
    const prepared = this.statementNamed(statement);
    const { parameters } = prepared;
    checkAllowed(prepared.action, client);
    if (raw.length !== parameters.length || (given.length > 1 && given.length !== raw.length)) {
      const counts = `${raw.length} values in ${given.length} formats are given`;
      throw new PleatError(
        SqlState.protocolViolation,
        `${counts}, but the statement has ${parameters.length} parameters`,
      );
    }
    if (name === '') await client.closePortal(name);
    if (client.portals.find(name)) throw new PleatError(SqlState.duplicateCursor, `the portal ${quoted(name)} exists`);
    let elements = 0;
    const values = parameters.map((type, i) => {
      const value = decodeParameter(raw[i] ?? null, isBinary(given, i), type);
      if (Array.isArray(value)) checkElements((elements += value.length));
      return value;
    });
    const bytes = body.all.length + elements * TOKEN_BYTES;
    client.portals.add(name, new Portal(client, prepared, { values, formats, bytes }, name !== ''));
    this.channel.output.begin('2').end();
  }

  private async describe(body: Body): Promise<void> {
    const { isStatement, name } = readTarget(body);
    const portal = isStatement ? undefined : portalNamed(this.client, name);
    const fields = await this.timed(() => portal?.describe() ?? this.describeStatement(this.statementNamed(name)));
    if (fields) describeRows(fields, portal?.binding.formats ?? [], this.channel.output);
    else this.channel.output.begin('n').end();
  }

  private async describeStatement(prepared: Prepared): Promise<readonly Field[] | undefined> {
    const { client, channel } = this;
    const { action, parameters } = prepared;
    checkAllowed(action, client);
    if (action.kind === 'sql' && action.sql.givesRows)
      prepared.promised = await action.sql.describe(parameters.map(nullOf));
    const fields = action.kind === 'fetch' ? await client.portals.find(action.name)?.describe() : prepared.promised;
    channel.output.begin('t').int16(parameters.length);
    for (const { oid } of parameters) channel.output.int32(oid);
    channel.output.end();
    return fields;
  }

  private async execute(body: Body): Promise<void> {
    const { client, channel } = this;
    const [name, most] = [body.string(), body.int32()];
    body.end();
    const portal = portalNamed(client, name);
    // A client is owed nothing before its next message, which tells whether a write stands alone.
    const isLast = !portal.writes || client.block.state !== 'none' || (await channel.peek(true)) === 'S';
    this.complete(await this.timed(() => portal.execute(most > 0 ? most : Infinity, isLast)));
  }

  private async close(body: Body): Promise<void> {
    const { isStatement, name } = readTarget(body);
    if (isStatement) this.client.statements.remove(name);
    else await this.client.closePortal(name);
    this.channel.output.begin('3').end();
  }

  private statementNamed(name: string): Prepared {
    const prepared = this.client.statements.find(name);
    if (prepared) return prepared;
    throw noSuchStatement(name);
  }

  /** A portal without a tag has more rows, and an empty tag is that of an empty query. */
  private complete(tag: string | undefined): void {
    const { output } = this.channel;
    if (tag) output.begin('C').string(tag).end();
    else output.begin(tag === undefined ? 's' : 'I').end();
  }

  private async timed<T>(action: () => Promise<T>): Promise<T> {
    const { client } = this;
    const limit = Number(client.settings.get('statement_timeout'));
    const expire = (): void => {
      client.cancel(new DOMException(`it took longer than the statement_timeout of ${limit} ms`, 'TimeoutError'));
    };
    if (client.signal.aborted) throw cancelled(client.signal);
    const timer = limit > 0 ? setTimeout(expire, limit) : undefined;
    try {
      return await action();
    } finally {
      clearTimeout(timer);
    }
  }
}
