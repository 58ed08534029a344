// The REPL: it reads an entry, runs it, and goes on after a failure.
import { createInterface } from 'node:readline';
import { isCapable, sizeOf } from './display/style.js';
import { wrap } from './display/text-width.js';
import { complete } from './editor/completion.js';
import { Editor } from './editor/editor.js';
import { History } from './editor/history.js';
import { Keyboard } from './editor/keyboard.js';
import { CONTINUATION, PROMPT } from './editor/screen.js';
import { interruptibly } from './interrupt.js';
import { printError, printNote } from './output.js';
import { runScript } from './shell/run-script.js';
import { isComplete } from './shell/scan-input.js';
import type { Shell } from './shell/shell.js';

/** What people try before they have read about the dot. */
function withDot(entry: string): string {
  if (/^\s*(quit|exit|\\q)\s*;?\s*$/i.test(entry)) return '.quit';
  return /^\s*(help|\\?\?)\s*;?\s*$/i.test(entry) ? '.help' : entry;
}

function isReady(entry: string): boolean {
  return isComplete(withDot(entry));
}

async function runEntry(shell: Shell, entry: string, keyboard?: Keyboard): Promise<void> {
  await interruptibly(async (signal, abort) => {
    if (keyboard) keyboard.onInterrupt = abort;
    await runScript(shell, withDot(entry), signal).catch(printError);
    if (keyboard) keyboard.onInterrupt = undefined;
  });
}

async function readWithEditor(shell: Shell): Promise<void> {
  const history = new History();
  const keyboard = new Keyboard();
  const editor = new Editor(keyboard, history, {
    isComplete: isReady,
    complete: (text, cursor) => complete(shell, text, cursor),
  });
  try {
    for (let entry; !shell.hasQuit && (entry = await editor.read()) !== undefined;)
      await runEntry(shell, entry, keyboard);
  } finally {
    keyboard.close();
  }
}

/** For a pipe, and for a terminal that cannot move its cursor. */
async function readLines(shell: Shell): Promise<void> {
  const lines = createInterface({ input: process.stdin, terminal: false });
  let pending = '';
  const dropPending = (): void => {
    if (pending === '' || !isReady(pending)) process.stderr.write(`\n${PROMPT}`);
    pending = '';
  };
  if (process.stdin.isTTY) process.on('SIGINT', dropPending);
  process.stderr.write(PROMPT);
  for await (const line of lines) {
    if (isReady((pending += `${line}\n`))) {
      await runEntry(shell, pending);
      pending = '';
    }
    if (shell.hasQuit) break;
    process.stderr.write(pending === '' ? PROMPT : CONTINUATION);
  }
  lines.close();
  process.off('SIGINT', dropPending);
  if (!shell.hasQuit) process.stderr.write('\n');
  if (pending !== '') printNote('The last statement has no semicolon, so it was not run.');
}

export async function runRepl(shell: Shell, version: string): Promise<void> {
  shell.timer ??= true;
  wrap(`Pleat ${version}, ${shell.place}. Type .help for help.`, sizeOf(process.stderr).width).forEach(printNote);
  await (process.stdin.isTTY && isCapable(process.stderr) ? readWithEditor(shell) : readLines(shell));
}
