// Imports run one way: each folder may import only itself and the folders listed for it.
const MAY_IMPORT = {
  types: [],
  parser: ['types'],
  kernels: ['types'],
  platform: ['types'],
  storage: ['types', 'parser', 'kernels', 'platform'],
  formats: ['types', 'kernels', 'platform', 'storage'],
  planner: ['types', 'parser', 'storage', 'formats'],
  optimizer: ['types', 'parser', 'kernels', 'storage', 'planner'],
  gpu: ['types', 'kernels', 'platform', 'storage', 'formats', 'planner'],
  executor: ['types', 'kernels', 'platform', 'storage', 'formats', 'planner', 'optimizer', 'gpu'],
  driver: ['types', 'parser', 'kernels', 'platform', 'storage', 'formats', 'planner', 'optimizer', 'gpu', 'executor'],
  advisor: ['types', 'parser', 'platform', 'storage', 'planner', 'optimizer', 'driver'],
  jdbc: ['types', 'parser', 'index.ts'],
  kysely: ['types', 'parser', 'index.ts'],
  q: ['types', 'parser', 'platform', 'storage', 'formats', 'index.ts'],
  server: ['types', 'parser', 'platform', 'storage', 'planner', 'driver'],
  shard: ['types', 'parser', 'platform', 'storage', 'planner', 'driver', 'server', 'index.ts'],
  cli: ['types', 'parser', 'advisor', 'q', 'server', 'shard', 'index.ts'],
};

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
      name: `imports-of-${folder}`,
      severity: 'error',
      from: { path: `^src/${folder}/` },
      to: { path: '^src/', pathNot: `^src/(${[folder, ...allowed].join('|')})` },
    })),
    {
      name: 'node-only-behind-the-platform',
      severity: 'error',
      from: { pathNot: '^src/(platform/node|cli/|server/|shard/)' },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'browsers-reach-no-node',
      severity: 'error',
      from: { pathNot: '^src/(platform/(node|host|worker-host)|advisor/|cli/|server/|shard/)' },
      to: { path: '^src/(platform/node|advisor/|cli/|server/|shard/)' },
    },
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
