import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { softwareAdapterEnvironment } from './scripts/software-adapter.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    env: softwareAdapterEnvironment(),
    maxWorkers: availableParallelism(),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built package runs as users run it, so that it finds its worker.
    server: { deps: { external: [/\/dist\//] } },
  },
});
