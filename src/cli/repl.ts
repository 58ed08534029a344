import { createInterface } from 'node:readline';
import type { Connection } from '../index.js';
import { isCompleteInput } from '../parser/lexer.js';
import { plural } from '../types/display.js';
import { type FormatName, FORMATS } from './formats.js';
import { type OutputOptions, printError, printResult } from './output.js';
import { showProgress } from './progress.js';

const PROMPT = 'pleat> ';
const CONTINUATION = '  ...> ';
const HELP = `End a statement with a semicolon. Ctrl-C cancels it, and Ctrl-D leaves.
.mode FORMAT   print results as ${Object.keys(FORMATS).join(', ')}
.help          show this
.quit          leave
`;

async function runInput(db: Connection, sql: string, output: OutputOptions, signal: AbortSignal): Promise<void> {
  let started = performance.now();
  await db.exec(sql, {
    signal,
    onProgress: showProgress,
    async onResult(result) {
      const time = `${(performance.now() - started).toFixed(1)} ms`;
      await printResult(result, output, signal);
      const hasCount = result.columns.length > 0 || result.rowCount > 0;
      process.stderr.write(`${hasCount ? plural(result.rowCount, 'row') : 'Done'} in ${time}\n`);
      started = performance.now();
    },
  });
}

export async function runRepl(db: Connection, given: OutputOptions): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr, prompt: PROMPT });
  let output = given;
  let pending = '';
  let running: AbortController | undefined;
  // Lines that were typed or pasted before a Ctrl-C never run.
  let [received, handled, cancelled] = [0, 0, 0];
  terminal.on('line', () => received++);
  const prompt = (): void => {
    terminal.setPrompt(pending === '' ? PROMPT : CONTINUATION);
    terminal.prompt();
  };
  terminal.on('SIGINT', () => {
    cancelled = received;
    running?.abort();
    if (running) return;
    pending = '';
    terminal.write(null, { ctrl: true, name: 'e' });
    terminal.write(null, { ctrl: true, name: 'u' });
    process.stderr.write('^C\n');
    prompt();
  });

  process.stderr.write('Pleat, in memory. Type .help for help.\n');
  prompt();
  for await (const line of terminal) {
    if (++handled <= cancelled) continue;
    const [command = '', argument = ''] = line.trim().split(/\s+/);
    if (pending === '' && /^\.[a-z]/i.test(command)) {
      if (command === '.quit' || command === '.exit') break;
      if (command === '.mode' && Object.hasOwn(FORMATS, argument))
        output = { ...output, format: argument as FormatName };
      else process.stderr.write(HELP);
    } else if (isCompleteInput((pending += `${line}\n`))) {
      running = new AbortController();
      await runInput(db, pending, output, running.signal).catch(printError);
      [pending, running] = ['', undefined];
    }
    prompt();
  }
  terminal.close();
  if (pending !== '') process.stderr.write('\nThe last statement has no semicolon, so it was not run.\n');
}
