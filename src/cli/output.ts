// Results go to standard output, and everything else to standard error.
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { PleatError, type Result } from '../index.js';
import { visible } from '../types/display.js';
import { type FormatName, type FormatOptions, FORMATS } from './formats.js';
import { clearProgress } from './progress.js';

export interface OutputOptions extends FormatOptions {
  readonly format: FormatName;
}

const BUFFER_CHARACTERS = 65_536;

export async function printLines(lines: Iterable<string>, signal?: AbortSignal): Promise<void> {
  let buffer = '';
  for (const line of lines) {
    buffer += `${line}\n`;
    if (buffer.length < BUFFER_CHARACTERS) continue;
    if (!process.stdout.write(buffer)) await once(process.stdout, 'drain');
    buffer = '';
    // A terminal takes its output at once, so Ctrl-C needs a turn of its own.
    if (signal) await setImmediate();
    if (signal?.aborted) return;
  }
  if (buffer !== '') process.stdout.write(buffer);
}

export async function printResult(result: Result, options: OutputOptions, signal?: AbortSignal): Promise<void> {
  if (result.columns.length === 0) return;
  await printLines(FORMATS[options.format](result, { ...options, escapeControls: process.stdout.isTTY }), signal);
}

export function describeError(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const label = error instanceof PleatError ? `Error ${error.code}` : 'Error';
  return `${label}: ${message.split('\n').map(visible).join('\n')}`;
}

export function printError(error: unknown): void {
  clearProgress();
  process.stderr.write(`${describeError(error)}\n`);
}
