// A line on the terminal that shows how far a long step has come. Where standard error is no terminal, nothing is written.
import type { Progress } from '../index.js';

const BAR_WIDTH = 30;
const ERASE_LINE = '\r\x1b[K';

let isShown = false;

export function clearProgress(): void {
  if (isShown) process.stderr.write(ERASE_LINE);
  isShown = false;
}

export function showProgress({ operation, fraction }: Progress): void {
  clearProgress();
  if (!process.stderr.isTTY || fraction === 1) return;
  const bar = '#'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  process.stderr.write(`${operation} [${bar}] ${Math.floor(fraction * 100)}%`);
  isShown = true;
}
