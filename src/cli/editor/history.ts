// What was entered before. Its file has a JSON string to a line, so that a statement of several lines stays one entry.
import { appendFileSync, chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { printNote } from '../output.js';

const KEPT_ENTRIES = 1000;
/** The file is rewritten only now and then, since other shells may be adding to it. */
const MOST_ENTRIES = 1100;
const LONGEST_ENTRY = 20_000;
const PRIVATE = 0o600;

function entryOf(line: string): string[] {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === 'string' ? [entry] : [];
  } catch {
    return [];
  }
}

export class History {
  /** The oldest first. */
  readonly entries: string[] = [];
  private stored = 0;
  /** Empty if nothing is to be stored. */
  private path = process.env.PLEAT_HISTORY ?? join(homedir(), '.pleat_history');

  constructor() {
    this.useFile(() => this.entries.push(...this.load()));
  }

  add(entry: string): void {
    if (entry === '' || entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    if (entry.length > LONGEST_ENTRY) return;
    this.useFile(() => {
      appendFileSync(this.path, `${JSON.stringify(entry)}\n`, { mode: PRIVATE });
      if (++this.stored > MOST_ENTRIES) this.load();
    });
  }

  /** Also keeps the file private and short, unless it is a device such as /dev/null. */
  private load(): string[] {
    if (!statSync(this.path, { throwIfNoEntry: false })?.isFile()) return [];
    const text = readFileSync(this.path, 'utf8');
    if (text !== '' && !text.startsWith('"')) throw new Error('it holds something else');
    chmodSync(this.path, PRIVATE);
    const all = text.split('\n').flatMap(entryOf);
    const kept = all.slice(-KEPT_ENTRIES);
    const isRewritten = all.length > MOST_ENTRIES || (text !== '' && !text.endsWith('\n'));
    if (isRewritten) writeFileSync(this.path, kept.map((entry) => `${JSON.stringify(entry)}\n`).join(''));
    this.stored = isRewritten ? kept.length : all.length;
    return kept;
  }

  private useFile(action: () => unknown): void {
    try {
      if (this.path !== '') action();
    } catch (error) {
      printNote(`The history will not be kept in ${this.path}: ${(error as Error).message}`);
      this.path = '';
    }
  }
}
