// A new project outside the checkout, with the package installed as a user installs it.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** Gives the standard output. A failure's message has that too, since that is where many tools explain. */
export async function run(cwd, command, ...args) {
  const { stdout } = await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** From a copy without `prepare`, which would rebuild dist/ under the other tests. */
async function pack(folder) {
  const manifest = { ...MANIFEST, scripts: {} };
  const copy = join(folder, 'copy');
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  const name = await run(copy, 'npm', 'pack', '--silent', '--pack-destination', folder);
  return join(folder, name.trim());
}

/** From git, it is the last commit that is installed, and built. */
export async function installPackage({ fromGit = false, peers = [] } = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'pleat-')));
  const [project, tarball] = [join(folder, 'project'), await pack(folder)];
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  const commit = fromGit && (await run(ROOT, 'git', 'rev-parse', 'HEAD')).trim();
  const source = fromGit ? `git+${pathToFileURL(join(ROOT, '.')).href}#${commit}` : tarball;
  const others = peers.map((name) => `${name}@${MANIFEST.peerDependencies[name]}`);
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source, ...others);
  return { project, tarball, remove: () => rmSync(folder, { recursive: true, force: true }) };
}
