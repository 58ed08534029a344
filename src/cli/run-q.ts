// `pleat q`: one operation, a script, or help.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { connect, PleatError } from '../index.js';
import { parseCommand } from '../q/commands.js';
import { createQ } from '../q/index.js';
import { DATABASE_IN_DOCROOT } from '../q/operations/files.js';
import { helpLines } from '../q/reference.js';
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

async function docroot(): Promise<string | undefined> {
  const path = process.env.Q_DOCROOT;
  if (!path) return undefined;
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  return isFolder ? join(path, DATABASE_IN_DOCROOT) : path;
}

function asUsage<T>(misuse: Misuse, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof PleatError)) throw error;
    return misuse(error.message);
  }
}

export async function runQ(
  words: readonly string[],
  { db: given, file, set, readOnly }: QFlags,
  misuse: Misuse,
): Promise<void> {
  if (words[0] === 'help') return printLines(asUsage(misuse, () => helpLines(words[1])));
  if ((file === undefined) === (words.length === 0))
    misuse('give either an operation or -f; `pleat q help` lists the operations');
  if (file === undefined) asUsage(misuse, () => parseCommand(words));
  const path = given ?? (await docroot());
  if (file === undefined && path === undefined)
    misuse('an operation needs a database: give --db before it, or set Q_DOCROOT');
  const script = file === undefined ? undefined : await readText(file);
  const db = await connect(path, { readOnly });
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
