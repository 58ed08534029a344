// Bundles the package's entries into dist/. Libraries are bundled too, except the run-time dependencies.
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { lowerSpread } from './lower-spread.js';

const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  outdir: 'dist',
  external: Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }),
  logLevel: 'warning',
  plugins: [lowerSpread],
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    entryPoints: {
      index: 'src/index.ts',
      advisor: 'src/advisor/index.ts',
      cli: 'src/cli/main.ts',
      'test-worker': 'src/cli/sqllogictest/test-worker.ts',
    },
    splitting: true,
  }),
  // On their own, so that a worker loads no parser.
  build({ ...common, entryPoints: { worker: 'src/worker.ts', 'advisor-worker': 'src/advisor/solvers/worker.ts' } }),
]);
chmodSync('dist/cli.js', 0o755);
