import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default typescript.config(
  { ignores: ['**/dist', 'src/kernels/generated', 'bench/data'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'prefer-const': 'error', 'max-lines': ['error', 400] },
  },
  {
    files: ['examples/playground/*.js', 'test/support/site/*.js'],
    languageOptions: { globals: globals.browser },
  },
  {
    // Their functions run in a page, where test/support/site/main.js has set these.
    files: ['test/browser/*.js'],
    languageOptions: { globals: { ...globals.browser, pleat: false, rows: false, failureOf: false, inWorker: false } },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/kernels/assembly/*.ts'],
    extends: typescript.configs.strictTypeChecked,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // The kernels' enums are offsets and codes that cross into Wasm as plain numbers.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      '@typescript-eslint/no-unsafe-enum-assignment': 'off',
    },
  },
  {
    // AssemblyScript has 64-bit literals, and its == is strict. Its own compiler checks the types.
    files: ['src/kernels/assembly/*.ts'],
    extends: typescript.configs.recommended,
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
);
