// The options of `pleat shard`. The splitting itself is loaded only when it runs.
import { type Command, InvalidArgumentError } from 'commander';
import { wholeNumber } from './arguments.js';
import type { ShardFlags } from './run-shard.js';

const MOST_SHARDS = 64;

function repeated<T>(read: (text: string) => T): (text: string, before?: readonly T[]) => T[] {
  return (text, before = []) => [...before, read(text)];
}

function readSplit(text: string): ShardFlags['split'][number] {
  const [, table, key] = /^(.+):(.+?)$/s.exec(text) ?? [];
  if (!table || !key) throw new InvalidArgumentError('Write it as table:key.');
  return { table, key };
}

function readAddress(text: string): NonNullable<ShardFlags['server']>[number] {
  const [, bracketed, host = bracketed, port = ''] = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(text) ?? [];
  if (!host) throw new InvalidArgumentError('Write it as host:port.');
  return { host, port: wholeNumber(1, 65_535)(port) };
}

export function addShardCommand(program: Command): void {
  program
    .command('shard')
    .description('split a database into shard files, and write the script that attaches them to PostgreSQL')
    .argument('<file>', 'the database, which stays as it is')
    .argument('<folder>', 'a new or empty one')
    .requiredOption('--split <table:key>', 'split a table by a column; may be repeated', repeated(readSplit))
    .option('--shards <count>', "by PostgreSQL's hash of the key", wholeNumber(1, MOST_SHARDS))
    .option('--bound <key>', 'by ranges: the least key of the next shard; may be repeated', repeated(String))
    .option('--copy <name>', 'give every shard all rows of a table or a view; may be repeated', repeated(String))
    .option('--view <name>', 'let the shards compute a view; may be repeated', repeated(String))
    .option(
      '--server <host:port>',
      'where a shard is served, once for each; by default 127.0.0.1 from 5433 on',
      repeated(readAddress),
    )
    .action(async (file: string, folder: string, flags: ShardFlags, command: Command) => {
      const { bound, server } = flags;
      const shards = bound ? bound.length + 1 : (flags.shards ?? command.error('error: give --shards or --bound'));
      if (shards !== (flags.shards ?? shards)) command.error(`error: these bounds make ${shards} shards`);
      if (shards > MOST_SHARDS) command.error(`error: there may be ${MOST_SHARDS} shards`);
      if (server && server.length !== shards) command.error(`error: give --server for each of the ${shards} shards`);
      await (await import('./run-shard.js')).runShard(file, folder, { ...flags, shards });
    });
}
