import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { node, ROOT, temporaryFile } from './support/fixtures.js';

test('association rules have their confidence and lift', async () => {
  const path = temporaryFile('shop.dat', '1 2\n1 2 2\n1 3\n4\n');
  const { stdout } = await node(['examples/association-rules.js', path, '2']);
  const rules = stdout.match(/^│ \d.*/gm).map((line) =>
    line
      .match(/[\d.]+/g)
      .slice(1)
      .join(' '),
  );
  expect(rules).toEqual(['2 1 2 1 1.3', '1 2 2 0.667 1.3']);
});

test('bed occupancy comes in as many rows as are asked for', async () => {
  const { stdout } = await node(['examples/bed-occupancy.js', '3']);
  expect(stdout.match(/^│ \d.*/gm)).toHaveLength(3);
});

test("the manual's picture of a reduction is today's output", async () => {
  const { stdout } = await node(['scripts/draw-reduction.js']);
  expect(stdout).toBe(readFileSync(join(ROOT, 'docs/reduction.svg'), 'utf8'));
});
