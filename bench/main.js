// `npm run bench -- SUITE`. It fails if answers differ from the peer's, or if memory grows.
import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { runAdvisor } from './advisor/suite.js';
import { runComparison, WORKLOADS } from './compare/suite.js';
import { runCorpus } from './corpus/suite.js';
import { runDriver } from './driver/suite.js';
import { runEndurance } from './endurance.js';
import { runGpu } from './gpu.js';
import { runEstimates } from './pairs/estimates.js';
import { runPairs } from './pairs/suite.js';
import { runPTree } from './ptree.js';
import { runQ } from './q.js';
import { runShards } from './shards.js';
import { runSize } from './size.js';
import { runStorage, STORAGE_PARTS } from './storage/suite.js';
import { PARTS, runTemporal } from './temporal/suite.js';
import { runTpch } from './tpch/suite.js';

function positive(text) {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a positive number.');
  return Number(text);
}

const program = new Command('npm run bench --');

program
  .command('compare')
  .description('TPC-H, web logs and loading, beside DuckDB, DuckDB-wasm, sql.js and AlaSQL')
  .addOption(new Option('--only <workloads...>', 'which tables').choices([...Object.keys(WORKLOADS), 'scans']))
  .option('--queries <words...>', 'those whose names have one of these')
  .option('--native', 'no other peer than native DuckDB')
  .option('--runs <count>', 'warm runs of each query', positive, 3)
  .action(async (options) => {
    if (!(await runComparison(options))) process.exitCode = 1;
  });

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

program
  .command('pairs')
  .description('join-project and triangles, beside native DuckDB and the hash join')
  .argument('[folder]', 'where fimi/ and graphs/ are', '../shared/data')
  .option('--runs <count>', 'timed runs of each query', positive, 5)
  .option('--only <words...>', 'the cases whose names have one of these')
  .option('--kernels', 'compare the pair kernels instead')
  .action(async (folder, options) => {
    if (!(await runPairs(folder, options))) process.exitCode = 1;
  });

program
  .command('estimates')
  .description("the accuracy of the estimator of a join-project's size")
  .argument('[folder]', 'where fimi/ is', '../shared/data')
  .option('--seeds <count>', 'how many', positive, 200)
  .action(runEstimates);

program
  .command('temporal')
  .description("temporal aggregation, beside the thesis's program and native DuckDB")
  .argument('[folder]', 'where employees/ is', '../shared/data')
  .option('--runs <count>', 'timed runs of each query', positive, 5)
  .addOption(new Option('--only <parts...>', 'which tables').choices(Object.keys(PARTS)))
  .action(async (folder, options) => {
    if (!(await runTemporal(folder, options))) process.exitCode = 1;
  });

program
  .command('advisor')
  .description('the partitioning advisor on TPC-C and on random instances')
  .option('--seeds <count>', 'of the heuristic, for each random instance', positive, 4)
  .action(async (options) => {
    if (!(await runAdvisor(options))) process.exitCode = 1;
  });

program
  .command('gpu')
  .description('each WebGPU kernel beside its twin on the CPU')
  .option('--scale <factor>', 'of the work; a graphics card needs 30 or so to show itself', positive, 1)
  .option('--runs <count>', 'timed runs of each query', positive, 3)
  .action(async (options) => {
    if (!(await runGpu(options))) process.exitCode = 1;
  });

program
  .command('ptree')
  .description("P-tree indexes beside Pleat's own scan")
  .option('--rows <count>', 'of the table', positive, 8_000_000)
  .option('--runs <count>', 'timed runs of each query, after as many that are not', positive, 25)
  .action(async (options) => {
    if (!(await runPTree(options))) process.exitCode = 1;
  });

program
  .command('q')
  .description('a compound expression of Q beside its steps run one by one')
  .option('--rows <count>', 'of the table', positive, 8_000_000)
  .option('--runs <count>', 'timed runs of each way', positive, 5)
  .action(async (options) => {
    if (!(await runQ(options))) process.exitCode = 1;
  });

program
  .command('storage')
  .description('database files and work beyond the memory limit, beside native DuckDB')
  .addOption(new Option('--only <parts...>', 'which tables').choices(Object.keys(STORAGE_PARTS)))
  .action(async (options) => {
    if (!(await runStorage(options))) process.exitCode = 1;
  });

program
  .command('driver')
  .description("start-up, prepared statements and rows as objects, beside native DuckDB's Node package")
  .option('--runs <count>', 'timed runs of each task', positive, 5)
  .action(async (options) => {
    if (!(await runDriver(options))) process.exitCode = 1;
  });

program
  .command('shards')
  .description('PostgreSQL over one, two and four Pleat shards, beside one Pleat server')
  .option('--scale <factor>', "of the example's data", positive, 40)
  .option('--runs <count>', 'timed runs of each query', positive, 5)
  .action(async (options) => {
    if (!(await runShards(options))) process.exitCode = 1;
  });

program
  .command('corpus')
  .description("SQLite's sqllogictest corpus beside native DuckDB")
  .argument('[folder]', 'where the corpus is', '../shared/data/sqllogictest')
  .option('--every <count>', 'take one file in so many', positive, 1)
  .action(runCorpus);

program
  .command('size')
  .description('what a browser loads, gzipped')
  .action(async () => {
    if (!(await runSize())) process.exitCode = 1;
  });

program
  .command('endurance')
  .description('memory over many small statements')
  .option('--statements <count>', 'how many', positive, 1_000_000)
  .action(async (options) => {
    if (!(await runEndurance(options))) process.exitCode = 1;
  });

await program.parseAsync();
