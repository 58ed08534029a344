import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { pleat, ROOT, temporaryFile, temporaryFolder } from './support/fixtures.js';

const csv = (commands, input) => pleat(['--format=csv', ...commands.flatMap((command) => ['-c', command])], input);
const success = (stdout) => ({ stdout, stderr: '', status: 0 });

/** The REPL goes on after an error, so one process can show many. */
async function errorsOf(lines) {
  const { stderr } = await pleat(['-i'], lines.map((line) => `${line}\n`).join(''));
  return stderr.match(/Error.*/g);
}

test('a dot command stands where a statement could, and .quit ends the script', async () => {
  const script = `-- first\n.mode jsonl\nCREATE TABLE t AS SELECT '\n.quit\n;' AS s, t\n.k FROM (SELECT 1 k) t; .tables
    /*\n.quit\n*/ FROM t;\n.mode;\n.quit\nSELECT nothing`;
  expect(await pleat([], script)).toEqual(success('t\n{"s":"\\n.quit\\n;","k":1}\njsonl\n'));
});

test('an error names its script, line and column', async () => {
  const inner = temporaryFile('in ner.sql', 'SELECT 1 AS a;\n\nSELECT 2 AS a; SELECT b;');
  const { stdout, stderr, status } = await pleat(['--format=csv', '-f', temporaryFile('a.sql', `.read '${inner}'`)]);
  expect({ stdout, status }).toEqual({ stdout: 'a\n1\na\n2\n', status: 1 });
  expect(stderr).toContain(`there is no column "b" (${JSON.stringify(inner)}, line 3, column 23)\n`);
});

test('a wrong command says what is wrong', async () => {
  const endless = temporaryFile('a.sql', '');
  writeFileSync(endless, `.read ${endless}`);
  const cases = {
    '.tabels': 'did you mean ".tables"?',
    '.mode xml': '"xml" is not one of table, line, csv',
    '.read': 'write it as .read FILE',
    ".read 'a b": 'has no closing quote',
    [`.read ${endless}`]: 'more than 20 deep',
    '.import absent.csv': 'there is no such file',
    '.schema absent': 'there is no table or view "absent"',
    '.maxrows 0': 'neither a whole number',
    '.chart': 'there is no result to draw',
    "SELECT 'a' AS a; .chart": 'no column of numbers',
    'SELECT 1 AS total; .chart totl': 'did you mean "total"?',
    'BEGIN; .open': 'a transaction is open',
  };
  expect(await errorsOf(Object.keys(cases))).toEqual(Object.values(cases).map((part) => expect.stringContaining(part)));
});

test('.import makes a table or adds to it, and .open changes the database', async () => {
  const [file, stored] = [temporaryFile("it's.csv", 'k,v\n1,a\n'), join(temporaryFolder(), 'a.pleat')];
  const load = `.import "${file}"`;
  const commands = [
    `.open ${stored}`,
    load,
    load,
    `${load} 'x"; y'`,
    '.open',
    '.tables',
    `.open ${stored} --read-only`,
  ];
  const { stdout, stderr } = await csv([...commands, '.tables', '.tables X*', `FROM "it's"`, load]);
  expect(stdout).toBe(`it's\nx"; y\nx"; y\nk,v\n1,a\n1,a\n`);
  expect(stderr).toContain('read-only');
});

test('.timer reports on standard error, and .help explains commands and functions', async () => {
  const { stdout, stderr } = await csv(['.timer on', 'FROM range(2)', '.timer off', 'SELECT 1', '.help', '.help LPAD']);
  expect(stderr).toMatch(/^2 rows in [\d.]+ m?s\n$/);
  expect(stdout).toMatch(/\.import FILE[^]*lpad\(TEXT, BIGINT, \[TEXT\]\) +Filled on the left/);
});

describe('.chart', () => {
  const chartOf = async (sql) =>
    (await pleat(['--format=jsonl', '-c', sql, '-c', '.chart'])).stdout.replace(/^{.*\n/gm, '');

  test('draws bars to both sides of zero', async () => {
    const chart = await chartOf("FROM (VALUES ('日本', 4), ('b', -2), ('c', NULL)) t (k, v)");
    const blank = ' '.repeat(23);
    expect(chart.split('\n')).toEqual([
      'k        v',
      `日本     4 ${blank}│${'█'.repeat(44)}▋`,
      `b       -2 ▐${'█'.repeat(22)}│`,
      `c     NULL ${blank}│`,
      '',
    ]);
  });

  test.each(["'[)'", "'[]'"])('draws periods of the kind %s as steps, with gaps and open ends', async (kind) => {
    const end = kind === "'[]'" ? 'b - 1' : 'b';
    const chart = await chartOf(`SELECT period_start, period_end, count(*) AS n
      FROM (VALUES (0, 20), (10, 20), (30, NULL)) t (a, b) GROUP BY PERIOD(a, ${end}, ${kind})`);
    expect(chart).toMatch(/^n\n2 ┤ {23}┌─{22}╴\n1 ┤╶─{22}┘ {45}╶─+→\n {2}└┬.*\n +0 +10 +20 +30\n$/);
  });
});

describe('pipes', () => {
  test('nothing is cut or coloured', async () => {
    const { stdout } = await pleat(['-c', "SELECT range, repeat('x', 300) AS s FROM range(5000)"]);
    expect(stdout.split('\n').filter((line) => line.includes('x'.repeat(300)))).toHaveLength(5000);
    expect(stdout).not.toContain('\x1b');
  });

  test('a reader that leaves ends an endless result quietly', async () => {
    const child = spawn(process.execPath, ['dist/cli.js', '--format=csv', '-c', 'FROM range(1000000000000)'], {
      cwd: ROOT,
    });
    onTestFinished(() => child.kill());
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
  });

  test('standard input is a file, which can be read again', async () => {
    const commands = [
      "CREATE TABLE t AS FROM '/dev/stdin'",
      "COPY t FROM '/dev/stdin'",
      "SELECT count(*) AS n, sum(t.k) AS s FROM t JOIN read_csv('/dev/stdin') USING (k)",
    ];
    const input = `k,v\n${Array.from({ length: 100_000 }, (_, k) => `${k},a\n`).join('')}`;
    expect(await csv(commands, gzipSync(input))).toEqual(success('n,s\n200000,9999900000\n'));
  });

  test('standard input may be JSON or Parquet', async () => {
    const path = join(temporaryFolder(), 'a.parquet');
    expect(await csv([`COPY (FROM read_json('/dev/stdin')) TO '${path}'`], '{"k":7}\n')).toEqual(success(''));
    expect(await csv(['.import /dev/stdin t parquet', 'FROM t'], readFileSync(path))).toEqual(success('k\n7\n'));
  });

  test('standard input cannot be both the script and the data', async () => {
    expect((await pleat([], "FROM '/dev/stdin'")).stderr).toContain('it has been read already');
  });
});
