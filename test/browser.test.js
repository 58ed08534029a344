// The packed package in headless Chromium, through Vite. One file holds it all, so that it is installed and built once.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, onTestFinished } from 'vitest';
import { databaseCases } from './browser/database-cases.js';
import { engineCases } from './browser/engine-cases.js';
import { fileCases } from './browser/file-cases.js';
import { playgroundCases } from './browser/playground-cases.js';
import { sourceCases } from './browser/source-cases.js';
import { CHROMIUM, complaintsOf, launchWithProfile, NO_CHROMIUM } from './support/chromium.js';
import { blocksOf, moduleOf, PAGES } from './support/code-blocks.js';
import { installPackage } from './support/installed-package.js';
import { skipFor } from './support/shared-data.js';
import { buildSite, copySite, ISOLATION, POLICY, serveBuilt, serveSources } from './support/sites.js';

const EXAMPLES = PAGES.flatMap(blocksOf).filter(({ isForBrowser, language }) => isForBrowser && language !== 'sql');

let installed, browser;
const servers = {};

beforeAll(async () => {
  if (!CHROMIUM) return;
  installed = await installPackage({ peers: ['kysely'] });
  const { project } = installed;
  const root = copySite('examples/playground', project, 'site');
  copySite('test/support/site', root, 'probe');
  mkdirSync(join(root, 'manual'));
  for (const [index, block] of EXAMPLES.entries()) writeFileSync(join(root, `manual/${index}.js`), moduleOf(block));
  await buildSite(root, ['index.html', 'probe/index.html']);
  // Each port is an origin, with an OPFS of its own.
  servers.isolated = await serveBuilt(root, { ...POLICY, ...ISOLATION });
  servers.plain = await serveBuilt(root, POLICY);
  servers.noWasm = await serveBuilt(root, { 'Content-Security-Policy': "default-src 'self'" });
  servers.noWorkers = await serveBuilt(root, {
    ...ISOLATION,
    'Content-Security-Policy': "script-src 'self' 'wasm-unsafe-eval'; worker-src 'none'",
  });
  servers.sources = await serveSources(root, { ...POLICY, ...ISOLATION });
  browser = await launchWithProfile(join(project, 'profile'));
}, 300_000);

afterAll(async () => {
  await browser?.close();
  await Promise.all(Object.values(servers).map((server) => server.close()));
  installed?.remove();
});

beforeEach((context) => {
  if (!CHROMIUM) skipFor(context, NO_CHROMIUM);
});

/** A new tab, which closes with the test. Unless it is lenient, the test fails if the page complains. */
async function open(server, { path = 'probe/', isLenient = false } = {}) {
  const page = await browser.newPage();
  const complaints = complaintsOf(page);
  onTestFinished(async () => {
    await page.close();
    if (!isLenient && complaints.length > 0) throw new Error(`the page complained: ${complaints.join('\n')}`);
  });
  await page.goto(servers[server].url + path);
  return page;
}

describe('the engine', () => engineCases(open));
describe('files', () => fileCases(open));
describe('database files', () => databaseCases(open));
describe("under Vite's development server", () => sourceCases(open, EXAMPLES));
describe('the playground', () => playgroundCases(open));
