// The package as a user gets it: from `npm pack`, or with PLEAT_INSTALL=git from the last commit.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { publint } from 'publint';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { browserParts, coreOf, MOST_CORE_BYTES, sizeOf } from '../bench/size.js';
import { ROOT } from './support/fixtures.js';
import { installPackage, run } from './support/installed-package.js';

const { exports, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRIES = Object.keys(exports).filter((subpath) => exports[subpath].types);
const nameOf = (subpath) => `pleatdb${subpath.slice(1)}`;
const tool = (name) => join(ROOT, 'node_modules/.bin', name);

let installed;
beforeAll(async () => {
  installed = await installPackage({ fromGit: process.env.PLEAT_INSTALL === 'git', peers: ['kysely'] });
}, 600_000);
afterAll(() => installed?.remove());

async function program(code) {
  return JSON.parse(await run(installed.project, process.execPath, '--input-type=module', '--eval', code));
}

test('the command keeps a database, and runs test files on its workers', async () => {
  const pleat = (...args) => run(installed.project, 'node_modules/.bin/pleat', ...args);
  expect(await pleat('--version')).toContain(version);
  await pleat('kept.pleat', '-c', 'CREATE TABLE t AS SELECT 42 AS answer');
  expect(await pleat('kept.pleat', '-c', 'FROM t', '--format', 'csv')).toBe('answer\n42\n');
  for (const name of ['a.test', 'b.test']) writeFileSync(join(installed.project, name), 'query I\nSELECT 1\n----\n1\n');
  expect(await pleat('sqllogictest', 'a.test', 'b.test')).toBe('2 passed, 0 failed, 0 skipped\n');
});

test('a query is shared with a worker thread, and the formats find their libraries', async () => {
  const outcome = await program(`
    import { connect } from 'pleatdb';
    let answers = 0;
    process.on('worker', (worker) => worker.on('message', () => answers++));
    const db = await connect(undefined, { threads: 2 });
    await db.exec(\`SET parallel_threshold = 0; CREATE TABLE t AS FROM range(100000);
      COPY t TO 't.parquet'; COPY (FROM 't.parquet') TO 't.arrow'\`);
    const { rows } = await db.query("SELECT sum(range) AS total FROM 't.arrow'");
    console.log(JSON.stringify({ rows, answers }));`);
  expect(outcome.rows).toEqual([{ total: 4_999_950_000 }]);
  // The first answer only says that it has started.
  expect(outcome.answers).toBeGreaterThan(1);
});

test('the advisor finds its worker and its solver', async () => {
  const advice = await program(`
    import { advise } from 'pleatdb/advisor';
    const queries = [{ kind: 'read', frequency: 1, rows: { t: 1 }, attributes: ['t.a'] }];
    const attributes = ['a', 'b'].map((name) => ({ table: 't', name, width: 4 }));
    const instance = { attributes, transactions: [{ name: 'look', queries }] };
    console.log(JSON.stringify(await advise(instance, { sites: 2, solver: 'glpk' })));`);
  expect(advice).toMatchObject({ optimal: true, cost: 4, baselineCost: 8 });
});

test('every entry has in Node what the API report says', async () => {
  const report = readFileSync(join(ROOT, 'api-report.md'), 'utf8').split(/^## /m);
  const found = await program(`
    const modules = await Promise.all(${JSON.stringify(ENTRIES.map(nameOf))}.map((name) => import(name)));
    console.log(JSON.stringify(modules.map(Object.keys)));`);
  for (const [index, subpath] of ENTRIES.entries()) {
    const section = report.find((text) => text.startsWith(`${nameOf(subpath)}\n`));
    expect(found[index]).not.toEqual([]);
    for (const name of found[index]) expect(section).toMatch(new RegExp(`^export .*\\b${name}\\b`, 'm'));
    for (const [, name] of section.matchAll(/^export declare function (\w+)/gm)) expect(found[index]).toContain(name);
  }
});

test('in Node, the functions for browsers say that they are', async () => {
  const message = await program(`
    import { getFile } from 'pleatdb/browser';
    console.log(JSON.stringify(await getFile('a.csv').catch(({ message }) => message)));`);
  expect(message).toMatch(/needs a browser/);
});

test("the browser's entries import nothing of Node's", async () => {
  const portable = ENTRIES.filter((subpath) => exports[subpath].browser);
  const contents = portable.map((subpath, i) => `export * as entry${i} from '${nameOf(subpath)}';`).join('');
  const stdin = { contents, resolveDir: installed.project };
  const { metafile } = await build({ stdin, bundle: true, format: 'esm', write: false, metafile: true });
  const own = Object.keys(metafile.inputs).filter((path) => path.includes('/pleatdb/'));
  expect(own.length).toBeGreaterThanOrEqual(portable.length);
  expect(own.filter((path) => !path.includes('/dist/web/'))).toEqual([]);
});

test('the core for browsers is within its size', async () => {
  expect(sizeOf(coreOf(await browserParts()))).toBeLessThanOrEqual(MOST_CORE_BYTES);
});

test('it holds the build and nothing else, and publint has no complaint', async () => {
  const pkgDir = join(installed.project, 'node_modules/pleatdb');
  expect(readdirSync(pkgDir).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
  expect((await publint({ pkgDir, pack: false, level: 'warning' })).messages).toEqual([]);
});

test('the types resolve, for Node and for bundlers', async () => {
  const flags = ['--profile', 'esm-only', '--no-definitely-typed', '--format', 'json', '--entrypoints', ...ENTRIES];
  const { analysis } = JSON.parse(await run(installed.project, tool('attw'), installed.tarball, ...flags));
  expect(Object.keys(analysis.entrypoints)).toEqual(ENTRIES);
  expect(analysis.problems.filter(({ resolutionKind }) => !['node10', 'node16-cjs'].includes(resolutionKind))).toEqual(
    [],
  );
});

test('a strict program compiles against every entry, with the declarations checked too', async () => {
  const source = `${ENTRIES.map((subpath, i) => `export * as entry${i} from '${nameOf(subpath)}';`).join('\n')}
    import { connect } from 'pleatdb';
    const { rows } = await (await connect()).query<{ k: number }>('SELECT 1 AS k');
    // @ts-expect-error It is a number.
    const text: string = rows[0].k;
    import { createQ } from 'pleatdb/q';
    const q = createQ(await connect());
    const count: number = await q.get_nR('t');
    await q.pr_fld('t', 'a');
    await q.compound((steps) => steps.f1opf2('t', 'a', { op: 'shift', val: 1 }, "b'"));
    // @ts-expect-error It has no such option.
    await q.f1opf2('t', 'a', { op: 'shift', plus: 1 }, 'b');
    // @ts-expect-error There is no such op.
    await q.f_to_s('t', 'a', 'median');
    // @ts-expect-error It is no step.
    await q.compound((steps) => steps.fop('t', 'a', 'sort'));`;
  writeFileSync(join(installed.project, 'use.ts'), source);
  const flags = ['--strict', '--noEmit', '--skipDefaultLibCheck', '--target', 'es2022', '--module', 'nodenext'];
  expect(await run(installed.project, tool('tsc'), ...flags, 'use.ts')).toBe('');
});
