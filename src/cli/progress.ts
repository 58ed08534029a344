// A line on the terminal that shows how far long work has come. Where standard error is no terminal, nothing is written.
import { fstatSync } from 'node:fs';
import type { Progress } from '../index.js';
import { visible } from '../types/display.js';
import { isCapable, sizeOf } from './display/style.js';
import { cut } from './display/text-width.js';

const QUIET_MS = 400;
const FRAME_MS = 100;
const BAR_WIDTH = 30;
const SHUTTLE_WIDTH = 3;
const ERASE_LINE = '\r\x1b[K';

let isShown = false;
let work: { started: number; drawn: number; timer: NodeJS.Timeout; step?: Progress } | undefined;

export function clearProgress(): void {
  if (isShown) process.stderr.write(ERASE_LINE);
  isShown = false;
}

/** Where it is not known how much is left, a shuttle goes to and fro. */
function barOf(fraction: number | undefined, frame: number, width: number): string {
  if (fraction !== undefined) return '█'.repeat(Math.floor(fraction * width)).padEnd(width, '░');
  const travel = width - SHUTTLE_WIDTH;
  const place = travel - Math.abs((frame % (2 * travel)) - travel);
  return ('░'.repeat(place) + '█'.repeat(SHUTTLE_WIDTH)).padEnd(width, '░');
}

function draw(): void {
  const now = performance.now();
  if (!work || now - work.started < QUIET_MS || now - work.drawn < FRAME_MS / 2) return;
  const { step, started } = work;
  const room = sizeOf(process.stderr).width - 1;
  const width = Math.max(SHUTTLE_WIDTH + 1, Math.min(BAR_WIDTH, room - 25));
  const bar = barOf(step?.fraction, Math.floor((now - started) / FRAME_MS), width);
  const share = step ? ` ${Math.floor(step.fraction * 100)}%` : '';
  const label = !step || step.operation === 'query' ? 'Running' : visible(step.operation);
  const text = `${label} ${bar}${share} ${((now - started) / 1000).toFixed(1)} s`;
  process.stderr.write(`\r${cut(text, room)}\x1b[K`);
  [isShown, work.drawn] = [true, now];
}

export function showProgress(step: Progress): void {
  if (work) work.step = step.fraction < 1 ? step : undefined;
  draw();
}

function stopProgress(): void {
  clearInterval(work?.timer);
  work = undefined;
  clearProgress();
}

/** Output that is not for a file reaches the screen, perhaps through a pager, and then shows the progress itself. */
export function yieldToOutput(): void {
  if (work && !fstatSync(process.stdout.fd).isFile()) stopProgress();
}

export async function withProgress<T>(action: () => Promise<T>): Promise<T> {
  if (isCapable(process.stderr))
    work = { started: performance.now(), drawn: 0, timer: setInterval(draw, FRAME_MS).unref() };
  try {
    return await action();
  } finally {
    stopProgress();
  }
}
