import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../bench/random.js';
import { StatementGrammar } from '../src/parser/statement-grammar.js';
import { database, ROOT, rowsOf } from './support/fixtures.js';

const list = (count, item, separator = ',') => Array.from({ length: count }, (_, i) => item(i)).join(separator);

// Chevrotain's own validation is off, for a quicker start and because gates settle the ambiguities.
test('no rule has two choices of one kind with the same index, which would share a look-ahead', () => {
  const choicesIn = (node) => {
    if (node.type === 'NonTerminal' || node.type === 'Terminal') return [];
    const own = node.type === 'Rule' || node.type === 'Alternative' ? [] : [`${node.type} ${node.idx}`];
    return [...own, ...node.definition.flatMap(choicesIn)];
  };
  const repeats = new StatementGrammar().getSerializedGastProductions().flatMap((rule) =>
    choicesIn(rule)
      .filter((choice, i, all) => all.indexOf(choice) < i)
      .map((choice) => `${rule.name}: ${choice}`),
  );
  expect(repeats).toEqual([]);
});

describe('large statements', () => {
  test.each([
    [
      'VALUES of 100,000 rows',
      `SELECT count(*) FROM (VALUES ${list(100_000, (i) => `(${i}, 'v${i}', ${i}.5)`)})`,
      100_000,
    ],
    ['IN with 100,000 values', `SELECT count(*) FROM t WHERE k IN (${list(100_000, (i) => 3 * i)})`, 1000],
    [
      'IN with 100,000 texts and a NULL',
      `SELECT count(*) FROM t WHERE k::TEXT IN (NULL, ${list(100_000, (i) => `'${3 * i}'`)})`,
      1000,
    ],
    ['5,000 ORs of one column', `SELECT count(*) FROM t WHERE ${list(5000, (i) => `k = ${2 * i}`, ' OR ')}`, 1500],
    [
      '5,000 ORs of pairs',
      `SELECT count(*) FROM t WHERE ${list(5000, (i) => `(k > ${i} AND k * 2 = ${4 * i})`, ' OR ')}`,
      1499,
    ],
    ['5,000 ANDs', `SELECT count(*) FROM t WHERE ${list(5000, (i) => `k <> ${2 * i}`, ' AND ')}`, 1500],
    [
      'a CASE of 5,000 branches',
      `SELECT max(CASE k ${list(5000, (i) => `WHEN ${i} THEN ${i + 1}`, ' ')} END) FROM t`,
      3000,
    ],
    ['a sum of 900 terms', `SELECT max(${list(900, () => 'k', '+')}) FROM t`, 900 * 2999],
    ['2,000 UNIONs', `SELECT count(*) FROM (${list(2000, (i) => `SELECT ${i % 7}`, ' UNION ')})`, 7],
    ['2,000 columns', `SELECT max(c1999) FROM (SELECT ${list(2000, (i) => `max(k + ${i}) AS c${i}`)} FROM t)`, 4998],
    ['200 parentheses', `SELECT ${'('.repeat(200)}1${')'.repeat(200)}`, 1],
    ['100 nested NULLIFs', `SELECT count(${'nullif('.repeat(100)}k${list(100, (i) => `, ${i})`, '')}) FROM t`, 2900],
    [
      '60 nested CASEs',
      `SELECT sum(${'CASE '.repeat(60)}k % 2${' WHEN 0 THEN 1 WHEN 1 THEN 0 END'.repeat(60)}) FROM t`,
      1500,
    ],
    ['60 nested subqueries', `SELECT ${'(SELECT 1 + '.repeat(60)}0${')'.repeat(60)}`, 60],
    [
      '200 joins',
      `SELECT count(*) FROM t a0 ${list(200, (i) => `JOIN t a${i + 1} ON a${i + 1}.k = a${i}.k + 1`, ' ')}`,
      2800,
    ],
  ])('%s is real use', async (_, sql, expected) => {
    expect(await rowsOf(await database('CREATE TABLE t AS SELECT range AS k FROM range(3000)'), sql)).toEqual([
      [expected],
    ]);
  });

  test.each([
    ['parentheses', `SELECT ${'('.repeat(100_000)}1${')'.repeat(100_000)}`],
    ['subqueries', `${'SELECT * FROM ('.repeat(10_000)}SELECT 1${')'.repeat(10_000)}`],
    ['NOT', `SELECT ${'NOT '.repeat(100_000)}true`],
    ['operators', `SELECT 1${' + 1'.repeat(100_000)}`],
    ['casts', `SELECT 1${'::TEXT'.repeat(100_000)}`],
    ['joins', `FROM ${list(10_000, (i) => `range(1) a${i}`)}`],
    ['EXCEPT', list(10_000, () => 'SELECT 1', ' EXCEPT ')],
    ['common tables', `WITH c0 AS (SELECT 1), ${list(900, (i) => `c${i + 1} AS (FROM c${i})`)} FROM c900`],
    ['aliases that double', `SELECT 1 AS a0, ${list(100, (i) => `a${i} + a${i} AS a${i + 1}`)}`],
    ['text', `SELECT '${'x'.repeat(33_000_000)}'`],
  ])('too much of %s is refused by name', async (_, sql) => {
    const message = expect.stringMatching(/more than \d+|limit is|written out/);
    await expect((await database()).query(sql)).rejects.toMatchObject({ code: expect.stringMatching(/^54/), message });
  });
});

// PLEAT_SEEDS=1000 runs longer.
test('mangled statements succeed or fail cleanly', async () => {
  const folder = join(ROOT, 'sqllogictest');
  const scripts = readdirSync(folder).map((name) =>
    Array.from(
      readFileSync(join(folder, name), 'utf8').matchAll(/^(?:query|statement).*\n([^]*?)(?=\n----|\n\n|\n?(?![^]))/gm),
      ([, sql]) => sql,
    ),
  );
  const tokensOf = (sql) => sql.match(/'[^']*'|"[^"]*"|[\w.]+|::|[<>|=]+|\S/g);
  const vocabulary = [...scripts.flat().flatMap(tokensOf), ...'\0\ud800\\$?;"\'`', '/*', '--', '1e999', '$0'];
  const random = new Random(1);
  const faults = [];
  for (let round = 0; round < Number(process.env.PLEAT_SEEDS ?? 8); round++) {
    for (const statements of scripts) {
      const db = await database('', { memoryLimit: '200MB' });
      for (const sql of statements) {
        const tokens = tokensOf(sql);
        tokens.splice(
          random.between(0, tokens.length - 1),
          random.pick([0, 1, 1, 1, 2]),
          ...(random.chance(0.8) ? [random.pick(random.pick([tokens, vocabulary]))] : []),
        );
        for (const text of [tokens.join(' '), sql]) {
          const error = await db.exec(text, { signal: AbortSignal.timeout(200) }).catch((thrown) => thrown);
          if (error && (error.name !== 'PleatError' || error.code === 'XX000'))
            faults.push(`${text}: ${error.message}`);
        }
      }
      await db.close();
    }
  }
  expect(faults).toEqual([]);
}, 1_000_000);
