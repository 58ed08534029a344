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

/** No configuration file is read, since Pleat must need none. */
const settingsFor = (root) => ({ root, configFile: false, logLevel: 'error' });

function served(server) {
  return { url: `http://127.0.0.1:${server.httpServer.address().port}/`, close: () => server.close() };
}

/** `source` is relative to the checkout. */
export function copySite(source, project, name) {
  const root = join(project, name);
  cpSync(fileURLToPath(new URL(`../../${source}`, import.meta.url)), root, { recursive: true });
  return root;
}

export async function buildSite(root, pages) {
  await build({ ...settingsFor(root), build: { rollupOptions: { input: pages.map((page) => join(root, page)) } } });
}

export async function serveBuilt(root, headers) {
  return served(await preview({ ...settingsFor(root), preview: { ...ADDRESS, headers } }));
}

export async function serveSources(root, headers) {
  return served(await (await createServer({ ...settingsFor(root), server: { ...ADDRESS, headers } })).listen());
}
