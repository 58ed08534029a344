// The examples of the README and the manual. Those for browsers run in browser.test.js.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, moduleOf, PAGES } from './support/code-blocks.js';
import { ROOT, temporaryFolder } from './support/fixtures.js';
import { needGpu } from './support/gpu.js';
import { run } from './support/installed-package.js';
import { FIXTURES } from './support/page-fixtures.js';

function runnableOn(page) {
  const { fragments = [] } = FIXTURES[page] ?? {};
  return blocksOf(page).filter(
    ({ code, isForBrowser }) => !isForBrowser && !fragments.some((text) => code.includes(text)),
  );
}

/** In a folder where the package and its development tools can be imported by name. */
function runBlocks(page, blocks) {
  const outer = temporaryFolder();
  const folder = join(outer, 'project');
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(outer, 'node_modules'), 'junction');
  symlinkSync(ROOT, join(folder, 'node_modules/pleatdb'), 'junction');
  const ready = blocks.map((block) => (block.language === 'sql' ? block : { ...block, code: moduleOf(block) }));
  return run(folder, process.execPath, join(ROOT, 'test/support/run-blocks.js'), page, JSON.stringify(ready));
}

test.for(PAGES.filter((page) => runnableOn(page).length > 0))('the examples of %s run', async (page, context) => {
  if (FIXTURES[page]?.needsGpu) await needGpu(context);
  const blocks = runnableOn(page);
  expect(await runBlocks(page, blocks)).toContain(`${blocks.length} ran`);
});

test.each([
  ['js', "const { rows } = await db.query('SELECT 1 AS k'); // [{ k: 2 }]"],
  ['js', "await db.query('SELECT 1'); // rejects with code 57014"],
  ['sql', 'SELECT nothing'],
])('a wrong example fails: %s %s', async (language, code) => {
  await expect(runBlocks('page', [{ language, code, place: 'page:1' }])).rejects.toThrow('example at page:1 fails');
});
