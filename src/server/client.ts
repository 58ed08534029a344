// One client that has logged in: its connection, its transaction, and what it keeps by name.
import type { Connection } from '../driver/connection.js';
import type { Files } from '../platform/files.js';
import { PleatError, quoted, SqlState, unsupported } from '../types/errors.js';
import { quoteName, quoteString } from '../parser/quote.js';
import type { ObjectIds } from './catalog/objects.js';
import { systemRelations } from './catalog/relations.js';
import { ClientSettings, isClientSetting } from './client-settings.js';
import type { Prepared } from './commands/action.js';
import { Spool } from './copy/spool.js';
import { Kept, MOST_PORTALS, MOST_STATEMENTS } from './limits.js';
import { TransactionBlock } from './transaction-block.js';
import type { Channel } from './wire/channel.js';

export interface ClientOptions {
  readonly files: Files;
  readonly threads: number;
  readonly ids: ObjectIds;
  readonly process: number;
}

/** Every client would feel these. */
const SHARED_SETTINGS = ['memory_limit', 'spill', 'gpu_memory_limit'];

/** What a client needs of a portal, in order to end it in time. */
export interface OpenPortal {
  readonly bytes: number;
  /** Whether it lasts beyond a transaction that ends so. */
  outlives(isCommitted: boolean): boolean;
  /** The same, once the transaction has ended. */
  survive(isCommitted: boolean): boolean;
  close(): Promise<void>;
}

export class Client<Portal extends OpenPortal = OpenPortal> {
  readonly settings = new ClientSettings();
  readonly block = new TransactionBlock(() => this.settings.get('default_transaction_read_only') === 'on');
  readonly statements = new Kept<Prepared>('prepared statements', MOST_STATEMENTS);
  /** Cursors are among them. */
  readonly portals = new Kept<Portal>('portals and cursors', MOST_PORTALS);
  readonly spool = new Spool();
  db: Connection;
  private savepoints: { readonly name: string; readonly portals: WeakSet<Portal>; restore(): void }[] = [];
  private running: AbortController | undefined;

  constructor(
    private readonly root: Connection,
    readonly channel: Channel,
    private readonly options: ClientOptions,
  ) {
    this.db = this.connect();
    channel.onFault = () => {
      this.cancel();
    };
  }

  /** That of all the work until the client is next told that the server is ready. */
  get signal(): AbortSignal {
    this.running ??= new AbortController();
    if (this.channel.fault) this.running.abort();
    return this.running.signal;
  }

  /** Whether waiting for it ties up a snapshot. */
  get isHolding(): boolean {
    return this.block.state !== 'none' || this.portals.size > 0;
  }

  /** It does nothing to a client that is idle. */
  cancel(reason?: unknown): void {
    this.running?.abort(reason);
  }

  becomeIdle(): void {
    this.running = undefined;
  }

  /** Applies the parameters of the startup message. */
  async configure(given: ReadonlyMap<string, string>): Promise<void> {
    const flags = [...(given.get('options') ?? '').matchAll(/(?:-c *|--)([\w-]+)=((?:\\.|[^\s\\])*)/g)];
    for (const [, name = '', value = ''] of flags)
      await this.set(name.replaceAll('-', '_'), value.replace(/\\(.)/g, '$1'));
    for (const [name, value] of given) if (name !== 'options') await this.set(name, value);
    this.settings.keepAsDefaults();
  }

  async set(name: string, value: string | undefined, isLocal = false): Promise<void> {
    if (isClientSetting(name)) {
      this.settings.set(name, value, isLocal);
      return;
    }
    const key = name.toLowerCase();
    if (SHARED_SETTINGS.includes(key) || (key === 'threads' && Number(value) > this.options.threads))
      throw new PleatError(SqlState.insufficientPrivilege, `a client cannot change the server's limit of ${key}`);
    if (isLocal) throw unsupported(`SET LOCAL of ${quoted(name)}`);
    await this.db.exec(`SET ${quoteName(name)} = ${value === undefined ? 'DEFAULT' : quoteString(value)}`);
  }

  warn(code: SqlState, message: string): void {
    this.channel.output.report('WARNING', new PleatError(code, message));
  }

  async closePortal(name: string): Promise<void> {
    await this.portals.remove(name)?.close();
  }

  async closePortals(closes: (portal: Portal) => boolean): Promise<void> {
    await Promise.all(
      this.portals.entries.filter(([, portal]) => closes(portal)).map(([name]) => this.closePortal(name)),
    );
  }

  /** Does for cursors and settings what a statement about a savepoint has done for the data. */
  async followSavepoint(kind: string, name: string, current: Portal): Promise<void> {
    const { savepoints, portals } = this;
    const index = savepoints.findLastIndex((savepoint) => savepoint.name === name);
    const savepoint = savepoints[index];
    if (kind === 'savepoint')
      savepoints.push({
        name,
        portals: new WeakSet(portals.entries.map(([, portal]) => portal)),
        restore: this.settings.mark(),
      });
    else if (savepoint) savepoints.length = kind === 'release' ? index : index + 1;
    if (kind !== 'rollback to') return;
    this.block.state = 'open';
    savepoint?.restore();
    await this.closePortals((portal) => portal !== current && !savepoint?.portals.has(portal));
  }

  /** `current` is the portal that asks for it, which must live to give its answer. */
  async endTransaction(commits: boolean, current?: Portal): Promise<void> {
    let isCommitted = false;
    this.savepoints = [];
    try {
      await this.closePortals((portal) => portal !== current && !portal.outlives(commits));
      await this.block.end(this.db, commits);
      isCommitted = commits;
    } finally {
      this.settings.endTransaction(isCommitted);
      await this.closePortals((portal) => portal !== current && !portal.survive(isCommitted));
    }
  }

  /** As if the client had just connected. */
  async discard(current: Portal): Promise<void> {
    if (this.block.state !== 'none')
      throw new PleatError(SqlState.activeTransaction, 'DISCARD ALL cannot run in a transaction');
    await this.closePortals((portal) => portal !== current);
    for (const [name] of this.statements.entries) this.statements.remove(name);
    this.settings.resetAll();
    await this.db.close();
    this.db = this.connect();
  }

  /** Rolls back what is open. */
  async close(): Promise<void> {
    await this.closePortals(() => true);
    await this.db.close();
  }

  private connect(): Connection {
    const { files, ids, process } = this.options;
    const relations = systemRelations(ids, () => [
      ...this.settings.all,
      ['transaction_read_only', this.block.isReadOnly ? 'on' : 'off'],
      ['backend_pid', String(process)],
    ]);
    return this.root.sibling(this.spool.beside(files), relations);
  }
}
