// Q keeps values as they are: no scalar is split or rounded, and no write is lost.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createQ } from '../dist/q.js';
import { database, pleat, rowsOf, temporaryFolder } from './support/fixtures.js';

const column = (type, ...values) =>
  `CREATE TABLE t (v ${type}); INSERT INTO t VALUES ${values.map((value) => `('${value}')`).join()}`;
const TIMES = column('TEXT', '9', '9:00', '[9:00]');
const TENTHS = column('DECIMAL(5,1)', 0.6, 1, 0.9);
const INTEGERS = column('INTEGER', 0, 1, 2147483647);
const FIND_MAX = 'M=f_to_s t v max; f1s1opf2 t v $M == o; pr_fld t o; f_to_s t v op=get_idx:val=$M';
const BINS = 'mk_bins t v z 1; describe z ub fldtype; pr_fld z ub';
const run = async (db, script, values) =>
  (await createQ(db).script(script.replaceAll('; ', '\n'), { values })).join(' ');

test.each([
  [FIND_MAX, column('DECIMAL(18,2)', 1, '1234567890123456.78'), 'M=1234567890123456.78:2 0 1 1'],
  [FIND_MAX, column('TIMESTAMP', '2024-01-01 09:00:00.000001'), 'M=2024-01-01T09:00:00.000001Z:1 1 0'],
  [FIND_MAX, TIMES, 'M=[9:00]:3 0 0 1 2'],
  [
    'get_val t v 0; pr_fld t v; f_to_s t v sum',
    column('DECIMAL(38,1)', '1.2e21'),
    '1200000000000000000000.0 '.repeat(3).trim() + ':1',
  ],
  ['f1s1opf2 t v [9:00] == o; pr_fld t o; f1s1opf2 t v [9:00] >= o; pr_fld t o', TIMES, '0 1 0 0 1 1'],
  ['f1s1opf2 t v [[9:00]]:9 == o; pr_fld t o', TIMES, '1 0 1'],
  ['M=get_val t v 1; f1s1opf2 t v $M:x == o; pr_fld t o', TIMES, 'M=9:00 0 1 0'],
  ['set_val t v 0:1 [1:30]; M=get_val t v 2; set_val t v 1:2 $M; pr_fld t v', TIMES, 'M=[9:00] 1:30 [9:00] [9:00]'],
  ['f_to_s t v op=get_idx:val=0.64; f_to_s t v op=get_idx:val=90e-2', TENTHS, '-1 2'],
  ['fop t v op=saturate:maxval=0.70; fop t v op=saturate:maxval=1e9; pr_fld t v', TENTHS, '0.6 0.7 0.7'],
  ['s_to_f t o op=seq:incr=0.5:fldtype=DECIMAL(2,1); pr_fld t o', TENTHS, '0.0 0.5 1.0'],
  ['f1opf2 t v op=cum:newtype=I4 o; pr_fld t o', TENTHS, '0 1 2'],
  ['f1s1opf2 t v 0.5 > o; pr_fld t o; f1s1opf2 t v 0.5:1.0:1e30 == o; pr_fld t o', INTEGERS, '0 1 1 0 1 0'],
  ['f1s1opf2 t v [2024-01-01T10:00] < o; pr_fld t o', column('DATE', '2024-01-01'), '1'],
  [BINS, INTEGERS, 'I8 2147483648'],
  [BINS, column('BIGINT', 1, '9223372036854775807'), '"DECIMAL(38,0)" 9223372036854775808'],
  [BINS, column('REAL', 1, 3e38), 'F4 3.0000004e+38'],
  [BINS, column('DOUBLE', Number.MAX_VALUE), 'F8 Infinity'],
  [
    "drop_nn_fld t v' 5; set_val t v' 0:1 9; fop t v' op=saturate:maxval=7; set_meta t v' fldtype I1; assign t \"v' = a + 1;w = v' + 1\"; pr_fld t v'; describe t v' fldtype",
    `CREATE TABLE t (a INTEGER, "v'" INTEGER); INSERT INTO t VALUES (1, 1), (2, NULL)`,
    '7 5 I1',
  ],
])('%s, after %s', async (script, setUp, printed) => {
  expect(await run(await database(setUp), script)).toBe(printed);
});

test.each([
  ['f1s1opf2 t v 9:00 >= o', TIMES, 'put brackets around one with a colon'],
  ['set_val t v 0:1 9:00', TIMES, 'put brackets around one with a colon'],
  ['s_to_f t o op=seq:incr=0.04:fldtype=DECIMAL(5,1)', TENTHS, '"0.04" does not fit DECIMAL(5,1)'],
  ['fop t v op=saturate:maxval=0.75', TENTHS, '"0.75" does not fit DECIMAL(5,1)'],
  ['set_val t v 0:1 0.75', TENTHS, '"0.75" does not fit DECIMAL(5,1)'],
  ['f1s1opf2 t v x > o', INTEGERS, '"x" is not a number'],
  ['rename s t', `${TIMES}; CREATE TEMP TABLE s AS SELECT 1 a`, '"s" is temporary'],
  ['rename s t', `${TIMES}; CREATE TABLE s (a INTEGER); CREATE VIEW w AS FROM t`, /reads "t"; that must go first$/],
  ['mk_idx t v', column("TEXT DEFAULT 'a'", 'b'), `the DEFAULT 'a' of the column "v" does not fit`],
])('%s is refused, after %s', async (script, setUp, message) => {
  await expect(run(await database(setUp), script)).rejects.toThrow(message);
});

test('a string of the API is one value', async () => {
  const q = createQ(await database(`${TIMES}; CREATE TABLE "t:t" (a INTEGER)`));
  await q.del_tbl('t:t');
  await q.f1s1opf2('t', 'v', '9:00', '==', 'o');
  await q.set_val('t', 'v', [0, 1], '[x]');
  await q.wisifxthenyelsez('t', 'w', 'o', ['v'], 'v');
  expect(await q.pr_fld('t', 'w')).toEqual(['[x]', 'v', '[9:00]']);
});

test.each([
  ['SET (v, w) FROM (SELECT 1 FROM t)', /too few columns for 2 names.*\n.*ALTER TABLE t/],
  ['ALTER v TYPE DATE USING nope', /^there is no column "nope"$/],
])('ALTER TABLE t %s shows no SQL but its own', async (alteration, message) => {
  await expect((await database(TIMES)).exec(`ALTER TABLE t ${alteration}`)).rejects.toThrow(message);
});

function folderWith(files) {
  const dir = temporaryFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  return dir;
}

const LOAD = 'dld t $dir/meta $dir/data';
const META = 'a,I4\nc,SV,dict=[d]\n';

test.each([
  ['dup_fld t c e; copy_tbl t u', 't.c t.e u.c u.e'],
  ['copy_fld t c 0:1 u c; stride t c 0 1 v c; xfer t c t a e', 't.c t.e u.c v.c'],
  ['add_tbl u 2; mv_fld t c u', 'u.c'],
  ['fop t c sort; set_val t c 0:1 1; sortf1f2 t a c D_; drop_nn_fld t c; dup_fld t c e; dup_fld t e c', 't.c t.e'],
  ['mk_idx t c', ''],
  ['f1s1opf2 t c 9 + c', ''],
  ['set_meta t c fldtype F8', ''],
])('after %s, these have the dictionary: %s', async (script, fields) => {
  const db = await database();
  await run(db, `${LOAD}; ${script}`, { dir: folderWith({ meta: META, data: '1,oak\n0,elm\n' }) });
  const linked = await rowsOf(
    db,
    "SELECT table_name || '.' || column_name FROM information_schema.foreign_keys ORDER BY 1",
  );
  expect(linked.join(' ')).toBe(fields);
});

test.each([
  ['a,c\n1,oak\n', 'ignore_hdr=[true]'],
  ['1\n', 'fld_sep'],
])("dld advises Q's options for %j", async (data, advice) => {
  await expect(run(await database(), LOAD, { dir: folderWith({ meta: META, data }) })).rejects.toThrow(advice);
});

test.each(['nowhere/f.csv', 't.csv', './t.csv', '.'])('a dump to t.csv and %s writes neither', async (second) => {
  const dir = folderWith({ 't.csv': 'old' });
  await expect(run(await database(TIMES), `dump $dir/t.csv $dir/${second}`, { dir })).rejects.toThrow('dump: ');
  expect([readdirSync(dir), readFileSync(join(dir, 't.csv'), 'utf8')]).toEqual([['t.csv'], 'old']);
});

test('pr_fld writes B as it prints it', async () => {
  const path = join(temporaryFolder(), 'b.csv');
  await createQ(await database(column('BOOLEAN', true, false))).pr_fld('t', 'v', null, path);
  expect(readFileSync(path, 'utf8')).toBe('1\n0\n');
});

test('reading creates no database', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'typo.pleat');
  vi.stubEnv('Q_DOCROOT', folder);
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await pleat(['q', '--db', path, 'list_tbls'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('typo.pleat'),
  });
  expect(await pleat(['q', '-f', '-'], 'is_tbl t')).toMatchObject({ status: 0, stdout: '0,-1\n' });
  expect(readdirSync(folder)).toEqual([]);
  await pleat(['q', '--db', path, 'add_tbl', 't', '1']);
  expect(existsSync(path)).toBe(true);
});
