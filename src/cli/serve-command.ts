// The options of `pleat serve`. The server itself is loaded only when it runs.
import type { Command } from 'commander';
import { wholeNumber } from './arguments.js';
import type { ServeFlags } from './run-server.js';

const LONGEST_SECONDS = 2_000_000;

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description("serve a database by PostgreSQL's protocol, to the user pleat with the password in PLEAT_PASSWORD")
    .argument('[file]', 'the database file; without one, the database is in memory')
    .option('--port <number>', '0 takes any that is free', wholeNumber(0, 65_535), 5432)
    .option('--host <address>', 'where to listen', '127.0.0.1')
    .option('--read-only', 'refuse every write')
    .option('--allow-files <folder>', 'let SQL read and write the files in this folder')
    .option('--tls-cert <file>', 'offer TLS with this certificate chain, in PEM')
    .option('--tls-key <file>', 'its private key, in PEM')
    .option('--require-tls', 'refuse clients that do not use TLS')
    .option('--max-connections <count>', 'of clients that have logged in', wholeNumber(1, 10_000), 100)
    .option('--login-timeout <seconds>', 'from connecting to having logged in', wholeNumber(1, LONGEST_SECONDS), 10)
    .option(
      '--idle-timeout <seconds>',
      'for a client that stalls in a transaction, a message or a result',
      wholeNumber(1, LONGEST_SECONDS),
      300,
    )
    .option('--threads <count>', 'the most that a statement uses; by default one for each core', wholeNumber(1, 999))
    .option('--memory-limit <size>', 'for the tables and the work of all clients, such as 512MB')
    .action(async (file: string | undefined, flags: ServeFlags, command: Command) => {
      if (
        (flags.tlsCert === undefined) !== (flags.tlsKey === undefined) ||
        (flags.requireTls && flags.tlsCert === undefined)
      )
        command.error('error: TLS needs both --tls-cert and --tls-key');
      await (await import('./run-server.js')).runServer(file, flags);
    });
}
