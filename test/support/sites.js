// Pages that Vite builds or serves from a project that has the package installed.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, createServer, preview } from 'vite';

export const POLICY = { 'Content-Security-Policy': "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" };
export const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

const ADDRESS = { host: '127.0.0.1', port: 0 };

function served(server) {
  return { url: `http://127.0.0.1:${server.httpServer.address().port}/`, close: () => server.close() };
}

/** `source` is relative to the checkout. */
export function copySite(source, project, name) {
  const root = join(project, name);
  cpSync(fileURLToPath(new URL(`../../${source}`, import.meta.url)), root, { recursive: true });
  return root;
}

export async function buildSite(root, config = {}) {
  await build({ root, logLevel: 'error', ...config });
}

export async function serveBuilt(root, headers, outDir = 'dist') {
  return served(await preview({ root, logLevel: 'error', build: { outDir }, preview: { ...ADDRESS, headers } }));
}

export async function serveSources(root, headers) {
  return served(await (await createServer({ root, logLevel: 'error', server: { ...ADDRESS, headers } })).listen());
}
