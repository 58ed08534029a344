// Results go to standard output, and everything else to standard error.
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { PleatError } from '../index.js';
import { visible } from '../types/display.js';
import { cancelled } from '../types/progress.js';
import { painterOf } from './display/style.js';
import { clearProgress, yieldToOutput } from './progress.js';

const BUFFER_CHARACTERS = 65_536;

async function write(text: string, signal?: AbortSignal): Promise<void> {
  yieldToOutput();
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  // A terminal or a file takes its output at once, so Ctrl-C needs a turn of its own.
  await setImmediate();
  if (signal?.aborted) throw cancelled(signal);
}

export async function printLines(lines: Iterable<string>, signal?: AbortSignal): Promise<void> {
  let buffer = '';
  for (const line of lines) {
    buffer += `${line}\n`;
    if (buffer.length < BUFFER_CHARACTERS) continue;
    await write(buffer, signal);
    buffer = '';
  }
  if (buffer !== '') await write(buffer, signal);
}

/** For a person, and no part of the results. */
export function printNote(text: string): void {
  clearProgress();
  process.stderr.write(`${painterOf(process.stderr)('dim', visible(text))}\n`);
}

function partsOf(error: unknown): [label: string, message: string] {
  const message = error instanceof Error ? error.message : String(error);
  return [error instanceof PleatError ? `Error ${error.code}:` : 'Error:', message.split('\n').map(visible).join('\n')];
}

export function describeError(error: unknown): string {
  return partsOf(error).join(' ');
}

export function printError(error: unknown): void {
  const [label, message] = partsOf(error);
  clearProgress();
  process.stderr.write(`${painterOf(process.stderr)('red', label)} ${message}\n`);
}
