// Bundles the package's entries: for Node into dist/, and for browsers into dist/web/. Libraries are bundled too,
// except the run-time dependencies.
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { build } from 'esbuild';
import { lowerSpread } from './lower-spread.js';

const PORTABLE_ENTRIES = {
  index: 'src/index.ts',
  browser: 'src/browser.ts',
  jdbc: 'src/jdbc/index.ts',
  kysely: 'src/kysely/index.ts',
  q: 'src/q/index.ts',
};
const NODE_ENTRIES = {
  advisor: 'src/advisor/index.ts',
  cli: 'src/cli/main.ts',
  'test-worker': 'src/cli/sqllogictest/test-worker.ts',
};

const browserHost = {
  name: 'browser-host',
  setup(bundler) {
    bundler.onResolve({ filter: /\/platform\/(worker-)?host\.js$/ }, ({ path }) => ({
      path: resolve(`src/platform/browser/${basename(path, '.js')}.ts`),
    }));
  },
};

const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = {
  bundle: true,
  format: 'esm',
  external: Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }),
  logLevel: 'warning',
};
const node = { ...common, platform: 'node', target: 'node20', outdir: 'dist', plugins: [lowerSpread] };
const web = { ...common, target: 'es2022', outdir: 'dist/web', minify: true, plugins: [browserHost] };

rmSync('dist', { recursive: true, force: true });
// Workers are built on their own, so that they load no parser.
await Promise.all([
  build({ ...node, entryPoints: { ...PORTABLE_ENTRIES, ...NODE_ENTRIES }, splitting: true }),
  build({ ...node, entryPoints: { worker: 'src/worker.ts', 'advisor-worker': 'src/advisor/solvers/worker.ts' } }),
  build({ ...web, entryPoints: PORTABLE_ENTRIES, splitting: true }),
  // src/platform/browser/threads.ts says why they lie in a folder of the package's name.
  build({
    ...web,
    entryPoints: { 'pleatdb/worker': 'src/worker.ts', 'pleatdb/file-worker': 'src/platform/browser/file-worker.ts' },
  }),
]);
chmodSync('dist/cli.js', 0o755);
