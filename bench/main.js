// `npm run bench -- SUITE`. It fails if the engines' answers differ.
import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError } from 'commander';
import { runTpch } from './tpch/suite.js';

function positive(text) {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a positive number.');
  return Number(text);
}

const program = new Command('npm run bench --');

program
  .command('tpch')
  .description('TPC-H beside native DuckDB and DuckDB-wasm')
  .option('--scale <factor>', 'the size of the data: 1 is about 1 GB of text', positive, 1)
  .option('--threads <count>', 'for the runs on several threads', positive, availableParallelism())
  .option('--runs <count>', 'timed runs of each query', positive, 5)
  .option('--constants <seed>', "draw the queries' constants at random", positive)
  .option('--queries <folder>', 'run the .sql files of a folder instead')
  .option('--only <names...>', 'such as q01 q06')
  .action(async (options) => {
    if (!(await runTpch(options))) process.exitCode = 1;
  });

await program.parseAsync();
