// The options of `pleat q`. Q itself is loaded only when it runs.
import { type Command, InvalidArgumentError } from 'commander';
import type { QFlags } from './run-q.js';

function addValue(text: string, before: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, name, value = ''] = /^([A-Za-z_]\w*)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write it as name=value.');
  return { ...before, [name]: value };
}

export function addQCommand(program: Command): void {
  program
    .command('q')
    .description('run an operation or a script of the Q vector language; `pleat q help [operation]` describes them')
    .argument('[operation]', 'such as s_to_f, or help')
    .argument('[arguments...]', "those of the operation; '' leaves out an optional one")
    .option('--db <file>', 'the database; by default $Q_DOCROOT, or q.pleat in it if that is a folder')
    .option('-f, --file <script>', 'run a file with an operation on each line; - is standard input')
    .option('--set <name=value>', 'what $name stands for in the script; may be repeated', addValue)
    .option('--read-only', 'refuse every write')
    // Operators such as -- and negative numbers are arguments.
    .passThroughOptions()
    .action(async (operation: string | undefined, args: string[], flags: QFlags, command: Command) => {
      const { runQ } = await import('./run-q.js');
      await runQ(operation === undefined ? [] : [operation, ...args], flags, (message) =>
        command.error(`error: ${message}`),
      );
    });
}
