// One client's socket as messages. It reads only a little ahead and waits for what it writes, so a client's pace costs no memory.
// The libraries for this protocol frame the client's side, or take messages of any size.
import type { Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { SqlState } from '../../types/errors.js';
import { formatSize } from '../../types/settings.js';
import { Body } from './body.js';
import { FatalError, malformed } from './faults.js';
import { Output } from './output.js';

export interface Message {
  readonly type: string;
  readonly body: Body;
}

/** Read ahead of need, and gathered before a write. */
const BUFFER_BYTES = 65_536;
const PARTING_MILLISECONDS = 1000;
const NOTHING = Buffer.alloc(0);

export class Channel {
  readonly output = new Output();
  /** Why the connection is over, once it is. */
  fault: FatalError | undefined;
  onFault: (() => void) | undefined;
  /** Bytes before `start` have been given out, so they are never written over. */
  private buffer: Buffer = NOTHING;
  private start = 0;
  private end = 0;
  private wanted = 0;
  private wake: (() => void) | undefined;

  constructor(
    private socket: Socket,
    /** How long a client may leave the server waiting while that holds something for it. */
    private readonly patienceSeconds: number,
  ) {
    this.listen();
  }

  get isEncrypted(): boolean {
    return this.socket instanceof TLSSocket;
  }

  get isFull(): boolean {
    return this.output.length >= BUFFER_BYTES;
  }

  /** The first messages have no type. */
  async readUntyped(limit: number): Promise<Body> {
    const length = (await this.take(4)).readUInt32BE();
    if (length < 4) throw malformed(`its length is ${length}`);
    if (length > limit) {
      const message = `a message of ${length} bytes is above the limit of ${formatSize(limit)}`;
      throw new FatalError(SqlState.programLimitExceeded, message);
    }
    return new Body(await this.take(length - 4));
  }

  /** The type of the next message. Unless `isHolding`, the client may take any time to begin it. */
  async peek(isHolding: boolean): Promise<string> {
    await this.until(1, isHolding);
    return this.buffer.toString('latin1', this.start, this.start + 1);
  }

  async read(types: string, limit: number, isHolding = true): Promise<Message> {
    const type = await this.peek(isHolding);
    if (!types.includes(type)) throw malformed(`the type ${JSON.stringify(type)} has no meaning here`);
    this.start++;
    return { type, body: await this.readUntyped(limit) };
  }

  /** Waits until the system has taken the output. */
  async flush(): Promise<void> {
    if (this.fault) throw this.fault;
    if (this.output.length === 0 || this.socket.write(this.output.take())) return;
    await this.waitFor(() => !this.socket.writableNeedDrain, 'read its results');
  }

  /** Answers a request for TLS. */
  encrypt(secureContext: SecureContext): void {
    // Someone on the way could have put these there, to be taken for encrypted ones.
    if (this.end > this.start) throw malformed('it comes unencrypted after a request for TLS');
    this.socket.write('S');
    this.socket.off('data', this.receive).pause();
    this.socket = new TLSSocket(this.socket, { isServer: true, secureContext });
    this.listen();
  }

  /** Makes whatever waits for the client fail. The first reason counts. */
  fail(fault: FatalError): void {
    this.fault ??= fault;
    this.wake?.();
    this.onFault?.();
  }

  /** Sends what is left, if the client takes it soon. */
  close(): void {
    const { socket } = this;
    // Unread input would make the system drop the output.
    socket.off('data', this.receive).resume().end(this.output.take());
    setTimeout(() => socket.destroy(), PARTING_MILLISECONDS).unref();
  }

  private listen(): void {
    const lose = (): void => {
      this.fail(new FatalError(SqlState.connectionFailure, 'the client has gone'));
    };
    this.socket.on('data', this.receive).on('drain', () => this.wake?.());
    this.socket.on('end', lose).on('close', lose).on('error', lose);
  }

  private readonly receive = (chunk: Buffer): void => {
    const held = this.end - this.start;
    if (held === 0) [this.buffer, this.start, this.end] = [chunk, 0, chunk.length];
    else {
      if (this.end + chunk.length > this.buffer.length) {
        const larger = Buffer.allocUnsafe(2 * held + chunk.length);
        this.buffer.copy(larger, 0, this.start, this.end);
        [this.buffer, this.start, this.end] = [larger, 0, held];
      }
      this.end += chunk.copy(this.buffer, this.end);
    }
    if (this.end - this.start >= Math.max(this.wanted, BUFFER_BYTES)) this.socket.pause();
    this.wake?.();
  };

  private async take(length: number): Promise<Buffer> {
    await this.until(length, true);
    const bytes = this.buffer.subarray(this.start, (this.start += length));
    if (this.start === this.end) [this.buffer, this.start, this.end] = [NOTHING, 0, 0];
    return bytes;
  }

  private async until(length: number, isHolding: boolean): Promise<void> {
    const isThere = (): boolean => this.end - this.start >= length;
    this.wanted = length;
    if (this.end - this.start < Math.max(length, BUFFER_BYTES)) this.socket.resume();
    // What a client sent before it went, such as a request to cancel, still counts.
    if (!isThere()) await this.waitFor(isThere, isHolding ? 'go on with its transaction or its message' : undefined);
    this.wanted = 0;
  }

  private async waitFor(isDone: () => boolean, duty: string | undefined): Promise<void> {
    const expire = (): void => {
      const message = `the client did not ${duty ?? ''} within ${this.patienceSeconds} s`;
      this.fail(new FatalError(SqlState.idleInTransaction, message));
    };
    const timer = duty === undefined ? undefined : setTimeout(expire, this.patienceSeconds * 1000);
    try {
      while (!isDone()) {
        if (this.fault) throw this.fault;
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    } finally {
      clearTimeout(timer);
    }
  }
}
