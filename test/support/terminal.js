// Runs the command in a pseudo-terminal, which util-linux's `script` provides.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { ROOT, temporaryFolder } from './fixtures.js';
import { skipFor } from './shared-data.js';

export const KEYS = {
  up: '\x1b[A',
  left: '\x1b[D',
  end: '\x1b[F',
  ctrlC: '\x03',
  ctrlD: '\x04',
  ctrlR: '\x12',
  ctrlW: '\x17',
};

const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

function shellWord(text) {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

export function terminal(context, args, { width = 80, env = {} } = {}) {
  if (!hasScript) skipFor(context, 'needs the command `script` of util-linux');
  const command = [process.execPath, join(ROOT, 'dist/cli.js'), ...args].map(shellWord).join(' ');
  const child = spawn('script', ['-qefc', `stty cols ${width} rows 24; exec ${command}`, '/dev/null'], {
    cwd: temporaryFolder(),
    env: { ...process.env, SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: '', PLEAT_HISTORY: '', ...env },
  });
  onTestFinished(() => child.kill());
  const closed = once(child, 'close');
  let [raw, seen] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => (raw += text));
  const plain = (text) => stripVTControlCharacters(text).replaceAll('\r\n', '\n');
  return {
    get raw() {
      return raw;
    },
    /** Presses keys, and gives what was written from then on, once that matches. */
    async type(keys, pattern) {
      if (keys !== '') seen = raw.length;
      child.stdin.write(keys);
      await vi.waitFor(() => expect(plain(raw.slice(seen))).toMatch(pattern), { timeout: 15_000, interval: 10 });
      return plain(raw.slice(seen));
    },
    async end(keys = '') {
      if (keys !== '') child.stdin.write(keys);
      const [status] = await closed;
      return { status, text: plain(raw) };
    },
  };
}
