// The options of `pleat advise`. The advisor itself is loaded only when it runs.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DIALECTS } from '../advisor/sql/dialects.js';
import type { AdviseFlags } from './run-advisor.js';

function numberOf(expected: string, test: (value: number) => boolean): (text: string) => number {
  return (text) => {
    if (text.trim() === '' || !test(Number(text))) throw new InvalidArgumentError(`It must be ${expected}.`);
    return Number(text);
  };
}

const amount = numberOf('a number of 0 or more', (value) => value >= 0 && value < 1e15);
const fraction = numberOf('a number from 0 to 1', (value) => value >= 0 && value <= 1);
const seconds = numberOf('a number of seconds, up to a million', (value) => value >= 0 && value <= 1e6);
const seed = numberOf('a whole number of 0 or more', (value) => Number.isSafeInteger(value) && value >= 0);
const sites = numberOf('a whole number from 1 to 64', (value) => Number.isInteger(value) && value >= 1 && value <= 64);

export function addAdviseCommand(program: Command): void {
  program
    .command('advise')
    .description('advise which columns and transactions of a row store should go on which site')
    .argument('<schema>', 'SQL, such as the output of pg_dump --schema-only; or alone, a JSON instance')
    .argument('[workload]', 'SQL with statistics in comments, a CSV export of pg_stat_statements, or a JSON instance')
    .requiredOption('--sites <count>', 'the most sites to use', sites)
    .option('--penalty <factor>', 'the cost of a byte sent to another site; 0 for one machine (default: 8)', amount)
    .option('--balance <share>', "the weight of the busiest site's load against the cost (default: 0.1)", fraction)
    .option('--latency <bytes>', 'the cost of each write that reaches another site (default: 0)', amount)
    .option('--no-replication', 'keep each column that is no key on one site')
    .addOption(new Option('--no-keys', 'leave keys out of the fragments, as the thesis does').conflicts('ddl'))
    .addOption(
      new Option('--solver <name>', 'auto takes GLPK for small problems')
        .choices(['auto', 'glpk', 'anneal'])
        .default('auto'),
    )
    .option('--seed <number>', 'for the heuristic (default: 1)', seed)
    .option('--time-limit <seconds>', 'for the search', seconds, 30)
    .addOption(
      new Option('--dialect <name>', 'of both files; all but the default need node-sql-parser')
        .choices(DIALECTS)
        .default('postgresql'),
    )
    .option(
      '--measure <database>',
      'take the widths of text from a Pleat database, or from a .sql script that builds one',
    )
    .option('--keep-going', 'skip the statements of a script that cannot be read')
    .addOption(
      new Option('--format <name>', 'instance prints what was read, and solves nothing')
        .choices(['text', 'json', 'html', 'instance'])
        .default('text'),
    )
    .addOption(new Option('--ddl', 'print the SQL that builds the layout, in place of a report').conflicts('format'))
    .action(async (first: string, second: string | undefined, flags: AdviseFlags, command: Command) => {
      const { runAdvisor } = await import('./run-advisor.js');
      await runAdvisor(first, second, flags, (message) => command.error(`error: ${message}`));
    });
}
