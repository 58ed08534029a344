// Runs statements and dot commands one by one, until one fails.
import { PleatError } from '../../index.js';
import { SqlState } from '../../types/errors.js';
import { cancelled } from '../../types/progress.js';
import { readText } from '../read-text.js';
import { runCommand } from './commands.js';
import { type Piece, piecesOf } from './scan-input.js';
import type { Shell } from './shell.js';

const DEEPEST_READ = 20;

/** Errors that name their place already, which the scripts around them leave alone. */
const placed = new WeakSet<Error>();

/** The engine saw one statement, so its line and column count from there. */
function place(error: Error, text: string, piece: Piece, file: string | undefined): void {
  const lines = text.slice(0, piece.start).split(/\r\n?|\n/);
  const inFile = file === undefined ? '' : `${JSON.stringify(file)}, `;
  const { line, column = 1, code } = error instanceof PleatError ? error : ({} as Partial<PleatError>);
  if (line !== undefined) {
    const indent = line === 1 ? Array.from(lines.at(-1) ?? '').length : 0;
    const where = piece.isCommand
      ? file && ` (${inFile}line ${lines.length})`
      : ` (${inFile}line ${lines.length + line - 1}, column ${indent + column})`;
    const [before = '', ...after] = error.message.split(` (line ${line}, column ${column})`);
    // The SQL that a dot command wrote is nothing to show.
    error.message = before + (where ?? '') + (piece.isCommand ? '' : after.join(''));
  } else if (code !== SqlState.queryCanceled && (file !== undefined || lines.length > 1))
    error.message += ` (${inFile}line ${lines.length})`;
  if (file !== undefined) placed.add(error);
}

/** `files` are the scripts that are being read, of which the last holds `text`. */
export async function runScript(
  shell: Shell,
  text: string,
  signal: AbortSignal,
  files: readonly string[] = [],
): Promise<void> {
  const runFile = async (path: string): Promise<void> => {
    if (files.length >= DEEPEST_READ) throw new Error(`scripts read each other more than ${DEEPEST_READ} deep`);
    if (process.stdin.isTTY && ['-', '/dev/stdin'].includes(path))
      throw new Error('cannot read standard input: it is a terminal, and no pipe or file');
    await runScript(shell, await readText(path), signal, [...files, path]);
  };
  for (const piece of piecesOf(text)) {
    if (signal.aborted) throw cancelled(signal);
    try {
      await (piece.isCommand ? runCommand(piece.text, { shell, signal, runFile }) : shell.run(piece.text, signal));
    } catch (error) {
      if (error instanceof Error && !placed.has(error)) place(error, text, piece, files.at(-1));
      throw error;
    }
    if (shell.hasQuit) return;
  }
}
