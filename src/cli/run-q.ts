// `pleat q`: one operation, a script, or help.
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { connect, type Connection, PleatError } from '../index.js';
import { parseCommand } from '../q/commands.js';
import { createQ } from '../q/index.js';
import { DATABASE_IN_DOCROOT } from '../q/operations/files.js';
import { helpLines } from '../q/reference.js';
import { callsOfScript } from '../q/script.js';
import { interruptibly } from './interrupt.js';
import { printLines } from './output.js';
import { readText } from './read-text.js';

export interface QFlags {
  readonly db?: string;
  readonly file?: string;
  readonly set?: Readonly<Record<string, string>>;
  readonly readOnly?: boolean;
}

type Misuse = (message: string) => never;

const INTERRUPTED = 130;

function docroot(): string | undefined {
  return process.env.Q_DOCROOT === '' ? undefined : process.env.Q_DOCROOT;
}

/** A missing database is created only for a table to go into. Until then, a docroot folder counts as an empty one. */
async function open({ db, readOnly }: QFlags, mayCreate: boolean): Promise<Connection> {
  const named = db ?? docroot();
  if (named === undefined || named === ':memory:') return connect(named, { readOnly });
  const isFolder = db === undefined && (await stat(named).catch(() => undefined))?.isDirectory();
  const path = isFolder ? join(named, DATABASE_IN_DOCROOT) : named;
  if (mayCreate || existsSync(path)) return connect(path, { readOnly });
  return isFolder ? connect(undefined, { readOnly }) : connect(path, { readOnly: true });
}

function asUsage<T>(misuse: Misuse, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof PleatError)) throw error;
    return misuse(error.message);
  }
}

export async function runQ(words: readonly string[], flags: QFlags, misuse: Misuse): Promise<void> {
  const { file, set } = flags;
  if (words[0] === 'help') return printLines(asUsage(misuse, () => helpLines(words[1])));
  if ((file === undefined) === (words.length === 0))
    misuse('give either an operation or -f; `pleat q help` lists the operations');
  const script = file === undefined ? undefined : await readText(file);
  const calls = script === undefined ? [asUsage(misuse, () => parseCommand(words))] : await callsOfScript(script);
  if (file === undefined && (flags.db ?? docroot()) === undefined)
    misuse('an operation needs a database: give --db before it, or set Q_DOCROOT');
  const db = await open(
    flags,
    calls.some(({ operation }) => operation.startsDatabase),
  );
  try {
    await interruptibly(async (signal) => {
      signal.addEventListener('abort', () => (process.exitCode = INTERRUPTED));
      const q = createQ(db, { dataDirectory: process.env.Q_DATA_DIR, signal });
      const onLines = (lines: readonly string[]): Promise<void> => printLines(lines, signal);
      await (script === undefined ? onLines(await q.run(...words)) : q.script(script, { values: set, onLines }));
    });
  } finally {
    await db.close();
  }
}
