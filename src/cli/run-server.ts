// `pleat serve`, until a signal ends it.
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createSecureContext, type SecureContext } from 'node:tls';
import { connect } from '../index.js';
import { filesWithin, NO_FOLDER } from '../server/allowed-files.js';
import { OWN_NAME } from '../server/login.js';
import { Verifier } from '../server/scram.js';
import { Server } from '../server/server.js';
import { printNote } from './output.js';

export interface ServeFlags {
  readonly port: number;
  readonly host: string;
  readonly readOnly?: boolean;
  readonly allowFiles?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly requireTls?: boolean;
  readonly maxConnections: number;
  readonly loginTimeout: number;
  readonly idleTimeout: number;
  readonly threads?: number;
  readonly memoryLimit?: string;
}

async function loadTls(certificate: string, key: string): Promise<SecureContext> {
  try {
    return createSecureContext({ cert: await readFile(certificate), key: await readFile(key) });
  } catch (cause) {
    throw new Error(`cannot use ${certificate} and ${key} for TLS: ${(cause as Error).message}`, { cause });
  }
}

/** A second signal ends the process at once. */
function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}

export async function runServer(file: string | undefined, flags: ServeFlags): Promise<void> {
  const { host, port, readOnly = false, allowFiles, tlsCert, tlsKey, threads, memoryLimit, maxConnections } = flags;
  const given = process.env.PLEAT_PASSWORD ?? '';
  const password = given || randomBytes(16).toString('hex');
  const context = tlsCert !== undefined && tlsKey !== undefined ? await loadTls(tlsCert, tlsKey) : undefined;
  const files = allowFiles === undefined ? NO_FOLDER : await filesWithin(allowFiles, readOnly);
  const db = await connect(file, { readOnly, threads, memoryLimit });
  try {
    const server = new Server(db, {
      ...{ host, port, files, maxConnections, loginSeconds: flags.loginTimeout, idleSeconds: flags.idleTimeout },
      verifier: new Verifier(password),
      tls: context && { context, isRequired: flags.requireTls === true },
      threads: Number((await db.query('SHOW threads')).arrays()[0]?.[0]),
    });
    const { address, family, port: taken } = await server.listen();
    const stopped = untilStopped();
    if (!given) printNote(`PLEAT_PASSWORD is not set, so the password is ${password}`);
    if (!context && !/^(127\.|::1$)/.test(address))
      printNote('Other machines can reach this address, and without --tls-cert the data travels unencrypted.');
    printNote(
      `Listening on postgresql://${OWN_NAME}@${family === 'IPv6' ? `[${address}]` : address}:${taken}/${OWN_NAME}`,
    );
    await stopped;
    await server.close();
  } finally {
    await db.close();
  }
}
