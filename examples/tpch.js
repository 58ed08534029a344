// Generates TPC-H data, loads it and answers the 22 queries: `npm start`, or `npm start -- 1` for a gigabyte.
import { writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { connect } from 'pleatdb';
import { cachedTables } from '../bench/tpch/files.js';
import { tpchQueries } from '../bench/tpch/queries.js';
import { loadStatements } from '../bench/tpch/schema.js';

const scale = Number(process.argv[2] ?? 0.1);
if (!(scale > 0)) {
  console.error('The scale must be a positive number.');
  process.exit(2);
}

const pathOf = cachedTables(scale);
const load = `${loadStatements(pathOf).join(';\n')};\n`;
const db = await connect();
await db.exec(load);

for (const { name, sql } of tpchQueries(scale)) {
  const started = performance.now();
  const { rowCount, rows } = await db.query(sql);
  const milliseconds = (performance.now() - started).toFixed(0);
  const first = Object.values(rows[0] ?? {}).slice(0, 4);
  console.log(`${name} ${milliseconds.padStart(5)} ms ${String(rowCount).padStart(6)} rows   ${first.join(' | ')}`);
}
await db.close();

const script = join(dirname(pathOf('orders')), 'load.sql');
writeFileSync(script, load);
console.log(`\nTo ask your own questions: npx pleat -i -f ${relative('.', script)}`);
