import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { generateRows } from './rows.js';
import { TABLES } from './schema.js';

const DATA = fileURLToPath(new URL('../data', import.meta.url));
const SOURCES = ['../random.js', 'comments.js', 'domains.js', 'rows.js'];
const LINES_PER_WRITE = 4096;

/** Writes one pipe-separated file for each table, as dbgen does, and gives a function from table to path. */
export function writeTables(folder, scale, seed) {
  const pathOf = (table) => join(folder, `${table}.tbl`);
  mkdirSync(folder, { recursive: true });
  const files = new Map(Object.keys(TABLES).map((table) => [table, { fd: openSync(pathOf(table), 'w'), lines: [] }]));
  const flush = ({ fd, lines }) => writeFileSync(fd, lines.splice(0).join(''));
  generateRows(scale, seed, (table, fields) => {
    const file = files.get(table);
    if (file.lines.push(`${fields.join('|')}|\n`) === LINES_PER_WRITE) flush(file);
  });
  for (const file of files.values()) {
    flush(file);
    closeSync(file.fd);
  }
  return pathOf;
}

/** The same, kept in bench/data until the generator changes. */
export function cachedTables(scale, seed = 1) {
  const hash = createHash('sha256');
  for (const source of SOURCES) hash.update(readFileSync(new URL(source, import.meta.url)));
  const folder = join(DATA, `tpch-${scale}-${seed}-${hash.digest('hex').slice(0, 8)}`);
  if (!existsSync(folder)) {
    process.stderr.write(`Generating TPC-H data at scale ${scale} in ${folder}\n`);
    rmSync(`${folder}.partial`, { recursive: true, force: true });
    writeTables(`${folder}.partial`, scale, seed);
    renameSync(`${folder}.partial`, folder);
  }
  return (table) => join(folder, `${table}.tbl`);
}
