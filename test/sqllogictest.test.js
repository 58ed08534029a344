import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { pleat, temporaryFile } from './support/fixtures.js';
import { needGpu } from './support/gpu.js';
import { SETTINGS_MATRIX } from './support/settings-matrix.js';

test.for(SETTINGS_MATRIX)('the files in sqllogictest/ pass with %s', async ([, settings], context) => {
  if (settings.gpu) await needGpu(context);
  const flags = Object.entries(settings).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
  const { stdout, status } = await pleat(['sqllogictest', ...flags, 'sqllogictest']);
  expect(stdout).toMatch(/^[1-9]\d* passed, 0 failed, 0 skipped\n$/);
  expect(status).toBe(0);
});

describe('the runner', () => {
  const run = (records, name = 'a.test') => pleat(['sqllogictest', temporaryFile(name, records)]);

  test("reads SQLite's format, gzipped and with CRLF", async () => {
    const records = [
      'hash-threshold 2',
      'query I valuesort same\nVALUES (3), (1), (2)\n----\n3 values hashing to c0710d6b4f15dfa88f600b0e6b624077',
      'skipif mysql # comment\nquery I rowsort same\nSELECT range + 1 FROM range(3)',
      "query IRT\nSELECT 2.9, 1.0005, ''\n----\n2\n1.001\n(empty)",
      'onlyif sqlite\nstatement ok\nnonsense',
      'onlyif mysql\nhalt',
      'statement error\nnonsense\n----\nsyntax error',
      'halt',
      'statement ok\nnonsense',
    ];
    const { stdout } = await run(gzipSync(records.join('\n\n').replaceAll('\n', '\r\n')), 'a.test.gz');
    expect(stdout).toBe('4 passed, 0 failed, 1 skipped\n');
  });

  test.each([
    ['query I\nSELECT 1\n----\n2', /a\.test:1\n {2}SELECT 1\n.*\n {2}- 2\n {2}\+ 1\n/],
    ['query I\nSELECT 1\n----', /\+ 1/],
    ['query II\nSELECT 1\n----\n1', /expected 2 columns/],
    ['query I x\nSELECT 1\n\nquery I x\nSELECT 2', /a\.test:4[^]*line 1, which has the same label/],
    ['statement ok\nSELECT x', /42703/],
    ['statement error\nSELECT 1', /should have failed/],
    ['statement error 42601\nSELECT x', /expected an error with "42601"/],
    ['statment ok\nSELECT 1', /unknown record "statment"/],
  ])('fails %j', async (records, message) => {
    const { stdout, status } = await run(records);
    expect(stdout).toMatch(message);
    expect(stdout).toMatch(/ 1 failed, 0 skipped\n$/);
    expect(status).toBe(1);
  });

  test('reads text under I as the number that starts it', async () => {
    expect((await run("query II\nSELECT '12 monkeys', 'none'\n----\n12\n0")).stdout).toMatch(/^1 passed, 0 failed/);
  });

  test('runs files at once, and reports on them in order', async () => {
    const slow = temporaryFile('a.test', 'query I\nSELECT count(DISTINCT range) FROM range(2000000)\n----\n1');
    const { stdout } = await pleat(['sqllogictest', '-j', '2', slow, temporaryFile('b.test', 'statement ok\nx')]);
    expect(stdout).toMatch(/^FAIL .*a\.test:1\n[^]*FAIL .*b\.test:1\n[^]*0 passed, 2 failed/);
  });

  test('fails for a missing file', async () => {
    expect(await pleat(['sqllogictest', 'absent.test'])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('no such file'),
    });
  });

  test('fills in results and keeps the rest of the file', async () => {
    const path = temporaryFile('a.test', "# why\nquery IT\nSELECT 1, 'a'\n\nquery I\nSELECT 2\n----\n7\n8\n");
    await pleat(['sqllogictest', '--complete', path]);
    expect(readFileSync(path, 'utf8')).toBe(
      "# why\nquery IT\nSELECT 1, 'a'\n----\n1\ta\n\nquery I\nSELECT 2\n----\n2\n",
    );
  });
});
