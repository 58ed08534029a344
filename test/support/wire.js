// A client that sends any bytes that a test likes, to the test's own servers.
import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { pgClient } from './server.js';

export const int16 = (value) => Buffer.from(Int16Array.of(value).buffer).swap16();
export const int32 = (value) => Buffer.from(Int32Array.of(value).buffer).swap32();

/** A string gets its closing zero. The first messages have the type ''. */
export function message(type, ...parts) {
  const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(`${part}\0`) : part)));
  return Buffer.concat([Buffer.from(type), int32(body.length + 4), body]);
}

const list = (items, write) => Buffer.concat([int16(items.length), ...items.map(write)]);
const sized = (value) =>
  value === null ? int32(-1) : Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]);

export const query = (sql) => message('Q', sql);
export const parse = (name, sql, oids = []) => message('P', name, sql, list(oids, int32));
export const bind = (portal, name, values = [], formats = [], results = []) =>
  message('B', portal, name, list(formats, int16), list(values, sized), list(results, int16));
export const describe = (kind, name) => message('D', Buffer.from(kind), name);
export const execute = (portal, rows = 0) => message('E', portal, int32(rows));
export const SYNC = message('S');

function valuesOf(body) {
  const values = [];
  for (let at = 2; at < body.length;) {
    const length = body.readInt32BE(at);
    values.push(length < 0 ? null : body.subarray(at + 4, at + 4 + length));
    at += 4 + Math.max(length, 0);
  }
  return values;
}

/** A message in a few characters, such as `C SELECT 1` or `E 42P01`. */
function summaryOf({ type, body }) {
  if (type === 'E' || type === 'N') return `${type} ${/\0C(\w{5})\0/.exec(body)[1]}`;
  if (type === 'D') return `D ${valuesOf(body).join('|')}`;
  if (type === 't') return `t ${Array.from({ length: body.readInt16BE() }, (_, i) => body.readInt32BE(2 + 4 * i))}`;
  return 'CZ'.includes(type) ? `${type} ${body.toString().replace('\0', '')}` : type;
}

export class Wire {
  #input = Buffer.alloc(0);

  constructor(socket) {
    this.socket = socket;
    this.chunks = socket[Symbol.asyncIterator]();
    onTestFinished(() => socket.destroy());
  }

  static async open({ host, port }) {
    const socket = connect(port, host).on('error', () => undefined);
    await once(socket, 'connect');
    return new Wire(socket);
  }

  /** node-postgres logs in, and then has its socket taken away. */
  static async logIn(address) {
    const client = await pgClient(address);
    return new Wire(client.connection.stream.removeAllListeners('data').pause());
  }

  send(...messages) {
    if (messages.length > 0) this.socket.write(Buffer.concat(messages));
    return this;
  }

  /** Up to a message of one of these types, or to the end of the connection. */
  async read(last = 'Z') {
    const messages = [];
    while (messages.length === 0 || !last.includes(messages.at(-1).type)) {
      const end = this.#input.length < 5 ? Infinity : 1 + this.#input.readInt32BE(1);
      if (end <= this.#input.length) {
        messages.push({ type: String.fromCharCode(this.#input[0]), body: this.#input.subarray(5, end) });
        this.#input = this.#input.subarray(end);
        continue;
      }
      const { value } = await this.chunks.next().catch(() => ({}));
      if (!value) return [...messages, { type: 'closed' }];
      this.#input = Buffer.concat([this.#input, value]);
    }
    return messages;
  }

  async ask(...messages) {
    return (await this.send(...messages).read()).map(summaryOf);
  }

  async values(...messages) {
    return (await this.send(...messages).read()).filter(({ type }) => type === 'D').map(({ body }) => valuesOf(body));
  }

  async copyOut(sql) {
    const messages = await this.send(query(sql)).read();
    return Buffer.concat(messages.filter(({ type }) => type === 'd').map(({ body }) => body));
  }

  /** In pieces of so many bytes. */
  async copyIn(sql, data, size = 1000) {
    const opening = await this.send(query(sql)).read('GZ');
    if (opening.at(-1).type !== 'G') return opening.map(summaryOf);
    const bytes = Buffer.from(data);
    for (let at = 0; at < bytes.length; at += size) this.send(message('d', bytes.subarray(at, at + size)));
    return this.ask(message('c'));
  }
}
