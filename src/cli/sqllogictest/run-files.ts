// `pleat sqllogictest`: finds the files, runs them, and reports.
import { readdir, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { visible } from '../cells.js';
import { describeError, printLines } from '../output.js';
import { readText } from '../read-text.js';
import { type Failure, type FileOutcome, type RunOptions, runTestFile } from './run-file.js';

const TEST_FILE = /\.(test|slt)(\.gz)?$/;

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

async function replaceFile(path: string, text: string): Promise<void> {
  const temporary = `${path}.${process.pid}.tmp`;
  await writeFile(temporary, path.endsWith('.gz') ? gzipSync(text) : text);
  await rename(temporary, path);
}

async function runPath(path: string, options: RunOptions): Promise<FileOutcome> {
  let text;
  try {
    text = await readText(path);
  } catch (error) {
    return { passed: 0, skipped: 0, failures: [{ line: 1, sql: '', problem: describeError(error) }] };
  }
  const outcome = await runTestFile(text, options);
  if (outcome.completed !== undefined) await replaceFile(path, outcome.completed);
  return outcome;
}

/** Returns whether nothing failed. */
export async function runTestFiles(paths: readonly string[], options: RunOptions): Promise<boolean> {
  let [passed, failed, skipped] = [0, 0, 0];
  for (const path of (await Promise.all(paths.map(filesAt))).flat()) {
    const outcome = await runPath(path, options);
    await printLines(outcome.failures.flatMap((failure) => describeFailure(path, failure)));
    passed += outcome.passed;
    failed += outcome.failures.length;
    skipped += outcome.skipped;
  }
  await printLines([`${passed} passed, ${failed} failed, ${skipped} skipped`]);
  return failed === 0;
}
