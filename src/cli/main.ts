#!/usr/bin/env node
// The `pleat` command. It exits with 0, 1 if a statement or a test fails, 2 for wrong usage, and 130 on Ctrl-C.
import { availableParallelism } from 'node:os';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { addAdviseCommand } from './advise-command.js';
import { wholeNumber } from './arguments.js';
import { FORMATS } from './formats.js';
import { interruptibly } from './interrupt.js';
import { printError, printNote } from './output.js';
import { addQCommand } from './q-command.js';
import { readText } from './read-text.js';
import { runRepl } from './repl.js';
import { addServeCommand } from './serve-command.js';
import { addShardCommand } from './shard-command.js';
import { runScript } from './shell/run-script.js';
import { Shell, type ShellOptions } from './shell/shell.js';
import { runTestFiles } from './sqllogictest/run-files.js';

const INTERRUPTED = 130;

/** The scripts of -c and -f, in the order given. */
const scripts: ({ sql: string } | { path: string })[] = [];

async function runSql(file: string | undefined, options: ShellOptions & { interactive?: boolean }): Promise<void> {
  const shell = await Shell.start(file, options);
  const isInteractive = options.interactive ?? (scripts.length === 0 && process.stdin.isTTY);
  if (scripts.length === 0 && !isInteractive) scripts.push({ path: '-' });
  try {
    for (const script of scripts) {
      const text = 'sql' in script ? script.sql : await readText(script.path);
      const files = 'path' in script && script.path !== '-' ? [script.path] : [];
      await interruptibly(async (signal) => {
        signal.addEventListener('abort', () => (process.exitCode = INTERRUPTED));
        await runScript(shell, text, signal, files);
      });
      if (shell.hasQuit || process.exitCode === INTERRUPTED) return;
    }
    if (isInteractive) await runRepl(shell, manifest.version);
  } finally {
    if (shell.db.inTransaction) printNote('The open transaction was rolled back.');
    await shell.db.close();
  }
}

function addSetting(text: string, before: readonly string[] = []): string[] {
  const [, name, value] = /^(\w+)=([\w. ]+)$/.exec(text) ?? [];
  if (!name || !value) throw new InvalidArgumentError('Write it as name=value.');
  return [...before, `SET ${name} = '${value}'`];
}

const program = new Command('pleat')
  .description('An embedded analytic SQL engine. Without -c or -f, it reads SQL from the terminal or standard input.')
  .version(manifest.version)
  .exitOverride()
  .enablePositionalOptions()
  .showHelpAfterError('Run with --help for the options.')
  .argument('[file]', 'the database file; without one, the database is in memory')
  .option('-c, --command <sql>', 'run SQL or dot commands; may be repeated', (sql) => scripts.push({ sql }))
  .option('-f, --file <script>', 'run a file of SQL; may be repeated', (path) => scripts.push({ path }))
  .option('--read-only', 'refuse every write')
  .option('-i, --interactive', 'open the REPL after -c and -f')
  .addOption(new Option('--format <name>', 'how to print results').choices(Object.keys(FORMATS)).default('table'))
  .option('--escape-formulas', "in CSV, put ' before text that a spreadsheet would run as a formula")
  .action(runSql);

program
  .command('sqllogictest')
  .description('run sqllogictest files, each on a new database')
  .argument('<paths...>', 'files (also .gz), or folders to search for .test and .slt files')
  .option('--set <name=value>', 'a setting for every file; may be repeated', addSetting)
  .option('-j, --jobs <count>', 'how many files to run at once', wholeNumber(1, 999), availableParallelism())
  .option('--complete', 'rewrite the expected results to those that Pleat gives')
  .action(
    async (
      paths: string[],
      { set = [], complete = false, jobs }: { set?: string[]; complete?: boolean; jobs: number },
    ) => {
      if (!(await runTestFiles(paths, { setUp: set.join(';'), complete }, jobs))) process.exitCode = 1;
    },
  );

addAdviseCommand(program);
addQCommand(program);
addServeCommand(program);
addShardCommand(program);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') printError(error);
  process.exit(error.code === 'EPIPE' ? process.exitCode : 1);
});

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) printError(error);
  process.exitCode ??= error instanceof CommanderError ? error.exitCode && 2 : 1;
}
