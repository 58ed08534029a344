import { rename, writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { describeError } from '../output.js';
import { readText } from '../read-text.js';
import { type FileOutcome, type RunOptions, runTestFile } from './run-file.js';

async function replaceFile(path: string, text: string): Promise<void> {
  const temporary = `${path}.${process.pid}.tmp`;
  await writeFile(temporary, path.endsWith('.gz') ? gzipSync(text) : text);
  await rename(temporary, path);
}

/** A file that cannot be read, set up or completed is one failure. */
export async function runPath(path: string, options: RunOptions): Promise<FileOutcome> {
  try {
    const { completed, ...outcome } = await runTestFile(await readText(path), options);
    if (completed !== undefined) await replaceFile(path, completed);
    return outcome;
  } catch (error) {
    return { passed: 0, skipped: 0, failures: [{ line: 1, sql: '', problem: describeError(error) }] };
  }
}
