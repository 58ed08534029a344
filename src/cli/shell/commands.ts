// The dot commands.
import { basename } from 'node:path';
import { quoteName, quoteString } from '../../parser/quote.js';
import { spellName } from '../../parser/spell-name.js';
import { plural } from '../../types/display.js';
import { quoted } from '../../types/errors.js';
import { didYouMean, foldName } from '../../types/names.js';
import { chart } from '../display/chart.js';
import { painterOf } from '../display/style.js';
import { widest, wrap } from '../display/text-width.js';
import { type FormatName, FORMATS } from '../formats.js';
import { printLines, printNote } from '../output.js';
import { showProgress, withProgress } from '../progress.js';
import { dump, listTables, showSchema } from './catalog-commands.js';
import { expandHome, wordsOf } from './command-words.js';
import { MOST_KEPT_ROWS, type Shell } from './shell.js';

export interface Invocation {
  readonly shell: Shell;
  readonly signal: AbortSignal;
  readonly runFile: (path: string) => Promise<void>;
}

/** What Tab offers for an argument. */
export type Choices = 'path' | 'table' | 'column' | 'topic' | readonly string[];

interface Command {
  /** Brackets mark what may be left out, and dots what may repeat. */
  readonly usage: string;
  readonly summary: string;
  readonly choices?: readonly Choices[];
  run(words: readonly string[], invocation: Invocation): Promise<void> | void;
}

const MODES = Object.keys(FORMATS) as FormatName[];
const FILE_FORMATS = ['csv', 'json', 'parquet', 'arrow'];
const KEYS =
  'End a statement with a semicolon. Tab completes, Up and Ctrl-R find earlier input, Ctrl-C cancels, and Ctrl-D leaves.';

function oneOf<T extends string>(word: string, choices: readonly T[]): T {
  const choice = choices.find((other) => other === word.toLowerCase());
  if (!choice) throw new Error(`${quoted(word)} is not one of ${choices.join(', ')}`);
  return choice;
}

async function help([topic]: readonly string[], { shell, signal }: Invocation): Promise<void> {
  const width = shell.fit?.width ?? Infinity;
  const paint = painterOf(process.stdout);
  const entries = Object.entries(COMMANDS)
    .filter(([name]) => topic === undefined || name === topic || name === `.${topic}`)
    .map(([name, { usage, summary }]) => [`${name} ${usage}`.trim(), summary]);
  if (topic !== undefined && entries.length === 0) {
    const functions = await shell.ask('SELECT routine_name, usage, summary FROM information_schema.routines', signal);
    const found = functions.find(([name]) => name === foldName(topic));
    const names = [...Object.keys(COMMANDS), ...functions.map(([name = '']) => name)];
    if (!found) throw new Error(`there is no command or function ${quoted(topic)}${didYouMean(topic, names)}`);
    entries.push(found.slice(1));
  }
  const margin = widest(entries.map(([usage = '']) => usage)) + 2;
  const lines = entries.flatMap(([usage = '', summary = '']) =>
    width - margin < 30
      ? [paint('bold', usage), ...wrap(summary, width - 2).map((line) => `  ${line}`)]
      : wrap(summary, width - margin).map((line, i) => paint('bold', (i === 0 ? usage : '').padEnd(margin)) + line),
  );
  await printLines(topic === undefined ? [...lines, '', ...wrap(KEYS, width)] : lines, signal);
}

async function importFile([file = '', table, format]: readonly string[], { shell, signal }: Invocation): Promise<void> {
  const name = table ?? basename(file).replace(/(\.\w+)?(\.gz)?$/i, '');
  if (table === undefined && /^$|[*?[]/.test(name)) throw new Error(`name a table after ${quoted(file)}`);
  const [path, target] = [quoteString(expandHome(file)), quoteName(name)];
  const kind = format === undefined ? undefined : oneOf(format, FILE_FORMATS);
  const tables = await shell.ask('SHOW TABLES', signal);
  const exists = tables.some(([other = '']) => foldName(other) === foldName(name));
  const sql = exists
    ? `COPY ${target} FROM ${path}${kind ? ` (FORMAT ${kind})` : ''}`
    : `CREATE TABLE ${target} AS FROM ${kind ? `read_${kind}(${path})` : path}`;
  const { rowCount } = await withProgress(() => shell.db.query(sql, [], { signal, onProgress: showProgress }));
  if (process.stderr.isTTY)
    printNote(`${exists ? 'Added to' : 'Created'} ${spellName(name)}: ${plural(rowCount, 'row')}`);
}

async function open(words: readonly string[], { shell }: Invocation): Promise<void> {
  const [path, ...others] = words.filter((word) => word !== '--read-only');
  if (others.length > 0 || path?.startsWith('--')) throw new Error('write it as .open [FILE] [--read-only]');
  await shell.open(path && expandHome(path), words.includes('--read-only'));
  if (process.stderr.isTTY) printNote(`Now ${shell.place}.`);
}

async function drawChart([column]: readonly string[], { shell, signal }: Invocation): Promise<void> {
  const { lastResult, fit = { width: 80, rows: Infinity } } = shell;
  if (lastResult === 'too long')
    throw new Error(`the last result has more than ${plural(MOST_KEPT_ROWS, 'row')}; group or REDUCE it first`);
  if (!lastResult?.[0]) throw new Error('there is no result to draw; run a query first');
  const rows = lastResult.flatMap((batch) => batch.arrays());
  await printLines(chart(lastResult[0].columns, rows, column, fit, painterOf(process.stdout)), signal);
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  '.chart': {
    usage: '[COLUMN]',
    summary: 'draw the last result as bars, or its periods as steps',
    choices: ['column'],
    run: drawChart,
  },
  '.dump': {
    usage: '[TABLE...]',
    summary: 'print SQL that builds the database again',
    choices: ['table'],
    run: (words, { shell, signal }) => dump(shell, words, signal),
  },
  '.help': { usage: '[NAME]', summary: 'explain the commands, or a function', choices: ['topic'], run: help },
  '.import': {
    usage: 'FILE [TABLE] [FORMAT]',
    summary: 'load a file into a table, new or not',
    choices: ['path', 'table', FILE_FORMATS],
    run: importFile,
  },
  '.maxrows': {
    usage: '[COUNT|all]',
    summary: 'how many rows a table shows on a terminal',
    choices: [['all']],
    async run([count], { shell }) {
      if (count === undefined) await printLines([shell.maxRows === Infinity ? 'all' : String(shell.maxRows)]);
      else if (/^(all|[1-9]\d*)$/.test(count)) shell.maxRows = count === 'all' ? Infinity : Number(count);
      else throw new Error(`${quoted(count)} is neither a whole number above 0 nor all`);
    },
  },
  '.mode': {
    usage: '[FORMAT]',
    summary: `print results as ${MODES.join(', ')}`,
    choices: [MODES],
    async run([mode], { shell }) {
      if (mode === undefined) await printLines([shell.format]);
      else shell.format = oneOf(mode, MODES);
    },
  },
  '.open': {
    usage: '[FILE] [--read-only]',
    summary: 'go to a database file, or to a new one in memory',
    choices: ['path', ['--read-only']],
    run: open,
  },
  '.quit': {
    usage: '',
    summary: 'leave',
    run(_, { shell }) {
      shell.hasQuit = true;
    },
  },
  '.read': {
    usage: 'FILE',
    summary: 'run a script',
    choices: ['path'],
    run: ([path = ''], { runFile }) => runFile(expandHome(path)),
  },
  '.schema': {
    usage: '[TABLE...]',
    summary: 'print the CREATE statements',
    choices: ['table'],
    run: (words, { shell, signal }) => showSchema(shell, words, signal),
  },
  '.tables': {
    usage: '[TABLE...]',
    summary: 'list the tables and views; * stands for any text',
    choices: ['table'],
    run: (words, { shell, signal }) => listTables(shell, words, signal),
  },
  '.timer': {
    usage: '[on|off]',
    summary: "show each statement's rows and time",
    choices: [['on', 'off']],
    async run([state], { shell }) {
      if (state === undefined) await printLines([shell.timer ? 'on' : 'off']);
      else shell.timer = oneOf(state, ['on', 'off']) === 'on';
    },
  },
};

export async function runCommand(line: string, invocation: Invocation): Promise<void> {
  const [given = '', ...words] = wordsOf(line);
  const name = foldName(given) === '.exit' ? '.quit' : foldName(given);
  const command = COMMANDS[name];
  if (!command)
    throw new Error(
      `there is no command ${quoted(given)}${didYouMean(name, Object.keys(COMMANDS)) || '; .help lists them'}`,
    );
  const parts = command.usage.match(/\S+/g) ?? [];
  const least = parts.filter((part) => !part.startsWith('[')).length;
  if (words.length < least || (words.length > parts.length && !command.usage.includes('...')))
    throw new Error(`write it as ${name} ${command.usage}`.trim());
  await command.run(words, invocation);
}
