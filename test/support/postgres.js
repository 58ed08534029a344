// A PostgreSQL server of the test's own, on loopback and in a temporary folder.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { skipFor } from './shared-data.js';

const DEBIAN_HOME = '/usr/lib/postgresql';

export function programFolder() {
  const versions = existsSync(DEBIAN_HOME) ? readdirSync(DEBIAN_HOME).sort((a, b) => b - a) : [];
  const folders = [...versions.map((version) => join(DEBIAN_HOME, version, 'bin')), ...process.env.PATH.split(':')];
  return folders.find((folder) =>
    ['initdb', 'pg_ctl', 'psql', 'pg_dump'].every((name) => existsSync(join(folder, name))),
  );
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function account() {
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
}

export async function startPostgres(context) {
  const programs = programFolder() ?? skipFor(context, "needs PostgreSQL's server (Debian's package postgresql)");
  const [folder, owner, port] = [mkdtempSync(join(tmpdir(), 'pleat-')), account(), await freePort()];
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  const env = {
    PGHOST: '127.0.0.1',
    PGPORT: String(port),
    PGUSER: 'test',
    PGDATABASE: 'postgres',
    PGDATA: join(folder, 'data'),
    LC_ALL: 'C',
    PGCLIENTENCODING: 'UTF8',
  };
  const run = async (program, args, input) => {
    const running = promisify(execFile)(join(programs, program), args, {
      ...owner,
      cwd: folder,
      env,
      maxBuffer: 2 ** 26,
    });
    running.child.stdin.end(input);
    return (await running).stdout;
  };
  context.onTestFinished(async () => {
    if (existsSync(join(env.PGDATA, 'postmaster.pid'))) await run('pg_ctl', ['stop', '--mode=immediate']);
    rmSync(folder, { recursive: true });
  });
  await run('initdb', ['--username=test', '--auth=trust', '--encoding=UTF8', '--no-sync']);
  const settings =
    "-c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off -c shared_preload_libraries=pg_stat_statements";
  await run('pg_ctl', ['start', '--wait', '--log=server.log', `--options=${settings}`]);
  const plainly = ['--no-psqlrc', '--quiet', '--no-align', '--tuples-only', '--set=ON_ERROR_STOP=1'];
  return {
    address: { host: env.PGHOST, port, user: env.PGUSER, database: env.PGDATABASE },
    /** Gives what the script prints: rows without headings, and their values between bars. */
    psql: (sql, ...flags) => run('psql', [...plainly, ...flags], sql),
    dumpSchema: () => run('pg_dump', ['--schema-only']),
  };
}
