// A connection up to the point where it has proved the password.
import type { SecureContext } from 'node:tls';
import { quoted, SqlState } from '../types/errors.js';
import { LARGEST_GREETING } from './limits.js';
import { MECHANISM, type Verifier } from './scram.js';
import type { Body } from './wire/body.js';
import type { Channel } from './wire/channel.js';
import { FatalError, malformed } from './wire/faults.js';

/** Of the one user, and of the one database. */
export const OWN_NAME = 'pleat';

const REQUESTS = { cancel: 80877102, tls: 80877103, gssapi: 80877104 };
const STEPS = { accepted: 0, mechanisms: 10, challenge: 11, proof: 12 };

export interface Gate {
  readonly verifier: Verifier;
  readonly tls?: { readonly context: SecureContext; readonly isRequired: boolean };
}

export type Arrival =
  | { readonly kind: 'cancel'; readonly process: number; readonly secret: number }
  | { readonly kind: 'client'; readonly settings: ReadonlyMap<string, string> };

/** Each kind of encryption may be asked for once. */
async function readStartup(channel: Channel, { tls }: Gate): Promise<[code: number, rest: Body]> {
  const offers = new Set([REQUESTS.tls, REQUESTS.gssapi]);
  for (;;) {
    const body = await channel.readUntyped(LARGEST_GREETING);
    const code = body.int32();
    if (!offers.delete(code)) return [code, body];
    body.end();
    if (code === REQUESTS.tls && tls) channel.encrypt(tls.context);
    else channel.output.letter('N');
    await channel.flush();
  }
}

function readSettings(version: number, body: Body, { output }: Channel): Map<string, string> {
  const [major, minor] = [version >>> 16, version & 0xffff];
  if (major !== 3)
    throw new FatalError(SqlState.featureNotSupported, `the server speaks protocol 3.0, not ${major}.${minor}`);
  const settings = new Map<string, string>();
  for (let name; (name = body.string());) settings.set(name, body.string());
  body.end();
  const extensions = [...settings.keys()].filter((name) => name.startsWith('_pq_.') && settings.delete(name));
  if (minor > 0 || extensions.length > 0) {
    output
      .begin('v')
      .int32(3 << 16)
      .int32(extensions.length);
    for (const name of extensions) output.string(name);
    output.end();
  }
  return settings;
}

/** Another user goes through the same steps, and is then refused like a wrong password. */
async function authenticate(channel: Channel, verifier: Verifier, user: string): Promise<void> {
  const { output } = channel;
  const ask = async (step: number, text: string): Promise<Body> => {
    output.begin('R').int32(step).bytes(text).end();
    await channel.flush();
    return (await channel.read('p', LARGEST_GREETING)).body;
  };
  const opening = await ask(STEPS.mechanisms, `${MECHANISM}\0\0`);
  if (opening.string() !== MECHANISM) throw malformed(`the only mechanism is ${MECHANISM}`);
  const exchange = verifier.begin(opening.value()?.toString() ?? '');
  const proof = exchange.finish((await ask(STEPS.challenge, exchange.challenge)).all.toString());
  if (proof === undefined || user !== OWN_NAME)
    throw new FatalError(SqlState.invalidPassword, `password authentication failed for user ${quoted(user)}`);
  output.begin('R').int32(STEPS.proof).bytes(proof).end();
  output.begin('R').int32(STEPS.accepted).end();
}

export async function logIn(channel: Channel, gate: Gate): Promise<Arrival> {
  const [code, body] = await readStartup(channel, gate);
  if (code === REQUESTS.cancel) return { kind: 'cancel', process: body.int32(), secret: body.int32() };
  const settings = readSettings(code, body, channel);
  const user = settings.get('user') ?? '';
  const database = settings.get('database') || user;
  if (gate.tls?.isRequired && !channel.isEncrypted)
    throw new FatalError(SqlState.invalidAuthorization, 'this server takes only connections with TLS');
  await authenticate(channel, gate.verifier, user);
  if (database !== OWN_NAME)
    throw new FatalError(SqlState.invalidCatalogName, `there is no database ${quoted(database)}, only "${OWN_NAME}"`);
  settings.delete('user');
  settings.delete('database');
  return { kind: 'client', settings };
}
