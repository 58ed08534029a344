// `pleat sqllogictest`: finds the files, runs several at once, and reports on them in order.
import { once } from 'node:events';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { printLines } from '../output.js';
import { visible } from '../../types/display.js';
import type { Failure, FileOutcome, RunOptions } from './run-file.js';
import { runPath } from './run-path.js';

const TEST_FILE = /\.(test|slt)(\.gz)?$/;
const CLEAR_LINE = '\r\x1b[K';

async function filesAt(path: string): Promise<string[]> {
  // Reading it will say what is wrong.
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const names = (await readdir(path, { recursive: true })).filter((name) => TEST_FILE.test(name));
  if (names.length === 0) throw new Error(`there is no .test or .slt file in ${JSON.stringify(path)}`);
  return names.sort().map((name) => join(path, name));
}

function describeFailure(path: string, { line, sql, problem }: Failure): string[] {
  const details = [...(sql === '' ? [] : sql.split('\n').map(visible)), ...problem.split('\n')];
  return [`FAIL ${visible(path)}:${line}`, ...details.map((detail) => `  ${detail}`), ''];
}

class Report {
  failed = 0;
  private passed = 0;
  private skipped = 0;
  private finished = 0;
  private printed = 0;
  private readonly outcomes: (FileOutcome | undefined)[] = [];
  private printing = Promise.resolve();

  constructor(private readonly paths: readonly string[]) {
    this.showProgress();
  }

  private get totals(): string {
    return `${this.passed} passed, ${this.failed} failed, ${this.skipped} skipped`;
  }

  add(index: number, outcome: FileOutcome): Promise<void> {
    this.outcomes[index] = outcome;
    this.finished++;
    this.passed += outcome.passed;
    this.failed += outcome.failures.length;
    this.skipped += outcome.skipped;
    return (this.printing = this.printing.then(() => this.printReady()));
  }

  private async printReady(): Promise<void> {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
    for (let outcome; (outcome = this.outcomes[this.printed]); this.printed++)
      await printLines(outcome.failures.flatMap((failure) => describeFailure(this.paths[this.printed] ?? '', failure)));
    if (this.printed === this.paths.length) await printLines([this.totals]);
    else this.showProgress();
  }

  private showProgress(): void {
    if (process.stderr.isTTY) process.stderr.write(`${this.finished} of ${this.paths.length} files: ${this.totals}`);
  }
}

/** Returns whether nothing failed. */
export async function runTestFiles(given: readonly string[], options: RunOptions, jobs: number): Promise<boolean> {
  const paths = [...new Set((await Promise.all(given.map(filesAt))).flat())];
  const report = new Report(paths);
  const waiting = paths.entries();
  async function takeFiles(run: (path: string) => Promise<FileOutcome>): Promise<void> {
    for (const [index, path] of waiting) await report.add(index, await run(path));
  }
  async function takeFilesInWorker(): Promise<void> {
    const worker = new Worker(new URL('./test-worker.js', import.meta.url), {
      workerData: options,
      trackUnmanagedFds: false,
    });
    await takeFiles(async (path) => {
      worker.postMessage(path);
      return (await once(worker, 'message'))[0] as FileOutcome;
    }).finally(() => worker.terminate());
  }
  const threads = Math.min(jobs, paths.length);
  await (threads === 1
    ? takeFiles((path) => runPath(path, options))
    : Promise.all(Array.from({ length: threads }, takeFilesInWorker)));
  return report.failed === 0;
}
