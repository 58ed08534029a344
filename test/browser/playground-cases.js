// With PLEAT_SCREENSHOTS set to a folder, these leave pictures there.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { READY_QUERIES } from '../../examples/playground/ready-queries.js';

const OPERATORS = { 'Frequent pairs': 'JoinProject', 'A year in twelve rows': 'TemporalAggregate reduce to 12 rows' };

/** What the page shows once its query has ended. */
async function shown(page, picture) {
  await page.locator('#run:enabled').waitFor();
  const folder = process.env.PLEAT_SCREENSHOTS;
  if (folder && picture) await page.screenshot({ path: join(folder, `${picture.replace(/\W+/g, '-')}.png`) });
  return page.evaluate(() => {
    const textsOf = (selector) => Array.from(document.querySelectorAll(selector), (node) => node.textContent);
    const [status, error, plan] = textsOf('#status, #error, #plan');
    const marks = document.querySelectorAll('#chart [class^=series]').length;
    return { status, error, plan, marks, cells: textsOf('td'), labels: textsOf('#chart text') };
  });
}

async function type(page, sql) {
  await page.getByLabel('SQL').fill(sql);
  await page.keyboard.press('Control+Enter');
}

export function playgroundCases(open) {
  test('each ready query gives a table, a chart and a plan', async () => {
    const page = await open('isolated', { path: '' });
    for (const { title } of READY_QUERIES) {
      await page.getByRole('button', { name: title }).click();
      const { status, plan, marks, cells } = await shown(page, title);
      expect(status).toMatch(/^[\d,]+ rows in/);
      expect(plan).toContain(OPERATORS[title] ?? 'estimated=');
      expect(Math.min(marks, cells.length)).toBeGreaterThan(0);
    }
  });

  test('a dropped file is queried, and its text stays text', async () => {
    const page = await open('plain', { path: '' });
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['<u>city</u>,sales\n<b>Oslo</b>,3\nLima,-2\n,8\n'], "<i>ann's.csv"));
      return transfer;
    });
    await page.dispatchEvent('#drop', 'drop', { dataTransfer });
    const { cells, labels, marks } = await shown(page, 'dropped');
    expect(cells).toEqual(['<b>Oslo</b>', '3', 'Lima', '-2', 'NULL', '8']);
    expect([marks, labels.includes('<b>Oslo</b>')]).toEqual([3, true]);
    expect(await page.locator('b, i, u').count()).toBe(0);
    await page.setInputFiles('#picker', { name: 'b.dat', mimeType: 'text/plain', buffer: Buffer.from('7 8\n') });
    expect((await shown(page)).cells).toEqual(['0', '7', '0', '8']);
  });

  test('a script runs once, a large result is cut, an error is shown, and Cancel stops a query', async () => {
    const page = await open('plain', { path: '' });
    await type(page, 'CREATE TABLE t (k INTEGER)');
    expect((await shown(page)).status).toMatch(/^Done/);
    await type(page, 'INSERT INTO t VALUES (1); INSERT INTO t VALUES (2); FROM t');
    await shown(page);
    await type(page, 'SELECT count(*) FROM t');
    expect((await shown(page)).cells).toEqual(['2']);
    await type(page, 'FROM range(1000000)');
    expect((await shown(page)).status).toMatch(/^1,000,000 rows .* first 1,000 rows/);
    await type(page, 'SELECT itme FROM basket');
    expect((await shown(page, 'error')).error).toMatch(/"itme".*"item"/);
    await type(page, 'SELECT sum(range % 7) FROM range(1000000000000)');
    await page.getByRole('button', { name: 'Cancel' }).click();
    expect((await shown(page)).status).toBe('Cancelled');
  });
}
