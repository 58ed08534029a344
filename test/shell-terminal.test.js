import { readFileSync, statSync } from 'node:fs';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { temporaryFile } from './support/fixtures.js';
import { KEYS, terminal } from './support/terminal.js';

const READY = /pleat> $/;
const ENDLESS = 'SELECT sum(range % 7) FROM range(1000000000000);';
const PEOPLE = `CREATE TABLE people AS SELECT range AS id, '東京 ' || repeat('é', range % 200) AS "home town", range / 8.0 AS score,
  DATE '2020-01-01' AS born, chr(27) || '[2J' AS note FROM range(10000)`;
// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*m/;

async function repl(context, setUp, options) {
  const session = terminal(context, ['-i', '-c', setUp], options);
  await session.type('', READY);
  return session;
}

test('a statement of several lines is edited, and comes back as one entry in the next run', async (context) => {
  const older = Array.from({ length: 1500 }, (_, i) => `"SELECT ${i};"\n`).join('');
  const env = { PLEAT_HISTORY: temporaryFile('history', older) };
  const first = await repl(context, '.mode csv', { env });
  await first.type('SELECT 41\r', /\.\.\.> $/);
  await first.type(`AS wrong${KEYS.ctrlW}n;${KEYS.up}${KEYS.end} + 1\r`, /\nn\n42\n1 row in/);
  expect(first.raw).toContain('\x1b[32mSELECT\x1b[0m');
  expect((await first.end(KEYS.ctrlD)).status).toBe(0);

  const lines = readFileSync(env.PLEAT_HISTORY, 'utf8').trimEnd().split('\n');
  expect([lines.length, lines.at(-1)]).toEqual([1001, '"SELECT 41 + 1\\nAS n;"']);
  expect(statSync(env.PLEAT_HISTORY).mode & 0o777).toBe(0o600);
  const second = await repl(context, '.mode csv', { env });
  await second.type(`${KEYS.up}\r`, /\nn\n42\n[^]*pleat> $/);
  await second.type(`${KEYS.ctrlR}t 777\r`, /\n777\n777\n/);
  expect((await second.end('.quit\r')).status).toBe(0);
});

test('a history file that holds something else is left alone', async (context) => {
  const path = temporaryFile('notes', 'my notes\n');
  const { text } = await (await repl(context, '', { env: { PLEAT_HISTORY: path } })).end('.quit\r');
  expect(text).toContain('it holds something else');
  expect(readFileSync(path, 'utf8')).toBe('my notes\n');
});

test('Tab completes keywords, tables, columns, functions, files and commands', async (context) => {
  const file = temporaryFile('some data.csv', 'amount\n1\n');
  const session = await repl(context, PEOPLE);
  for (const [keys, line] of [
    ['sel\t * fro\t pe\t wher\t hom\t', 'select * from people where "home town"'],
    ['SEL\t leven\t', 'SELECT levenshtein('],
    [`SELECT p. FROM people p${KEYS.left.repeat(14)}s\t`, 'SELECT p.score FROM people p'],
    [`FROM '${file.slice(0, -8)}\t SELECT am\t`, `FROM '${file}' SELECT amount`],
    ['.sch\t p\t', '.schema people'],
    ['.mode js\t\t\t', '.mode jsonl'],
  ])
    expect(await session.type(keys + KEYS.ctrlC, /\^C[^]*pleat> $/)).toContain(`pleat> ${line}^C`);
  await session.type('SELECT regexp_e\t', /regexp_extract\($/);
  await session.type('st\t', /starts_with\( +stddev\(/);
});

test('a paste runs only on Enter, and keeps its tabs', async (context) => {
  const session = await repl(context, '.mode csv');
  expect(await session.type("\x1b[200~SELECT length('a\tb') AS n;\r\x1b[201~", /\.\.\.> $/)).not.toContain('1 row');
  await session.type('\r', /\nn\n3\n/);
});

test('long work shows its progress, and Ctrl-C cancels it and what was typed ahead', async (context) => {
  const session = await repl(context, 'CREATE TABLE t AS SELECT 7 AS kept');
  await session.type(`${ENDLESS}\rDROP TABLE t;\r`, /Running [█░]{30} \d+%/);
  await session.type(KEYS.ctrlC, /Error 57014[^]*pleat> $/);
  await session.type(`SELECT 'unfinished\r${KEYS.ctrlC}BEGIN; FROM t;\r`, /│ +7 │[^]*pleat> $/);
  expect(await session.end(KEYS.ctrlD)).toEqual({ status: 0, text: expect.stringContaining('was rolled back') });
});

test('Ctrl-C ends a script with the status 130', async (context) => {
  const session = terminal(context, ['-c', ENDLESS, '-c', "SELECT 'after'"]);
  await session.type('', /Running/);
  const { status, text } = await session.end(KEYS.ctrlC);
  expect(status).toBe(130);
  expect(text).not.toContain('after');
});

test.for([24, 50, 120])('tables and charts fit %i columns', async (width, context) => {
  const periods = 'SELECT period_start, period_end, sum(score) FROM people GROUP BY PERIOD(born + id, born + id + 9)';
  const args = [PEOPLE, 'FROM people', '.chart', periods, '.chart'].flatMap((command) => ['-c', command]);
  const session = terminal(context, args, { width, env: { NO_COLOR: '1' } });
  const { status, text } = await session.end();
  expect(status).toBe(0);
  expect(session.raw).not.toMatch(COLOUR);
  const lines = text.split('\n').map((line) => line.split('\r').at(-1));
  expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
  const box = lines.slice(0, 1 + lines.findIndex((line) => line.startsWith('└')));
  expect(new Set(box.map((line) => stringWidth(line))).size).toBe(1);
  const ids = (from) => Array.from({ length: 20 }, (_, i) => String(from + i));
  expect(box.slice(4, -1).map((line) => line.split('│')[1].trim())).toEqual([...ids(0), '⋮', ...ids(9980)]);
  expect(text).toContain('40 of 10,000 rows');
  expect(text.includes('\\u001b[2J')).toBe(width > 24);
});

test('a result too large to take whole shows its ends, and a write is not repeated for that', async (context) => {
  const commands = [
    ...['.maxrows 2', 'FROM range(5000001) WHERE true', 'CREATE TABLE t (k BIGINT)'],
    ...[`INSERT INTO t FROM range(100001) RETURNING ${Array(50).fill('abs(1)').join()}`, 'SELECT count(*) FROM t'],
  ];
  const { text } = await terminal(
    context,
    commands.flatMap((command) => ['-c', command]),
  ).end();
  expect(text).toMatch(/│ +0 │\n│ +⋮ │\n│ 5000000 │\n.*\n2 of 5,000,001 rows[^]*│ +100001 │/);
});

test('a dumb terminal gets no escape sequences', async (context) => {
  const session = await repl(context, '', { env: { TERM: 'dumb' } });
  await session.type('SELECT\r1;\r', /1 row in[^]*pleat> $/);
  expect((await session.end(KEYS.ctrlD)).status).toBe(0);
  expect(session.raw).not.toContain('\x1b');
});
