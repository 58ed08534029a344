import { describe, expect, test } from 'vitest';
import { pleat, temporaryFile } from './support/fixtures.js';

const ROWS = `SELECT * FROM (VALUES (9007199254740993, '日本, "x"', 1.50), (NULL, '', NULL)) t (id, "a|b", price)`;

describe('formats', () => {
  test.each(
    Object.entries({
      table: [
        '┌──────────────────┬───────────┬──────────────┐',
        '│               id │ a|b       │        price │',
        '│           bigint │ text      │ decimal(3,2) │',
        '├──────────────────┼───────────┼──────────────┤',
        '│ 9007199254740993 │ 日本, "x" │         1.50 │',
        '│             NULL │           │         NULL │',
        '└──────────────────┴───────────┴──────────────┘',
      ],
      line: [
        ...['   id = 9007199254740993', '  a|b = 日本, "x"', 'price = 1.50', ''],
        ...['   id = NULL', '  a|b = ', 'price = NULL'],
      ],
      markdown: [
        '|               id | a\\|b      | price |',
        '| ---------------: | --------- | ----: |',
        '| 9007199254740993 | 日本, "x" |  1.50 |',
        '|             NULL |           |  NULL |',
      ],
      csv: ['id,a|b,price', '9007199254740993,"日本, ""x""",1.50', ',"",'],
      jsonl: ['{"id":9007199254740993,"a|b":"日本, \\"x\\"","price":1.50}', '{"id":null,"a|b":"","price":null}'],
    }),
  )('%s', async (format, lines) => {
    expect(await pleat(['--format', format, '-c', ROWS])).toEqual({
      stdout: `${lines.join('\n')}\n`,
      stderr: '',
      status: 0,
    });
  });

  test('json is JSON, whatever the values', async () => {
    const { stdout } = await pleat(['--format=json', '-c', "SELECT 'NaN'::DOUBLE AS a, '\x7f\n' AS a, true AS b"]);
    expect(JSON.parse(stdout)).toEqual([{ a: 'NaN', a_1: '\x7f\n', b: true }]);
  });

  test('text stays text in a terminal, in Markdown and, if asked, in a spreadsheet', async () => {
    expect((await pleat(['-c', "SELECT '\x1b[2J' AS a"])).stdout).toContain('\\u001b[2J');
    expect((await pleat(['--format=markdown', '-c', "SELECT '<b>' AS a"])).stdout).toContain('\\<b\\>');
    const { stdout } = await pleat(['--format=csv', '--escape-formulas', '-c', "SELECT '=1' AS a, -1 AS b"]);
    expect(stdout).toBe("a,b\n'=1,-1\n");
  });
});

test('-c and -f run in the order given, on one database', async () => {
  const script = temporaryFile('a.sql', '\ufeffINSERT INTO t VALUES (1);\r\n-- done');
  const { stdout } = await pleat(['--format=csv', '-c', 'CREATE TABLE t (k INTEGER)', '-f', script, '-c', 'FROM t']);
  expect(stdout).toBe('k\n1\n');
});

test('standard input is a script, which stops at the first failure', async () => {
  const { stdout, stderr, status } = await pleat(['--format=csv'], 'SELECT 1 AS a;\nSELECT b;\nSELECT 3');
  expect({ stdout, status }).toEqual({ stdout: 'a\n1\n', status: 1 });
  expect(stderr).toMatch(/^Error 42703: there is no column "b".*line 2, column 8/);
});

test('the REPL joins lines into statements, and goes on after an error', async () => {
  const typed = "SELECT k,\n';' AS s\nFROM t;\nSELECT x;\n.mode jsonl\nFROM t;\n.quit\nFROM t;\n";
  const { stdout, stderr, status } = await pleat(
    ['--format=csv', '-i', '-c', 'CREATE TABLE t AS SELECT 1 AS k'],
    typed,
  );
  expect({ stdout, status }).toEqual({ stdout: 'k,s\n1,;\n{"k":1}\n', status: 0 });
  expect(stderr).toMatch(/1 row in [^]*Error 42703/);
});

test.each([
  [['--help'], 0],
  [['-f', 'absent.sql'], 1],
  [['--format', 'xml'], 2],
  [['--unknown'], 2],
  [['sqllogictest'], 2],
])('%j exits with %i', async (args, expected) => {
  const { status, stdout, stderr } = await pleat(args);
  expect(status).toBe(expected);
  expect(expected === 0 ? stderr : stdout).toBe('');
});

test('a script that leaves a transaction open is told so', async () => {
  const { stderr } = await pleat(['-c', 'BEGIN; CREATE TABLE t (k INTEGER)']);
  expect(stderr).toContain('The open transaction was rolled back.');
});
