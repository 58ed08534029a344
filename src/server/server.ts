// Accepts clients of the PostgreSQL protocol, and gives each a connection of its own to one database.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Connection } from '../driver/connection.js';
import type { Files } from '../platform/files.js';
import { SqlState } from '../types/errors.js';
import { ObjectIds } from './catalog/objects.js';
import { Client } from './client.js';
import { Conversation } from './conversation.js';
import { type Gate, logIn } from './login.js';
import type { Portal } from './portal.js';
import { Channel } from './wire/channel.js';
import { FatalError } from './wire/faults.js';

export interface ServerOptions extends Gate {
  readonly host: string;
  readonly port: number;
  /** Those that SQL may reach. */
  readonly files: Files;
  /** The most that a client may set. */
  readonly threads: number;
  readonly maxConnections: number;
  readonly loginSeconds: number;
  readonly idleSeconds: number;
}

/** Room for requests to cancel, and for a crowd that arrives at once. */
const SPARE_ARRIVALS = 100;
/** After this much silence the system checks that a client's machine is still there. */
const KEEP_ALIVE_MILLISECONDS = 30_000;

export class Server {
  private readonly listener = createServer(
    { noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MILLISECONDS },
    (socket) => {
      this.accept(socket);
    },
  );
  private readonly visits = new Map<Channel, Promise<void>>();
  /** Those that have not logged in, oldest first. */
  private readonly arriving = new Set<Channel>();
  private readonly clients = new Map<number, { readonly secret: number; readonly client: Client }>();
  private readonly ids = new ObjectIds();
  private lastProcess = 0;

  constructor(
    private readonly db: Connection,
    private readonly options: ServerOptions,
  ) {}

  async listen(): Promise<AddressInfo> {
    await once(this.listener.listen(this.options.port, this.options.host), 'listening');
    // Running out of descriptors fails one arrival, and must not end the server.
    this.listener.on('error', () => undefined);
    return this.listener.address() as AddressInfo;
  }

  /** Cancels what is running, and rolls back what is open. */
  async close(): Promise<void> {
    this.listener.close();
    for (const channel of this.visits.keys())
      channel.fail(new FatalError(SqlState.adminShutdown, 'the server is shutting down'));
    await Promise.all(this.visits.values());
  }

  private accept(socket: Socket): void {
    const channel = new Channel(socket, this.options.idleSeconds);
    // The oldest gives way, so that silent connections cannot lock the others out.
    const [oldest] = this.arriving.add(channel);
    if (oldest && this.arriving.size > this.options.maxConnections + SPARE_ARRIVALS) {
      this.arriving.delete(oldest);
      oldest.fail(new FatalError(SqlState.tooManyConnections, 'too many clients are logging in'));
    }
    const visit = this.serve(channel).catch((error: unknown) => {
      channel.output.report('FATAL', channel.fault ?? error);
    });
    const ended = visit.finally(() => {
      channel.close();
      this.visits.delete(channel);
    });
    this.visits.set(channel, ended);
  }

  private async serve(channel: Channel): Promise<void> {
    const { options, clients } = this;
    const timer = setTimeout(() => {
      channel.fail(new FatalError(SqlState.queryCanceled, `logging in took more than ${options.loginSeconds} s`));
    }, options.loginSeconds * 1000);
    const arrival = await logIn(channel, options).finally(() => {
      clearTimeout(timer);
      this.arriving.delete(channel);
    });
    if (arrival.kind === 'cancel') {
      const target = clients.get(arrival.process);
      if (target?.secret === arrival.secret) target.client.cancel();
      return;
    }
    if (clients.size >= options.maxConnections)
      throw new FatalError(
        SqlState.tooManyConnections,
        `the server has its limit of ${options.maxConnections} clients`,
      );
    const [process, secret] = [(this.lastProcess = (this.lastProcess % 0x7fffffff) + 1), randomInt(2 ** 32) | 0];
    const client = new Client<Portal>(this.db, channel, { ...options, ids: this.ids, process });
    clients.set(process, { secret, client });
    try {
      await client.configure(arrival.settings);
      channel.output.begin('K').int32(process).int32(secret).end();
      await new Conversation(client, channel).run();
    } finally {
      await client.close().finally(() => clients.delete(process));
    }
  }
}
