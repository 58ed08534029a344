import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built package runs as users run it, so that it finds its worker.
    server: { deps: { external: [/\/dist\//] } },
  },
});
